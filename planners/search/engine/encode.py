"""Builds the kernels' arrays from a job's visits and the drones' flight models."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import KDTree

from planners.flight.navigator import Navigator
from planners.flight.performance import FieldModel
from planners.search.compiling import Table
from planners.search.engine.kernels import arrays
from planners.search.engine.kernels.arrays import NO_WAY_WH, RAMP_REACH_M, TABLE_SIZE, World
from planners.search.engine.obstacles import encode_obstacles
from planners.search.engine.timing import encode_timing
from planners.search.visits import Workload
from planners.site.frame import Floats

NEIGHBOURS, MOST_ROUNDS = 48, 500
MOST_WAITING, CACHED_LEGS = 256, 1 << 17
GROUND_CELLS = 300
LONG_M = 10_000.0
ROUNDING_SHARE = 1e-6  # holds and ranges are stored in single precision


def _table(kind: np.dtype[np.void], *shape: int) -> Table:
    return np.zeros(shape, dtype=kind)


def encode(work: Workload) -> World:
    """A world with empty routes, in the order of rounds and then of drones."""
    navigators, count = work.problem.navigators, len(work.visits)
    rounds = min(len(work.round_weights), count + 1, MOST_ROUNDS)
    routes, nodes = _routes_and_nodes(work, rounds)
    drones = _table(arrays.DRONE, len(navigators))
    demands = _table(arrays.DEMAND, len(navigators), count)
    for k, navigator in enumerate(navigators):
        climbs_wh = np.minimum(work.climbs_wh(navigator), NO_WAY_WH)
        demands[k]["hold_wh"] = (work.holds_wh(navigator) + climbs_wh) * (1 + ROUNDING_SHARE)
        demands[k]["radius_m"] = work.radii_m[k] * (1 - ROUNDING_SHARE)
        _describe(drones[k], work, navigator, demands[k])
    run = _table(arrays.RUN, 1)
    pads = [pad for n in navigators for pad in (n.allocation.pad, n.allocation.landing_pad)]
    places = np.vstack([pads, work.anchors[(demands["radius_m"] >= 0).any(axis=0)]])
    obstacles = encode_obstacles(drones, navigators, places, run)
    run["visits"], run["roaming"] = count, (work.radii_m > 0).any()
    slots = encode_timing(work, drones, demands, routes, run)
    ground = _ground(work, places, run)
    drones["plain"] &= (drones["first_edge"] == drones["last_edge"]) & (run["ground_step_m"] == 0)
    drones["symmetric"] = run["ground_step_m"] == 0 and not work.problem.scenario.wind
    near = KDTree(work.centres).query(work.centres, range(1, min(NEIGHBOURS, count) + 1))[1]
    # Each visit heads its own list, even among others at the same place.
    near[near == np.arange(count)[:, None]] = np.broadcast_to(near[:, :1], near.shape)[
        near == np.arange(count)[:, None]
    ]
    near[:, 0] = np.arange(count)
    return World(
        drones=drones,
        curves=np.array([_curves(navigator) for navigator in navigators]),
        demands=demands,
        near=np.ascontiguousarray(near, dtype=np.int64),
        **obstacles._asdict(),
        ground=ground,
        run=run,
        nodes=nodes,
        routes=routes,
        clocks=_table(arrays.CLOCK, len(navigators)),
        slots=slots,
        old=_table(arrays.MEMO, len(nodes)),
        best=_table(arrays.MEMO, len(nodes)),
        cache=_table(arrays.CACHED, 1 if drones["plain"].all() else CACHED_LEGS),
        sight=_table(arrays.WAITING, 2, max(drones["corners"].max(), 1)),
        waiting=_table(arrays.WAITING, MOST_WAITING),
        lists=np.zeros((arrays.LISTS, len(nodes) + MOST_WAITING), dtype=np.int64),
    )


def worker_copy(world: World) -> World:
    own = "run", "nodes", "routes", "clocks", "slots", "old", "best", "cache", "sight", "waiting"
    return world._replace(**{name: getattr(world, name).copy() for name in (*own, "lists")})


def _routes_and_nodes(work: Workload, rounds: int) -> tuple[Table, Table]:
    navigators, count = work.problem.navigators, len(work.visits)
    routes = _table(arrays.ROUTE, rounds * len(navigators))
    nodes = _table(arrays.NODE, count + 2 * len(routes))
    nodes["route"] = arrays.UNSERVED
    nodes["centre_x"][:count], nodes["centre_y"][:count] = work.anchors.T
    nodes["load"][:count], nodes["must"][:count] = work.loads_mb, work.required
    routes["first"] = count + 2 * np.arange(len(routes))
    routes["last"] = routes["first"] + 1
    for r, route in enumerate(routes):
        round_, k = divmod(r, len(navigators))
        navigator, first, last = navigators[k], nodes[route["first"]], nodes[route["last"]]
        route["drone"], route["most_load"] = k, navigator.storage_mb
        route["budget_wh"] = navigator.drone.usable_wh - navigator.fixed_wh
        free_items = navigator.most_items - navigator.size.fixed - 1
        route["most_count"] = min(free_items // navigator.size.per_stop, count)
        first["x"], first["y"] = navigator.start(first=round_ == 0)
        last["x"], last["y"] = navigator.allocation.landing_pad
        first["before"], first["after"], last["before"], last["after"] = (
            -1,
            route["last"],
            route["first"],
            -1,
        )
        first["route"] = last["route"] = r
    return routes, nodes


def _describe(drone: Table, work: Workload, navigator: Navigator, demands: Table) -> None:
    model, spec, wind = navigator.model, navigator.drone, work.problem.scenario.wind
    drone["field"], drone["plain"] = isinstance(model, FieldModel), not spec.radio_range_m
    drone["blends"] = drone["field"] and (demands["hold_wh"] == 0).any()
    drone["base_x"], drone["base_y"] = work.problem.site.frame.xy(
        work.problem.scenario.base(spec.base)
    )
    drone["range_m"] = navigator.radio_reach_m
    too_far = (
        np.linalg.norm(work.centres - (drone["base_x"], drone["base_y"]), axis=1) > drone["range_m"]
    )
    demands["radius_m"][too_far] = -1
    if navigator.router.is_approximate:  # estimates cannot tell a courtyard from a street
        pad = np.broadcast_to(navigator.allocation.landing_pad, work.anchors.shape)
        demands["radius_m"][np.isinf(navigator.router.lengths_m(pad, work.anchors))] = -1
    drone["climb_slope"], drone["descent_slope"] = (
        spec.climb_mps / model.speed_mps,
        spec.descent_mps / model.speed_mps,
    )
    if isinstance(model, FieldModel):
        drone["lift_wh_per_m"] = model.lift_wh_per_m
        drone["wind_x"], drone["wind_y"] = _downwind(wind.from_deg if wind else 0)


def _downwind(from_deg: float) -> Floats:
    return -np.array([math.sin(math.radians(from_deg)), math.cos(math.radians(from_deg))])


def _curves(navigator: Navigator) -> Floats:
    model, shares = navigator.model, np.linspace(0, 1, TABLE_SIZE)
    (x, y), wind = _downwind(model.wind.from_deg if model.wind else 0), model.wind
    along, across = np.array([x, y, 0]), np.array([y, -x, 0])
    cosines = 2 * shares - 1 if wind else np.ones(TABLE_SIZE)
    headings = np.outer(cosines, along) + np.outer(np.sqrt(1 - cosines**2), across)
    per_m_wh = (
        model.moves(2 * LONG_M * headings).energy_wh - model.moves(LONG_M * headings).energy_wh
    ) / LONG_M
    lengths_m = np.maximum(shares**2 * RAMP_REACH_M, 0.02)
    moves = np.outer(lengths_m, across)
    angles = 2 * np.arcsin(shares)
    bent = LONG_M * (np.outer(np.cos(angles), across) + np.outer(np.sin(angles), along))
    curves = np.zeros((4, TABLE_SIZE))
    curves[arrays.BY_HEADING] = per_m_wh
    curves[arrays.RAMP_BY_LENGTH] = model.moves(moves).energy_wh - lengths_m * np.interp(
        0.5, shares, per_m_wh
    )
    curves[arrays.SAVING_BY_LENGTH] = -model.turns(moves, moves, 0.0).energy_wh
    curves[arrays.SAVING_BY_BEND] = -model.turns(
        np.tile(LONG_M * across, (TABLE_SIZE, 1)), bent, 0.0
    ).energy_wh
    return curves


def _ground(work: Workload, places: Floats, run: Table) -> Floats:
    """A coarse grid for estimates. Gaps are filled here; routes go around them."""
    ground = work.problem.site.terrain
    if ground is None:
        return np.zeros((1, 1))
    low, high = places.min(axis=0) - 100, places.max(axis=0) + 100
    step_m = max((high - low).max() / GROUND_CELLS, 2 * ground.step_m)
    xs, ys = (np.arange(a, b + step_m, step_m) for a, b in zip(low, high, strict=True))
    heights_m = ground.sample_m(
        np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2)
    )
    run["ground_x"], run["ground_y"], run["ground_step_m"] = low[0], low[1], step_m
    known = heights_m[~np.isnan(heights_m)]
    return np.nan_to_num(heights_m, nan=known.mean() if len(known) else 0).reshape(len(xs), len(ys))
