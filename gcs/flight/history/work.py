"""How much each task of a sortie counts towards the share of the work that is done."""

from __future__ import annotations

import math

from planners import Sortie
from planners.model.degrees import east_north_m


def task_size(sortie: Sortie, point: int) -> float:
    """A stop counts 1. A survey's leg counts its metres, since rough ground has many short ones."""
    leg = sortie.path[point : point + 2]
    if len(leg) == 2 and any(action.action == "survey" for action in leg[0].do):
        return max(math.hypot(*east_north_m(*leg)), 1.0)
    return 1.0


def task_sizes(sortie: Sortie) -> dict[int, float]:
    return {n: task_size(sortie, n) for n, point in enumerate(sortie.path) if point.do}
