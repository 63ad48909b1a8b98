"""Places worth hovering at. No grid: a footprint can be slid until two targets are on its rim."""

from __future__ import annotations

import numpy as np
import scipy
import shapely
from numpy.typing import NDArray

from planners.site.frame import Floats, Geometry, Ints
from planners.watch.problem.demand import Demand
from planners.watch.problem.fleet import WatchFleet

MOST_RADII = 4
MOST_RIMS = 5000  # tried for each radius
MOST_POSTS = 900  # kept of them, in all
MOST_FIELD_COSTINGS = 5000  # posts times drones: each is routed around the other pads
MOST_URGENT = 30  # targets, of those that start first, that get the post which is reached soonest
RIM_M = 0.01


def candidate_posts(fleet: WatchFleet, demand: Demand, rng: np.random.Generator) -> Floats:
    """Posts that see as much as any near them, and for each leg the one nearest to a base."""
    radii_m = np.unique([craft.radius_m for craft in fleet.crafts if craft.radius_m > 0])
    if not len(radii_m):
        return demand.xy[:1]
    radii_m = radii_m[np.unique(np.linspace(0, len(radii_m) - 1, MOST_RADII).round().astype(int))]
    closed, site = fleet.common_router.closed, fleet.problem.site
    shapely.prepare(closed)
    most = MOST_POSTS + len(demand) // 2
    if fleet.stack is not None:
        most = min(most, MOST_FIELD_COSTINGS // len(fleet.crafts))
    places = _thinned(demand.xy, radii_m[0] / 4)
    found = [places]
    for radius_m, share in zip(radii_m, radii_m**2 / (radii_m**2).sum(), strict=True):
        # Tall targets and rising ground shrink a footprint.
        tall_m = max((demand.top_m - site.ground_m(demand.xy)).max(), 0) * fleet.job.spread()
        reach_m = max(radius_m - tall_m - RIM_M, RIM_M)
        rims = outside(closed, np.vstack([_rims(demand, reach_m, fleet, rng), places]))
        sees = scipy.spatial.distance.cdist(rims, demand.xy) <= reach_m + RIM_M / 2
        found.append(rims[_spread(sees, maximal(sees), int(most * share), rng)])
        found.append(_thinned(_homeward(fleet, demand.xy, reach_m), reach_m / 4))
    # Nothing reaches a leg sooner than the widest footprint, from its own side.
    first = np.unique(demand.target, return_index=True)[1]
    first = first[np.argsort(demand.from_s[first], kind="stable")[:MOST_URGENT]]
    urgent = outside(closed, _homeward(fleet, demand.xy[first], reach_m))
    posts = np.unique(outside(closed, np.vstack(found)), axis=0)
    if fleet.stack is not None and len(posts) > most:
        sees = scipy.spatial.distance.cdist(posts, demand.xy) <= reach_m + RIM_M / 2
        posts = posts[_spread(sees, np.argsort(-sees.sum(axis=1), kind="stable"), most, rng)]
    return np.unique(np.vstack([posts, urgent]), axis=0)


def maximal(sets: NDArray[np.bool_]) -> Ints:
    """The rows that lie within no other row. Of equal rows, the first."""
    padded = np.pad(sets, ((0, 0), (0, 64 - sets.shape[1] % 64)))
    words = np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)
    fullest = np.bitwise_count(words).argmax(axis=1)  # one word rules out most rows
    kept: list[int] = []
    lacking = np.empty_like(words.T, order="C")  # a column for each kept row
    for row in np.argsort(-sets.sum(axis=1), kind="stable").tolist():
        own, word = words[row], fullest[row]
        likely = np.flatnonzero((lacking[word, : len(kept)] & own[word]) == 0)
        if (lacking[:, likely] & own[:, None]).any(axis=0).all():
            lacking[:, len(kept)] = ~own
            kept.append(row)
    return np.array(kept, dtype=np.intp)


def _rims(demand: Demand, radius_m: float, fleet: WatchFleet, rng: np.random.Generator) -> Floats:
    """Centres with two legs on the rim. Every lens has a corner on the side that is taken."""
    legs = rng.permutation(len(demand))[: MOST_RIMS // 4]
    one, two = legs[
        scipy.spatial.KDTree(demand.xy[legs]).query_pairs(2 * radius_m, output_type="ndarray")
    ].T
    chord = demand.xy[two] - demand.xy[one]
    length_m = np.hypot(*chord.T)
    wait_s = np.maximum(
        demand.from_s[one] - demand.to_s[two], demand.from_s[two] - demand.to_s[one]
    )
    useful = (length_m > RIM_M) & (wait_s < max(craft.endurance_s for craft in fleet.crafts))
    pairs = rng.permutation(np.flatnonzero(useful))[:MOST_RIMS]
    chord, length_m = chord[pairs], length_m[pairs, None]
    across = np.sqrt(np.maximum(radius_m**2 - length_m**2 / 4, 0)) / length_m
    return np.asarray(demand.xy[one[pairs]] + chord / 2 + across * chord[:, ::-1] * [-1, 1])


def _spread(sees: NDArray[np.bool_], rows: Ints, most: int, rng: np.random.Generator) -> Ints:
    """About `most` of the rows, which come largest first, and among them each leg's largest."""
    if len(rows) <= most:
        return rows
    return np.union1d(rows[sees[rows].argmax(axis=0)], rng.permutation(rows)[:most])


def _homeward(fleet: WatchFleet, xy: Floats, radius_m: float) -> Floats:
    site = fleet.problem.site
    bases = site.frame.xys([site.scenario.base(name) for name in {d.base: 0 for d in fleet.drones}])
    way = bases[scipy.spatial.distance.cdist(xy, bases).argmin(axis=1)] - xy
    return np.asarray(xy + way * (radius_m / np.maximum(np.hypot(*way.T), radius_m))[:, None])


def _thinned(xy: Floats, cell_m: float) -> Floats:
    return xy[np.unique(np.floor(xy / cell_m), axis=0, return_index=True)[1]]


def outside(closed: Geometry, xy: Floats) -> Floats:
    """The points, with those in closed airspace moved to just outside its nearest edge."""
    inside = shapely.intersects_xy(closed, *xy.T)
    if not inside.any():
        return xy
    parts = shapely.get_parts(closed)
    around = parts[shapely.intersects(shapely.multipoints(xy[inside]), parts)]
    shapely.prepare(
        edge := shapely.multipolygons(around).buffer(RIM_M, join_style="mitre").boundary
    )
    moved = xy.copy()
    ways = shapely.shortest_line(edge, shapely.points(xy[inside]))
    moved[inside] = shapely.get_coordinates(ways)[::2]
    return moved
