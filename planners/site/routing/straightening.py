"""Takes the needless corners out of ways that were found from neighbour to neighbour."""

from __future__ import annotations

import math

import numpy as np

from planners.site.frame import Floats
from planners.site.routing.sight import LineOfSight

REACH = 8  # a short cut skips fewer points than this; the next pass reaches further
MOST_PASSES = 4
CORNER_M = 8.0  # a corner slows a drone, so one fewer is worth this much more way


def straightened(paths: list[Floats], sight: LineOfSight) -> list[Floats]:
    paths, todo = list(paths), list(range(len(paths)))
    for _ in range(MOST_PASSES):
        if not todo:
            break
        points = np.vstack([paths[index] for index in todo])
        sizes = np.array([len(paths[index]) for index in todo])
        firsts = np.cumsum(sizes) - sizes
        place = np.arange(len(points)) - np.repeat(firsts, sizes)
        # For each point, the straight way to it from each of those before it.
        head, back = np.nonzero(np.arange(1, REACH + 1) <= place[:, None])
        tail = head - back - 1
        clear = back == 0
        clear[~clear] = ~sight.blocked(points[tail[~clear]], points[head[~clear]])
        ways_m = np.full((len(points), REACH), np.inf)
        lengths_m = np.linalg.norm(points[head] - points[tail], axis=1) + CORNER_M
        ways_m[head[clear], back[clear]] = lengths_m[clear]
        for index, first, size in zip(todo, firsts, sizes, strict=True):
            paths[index] = paths[index][_shortest(ways_m[first : first + size].tolist())]
        shorter = zip(todo, sizes, strict=True)
        todo = [index for index, size in shorter if len(paths[index]) < size > REACH + 1]
    return paths


def _shortest(ways_m: list[list[float]]) -> list[int]:
    reached_m, previous = [0.0], [-1]
    for point, steps_m in enumerate(ways_m[1:], start=1):
        least_m, best = math.inf, -1
        for before, step_m in zip(range(point - 1, -1, -1), steps_m, strict=False):
            if reached_m[before] + step_m < least_m:
                least_m, best = reached_m[before] + step_m, before
        reached_m.append(least_m)
        previous.append(best)
    kept = [len(ways_m) - 1]
    while kept[-1]:
        kept.append(previous[kept[-1]])
    return kept[::-1]
