"""Max ratio Reward-Storage (sections 4.3 and 5.3): next, the most value for the storage used."""

from __future__ import annotations

import numpy as np

from planners.collect.paper.greedy_sortie import drone_by_drone
from planners.search.problem import Search, Solution
from planners.search.visits import Workload


def max_reward_per_storage(work: Workload, search: Search) -> Solution:
    ratios = work.values / np.maximum(work.loads_mb, 1e-9)
    return Solution("mrs", drone_by_drone(work, search, lambda sensors, _: ratios[sensors]))
