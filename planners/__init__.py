"""Scenarios, plans, and the planners between them. No Qt, no MAVLink, no network."""

from planners.checker import check
from planners.drone import Drone, presets
from planners.errors import Cancelled, InputError, PlanningError
from planners.metrics import Coverage, coverage
from planners.planning import algorithms, plan, replan
from planners.plans import Action, PathPoint, Plan, Sortie, Unserved
from planners.problem import Progress
from planners.registry import Situation
from planners.scenario import Area, Base, Scenario, Target, Zone
from planners.schema import Position
from planners.storage import load_plan, load_scenario, save_plan, save_scenario

__all__ = [
    "Action",
    "Area",
    "Base",
    "Cancelled",
    "Coverage",
    "Drone",
    "InputError",
    "PathPoint",
    "Plan",
    "PlanningError",
    "Position",
    "Progress",
    "Scenario",
    "Situation",
    "Sortie",
    "Target",
    "Unserved",
    "Zone",
    "algorithms",
    "check",
    "coverage",
    "load_plan",
    "load_scenario",
    "plan",
    "presets",
    "replan",
    "save_plan",
    "save_scenario",
]
