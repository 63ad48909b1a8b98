"""Fills the network's tables from the shared flight model.

Ideal physics is costed exactly. Under field physics the short legs are, corners included, and
the others are estimated on the safe side; `flights` costs what is chosen once more in full.
"""

from __future__ import annotations

import numpy as np

from planners.errors import PlanningError
from planners.flyer import Flyer
from planners.frame import Floats, Ints
from planners.problem import Search
from planners.router import Router
from planners.survey.fleet import ENERGY, ITEMS, TIME, Fleet
from planners.survey.network import Network
from planners.survey.rows import Row, ends_of

MOST_LEGS = 120_000_000  # 1.4 GB
# How many legs are followed in full, over the whole fleet.
EXACT_IN_THE_OPEN, EXACT_AROUND_ZONES, EXACT_OVER_TERRAIN = 200_000, 30_000, 2_000
SAMPLED_LEGS, SAFE_QUANTILE = 40, 0.9
ROUNDING = 1e-6  # the table of legs has single precision
PLACE_KEYS = {"id", "base", "landing", "sysid", "pad", "landing_pad", "altitude_m"}


def build_network(
    fleet: Fleet, rows: list[Row], sites: Floats, search: Search, links: bool = True
) -> Network:
    """Without `links` it has no legs between rows, which is enough to tell what is in reach."""
    ends, count = 2 * len(rows), len(fleet.flyers)
    xy = np.vstack([ends_of(rows), fleet.bases, sites])
    if count * len(xy) ** 2 > MOST_LEGS:
        raise PlanningError(
            f"{len(rows)} rows and {count} drones are too many for one plan. Widen the swath, or "
            "survey the areas in parts."
        )
    needed = np.ones((len(xy), len(xy)), dtype=bool)
    needed[:ends, :ends] = links
    one, other = np.nonzero(needed)
    pairs = one, other
    ways_m = _ways_m(fleet.router, xy, needed)
    passes, moves = fleet.passes(rows)
    ratios = np.array([drone.recharge_ratio for drone in fleet.drones])
    legs = np.full((count, len(xy), len(xy), 3), np.inf, dtype=np.float32)
    for index in range(count):
        search.report("Costing the legs", index / count)
        costs = _legs(fleet, index, xy, pairs, ways_m[pairs], moves[index])
        costs[:, TIME] *= 1 + ratios[index]
        legs[index][pairs] = costs
    passes[:, :, TIME] *= 1 + ratios[:, None]
    starts, behind_s = (
        np.array(part) for part in zip(*map(fleet.start, range(count)), strict=True)
    )
    homes = np.array([fleet.base_ids.index(drone.landing_base) for drone in fleet.drones])
    away = np.array([drone.id in fleet.away for drone in fleet.drones])
    ground_s = [float(f.model.takeoff().time_s + f.model.landing().time_s) for f in fleet.flyers]
    kinds = [drone.model_dump(exclude=PLACE_KEYS) for drone in fleet.drones]
    limit = fleet.job.max_stations
    return Network(
        xy=xy,
        lengths_m=np.array([row.length_m for row in rows]),
        bases=ends + np.arange(len(fleet.bases)),
        sites=np.arange(len(xy) - len(sites), len(xy)),
        legs=legs,
        passes=passes,
        budgets=fleet.budgets() * (1 - ROUNDING, 1),
        hop_s=np.array(
            [s + d.turnaround_s(s) for s, d in zip(ground_s, fleet.drones, strict=True)]
        ),
        starts=ends + starts,
        homes=ends + homes,
        behind_s=behind_s,
        must_fly=(away | (behind_s > 0)) & (starts != homes),
        ratios=ratios,
        models=np.array([kinds.index(kind) for kind in kinds]),
        most_stations=len(sites) if limit is None else min(limit, len(sites)),
    )


def _ways_m(router: Router, xy: Floats, needed: np.typing.NDArray[np.bool_]) -> Floats:
    """The shortest way around closed airspace between any two places."""
    ways_m = np.linalg.norm(xy[:, None] - xy, axis=2)
    if router.core.is_empty:
        return np.asarray(ways_m)
    one, other = np.nonzero(np.triu(needed, k=1))
    blocked = router.blocked(xy[one], xy[other])
    one, other, corners = one[blocked], other[blocked], router.corners
    sight_m = np.linalg.norm(xy[:, None] - corners, axis=2)
    hidden = router.blocked(np.repeat(xy, len(corners), axis=0), np.tile(corners, (len(xy), 1)))
    sight_m[hidden.reshape(sight_m.shape)] = np.inf
    around_m = np.full(len(one), np.inf)
    for corner in range(len(corners)):
        to_corner_m = (sight_m + router.between_m[corner]).min(axis=1)
        around_m = np.minimum(around_m, to_corner_m[one] + sight_m[other, corner])
    ways_m[one, other] = ways_m[other, one] = around_m
    return np.asarray(ways_m)


def _legs(
    fleet: Fleet, index: int, xy: Floats, pairs: tuple[Ints, Ints], ways_m: Floats, moves: Floats
) -> Floats:
    flyer, (one, other), ends = fleet.flyers[index], pairs, len(moves)
    places, loose_m = xy.copy(), np.zeros(len(xy))
    loose_m[ends:] = fleet.pad_reach_m
    for (name, base), pad in fleet.pads.items():
        if name == flyer.drone.id:
            places[ends + base], loose_m[ends + base] = pad, 0.0
    shift_m = loose_m + np.linalg.norm(places - xy, axis=1)
    costs = _estimate(flyer, xy[other] - xy[one], ways_m, shift_m[one] + shift_m[other])
    if fleet.site.scenario.ideal:
        return costs
    flyable = np.isfinite(ways_m)
    if flyer.drone.radio_range_m:
        heard = np.array([flyer.in_range(place[None]) for place in places])
        flyable &= heard[one] & heard[other]
    most = EXACT_IN_THE_OPEN
    if not fleet.router.core.is_empty or flyer.drone.radio_range_m:
        most = EXACT_AROUND_ZONES
    if fleet.site.ground:
        most = EXACT_OVER_TERRAIN
        costs *= _roughness(flyer, xy, pairs, costs, np.flatnonzero(flyable & (ways_m > 0)))
    costs[~flyable] = np.inf
    sure = np.flatnonzero(flyable & (loose_m[one] + loose_m[other] == 0))
    sure = sure[np.argsort(ways_m[sure], kind="stable")[: most // len(fleet.flyers)]]
    # A row is left at one end with the last move of the pass that entered at the other.
    leaving, entering = np.zeros((2, len(xy), 3))
    leaving[:ends], entering[:ends] = moves[np.arange(ends) ^ 1, 1], moves[:, 0]
    legs = flyer.legs(places[one[sure]], places[other[sure]])
    costs[sure] = np.column_stack([legs.time_s, legs.energy_wh, legs.waypoints])
    for turn in (leaving[one[sure]], legs.first_move), (legs.last_move, entering[other[sure]]):
        costs[sure, :ITEMS] += np.column_stack(flyer.model.turns(*turn, 0.0))
    return np.maximum(costs, 0)


def _estimate(flyer: Flyer, deltas: Floats, ways_m: Floats, more_m: Floats) -> Floats:
    """One level move as long as the way. A detour is taken as two, with a halt between them."""
    straight_m = np.linalg.norm(deltas, axis=1)
    no_way, parts = np.isinf(ways_m), np.where(ways_m > straight_m + 1e-6, 2, 1)
    headings = np.where(straight_m[:, None] > 0, deltas, (0, 1))
    length_m = (np.where(no_way, 0, ways_m) + more_m) / parts
    scaled = headings * (length_m / np.linalg.norm(headings, axis=1))[:, None]
    moves = flyer.model.moves(np.column_stack([scaled, np.zeros(len(scaled))]))
    waypoints = np.where(parts > 1, 3, 1) + (more_m > 0)
    costs = np.column_stack([moves.time_s * parts, moves.energy_wh * parts, waypoints])
    costs[no_way] = np.inf
    return costs


def _roughness(
    flyer: Flyer, xy: Floats, pairs: tuple[Ints, Ints], costs: Floats, among: Ints
) -> Floats:
    """How much dearer than on the level a leg over this terrain may be, from a sample."""
    sample = among[:: len(among) // SAMPLED_LEGS + 1]
    legs = flyer.legs(xy[pairs[0][sample]], xy[pairs[1][sample]])
    ratios = np.column_stack([legs.time_s, legs.energy_wh, legs.waypoints]) / costs[sample]
    ratios = np.vstack([np.ones(3), ratios[np.isfinite(ratios[:, ENERGY])]])
    return np.asarray(np.maximum(np.quantile(ratios, SAFE_QUANTILE, axis=0), 1))
