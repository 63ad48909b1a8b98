"""Whether a straight line stays out of closed airspace."""

from __future__ import annotations

import numpy as np
import shapely

from planners.cancelling import stop_if_cancelled
from planners.site.frame import Floats, Geometries, Geometry, Ints, Mask

GRAZE_M = 1e-3  # a leg may run along an edge, so obstacles are tested this much smaller
LINES_AT_ONCE, SHAPES_AT_ONCE = 20_000, 2000


class LineOfSight:
    def __init__(self, cores: Geometries) -> None:
        self.core = shapely.multipolygons(cores) if len(cores) else shapely.MultiPolygon()
        shapely.prepare(self.core)

    @classmethod
    def around(cls, closed: Geometry) -> LineOfSight:
        parts, cores = shapely.get_parts(closed), [np.empty(0, dtype=object)]
        for first in range(0, len(parts), SHAPES_AT_ONCE):
            if first:
                stop_if_cancelled()
            cores.append(_shrunk(parts[first : first + SHAPES_AT_ONCE]))
        return cls(np.concatenate(cores))

    def avoiding(self, more: Geometry, closed: Geometry) -> LineOfSight:
        """With more that is closed. `closed` is what this one was made around."""
        parts, cores = shapely.get_parts(closed), shapely.get_parts(self.core)
        merged = shapely.union_all([more, *parts[shapely.intersects(more, parts)]])
        shapely.prepare(merged)
        kept = cores[~shapely.intersects(merged, cores)]
        return LineOfSight(np.concatenate([kept, _shrunk(shapely.get_parts(merged))]))

    def is_free(self, xy: Floats) -> Mask:
        return np.asarray(~shapely.intersects_xy(self.core, *xy.T))

    def blocked(self, starts: Floats, ends: Floats) -> Mask:
        if self.core.is_empty or not len(starts):
            return np.zeros(len(starts), dtype=bool)
        legs = shapely.linestrings(np.stack([starts, ends], axis=1))
        return np.asarray(shapely.intersects(self.core, legs))

    def blocked_among(self, xy: Floats, one: Ints, other: Ints) -> Mask:
        """For so many lines that memory matters, and that the operator may give up."""
        blocked = np.zeros(len(one), dtype=bool)
        for first in range(0, 0 if self.core.is_empty else len(one), LINES_AT_ONCE):
            if first:
                stop_if_cancelled()
            part = slice(first, first + LINES_AT_ONCE)
            blocked[part] = self.blocked(xy[one[part]], xy[other[part]])
        return blocked


def _shrunk(parts: Geometries) -> Geometries:
    cores = shapely.get_parts(shapely.buffer(parts, -GRAZE_M, join_style="mitre"))
    return np.asarray(cores[~shapely.is_empty(cores)])
