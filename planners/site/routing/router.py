"""Ways between places that stay out of closed airspace."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property

import numpy as np
import shapely

from planners.site.closure import joined
from planners.site.frame import Floats, Geometry, Ints, Mask
from planners.site.routing.mesh import Mesh
from planners.site.routing.sight import LineOfSight
from planners.site.routing.visibility import VisibilityGraph, convex_corners

# Up to here every corner is linked to every other that it sees, which grows with their square.
MOST_EXACT_CORNERS = 400
MOST_TABLES_KEPT = 2

_shared: ContextVar[dict[bytes, Router] | None] = ContextVar("routers", default=None)


@contextmanager
def sharing_routers() -> Iterator[None]:
    """Within this, problems with the same closed airspace get one router, and all that it knows."""
    token = _shared.set({})
    try:
        yield
    finally:
        _shared.reset(token)


def router_around(closed: Geometry) -> Router:
    if (shared := _shared.get()) is None:
        return Router(closed)
    if (key := closed.wkb) not in shared:
        shared[key] = Router(closed)
    return shared[key]


class Router:
    def __init__(self, closed: Geometry) -> None:
        self.closed, self.sight = closed, LineOfSight.around(closed)
        self.base, self._more = self, shapely.Polygon()
        self._tables: dict[bytes, tuple[Floats, Ints]] = {}

    def avoiding(self, more: Geometry) -> Router:
        """A router that also keeps out of a few small shapes. It reuses what it can of this one."""
        if more.is_empty:
            return self
        router = Router(shapely.Polygon())
        router.closed = joined(shapely.get_parts(self.closed), more)
        router.sight = self.sight.avoiding(more, self.closed)
        router.base, router._more = self.base, self._more.union(more)
        return router

    @cached_property
    def graph(self) -> VisibilityGraph | Mesh:
        if self.base is not self and isinstance(mesh := self.base.graph, Mesh):
            return mesh.avoiding(self._more, self.sight)
        corners = convex_corners(self.closed)
        if self.base is not self or len(corners) <= MOST_EXACT_CORNERS:
            return VisibilityGraph(corners, self.sight)
        return Mesh.around(self.closed, self.sight)

    @property
    def is_approximate(self) -> bool:
        """Whether there are so many corners that ways are short, but not always the shortest."""
        return isinstance(self.graph, Mesh)

    def blocked(self, starts: Floats, ends: Floats) -> Mask:
        return self.sight.blocked(starts, ends)

    def paths(self, starts: Floats, ends: Floats) -> list[Floats | None]:
        """For each pair its points from start to end, or None if there is no way."""
        paths: list[Floats | None] = list(np.stack([starts, ends], axis=1))
        if len(blocked := np.flatnonzero(self.blocked(starts, ends))):
            detours = self.graph.detours(starts[blocked], ends[blocked])
            for index, detour in zip(blocked.tolist(), detours, strict=True):
                paths[index] = detour
        return paths

    def lengths_m(self, starts: Floats, ends: Floats) -> Floats:
        """Infinity where there is no way. In a city they are a few percent on the long side."""
        lengths_m = np.linalg.norm(ends - starts, axis=1)
        if len(blocked := np.flatnonzero(self.blocked(starts, ends))):
            lengths_m[blocked] = self.graph.lengths_m(starts[blocked], ends[blocked])
        return np.asarray(lengths_m)

    def among(self, xy: Floats, one: Ints, other: Ints) -> tuple[Floats, Ints]:
        """For very many pairs of few places: as `lengths_m`, and about how many corners."""
        key = hashlib.sha256(b"".join(part.tobytes() for part in (xy, one, other))).digest()
        if key not in self._tables:
            self._tables = dict(list(self._tables.items())[1 - MOST_TABLES_KEPT :])
            self._tables[key] = self._among(xy, one, other)
        return self._tables[key]

    def _among(self, xy: Floats, one: Ints, other: Ints) -> tuple[Floats, Ints]:
        lengths_m, corners = np.linalg.norm(xy[other] - xy[one], axis=1), np.zeros(len(one), int)
        if len(blocked := np.flatnonzero(self.sight.blocked_among(xy, one, other))):
            lengths_m[blocked], corners[blocked] = self.graph.among(
                xy, one[blocked], other[blocked]
            )
        return lengths_m, corners

    def way_out(self, xy: Floats) -> Floats:
        """The nearest point that a route may start from: `xy` itself, if it is free."""
        if self.sight.is_free(xy[None])[0]:
            return xy
        return np.array(shapely.shortest_line(self.closed.boundary, shapely.Point(xy)).coords[0])
