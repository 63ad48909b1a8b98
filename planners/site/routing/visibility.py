"""Shortest ways, over the graph of all corners that see each other."""

from __future__ import annotations

import numpy as np
import scipy
import shapely

from planners.cancelling import stop_if_cancelled
from planners.site.frame import Floats, Geometry, Ints, Mask
from planners.site.routing.sight import GRAZE_M, LineOfSight

MOST_SIGHT_LINES = 100_000  # tested at once


class VisibilityGraph:
    def __init__(self, corners: Floats, sight: LineOfSight) -> None:
        self.corners, self.before, self.after = corners[:, :2], corners[:, 2:4], corners[:, 4:]
        self._blocked = sight.blocked
        self._seen: dict[bytes, tuple[Ints, Floats]] = {}
        self.between_m, self.previous = self._link_corners()

    def detours(self, starts: Floats, ends: Floats) -> list[Floats | None]:
        self._look_from(np.vstack([starts, ends]))
        return list(map(self._detour, starts, ends))

    def lengths_m(self, starts: Floats, ends: Floats) -> Floats:
        return np.array(
            [
                np.inf if path is None else np.linalg.norm(np.diff(path, axis=0), axis=1).sum()
                for path in self.detours(starts, ends)
            ]
        )

    def among(self, xy: Floats, one: Ints, other: Ints) -> tuple[Floats, Ints]:
        count = len(self.corners)
        lengths_m, last = np.full(len(one), np.inf), np.zeros(len(one), dtype=int)
        if not count:
            return lengths_m, last
        self._look_from(xy)
        seen = [self._seen[place.tobytes()] for place in xy]
        # To each corner, the way from each place and the corner at which it first turns.
        via_m, first = np.full((len(xy), count), np.inf), np.zeros((len(xy), count), dtype=int)
        for place, (corners, away_m) in enumerate(seen):
            if len(corners):
                ways_m = away_m[:, None] + self.between_m[corners]
                via_m[place], first[place] = ways_m.min(axis=0), corners[ways_m.argmin(axis=0)]
        order = np.argsort(other, kind="stable")
        for pairs in np.split(order, np.flatnonzero(np.diff(other[order])) + 1):
            stop_if_cancelled()
            corners, away_m = seen[other[pairs[0]]]
            if len(corners):
                ways_m = via_m[one[pairs, None], corners] + away_m
                lengths_m[pairs], last[pairs] = ways_m.min(axis=1), corners[ways_m.argmin(axis=1)]
        start, turns = first[one, last], np.ones(len(one), dtype=int)
        while (on_the_way := self.previous[start, last] >= 0).any():
            turns += on_the_way
            last = np.where(on_the_way, self.previous[start, last], last)
        return lengths_m, turns

    def _detour(self, start: Floats, end: Floats) -> Floats | None:
        (firsts, out_m), (lasts, in_m) = self._seen[start.tobytes()], self._seen[end.tobytes()]
        total_m = out_m[:, None] + self.between_m[firsts[:, None], lasts] + in_m
        if not np.isfinite(total_m).any():
            return None
        row, column = divmod(int(total_m.argmin()), len(lasts))
        chain = [lasts[column]]
        while chain[-1] != firsts[row]:
            chain.append(self.previous[firsts[row], chain[-1]])
        return np.concatenate([start[None], self.corners[chain[::-1]], end[None]])

    def _look_from(self, points: Floats) -> None:
        """Note the corners that a shortest way from each point could turn at first, and how far."""
        new = {key: xy for xy in points if (key := xy.tobytes()) not in self._seen}
        keys, step = list(new), MOST_SIGHT_LINES // max(len(self.corners), 1) + 1
        for part in (keys[first : first + step] for first in range(0, len(keys), step)):
            xy = np.array([new[key] for key in part])
            eye, corner = np.nonzero(self._grazes(xy))
            clear = ~self._blocked(xy[eye], self.corners[corner])
            eye, corner = eye[clear], corner[clear]
            distances_m = np.linalg.norm(self.corners[corner] - xy[eye], axis=1)
            bounds = np.searchsorted(eye, np.arange(len(xy) + 1)).tolist()
            for key, own in zip(part, map(slice, bounds, bounds[1:]), strict=True):
                self._seen[key] = corner[own], distances_m[own]

    def _grazes(self, xy: Floats) -> Mask:
        """A shortest way only turns at corners whose two edges lie to one side of it."""
        sight = self.corners - xy[..., None, :]
        slack = GRAZE_M * np.linalg.norm(sight, axis=-1)
        one, other = _cross(sight, self.before), _cross(sight, self.after)
        return np.asarray((np.minimum(one, other) >= -slack) | (np.maximum(one, other) <= slack))

    def _link_corners(self) -> tuple[Floats, np.typing.NDArray[np.int32]]:
        count = len(self.corners)
        if not count:
            return np.zeros((0, 0)), np.zeros((0, 0), dtype=np.int32)
        grazes = np.array([self._grazes(corner) for corner in self.corners])
        a, b = np.nonzero(np.triu(grazes & grazes.T, k=1))
        clear = ~self._blocked(self.corners[a], self.corners[b])
        a, b = a[clear], b[clear]
        lengths_m = np.linalg.norm(self.corners[a] - self.corners[b], axis=1) + 1e-9
        graph = scipy.sparse.coo_array((lengths_m, (a, b)), shape=(count, count)).tocsr()
        between_m, previous = scipy.sparse.csgraph.shortest_path(
            graph, directed=False, return_predecessors=True
        )
        return between_m, previous


def ring_vertices(shape: Geometry) -> tuple[Floats, Ints]:
    """The vertices of all rings, with the inside on the left, and each one's next on its ring."""
    tidy = shapely.orient_polygons(shapely.remove_repeated_points(shape))
    xy, ring = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(tidy)), return_index=True
    )
    repeated = np.diff(ring, append=-1) != 0
    xy, ring = xy[~repeated], ring[~repeated]
    following = np.arange(1, len(xy) + 1)
    following[np.diff(ring, append=-1) != 0] = np.flatnonzero(np.diff(ring, prepend=-1))
    return xy, following


def convex_corners(closed: Geometry) -> Floats:
    """The corners that jut into free space, and the edges from each to its two neighbours."""
    xy, following = ring_vertices(closed)
    before, after = xy[np.argsort(following)] - xy, xy[following] - xy
    return np.asarray(np.hstack([xy, before, after])[_cross(after, before) > 0])


def _cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
