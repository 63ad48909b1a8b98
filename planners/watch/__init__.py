"""The watch job."""

from planners.registry import Planner

PLANNER: Planner | None = None
