"""Why a watch cannot be unbroken: when the first gap opens, and what would close it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from planners.checker.jobs.watch import Gap, gaps
from planners.errors import Cancelled, PlanningError
from planners.model.drone import Drone
from planners.model.scenario import Scenario
from planners.model.tracks import GLIDE_S, stretches
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.relay import Relay, sorties_of
from planners.watch.search.encode import Encoding

MOST_DRONES = 254  # MAVLink's system ids


def why_late(encoding: Encoding) -> str:
    """For an encoding with a leg that nobody reaches in time."""
    demand, site = encoding.demand, encoding.fleet.problem.site
    late = np.flatnonzero(encoding.late)
    leg = late[demand.opens_s[late].argmin()]
    name = site.scenario.targets[demand.target[leg]].id
    opening = f"The first gap opens at {demand.opens_s[leg]:.0f} s, on {name}:"
    if math.isfinite(encoding.earliest_s[leg]):
        there_s = encoding.earliest_s - encoding.fleet.overlap_s / 2
        delay_s = (there_s + encoding.fleet.overlap_s - demand.opens_s)[np.isfinite(there_s)].max()
        return (
            f"{opening} no drone can be watching it before {math.ceil(there_s[leg])} s, so more "
            f"drones would not close it. Start the watch {math.ceil(delay_s)} s sooner, by adding "
            "that to the times of the tracks, or move a base nearer."
        )
    place = site.frame.describe(demand.xy[leg])
    if encoding.world.off_m[leg].min() > encoding.world.radius_m.max():
        closed = site.why_closed(demand.xy[leg], encoding.fleet.layers)
        lies = f", which lies {closed}" if closed else ""
        return (
            f"{opening} no post in open airspace sees it at {place}{lies}. Offer a greater height."
        )
    return (
        f"{opening} at {place} it is beyond the reach of every drone, by battery, radio or closed "
        "airspace. Move a base nearer."
    )


def why_short(
    relay: Relay, closes: Callable[[Scenario], bool | None], escorted: Gap | None = None
) -> str:
    """For the best relay of a fleet that is too small. `closes` tries a larger one, or gives up.

    `escorted` is the first gap of the best relay of escorts.
    """
    fleet, scenario = relay.fleet, relay.fleet.problem.scenario
    first = next(iter(gaps(fleet.problem.site, sorties_of(relay))), None)
    first = max(first, escorted) if first and escorted else first
    if first:
        opening = f"the first gap opens at {first.from_s:.0f} s, on {first.target}"
    else:
        opening = f"a gap could open where the overlap of {fleet.overlap_s:g} s cannot be kept"
    model = _to_copy(relay, first)
    more, tried = _fewest_more(scenario, model, closes)
    if more:
        drones = "drone" if more == 1 else "drones"
        advice = f"{more} more {drones} like {model.id} would close it."
    elif not tried:
        advice = "No larger fleet could be tried, for want of time or of room for pads."
    else:
        advice = (
            f"{tried} more like {model.id}, the most that were tried, did not close it. Layers or "
            "launches may be short: start the tracks later, or watch fewer targets."
        )
    layers = len(set(fleet.stack.values())) if fleet.stack else math.inf
    if not more and layers < len(fleet.drones):
        advice += (
            f" Only {layers} can fly at once, one in each layer; a higher ceiling_m or a smaller "
            "separation_m makes more layers."
        )
    if first and fleet.job.steady and (leg := _too_fast(fleet, first)):
        return (
            f"{leg} Check the times and places of that leg. If they are right, the fleet is too "
            f"small: {opening}. {advice}"
        )
    return f"The fleet is too small: in the best relay found, {opening}. {advice}" + (
        _track_hint(relay.fleet, first.target) if first and fleet.stack else ""
    )


def _too_fast(fleet: WatchFleet, gap: Gap) -> str | None:
    """The leg of a steady track that no drone keeps up with, if the gap opens by it."""
    site, fastest_mps = fleet.problem.site, max(drone.cruise_mps for drone in fleet.drones)
    for run in stretches(site.targets[gap.target][0]):
        times_s = np.array([leg.from_s for leg in run])
        steps_m = np.hypot(*np.diff(site.frame.xys(run), axis=0).T)
        fast = steps_m > fastest_mps * np.diff(times_s)
        for first, last in np.flatnonzero(np.diff(fast, prepend=0, append=0)).reshape(-1, 2):
            from_s, to_s, way_m = times_s[first], times_s[last], steps_m[first:last].sum()
            if from_s - GLIDE_S <= gap.from_s <= from_s + way_m / fastest_mps + GLIDE_S:
                return (
                    f"{gap.target} is too fast to follow from {from_s:.0f} s to {to_s:.0f} s: its "
                    f"track covers {way_m:.0f} m at {way_m / (to_s - from_s):.1f} m/s, and the "
                    f"fastest drone flies at {fastest_mps:g} m/s."
                )
    return None


def _track_hint(fleet: WatchFleet, name: str) -> str:
    """What keeps one drone from staying with this target, if anything does."""
    site, fastest_mps = fleet.problem.site, max(drone.cruise_mps for drone in fleet.drones)
    widest_m = max(craft.radius_m for craft in fleet.crafts)
    for run in stretches(site.targets[name][0]):
        steps_m = np.hypot(*np.diff(site.frame.xys(run), axis=0).T)
        if len(run) > 1 and (mps := steps_m.sum() / (run[-1].from_s - run[0].from_s)) > fastest_mps:
            return f" {name} moves at {mps:.1f} m/s, and the fastest drone at {fastest_mps:g} m/s."
        if steps_m.max(initial=0) > widest_m and not fleet.job.steady:
            return (
                f" The track of {name} jumps {steps_m.max():.0f} m from one point to the next; if "
                "the target travels between them, set job.steady, so that a drone can go along."
            )
    return ""


def reinforced(scenario: Scenario, model: Drone, count: int) -> Scenario:
    """The scenario with more drones like one of its own."""
    names, sysids = set(scenario.sysids), set(scenario.sysids.values())
    spare_names = (name for n in range(2, 2 * MOST_DRONES) if (name := f"extra-{n}") not in names)
    spare_ids = (n for n in range(1, MOST_DRONES + 1) if n not in sysids)
    more = [
        model.replace(id=next(spare_names), sysid=next(spare_ids), pad=None, landing_pad=None)
        for _ in range(count)
    ]
    return scenario.replace(drones=[*scenario.drones, *more])


def _to_copy(relay: Relay, gap: Gap | None) -> Drone:
    """The drone that could watch longest over the place of the gap."""
    site = relay.fleet.problem.site
    target = site.targets[gap.target][0] if gap else site.scenario.targets[0]
    leg = next((leg for leg in target.track if gap and leg.to_s > gap.from_s), target.track[0])

    def on_post_s(drone: Drone) -> float:
        way_m = 2 * math.dist(site.frame.xy(site.scenario.base(drone.base)), site.frame.xy(leg))
        return (drone.usable_wh * 3600 - way_m / drone.speed_mps * drone.cruise_w) / drone.hover_w

    return max(relay.fleet.drones, key=on_post_s)


def _fewest_more(
    scenario: Scenario, model: Drone, closes: Callable[[Scenario], bool | None]
) -> tuple[int | None, int]:
    """By doubling and then halving: the number that was enough, and the largest that was not."""
    # Far more drones than tracks means that something else is short.
    most = min(MOST_DRONES - len(scenario.drones), 16 + 4 * len(scenario.targets))
    too_few, enough = 0, None
    while too_few < (most if enough is None else enough - 1):
        count = min(2 * too_few or 1, most) if enough is None else (too_few + enough) // 2
        try:
            closed = closes(reinforced(scenario, model, count))
        except PlanningError as error:
            if isinstance(error, Cancelled):
                raise
            if enough is None:  # the base has no room for so many
                most = (too_few + count) // 2
                continue
            closed = False
        if closed is None:
            break
        too_few, enough = (too_few, count) if closed else (count, enough)
    return enough, too_few
