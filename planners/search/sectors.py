"""Drones that share a layer each get a sector of the map, so that they can fly at once.

Sectors are convex and hold their drones' pads, so straight legs never leave them. They only guide
the search: where a detour still meets another route, the timetable makes one sortie wait.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations

import numpy as np

from planners.search.visits import Workload
from planners.site.frame import Floats, Mask
from planners.site.layout import TRACK_ERROR_M

NORMALS = np.exp(2j * np.pi * np.arange(360) / 360).reshape(-1, 1).view(float)


def in_sectors(work: Workload) -> Workload | None:
    """The work with each drone kept to its sector; None if every drone has a layer to itself."""
    navigators, scenario = work.problem.navigators, work.problem.scenario
    layers = defaultdict[float, list[int]](list)
    for k, navigator in enumerate(navigators):
        layers[navigator.allocation.altitude_m].append(k)
    if scenario.ideal or len(layers) == len(navigators):
        return None
    allowed, half_m = work.radii_m >= 0, (scenario.separation_m + TRACK_ERROR_M) / 2
    wanted = np.asarray(allowed.any(axis=0))
    pads = np.array([navigator.allocation.landing_pad for navigator in navigators])
    room_m = np.full(allowed.shape, np.inf)  # from each visit to the edge of each drone's sector
    for mates in layers.values():
        ahead = work.centres[wanted].mean(axis=0) - pads[mates].mean(axis=0)
        mates.sort(key=lambda k: pads[k] @ (-ahead[1], ahead[0]))
        for (i, one), (j, other) in combinations(enumerate(mates), 2):
            share = (i + j + 1) / (2 * len(mates))
            beyond_m = _divide(work.centres, wanted, pads[[one, other]], share, half_m)
            room_m[one] = np.minimum(room_m[one], -beyond_m - half_m)
            room_m[other] = np.minimum(room_m[other], beyond_m - half_m)
    inside = allowed & (room_m >= 0)
    kept = work.only(inside | ~inside.any(axis=0))
    kept.radii_m = np.where(inside, np.minimum(kept.radii_m, room_m), kept.radii_m)
    return kept


def _divide(places: Floats, wanted: Mask, pads: Floats, share: float, half_m: float) -> Floats:
    """How far each place lies on the second pad's side of a line that runs between the pads.

    The line leaves about that share of the places to the first, and as few as it can to neither.
    """
    clear_m = NORMALS @ (pads[1] - pads[0]) / 2
    normals = NORMALS[clear_m >= min(half_m, clear_m.max())]
    beyond_m = normals @ (places - pads.mean(axis=0)).T
    off = np.abs((beyond_m[:, wanted] < 0).mean(axis=1) - share)
    on_the_line = (np.abs(beyond_m[:, wanted]) < half_m).sum(axis=1)
    return np.asarray(beyond_m[(off + 0.1 * on_the_line).argmin()])
