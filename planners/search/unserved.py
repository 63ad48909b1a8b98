"""Why a target is unserved, in words for the operator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from planners.flight.climbs import highest_m
from planners.flight.navigator import Navigator
from planners.search.problem import Route
from planners.search.room import Room
from planners.search.visits import Reach, Workload
from planners.site.airspace import Band
from planners.site.frame import Ints


def impossible(work: Workload, visits: Sequence[int]) -> dict[int, str]:
    """Those of the visits that no drone can make even by themselves, each with the reason."""
    reasons = {
        index: _why_never(work, index) for index in visits if work.radii_m[:, index].max() < 0
    }
    left = np.array([index for index in visits if index not in reasons], dtype=int)
    for navigator, first in _departures(work):
        left = left[~_reach(work, navigator, left, first).possible]
    options = [
        (navigator, _reach(work, navigator, left, first)) for navigator, first in _departures(work)
    ]
    return reasons | {int(i): _why_too_far(work, options, row, i) for row, i in enumerate(left)}


def possible_visits(work: Workload) -> Ints:
    every = range(len(work.visits))
    return np.array(sorted(set(every) - impossible(work, every).keys()), dtype=int)


def why_not_visited(work: Workload, visits: Sequence[int], routes: Sequence[Route]) -> list[str]:
    """`routes` are those of the plan, in flying order."""
    reasons = impossible(work, visits)
    if others := [index for index in visits if index not in reasons]:
        reasons |= dict(zip(others, Room(work, routes).reasons(np.array(others)), strict=True))
    return [reasons[index] for index in visits]


def _departures(work: Workload) -> Iterator[tuple[Navigator, bool]]:
    for navigator in work.problem.navigators:
        yield navigator, True
        if navigator.changes_base and navigator.can_land and len(work.round_weights) > 1:
            yield navigator, False


def _reach(work: Workload, navigator: Navigator, visits: Ints, first: bool) -> Reach:
    return work.reach(navigator, visits, first, work.nearest_places(navigator, visits, first))


def _why_never(work: Workload, index: int) -> str:
    problem, visit = work.problem, work.visits[index]
    if not problem.scenario.targets[visit.target].needs_look:
        return "was looked at before this plan"
    if all(visit.load_mb > navigator.storage_mb for navigator in problem.navigators):
        return f"its {visit.load_mb:g} MB fit in no drone's storage"
    target, site = problem.scenario.targets[visit.target], problem.site
    xy, low_m = problem.target_xy[visit.target], problem.layers.low_m
    closed = site.why_closed(xy, Band(low_m, low_m))
    may_climb = not site.scenario.ideal and visit.action != "collect"
    if closed and may_climb and (reason := _why_not_from_above(work, visit.target, closed)):
        return reason
    if closed and not (visit.action == "collect" and f"tall target {target.id} (" in closed):
        return f"lies {closed}"
    heights = sorted({navigator.allocation.altitude_m for navigator in problem.navigators})
    beside = f", and {site.margin_m:g} m beside its {target.height_m:g} m mast" * bool(closed)
    return f"out of radio reach from a height of {' or '.join(f'{h:g}' for h in heights)} m{beside}"


def _why_not_from_above(work: Workload, number: int, closed: str) -> str | None:
    """For a place that is closed in the lowest layer: what bars the climb over it."""
    problem, site, airspace = work.problem, work.problem.site, work.problem.site.airspace
    target, xy = problem.scenario.targets[number], problem.target_xy[number]
    low_m = problem.layers.low_m
    near = airspace.near(shapely.points(xy[None]), site.margin_m)[1]
    standing = near[(airspace.floors_m[near] == 0) & (airspace.layers_over_m[near] > low_m)]
    if not len(standing) or np.isinf(over_m := airspace.layers_over_m[standing].max()):
        return None
    top_m = max(highest_m(site, navigator.drone) for navigator in problem.navigators)
    own = f"tall target {target.id} (" in closed
    what = f"is {target.height_m:.4g} m tall" if own else f"lies {closed}"
    takes = f"{what}: seeing it from above takes a height of {over_m:.4g} m"
    if site.terrain:
        takes += " over the lowest ground beside it, with the clearance and the terrain's tolerance"
    if over_m > top_m:
        spare = f" less {airspace.tolerance_m:g} m" * bool(site.terrain)
        return f"{takes}, and the ceiling allows {top_m + airspace.tolerance_m:g} m{spare}"
    above = near[airspace.closing(Band(over_m, over_m))[near]]
    names = " and ".join(airspace.name(volume) + airspace.heights(volume) for volume in above[:2])
    return (
        f"{takes}, which is within {names}" if names else f"{takes}, and no clear climb leads there"
    )


def _why_too_far(
    work: Workload, options: list[tuple[Navigator, Reach]], row: int, index: int
) -> str:
    able = [
        (navigator, ways) for navigator, ways in options if work.radii_of(navigator)[index] >= 0
    ]
    navigator, ways = min(able, key=lambda pair: pair[1].alone_wh[row] - pair[0].drone.usable_wh)
    drone, needed_wh = navigator.drone, ways.alone_wh[row]
    if needed_wh <= drone.usable_wh:
        return f"the way there and back needs more mission items than {drone.id} holds"
    if np.isfinite(needed_wh):
        return (
            f"out of battery range: {drone.id} would need {needed_wh:.1f} Wh "
            f"and has {drone.usable_wh:.1f} Wh above its reserve"
        )
    if not any(navigator.in_range(work.centres[[index]]) for navigator, _ in able):
        return "out of radio range of every drone"
    return "cut off: no way leads there around the no-fly zones, obstacles and other drones' pads"
