"""Short ways among thousands of zones, over a graph that links each corner to its neighbours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
import scipy

from planners.cancelling import stop_if_cancelled
from planners.site.frame import Floats, Geometry, Ints
from planners.site.routing.sight import LineOfSight
from planners.site.routing.straightening import straightened
from planners.site.routing.visibility import ring_vertices

LONGEST_EDGE_M = 100.0  # so that what lies beside a long wall has a node to link to
NEAR_NODES = 12, 96, 768  # a place is linked to those of its nearest that it sees
LINKS = NEAR_NODES[0]
DETOUR, DETOUR_M = 1.25, 150.0  # how far a search looks at first
MOST_REMEMBERED = 20_000
SAMPLED_WAYS = 30
NO_NODE = -1


class Mesh:
    """A Delaunay triangulation of the corners, with each pair of triangles' other diagonal."""

    def __init__(self, nodes: Floats, links: Ints, sight: LineOfSight) -> None:
        self._nodes, self._links, self._sight = nodes, links, sight
        self._tree = scipy.spatial.KDTree(nodes, balanced_tree=False)
        lengths_m = np.linalg.norm(nodes[links[:, 0]] - nodes[links[:, 1]], axis=1) + 1e-9
        # One more node stands for wherever a search begins. Its links are the last in the table.
        source, count = len(nodes), len(nodes) + 1
        tails = np.concatenate([*links.T, np.full(LINKS, source)])
        heads = np.concatenate([*links.T[::-1], np.arange(LINKS)])
        weights = np.concatenate([lengths_m, lengths_m, np.ones(LINKS)])
        indices = tails.astype(np.int32), heads.astype(np.int32)
        self._graph = scipy.sparse.csr_array((weights, indices), shape=(count, count))
        self._found: dict[bytes, Floats | None] = {}

    @classmethod
    def around(cls, closed: Geometry, sight: LineOfSight) -> Mesh:
        corners, following = ring_vertices(closed.segmentize(LONGEST_EDGE_M))
        nodes = np.vstack([corners, _in_the_open(corners, sight)])
        stop_if_cancelled()
        links = _neighbours(nodes)
        links = links[~sight.blocked_among(nodes, *links.T)]
        along_rings = np.column_stack([np.arange(len(corners)), following])
        return cls(nodes, _unique(np.vstack([links, along_rings])), sight)

    def avoiding(self, more: Geometry, sight: LineOfSight) -> Mesh:
        """Cut the links that cross a few more shapes, and link their corners in."""
        ends = self._nodes[self._links]
        low, high = np.reshape(more.bounds, (2, 2))
        near = np.flatnonzero(((ends.max(axis=1) >= low) & (ends.min(axis=1) <= high)).all(axis=1))
        cut = near[sight.blocked(ends[near, 0], ends[near, 1])]
        corners = ring_vertices(more)[0]
        nodes = np.vstack([self._nodes, corners[sight.is_free(corners)]])
        new = np.arange(len(self._nodes), len(nodes))
        around = np.union1d(self._tree.query(corners, LINKS)[1], self._links[cut])
        local = np.concatenate([new, around])
        apart_m = scipy.spatial.distance.cdist(nodes[new], nodes[local])
        nearest = local[np.argsort(apart_m, axis=1)[:, 1 : NEAR_NODES[1]]]
        links = np.column_stack([np.repeat(new, nearest.shape[1]), nearest.ravel()])
        links = _unique(links[~sight.blocked(*nodes[links.T])])
        return Mesh(nodes, np.vstack([np.delete(self._links, cut, axis=0), links]), sight)

    def detours(self, starts: Floats, ends: Floats) -> list[Floats | None]:
        keys = [leg.tobytes() for leg in np.hstack([starts, ends])]
        if len(self._found) > MOST_REMEMBERED:
            self._found.clear()
        new = np.array([n for n, key in enumerate(keys) if key not in self._found], dtype=int)
        rough: dict[int, Floats] = {}
        for legs, forwards, _, lasts, previous in self._searches(starts[new], ends[new]):
            for leg, forward, node in zip(new[legs], forwards, lasts.tolist(), strict=True):
                self._found[keys[leg]], chain = None, []
                while node not in (NO_NODE, len(self._nodes)):
                    chain.append(node)
                    node = previous[node]
                if chain:
                    corners = self._nodes[chain[::-1] if forward else chain]
                    rough[leg] = np.vstack([starts[leg], corners, ends[leg]])
        for leg, path in zip(rough, straightened(list(rough.values()), self._sight), strict=True):
            self._found[keys[leg]] = path
        return [self._found[key] for key in keys]

    def lengths_m(self, starts: Floats, ends: Floats) -> Floats:
        lengths_m = np.full(len(starts), np.inf)
        for legs, _, found_m, _, _ in self._searches(starts, ends):
            lengths_m[legs] = found_m
        return lengths_m

    def among(self, xy: Floats, one: Ints, other: Ints) -> tuple[Floats, Ints]:
        """A sample of the ways is straightened, to tell how many corners the others will have."""
        nodes, away_m = self._links_of(xy)
        if len(np.unique(other)) < len(np.unique(one)) / 2:  # each place on one side takes a search
            one, other = other, one
        lengths_m, order = np.full(len(one), np.inf), np.argsort(one, kind="stable")
        for pairs in np.split(order, np.flatnonzero(np.diff(one[order])) + 1):
            stop_if_cancelled()
            place, heads = one[pairs[0]], other[pairs]
            reached_m, _ = self._search(nodes[place], away_m[place], np.inf)
            lengths_m[pairs] = (reached_m[nodes[heads]] + away_m[heads]).min(axis=1)
        known = np.flatnonzero(np.isfinite(lengths_m))
        sample = known[:: len(known) // SAMPLED_WAYS + 1]
        paths = self.detours(xy[one[sample]], xy[other[sample]])
        corners = sum(len(path) - 2 for path in paths if path is not None)
        per_m = corners / max(lengths_m[sample].sum(), 1)
        return lengths_m, np.ceil(np.nan_to_num(lengths_m, posinf=0) * per_m).astype(int)

    def _searches(
        self, starts: Floats, ends: Floats
    ) -> Iterator[tuple[Ints, list[bool], Floats, Ints, Ints]]:
        """One search for all the legs that share an end: which legs, whether it is their start,
        their lengths, the last node of each, and for every node the one before it."""
        places, ends_of = np.unique(np.vstack([starts, ends]), axis=0, return_inverse=True)
        nodes, away_m = self._links_of(places)
        uses, shared = Counter(ends_of.ravel().tolist()), dict[int, list[tuple[int, int, bool]]]()
        for leg, (start, end) in enumerate(ends_of.reshape(2, -1).T.tolist()):
            forward = uses[start] >= uses[end]
            source, head = (start, end) if forward else (end, start)
            shared.setdefault(source, []).append((leg, head, forward))
        for source, own in shared.items():
            legs, heads, forwards = (list(column) for column in zip(*own, strict=True))
            far_m = np.linalg.norm(places[heads] - places[source], axis=1).max()
            for limit_m in DETOUR * far_m + DETOUR_M, np.inf:
                reached_m, previous = self._search(nodes[source], away_m[source], limit_m)
                ways_m = reached_m[nodes[heads]] + away_m[heads]
                lengths_m = ways_m.min(axis=1)
                if (np.isfinite(lengths_m) | np.isinf(away_m[heads]).all(axis=1)).all():
                    break
            lasts = nodes[heads, ways_m.argmin(axis=1)]
            lasts[np.isinf(lengths_m)] = NO_NODE
            yield np.array(legs), forwards, lengths_m, lasts, previous

    def _search(self, nodes: Ints, away_m: Floats, limit_m: float) -> tuple[Floats, Ints]:
        self._graph.indices[-LINKS:], self._graph.data[-LINKS:] = nodes, away_m + 1e-9
        reached_m, previous = scipy.sparse.csgraph.dijkstra(
            self._graph, indices=len(self._nodes), return_predecessors=True, limit=limit_m
        )
        return reached_m, previous

    def _links_of(self, xy: Floats) -> tuple[Ints, Floats]:
        """For each place some nodes that it sees and how far they are, padded with infinity."""
        nodes, away_m = np.zeros((len(xy), LINKS), dtype=int), np.full((len(xy), LINKS), np.inf)
        left = np.flatnonzero(self._sight.is_free(xy))
        for count in NEAR_NODES:
            if not len(left):
                break
            apart_m, near = self._tree.query(xy[left], min(count, len(self._nodes)))
            eyes = np.repeat(xy[left], near.shape[1], axis=0)
            hidden = self._sight.blocked(eyes, self._nodes[near.ravel()]).reshape(near.shape)
            apart_m[hidden] = np.inf
            best = np.argsort(apart_m, axis=1, kind="stable")[:, :LINKS]
            nodes[left] = np.take_along_axis(near, best, axis=1)
            away_m[left] = np.take_along_axis(apart_m, best, axis=1)
            left = left[hidden.all(axis=1)]
        return nodes, away_m


def _in_the_open(corners: Floats, sight: LineOfSight) -> Floats:
    """Nodes for wide open spaces, which a way would otherwise cross from corner to corner."""
    low, high = corners.min(axis=0), corners.max(axis=0)
    step_m = 2 * np.sqrt(np.prod(high - low) / len(corners))
    xs, ys = (np.arange(a + step_m / 2, b, step_m) for a, b in zip(low, high, strict=True))
    grid = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    gaps_m, _ = scipy.spatial.KDTree(corners, balanced_tree=False).query(grid)
    grid = grid[gaps_m > step_m / 2]
    return np.asarray(grid[sight.is_free(grid)])


def _neighbours(nodes: Floats) -> Ints:
    mesh = scipy.spatial.Delaunay(nodes - nodes.mean(axis=0))
    triangles, across = mesh.simplices, mesh.neighbors
    sides = np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])
    own, corner = np.nonzero(across > np.arange(len(triangles))[:, None])
    other = across[own, corner]
    facing = triangles[other, (across[other] == own[:, None]).argmax(axis=1)]
    return _unique(np.vstack([sides, np.column_stack([triangles[own, corner], facing])]))


def _unique(links: Ints) -> Ints:
    keys = np.sort(links.min(axis=1).astype(np.int64) << 32 | links.max(axis=1))
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
