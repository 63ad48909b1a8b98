"""Why a visit was not made, in words for the operator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from planners.flyer import Flyer
from planners.frame import Ints
from planners.work import Reach, Work


def impossible(work: Work, visits: Sequence[int]) -> dict[int, str]:
    """Those of the visits that no drone can make even by themselves, each with the reason."""
    reasons = {
        index: _why_never(work, index) for index in visits if work.radii_m[:, index].max() < 0
    }
    left = np.array([index for index in visits if index not in reasons], dtype=int)
    for flyer, first in _departures(work):
        left = left[~_reach(work, flyer, left, first).possible]
    options = [(flyer, _reach(work, flyer, left, first)) for flyer, first in _departures(work)]
    return reasons | {int(i): _why_too_far(work, options, row, i) for row, i in enumerate(left)}


def possible_visits(work: Work) -> Ints:
    every = range(len(work.visits))
    return np.array(sorted(set(every) - impossible(work, every).keys()), dtype=int)


def why_not_visited(work: Work, visits: Sequence[int]) -> list[str]:
    rounds, reasons = len(work.round_weights), impossible(work, visits)
    stores = work.loads_mb.any() and any(np.isfinite(f.storage_mb) for f in work.problem.flyers)
    full = f"no battery{' or storage' if stores else ''} is left for it in {rounds} round"
    return [reasons.get(index, full + "s" * (rounds > 1)) for index in visits]


def _departures(work: Work) -> Iterator[tuple[Flyer, bool]]:
    for flyer in work.problem.flyers:
        yield flyer, True
        if flyer.changes_base and flyer.can_land and len(work.round_weights) > 1:
            yield flyer, False


def _reach(work: Work, flyer: Flyer, visits: Ints, first: bool) -> Reach:
    return work.reach(flyer, visits, first, work.nearest_places(flyer, visits, first))


def _why_never(work: Work, index: int) -> str:
    problem, visit = work.problem, work.visits[index]
    if not problem.scenario.targets[visit.target].needs_look:
        return "was looked at before this plan"
    if all(visit.load_mb > flyer.storage_mb for flyer in problem.flyers):
        return f"its {visit.load_mb:g} MB fit in no drone's storage"
    if closed := problem.site.why_closed(problem.target_xy[visit.target]):
        return f"lies {closed}"
    heights = sorted({flyer.berth.altitude_m for flyer in problem.flyers})
    return f"out of radio reach from a height of {' or '.join(f'{h:g}' for h in heights)} m"


def _why_too_far(work: Work, options: list[tuple[Flyer, Reach]], row: int, index: int) -> str:
    able = [(flyer, ways) for flyer, ways in options if work.radii_of(flyer)[index] >= 0]
    flyer, ways = min(able, key=lambda pair: pair[1].alone_wh[row] - pair[0].drone.usable_wh)
    drone, needed_wh = flyer.drone, ways.alone_wh[row]
    if needed_wh <= drone.usable_wh:
        return f"the way there and back needs more mission items than {drone.id} holds"
    if np.isfinite(needed_wh):
        return (
            f"out of battery range: {drone.id} would need {needed_wh:.1f} Wh "
            f"and has {drone.usable_wh:.1f} Wh above its reserve"
        )
    if not any(flyer.in_range(work.centres[[index]]) for flyer, _ in able):
        return "out of radio range of every drone"
    return "cut off: no way leads there around the no-fly zones and other drones' pads"
