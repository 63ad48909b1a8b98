"""Fills the network's tables from the shared flight model.

Ideal physics is costed exactly. Under field physics the short legs are, corners included, and
the others are estimated on the safe side; `Flights` costs what is chosen once more in full.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planners.errors import PlanningError
from planners.flight.navigator import Navigator
from planners.search.problem import Search
from planners.site.frame import Floats, Ints
from planners.site.routing import Router
from planners.survey.network.fleet import ENERGY, ITEMS, TIME, SurveyFleet
from planners.survey.network.graph import Network
from planners.survey.rows.row import Row, ends_of

MOST_LEGS = 120_000_000  # 1.4 GB
# How many legs are followed in full, over the whole fleet.
EXACT_IN_THE_OPEN, EXACT_AROUND_ZONES, EXACT_OVER_TERRAIN = 200_000, 30_000, 2_000
HURRIED_S = 1.5  # with less left to search in, half as many are followed over terrain
SAMPLED_LEGS, SAFE_QUANTILE = 40, 0.9
LONG_M = 10_000.0  # long enough for any drone to reach its speed
ROUNDING = 1e-6  # the table of legs has single precision
PLACE_KEYS = {
    "id",
    "base",
    "landing",
    "sysid",
    "pad",
    "landing_pad",
    "altitude_m",
    "transit_altitude_m",
}


class _Ways(NamedTuple):
    """For each pair of places, what is the same for all drones."""

    length_m: Floats
    bearing_deg: Ints
    corners: Ints


def build_network(
    fleet: SurveyFleet,
    rows: list[Row],
    sites: Floats,
    search: Search,
    links: bool = True,
    rough: bool = False,
) -> Network:
    """Without `links` it has no legs between rows, which is enough to tell what is in reach.

    A `rough` one follows no leg over the ground. It is quick, and good for comparing layouts.
    """
    ends, count = 2 * len(rows), len(fleet.navigators)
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
    ways = _ways(fleet.router, xy, needed)
    passes, moves = fleet.passes(rows, rough)
    ratios = np.array([drone.recharge_ratio for drone in fleet.drones])
    legs = np.full((count, len(xy), len(xy), 3), np.inf, dtype=np.float32)
    hurried = search.left_s < HURRIED_S and not search.iterations
    for index in range(count):
        if not rough:
            search.report("Costing the legs", index / count)
        costs = _legs(fleet, index, xy, pairs, ways, moves[index], rough, hurried)
        costs[:, TIME] *= 1 + ratios[index]
        legs[index][pairs] = costs
    passes[:, :, TIME] *= 1 + ratios[:, None]
    starts, behind_s = (
        np.array(part) for part in zip(*map(fleet.start, range(count)), strict=True)
    )
    homes = np.array([fleet.base_ids.index(drone.landing_base) for drone in fleet.drones])
    away = np.array([drone.id in fleet.away for drone in fleet.drones])
    ground_s = fleet.lifts()[:, TIME] + [
        float(n.model.takeoff().time_s + n.model.landing().time_s) for n in fleet.navigators
    ]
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


def _ways(router: Router, xy: Floats, needed: NDArray[np.bool_]) -> _Ways:
    """The way around closed airspace for each pair that is needed, row by row."""
    lengths_m, corners = np.zeros(needed.shape), np.zeros(needed.shape, dtype=int)
    pairs = np.nonzero(np.triu(needed, k=1))
    lengths_m[pairs], corners[pairs] = router.among(xy, *pairs)
    one, other = np.nonzero(needed)
    bearing_deg = np.degrees(np.arctan2(*(xy[other] - xy[one]).T)).round().astype(int) % 360
    return _Ways((lengths_m + lengths_m.T)[needed], bearing_deg, (corners + corners.T)[needed])


def _legs(
    fleet: SurveyFleet,
    index: int,
    xy: Floats,
    pairs: tuple[Ints, Ints],
    ways: _Ways,
    moves: Floats,
    rough: bool,
    hurried: bool,
) -> Floats:
    navigator, (one, other), ends = fleet.navigators[index], pairs, len(moves)
    places, loose_m = xy.copy(), np.zeros(len(xy))
    loose_m[ends:] = fleet.pad_reach_m
    for (name, base), pad in fleet.pads.items():
        if name == navigator.drone.id:
            places[ends + base], loose_m[ends + base] = pad, 0.0
    shift_m = loose_m + np.linalg.norm(places - xy, axis=1)
    costs = _estimate(navigator, ways, shift_m[one] + shift_m[other])
    if fleet.site.scenario.ideal:
        return costs
    flyable = np.isfinite(ways.length_m)
    if navigator.drone.radio_range_m:
        heard = np.array([navigator.in_range(place[None]) for place in places])
        flyable &= heard[one] & heard[other]
    most = EXACT_IN_THE_OPEN
    if ways.corners.any() or navigator.drone.radio_range_m:
        most = EXACT_AROUND_ZONES
    if not rough and (fleet.site.terrain or fleet.router.is_approximate):
        most = EXACT_OVER_TERRAIN // (1 + hurried)
        costs *= _roughness(
            navigator, xy, pairs, costs, np.flatnonzero(flyable & (ways.length_m > 0))
        )
    costs[~flyable] = np.inf
    # A row is left at one end with the last move of the pass that entered at the other.
    leaving, entering = np.zeros((2, len(xy), 3))
    leaving[:ends], entering[:ends] = moves[np.arange(ends) ^ 1, 1], moves[:, 0]
    if rough:
        places = np.column_stack([places, np.nan_to_num(fleet.site.known_ground_m(places))])
        straight = np.flatnonzero(flyable & (ways.corners == 0))
        tails, heads = one[straight], other[straight]
        steps, model = places[heads] - places[tails], navigator.model
        parts = (
            model.moves(steps),
            model.turns(leaving[tails], steps, 0.0),
            model.turns(steps, entering[heads], 0.0),
        )
        costs[straight, :ITEMS] = np.sum(parts, axis=0).T
        return np.maximum(costs, 0)

    def follow(by: Navigator, among: NDArray[np.bool_]) -> Ints:
        """Cost the shortest of these legs in full, and give those for which there is no way."""
        chosen, count = np.flatnonzero(among), most // len(fleet.navigators)
        if len(chosen) > count:
            chosen = chosen[np.argpartition(ways.length_m[chosen], count)[:count]]
        tails, heads = one[chosen], other[chosen]
        legs = by.legs(places[tails], places[heads])
        costs[chosen] = np.column_stack([legs.time_s, legs.energy_wh, legs.waypoints])
        for turn in (leaving[tails], legs.first_move), (legs.last_move, entering[heads]):
            costs[chosen, :ITEMS] += np.column_stack(by.model.turns(*turn, 0.0))
        return chosen[np.isinf(legs.time_s)]

    known = flyable & (loose_m[one] + loose_m[other] == 0)
    between_rows = (one < ends) & (other < ends)
    plain = known & between_rows & (one // 2 != other // 2)
    plain[follow(fleet.wary_navigators[index], known & ~between_rows)] = True
    follow(navigator, plain)
    return np.maximum(costs, 0)


def _estimate(navigator: Navigator, ways: _Ways, more_m: Floats) -> Floats:
    """As one long level move on the way's bearing, with a halt for each two corners of a detour."""
    turn = np.radians(np.arange(360))
    headings = np.column_stack([np.sin(turn), np.cos(turn), np.zeros(360)])
    near, far = (np.column_stack(navigator.model.moves(headings * n * LONG_M)) for n in (1, 2))
    per_m, ramps = (far - near) / LONG_M, np.maximum(2 * near - far, 0)
    length_m = ways.length_m + more_m
    parts = (length_m > 0) * (1 + np.ceil(ways.corners / 2))
    costs = per_m[ways.bearing_deg] * length_m[:, None] + ramps[ways.bearing_deg] * parts[:, None]
    waypoints = np.where(
        np.isinf(length_m), np.inf, 1 + 2 * np.ceil(ways.corners / 2) + (more_m > 0)
    )
    return np.column_stack([costs, waypoints])


def _roughness(
    navigator: Navigator, xy: Floats, pairs: tuple[Ints, Ints], costs: Floats, among: Ints
) -> Floats:
    """How much dearer than estimated a leg over this terrain or city may be, from a sample."""
    sample = among[:: len(among) // SAMPLED_LEGS + 1]
    legs = navigator.legs(xy[pairs[0][sample]], xy[pairs[1][sample]])
    ratios = np.column_stack([legs.time_s, legs.energy_wh, legs.waypoints]) / costs[sample]
    ratios = np.vstack([np.ones(3), ratios[np.isfinite(ratios[:, ENERGY])]])
    return np.asarray(np.maximum(np.quantile(ratios, SAFE_QUANTILE, axis=0), 1))
