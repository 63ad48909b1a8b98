"""What a flight asks of the operator, said over the map once as it comes up."""

from __future__ import annotations

from gcs.flight import Event, Level, Report, Status
from gcs.flight.history.report import flight_headline
from gcs.records.record import FlightRecord
from gcs.records.summary import lead, outcome
from gcs.ui.fleet.readings import needs_a_battery
from gcs.ui.fly.panel import FlyPanel
from gcs.ui.state.document import Document

MOST_SWAPS_NAMED = 8


class Prompts:
    def __init__(self, document: Document, panel: FlyPanel) -> None:
        self._say, self._panel = document.said.emit, panel
        self._unsay = document.unsaid.emit
        self._swap_words = self._outcome_words = ""
        self._offered = self._counting = self._too_late = False
        self._swapping: list[str] = []
        self._way = 0
        self._report: Report | None = None
        self._recorded: Report | None = None

    def of_event(self, event: Event) -> None:
        urgent = event.level is Level.ALERT or (event.level is Level.WARNING and not event.routine)
        if urgent and not event.alarm:
            self._say(str(event), event.level.value)

    def of_status(self, status: Status, report: Report | None, attended: bool) -> None:
        """Once the panel shows it."""
        panel = self._panel
        offered, counting = bool(panel.launch.request), not panel.countdown.isHidden()
        if offered and not self._offered and not panel.isVisible():
            self._say("A launch is waiting for you in step 3, Fly.", "warning")
        if not panel.isVisible() and (counting or self._counting):
            text = f"{panel.countdown.text.text()} Hold all drones (F9) aborts it."
            self._say(text * counting, "info")
        if status.offer and status.offer.ticket != self._way and not panel.isVisible():
            self._say(f"{status.offer.title} The way is on offer in step 3, Fly.", "warning")
        self._way = status.offer.ticket if status.offer else 0
        swapping = [drone.id for drone in status.drones if needs_a_battery(drone)]
        if set(swapping) - set(self._swapping) and attended:
            names = ", ".join(swapping[:MOST_SWAPS_NAMED])
            self._swap_words = (
                f"Swap the battery of {names}. Its next launch is offered once it is full enough."
            )
            self._say(self._swap_words, "warning")
        elif self._swapping and not swapping:
            self._unsay(self._swap_words)
        if report and status.following:  # a watch whose time is over cannot be made up for
            legs = (leg for target in status.plan.scenario.targets for leg in target.track)
            self._too_late = all(leg.to_s <= (status.clock_s or 0) for leg in legs)
        # The same report comes again after a replan that failed, and must not hide why it did.
        if report and report != self._report:
            self._tell(flight_headline(report), report)
        elif self._outcome_words and not report:
            self._unsay(self._outcome_words)
            self._outcome_words = ""
        self._offered, self._counting = offered, counting
        self._swapping, self._report = swapping, report or self._report

    def of_record(self, record: FlightRecord) -> None:
        """It takes a moment longer than the report, and says more."""
        if lead(record) and record.report != self._recorded:
            self._tell(outcome(record), record.report)
        self._recorded = record.report

    def _tell(self, text: str, report: Report) -> None:
        advice = "" if report.completed or self._too_late else " Replan plans what is undone."
        self._outcome_words = text + advice
        self._say(self._outcome_words, "info" if report.completed else "warning")
