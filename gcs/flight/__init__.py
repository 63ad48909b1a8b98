"""The flight director and its journal. The terminal and the window are two views of it."""

from gcs.flight.director import Director
from gcs.flight.history.journal import Journal
from gcs.flight.history.marks import Mark, MarkState
from gcs.flight.history.report import Report
from gcs.flight.status import DroneStatus, Event, Level, Offer, Order, Phase, Status
from planners.scheduling.rerouting.look import Look

__all__ = [
    "Director",
    "DroneStatus",
    "Event",
    "Journal",
    "Level",
    "Look",
    "Mark",
    "MarkState",
    "Offer",
    "Order",
    "Phase",
    "Report",
    "Status",
]
