"""Costs every way to, from and between posts, and lays the result out for the search."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from planners.flight_model import SETTLE_S
from planners.frame import Floats, Ints
from planners.router import Router
from planners.schedule import LAUNCH_GAP_S
from planners.watch.arrays import MOST_STAYS, World
from planners.watch.demand import Demand, ticks_s
from planners.watch.fleet import SPARE_SHARE, Craft, Fleet

ROUNDING_S = 1.0 + SETTLE_S  # holds are whole seconds, and each begins by settling
CORNERS_M = 60.0  # what slowing for the corners of a detour is taken to cost
LONG_M = 10_000.0  # a move that reaches full speed
ITEMS_FOR_TRANSIT, ITEMS_PER_STAY = 8, 4


def build_world(fleet: Fleet, demand: Demand, posts: Floats, caution: float = 1.0) -> World:
    """Moves between posts are estimates; `caution` stretches them, and infinity forbids them."""
    site, crafts, drones = fleet.problem.site, fleet.crafts, fleet.drones
    ticks = ticks_s(demand, max(craft.endurance_s for craft in crafts))
    first = np.searchsorted(ticks, demand.from_s, side="right") - 1
    last = np.searchsorted(ticks, demand.to_s)
    rise_m = np.maximum(demand.top_m[:, None] - site.ground_m(posts), 0)
    off_m = cdist(demand.xy, posts) + rise_m * fleet.job.spread()
    out_s, out_j, back_s, back_j = np.stack([_transits(fleet, c, posts) for c in crafts], axis=1)
    pace_s, pace_j, stop_s = np.array([_pace(fleet, craft) for craft in crafts]).T.copy()
    slots = np.concatenate([np.arange(*span) for span in zip(first, last, strict=True)])
    room = np.array([craft.flyer.most_items - ITEMS_FOR_TRANSIT for craft in crafts])
    world = World(
        ticks_s=ticks,
        first=first,
        last=last,
        cell=np.cumsum(last - first) - last,
        off_m=off_m,
        nearest=np.argsort(off_m, axis=1),
        lost=np.zeros(len(slots), dtype=np.intp),
        length_s=np.diff(ticks)[slots],
        apart_m=_apart_m(fleet, posts, caution).astype(np.float32),
        radius_m=np.array([craft.radius_m for craft in crafts]),
        hover_w=np.array([craft.flyer.model.hover_w for craft in crafts], dtype=float),
        budget_j=np.array([craft.budget_wh * 3600 for craft in crafts]),
        out_s=out_s,
        out_j=out_j,
        back_s=back_s,
        back_j=back_j,
        pace_s_per_m=pace_s,
        pace_j_per_m=pace_j,
        stop_s=stop_s,
        most_stays=np.clip(room // ITEMS_PER_STAY, 1, MOST_STAYS),
        crafts=np.array(fleet.crafts_of, dtype=np.intp),
        ready_s=fleet.ready_s.astype(float),
        swap_s=np.array([drone.swap_s + fleet.overlap_s for drone in drones], dtype=float),
        recharge_ratio=np.array([drone.recharge_ratio for drone in drones], dtype=float),
        take_turns=fleet.take_turns,
        overlap_s=float(fleet.overlap_s),
        launch_gap_s=0.0 if fleet.stack is None else LAUNCH_GAP_S,
    )
    return with_losses(world)


def earliest_s(world: World) -> Floats:
    """For each leg, when a drone could first be watching it; infinity if none ever can."""
    soonest_s = np.full(len(world.first), np.inf)
    longest_s = np.maximum.reduceat(world.length_s, world.cell + world.first)[:, None]
    for craft, radius_m in enumerate(world.radius_m):
        ready_s = world.ready_s[(world.crafts == craft).any(axis=1)].min()
        stay_s = (world.budget_j[craft] - world.out_j[craft] - world.back_j[craft]) / world.hover_w[
            craft
        ]
        serves = (world.off_m <= radius_m) & (stay_s >= longest_s)
        there_s = np.where(serves, ready_s + world.out_s[craft], np.inf).min(axis=1)
        soonest_s = np.minimum(soonest_s, there_s)
    return soonest_s


def with_losses(world: World) -> World:
    """Mark the cells that nobody can reach, so that the search does not chase them."""
    legs = np.repeat(np.arange(len(world.first)), world.last - world.first)
    from_s = world.ticks_s[np.arange(len(legs)) - world.cell[legs]]
    return world._replace(lost=(from_s < earliest_s(world)[legs]).astype(np.intp))


def _transits(fleet: Fleet, craft: Craft, posts: Floats) -> Floats:
    """Seconds and joules from arming to the start of a watch, and from its end to disarming."""
    flyer, model = craft.flyer, craft.flyer.model
    field = fleet.stack is not None
    pads = [flyer.berth.landing_pad, *([flyer.berth.pad] if flyer.changes_base else [])]
    outs = [flyer.legs(pad[None], posts) for pad in pads]
    # Without wind or terrain the way back costs what the way out does.
    mirrored = not model.wind and not fleet.problem.site.ground
    back = outs[0] if mirrored else flyer.legs(posts, pads[0][None])
    # Whichever pad it leaves from, it is launched in time for the longer way.
    out_s = np.max([leg.time_s for leg in outs], axis=0)
    with np.errstate(invalid="ignore"):
        waits = [leg.energy_wh * 3600 + (out_s - leg.time_s) * model.hover_w for leg in outs]
    out_j = np.where(np.isfinite(out_s), np.max(waits, axis=0), np.inf)
    early_s = (
        fleet.overlap_s / 2 + (np.nan_to_num(out_s, posinf=0) * SPARE_SHARE + SETTLE_S) * field
    )
    late_s = fleet.overlap_s / 2 + ROUNDING_S * field
    up, down = model.takeoff(), model.landing()
    return np.array(
        [
            out_s + up.time_s + early_s,
            out_j + up.energy_wh * 3600 + early_s * model.hover_w,
            back.time_s + down.time_s + late_s,
            (back.energy_wh + down.energy_wh) * 3600 + late_s * model.hover_w,
        ]
    )


def _pace(fleet: Fleet, craft: Craft) -> tuple[float, float, float]:
    """On the worst heading: seconds a metre, joules a metre over a hover, and seconds a move."""
    model, angles = craft.flyer.model, np.linspace(0, 2 * np.pi, 36, endpoint=False)
    deltas = LONG_M * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(len(angles))])
    near, far = model.moves(deltas), model.moves(2 * deltas)
    pace_s = (far.time_s - near.time_s) / LONG_M
    extra_j = (far.energy_wh - near.energy_wh) * 3600 / LONG_M - pace_s * model.hover_w
    if fleet.stack is None:
        return pace_s.max(), extra_j.max(), 0.0
    ramp_s = (2 * near.time_s - far.time_s).max()
    return pace_s.max(), max(extra_j.max(), 0), ramp_s + fleet.overlap_s + ROUNDING_S


def _apart_m(fleet: Fleet, posts: Floats, caution: float) -> Floats:
    apart_m = cdist(posts, posts)
    if np.isinf(caution):
        return np.full_like(apart_m, np.inf)
    router = Router(fleet.closed_to_all())
    if len(router.corners):
        one, two = np.triu_indices(len(posts), 1)
        blocked = router.blocked(posts[one], posts[two])
        one, two = one[blocked], two[blocked]
        detours_m = _by_corners_m(router, posts, one, two) + CORNERS_M * (fleet.stack is not None)
        apart_m[one, two] = apart_m[two, one] = detours_m
    if fleet.problem.site.ground:
        slope = max(drone.cruise_mps / drone.descent_mps for drone in fleet.drones)
        ground_m = fleet.problem.site.ground_m(posts)
        apart_m += np.abs(ground_m[:, None] - ground_m) * slope + CORNERS_M
    return np.asarray(apart_m * caution * (1 + 1e-6))


def _by_corners_m(router: Router, posts: Floats, one: Ints, two: Ints) -> Floats:
    """The lengths of many detours at once."""
    corners = router.corners
    hidden = router.blocked(
        np.repeat(posts, len(corners), axis=0), np.tile(corners, (len(posts), 1))
    )
    sight_m = np.where(hidden.reshape(len(posts), -1), np.inf, cdist(posts, corners))
    via_m = np.array([(row[:, None] + router.between_m).min(axis=0) for row in sight_m])
    lengths_m = np.full(len(one), np.inf)
    for corner in range(len(corners)):
        np.minimum(lengths_m, via_m[one, corner] + sight_m[two, corner], out=lengths_m)
    return lengths_m
