"""One thin layer over Gurobi and HiGHS."""

from planners.milp.model import Cut, Model, Result
from planners.milp.solving import require_buildable, solve

__all__ = ["Cut", "Model", "Result", "require_buildable", "solve"]
