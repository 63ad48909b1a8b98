"""A coarse copy of the work, in which each group of neighbouring visits is one visit.

Which parts of the map are worth their way is soon settled there, where a cluster is a few visits.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from planners.search.visits import Workload
from planners.site.frame import Floats, Ints

STEPS = 4  # of k-means
WAY_PER_GAP = 1.15  # a tour's length over the gaps to each visit's two nearest, on even ground


@dataclass(frozen=True)
class Coarse:
    work: Workload
    members: list[Ints]  # of each of its visits, in the fine work


def coarsened(work: Workload, visits: Ints, groups: int, rng: np.random.Generator) -> Coarse:
    """A group is made at its middle visit, and hovers for as long as all its visits would take."""
    places, speed_mps = work.anchors[visits], work.problem.navigators[0].model.speed_mps
    gaps_m = KDTree(places).query(places, [2, 3, 9])[0]
    ranges_m = work.radii_m[:, visits].max(axis=0)
    ways_m = WAY_PER_GAP * np.maximum(gaps_m[:, :2].mean(axis=1) - ranges_m, 0)
    labels = _labels(places, groups, gaps_m[:, 2] + 1e-3, rng)
    members, middles, merged = [], [], []
    for label in np.unique(labels):
        inside = labels == label
        own, off_m = visits[inside], np.hypot(*(places[inside] - places[inside].mean(axis=0)).T)
        # The way across the group is flown in any case, from the last group to the next.
        way_m = max(ways_m[inside].sum() - 2 * off_m.mean(), 0)
        members.append(own)
        middles.append(own[off_m.argmin()])
        merged.append(
            replace(
                work.visits[middles[-1]],
                hover_s=work.hovers_s[own].sum() + way_m / speed_mps,
                value=work.values[own].sum(),
                load_mb=work.loads_mb[own].sum(),
            )
        )
    return Coarse(work.standing_for(merged, middles), members)


def _labels(places: Floats, groups: int, sparsity: Floats, rng: np.random.Generator) -> Ints:
    """Starts lean towards sparse ground, or a small far cluster would get no group of its own."""
    centres = rng.choice(places, groups, replace=False, p=sparsity / sparsity.sum())
    for _ in range(STEPS):
        labels = KDTree(centres).query(places)[1]
        centres = np.array([places[labels == label].mean(axis=0) for label in np.unique(labels)])
    return np.asarray(labels)
