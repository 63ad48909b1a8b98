"""Scenarios, plans, and the planners between them. No Qt, no MAVLink, no network."""

from planners.checker import check
from planners.drone import Drone, presets
from planners.errors import Cancelled, InputError, PlanningError
from planners.planning import algorithms, plan
from planners.plans import Action, PathPoint, Plan, Sortie, Unserved
from planners.problem import Progress
from planners.replanning import replan
from planners.scenario import Area, Base, Scenario, Target, Zone
from planners.schema import Position
from planners.storage import load_plan, load_scenario, save_plan, save_scenario

__all__ = [
    "Action",
    "Area",
    "Base",
    "Cancelled",
    "Drone",
    "InputError",
    "PathPoint",
    "Plan",
    "PlanningError",
    "Position",
    "Progress",
    "Scenario",
    "Sortie",
    "Target",
    "Unserved",
    "Zone",
    "algorithms",
    "check",
    "load_plan",
    "load_scenario",
    "plan",
    "presets",
    "replan",
    "save_plan",
    "save_scenario",
]
