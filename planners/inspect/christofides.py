"""Christofides' tour: a spanning tree, a matching of its odd nodes, and a short-cut Euler walk."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import rustworkx
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree, QhullError

from planners.frame import Floats, Ints

Lengths = Callable[[Floats, Floats], Floats]

ALL_PAIRS_UP_TO = 60
NEIGHBOURS = 8
NO_WAY_M = 1e7


def christofides(xy: Floats, lengths_m: Lengths) -> list[int]:
    """An order of all points that starts at point 0. `lengths_m` measures pairs of points."""
    if len(xy) <= 3:
        return list(range(len(xy)))
    pairs, metres = _candidate_edges(xy, lengths_m)
    # The offset keeps points at the same place connected, and changes no tree.
    graph = coo_array((metres + 1, tuple(pairs.T)), shape=(len(xy), len(xy))).tocsr()
    tree = np.column_stack(minimum_spanning_tree(graph).nonzero())
    odd = np.flatnonzero(np.bincount(tree.ravel(), minlength=len(xy)) % 2)
    edges = np.vstack([tree, odd[_lightest_matching(xy[odd], lengths_m)]])
    return list(dict.fromkeys(_euler_walk(len(xy), edges)))


def _candidate_edges(xy: Floats, lengths_m: Lengths) -> tuple[Ints, Floats]:
    """All pairs of a few points; for many, the near ones, which is where short edges are."""
    count = len(xy)
    if count <= ALL_PAIRS_UP_TO:
        pairs = np.column_stack(np.triu_indices(count, k=1))
    else:
        near = KDTree(xy).query(xy, NEIGHBOURS + 1)[1]
        parts = [np.column_stack([np.repeat(np.arange(count), NEIGHBOURS + 1), near.ravel()])]
        # A chain through all points makes sure that a tree and a perfect matching exist.
        chain = np.lexsort(xy.T)
        parts.append(np.column_stack([chain[:-1], chain[1:]]))
        try:
            triangles = Delaunay(xy).simplices
            parts += [triangles[:, side] for side in ([0, 1], [1, 2], [0, 2])]
        except QhullError:
            pass  # all on one line, which the chain follows
        pairs = np.unique(np.sort(np.vstack(parts), axis=1), axis=0)
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    return pairs, np.minimum(lengths_m(xy[pairs[:, 0]], xy[pairs[:, 1]]), NO_WAY_M)


def _lightest_matching(xy: Floats, lengths_m: Lengths) -> Ints:
    pairs, metres = _candidate_edges(xy, lengths_m)
    gains = ((metres.max() - metres) * 100).round().astype(int) + 1
    graph: rustworkx.PyGraph[int, int] = rustworkx.PyGraph()
    graph.add_nodes_from(range(len(xy)))
    graph.add_edges_from([(a, b, gain) for a, b, gain in np.column_stack([pairs, gains]).tolist()])
    matching = rustworkx.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
    return np.array(sorted(sorted(pair) for pair in matching))


def _euler_walk(count: int, edges: Ints) -> list[int]:
    exits: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for number, (a, b) in enumerate(edges.tolist()):
        exits[a].append((b, number))
        exits[b].append((a, number))
    used: set[int] = set()
    stack, walk = [0], []
    while stack:
        if not exits[stack[-1]]:
            walk.append(stack.pop())
            continue
        node, number = exits[stack[-1]].pop()
        if number not in used:
            used.add(number)
            stack.append(node)
    return walk
