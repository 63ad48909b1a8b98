"""The paper's models and methods as a library, in its own terms. docs/watch.md has an example."""

from planners.watch.covering import solve_by_cover
from planners.watch.formulation import solve
from planners.watch.heuristic import heuristic, subsets
from planners.watch.m1 import M1
from planners.watch.m1e import M1E
from planners.watch.m2 import M2
from planners.watch.mc import Mc
from planners.watch.online import Online
from planners.watch.terms import (
    Copy,
    Deployment,
    Instance,
    Placement,
    Point,
    Power,
    Typology,
    Uav,
    copies_of,
    grid,
)

__all__ = [
    "M1",
    "M1E",
    "M2",
    "Copy",
    "Deployment",
    "Instance",
    "Mc",
    "Online",
    "Placement",
    "Point",
    "Power",
    "Typology",
    "Uav",
    "copies_of",
    "grid",
    "heuristic",
    "solve",
    "solve_by_cover",
    "subsets",
]
