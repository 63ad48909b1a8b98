"""The best of several relays of escorts."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planners.checker.jobs.watch import Gap, gaps
from planners.model.plan import Sortie
from planners.scheduling.schedule import OverLimit
from planners.search.problem import Search
from planners.watch.escort.dispatch import Dispatch, Style
from planners.watch.escort.trails import trails_of
from planners.watch.field.crate import with_packs
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.relay import Relay, labelled

MOST_TRIALS = 24
LEAST_TIME_S = 2.0
FRUITLESS = 2  # trials for each stack that end the search; twice as many while there is a gap
SPARING = 0.85  # of each battery: tried once the number of sorties is known
DEARER = 1.02  # at most, for a relay that leaves more in its batteries


@dataclass(frozen=True)
class Escorts:
    """Sorties in order of launch, those in the air first. `relay` has no shifts."""

    relay: Relay
    sorties: list[Sortie]
    gaps: list[Gap]
    over_limit: bool
    style: Style
    finished: bool  # else it ran out of time, and its gaps say nothing

    @property
    def rank(self) -> tuple[float, bool, bool, int]:
        """Before the watch, the later its first gap the better; under way, the shorter its gaps."""
        flaw = sum(gap.to_s - gap.from_s for gap in self.gaps)
        if self.gaps and self.relay.fleet.job.replanned_s is None:
            flaw = 1 / (1 + self.gaps[0].from_s)
        return flaw, self.over_limit, self.relay.hurried, len(self.sorties)


def best_escorts(
    fleets: Sequence[WatchFleet],
    search: Search,
    any_cover: bool = False,
    patient: bool = True,
    on_first: Callable[[Escorts], None] | None = None,
) -> Escorts:
    """Each stack has one trial until one has no gap; if `patient`, however long that takes."""
    # The processor's time, so that a busy machine does not lose a small job its escorts.
    until_s = time.thread_time() + max(search.time_limit_s, LEAST_TIME_S)
    patient |= bool(search.iterations)

    def goes_on() -> bool:
        return not search.cancelled and (patient or time.thread_time() < until_s)

    best = _trial(fleets[0], Style(), goes_on)
    if on_first and not best.gaps and not best.over_limit:
        on_first(best)
    # Where no target goes far, the search for posts makes better use of the time.
    idle, patience = 0, FRUITLESS * len(fleets) * (_roams(fleets[0]) and not any_cover)
    for number, (fleet, style) in enumerate(_trials(fleets, search.seed), start=1):
        unbroken = not best.gaps and not best.over_limit
        owed = number < len(fleets) and not unbroken
        enough = idle >= patience * (1 if unbroken else 2)
        enough |= unbroken and len(best.sorties) == 1
        if not owed and (enough or search.spent >= 1):
            break
        if not goes_on():
            return replace(best, finished=unbroken)
        trial = _trial(fleet, style, goes_on)
        if not trial.finished:
            return replace(best, finished=unbroken)
        best, idle = (trial, 0) if trial.rank < best.rank else (best, idle + 1)
    under_way = fleets[0].job.replanned_s is not None
    if best.gaps or any_cover or under_way or len(best.sorties) == 1 or search.cancelled:
        return best
    trial = _trial(best.relay.fleet, replace(best.style, battery=SPARING), goes_on)
    as_good = trial.rank <= best.rank and trial.relay.energy_wh < best.relay.energy_wh * DEARER
    return trial if as_good else best


def _roams(fleet: WatchFleet) -> bool:
    """Whether some track is too wide for one picture."""
    site, radius_m = fleet.problem.site, max(craft.radius_m for craft in fleet.crafts)
    tracks = [site.frame.xys(target.track) for target in site.scenario.targets if target.track]
    return any(np.hypot(*np.ptp(xy, axis=0)) > radius_m for xy in tracks)


def _trials(fleets: Sequence[WatchFleet], seed: int) -> Iterator[tuple[WatchFleet, Style]]:
    rng = np.random.default_rng(seed % 2**63)
    yield from ((fleet, Style()) for fleet in fleets[1:])
    for fleet in itertools.islice(itertools.cycle(fleets), MOST_TRIALS):
        crowding, lingers = rng.uniform(0.6, 0.97), bool(rng.random() < 0.7)
        yield fleet, Style(int(rng.integers(2**31)), 1.0, crowding, lingers)


def _trial(fleet: WatchFleet, style: Style, goes_on: Callable[[], bool]) -> Escorts:
    problem = fleet.problem
    radius_m = max(min(craft.radius_m for craft in fleet.crafts), 0)
    trails = list(trails_of(problem.site, problem.scenario.targets, radius_m))
    dispatch = Dispatch(fleet, trails, style)
    finished = dispatch.run(goes_on)
    tours = sorted(dispatch.tours, key=lambda tour: tour.launch_s)
    new = labelled(problem.site, [t.sortie() for t in tours], [t.whole.on_duty for t in tours])
    sorties, over_limit = [*problem.committed, *new], False
    try:
        with_packs(problem, sorties)
    except OverLimit:
        over_limit = True
    relay = Relay(fleet, (), sum(s.energy_wh for s in new), hurried=dispatch.late_s > 0)
    return Escorts(relay, sorties, gaps(problem.site, sorties), over_limit, style, finished)
