"""Max ratio Reward-Energy (Algorithms 2 and 4): next, the most value for the energy added."""

from __future__ import annotations

import numpy as np

from planners.collect.paper.greedy_sortie import drone_by_drone
from planners.search.problem import Search, Solution
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints


def max_reward_per_energy(work: Workload, search: Search) -> Solution:
    def score(sensors: Ints, extra_wh: Floats) -> Floats:
        return np.asarray(work.values[sensors] / np.maximum(extra_wh, 1e-9))

    return Solution("mre", drone_by_drone(work, search, score))
