"""One thin layer over Gurobi and HiGHS."""

from planners.milp.model import Cut, Model, Result, forbid
from planners.milp.solving import require_buildable, solve

__all__ = ["Cut", "Model", "Result", "forbid", "require_buildable", "solve"]
