"""A search is planned a wave at a time: the sorties that are in the air together."""

from __future__ import annotations

import math
from collections.abc import Sequence

from planners.flight.timetable import Timetable, UntimedSortie
from planners.inspect.sweeping.sweep import Pace, Sweep
from planners.model.jobs import InspectJob
from planners.search.problem import Problem

LEAST_S = 5.0  # between the climb and the descent
AHEAD = 20  # rounds that are looked at to share out the time
EARLY_S = 0.01  # before the deadline, for rounding


class Day:
    """The sweeps so far, in their order, and the timetable that they make."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.sweeps: list[Sweep] = []
        self._paces = {navigator: Pace.of(navigator) for navigator in problem.navigators}
        self._deadline_s = (problem.scenario.deadline_s or math.inf) - EARLY_S

    def next_wave(self) -> tuple[list[Sweep], float]:
        """Sweeps without corners, and the seconds of sweeping that the rest of the day holds."""
        problem, job, blanks = (
            self._problem,
            self._problem.scenario.job,
            dict[UntimedSortie, Sweep](),
        )
        assert isinstance(job, InspectJob)
        for navigator, pace in self._paces.items():
            first = problem.first_round(navigator) + sum(
                s.navigator is navigator for s in self.sweeps
            )
            drone, duration_s = navigator.drone, pace.battery_s + pace.fixed_s
            for number in range(first, min(job.rounds, first + AHEAD) + 1):
                flight = UntimedSortie(
                    drone, navigator.allocation.altitude_m, duration_s, drone.usable_wh
                )
                blanks[flight] = Sweep(navigator, pace, number, 0, 0, problem.scenario.targets)
        timed = self._timed(self._timetable(self.sweeps, list(blanks)), blanks)
        timed = sorted((s for s in timed if s.budget_s > LEAST_S), key=lambda s: s.start_s)
        wave = {s.navigator: s for s in reversed(timed)}.values()
        ends_s = timed[0].start_s + timed[0].budget_s if timed else 0
        together = sorted((s for s in wave if s.start_s < ends_s), key=lambda s: s.start_s)
        return together, sum(sweep.budget_s for sweep in timed)

    def retimed(self, wave: Sequence[Sweep]) -> list[Sweep]:
        """With the launches that their own courses get, which may have to wait for each other."""
        flown = {sweep.flight: sweep for sweep in wave if sweep.course and len(sweep.corners)}
        timed = {
            s.navigator: s for s in self._timed(self._timetable(self.sweeps, list(flown)), flown)
        }
        return [timed.get(sweep.navigator, sweep) for sweep in wave]

    def fitted(self, wave: Sequence[Sweep]) -> list[Sweep]:
        """The day with this wave too, cut down until every sortie has its battery and its time."""
        sweeps = [*self.sweeps, *(sweep.cut_to_fit() for sweep in wave)]
        while True:
            sweeps = _unbroken([sweep for sweep in sweeps if len(sweep.corners)], self._problem)
            launches = self._timetable(sweeps).launches
            late = [s for s in sweeps if s.flight not in launches]
            late += sorted(
                (
                    s
                    for s in sweeps
                    if s not in late and launches[s.flight].landed_s > self._deadline_s + 1e-6
                ),
                key=lambda sweep: launches[sweep.flight].start_s,
            )
            if not late:
                return sweeps
            launch = launches.get(late[0].flight)
            most_s = self._deadline_s - launch.start_s if launch else 0
            sweeps[sweeps.index(late[0])] = late[0].at(late[0].start_s, most_s).cut_to_fit()

    def add(self, wave: Sequence[Sweep]) -> None:
        """A drone that found nothing to do is not asked again."""
        self.sweeps = self.fitted(wave)
        flown = {(sweep.navigator, sweep.round) for sweep in self.sweeps}
        for sweep in wave:
            if (sweep.navigator, sweep.round) not in flown:
                del self._paces[sweep.navigator]

    def _timetable(self, sweeps: Sequence[Sweep], more: Sequence[UntimedSortie] = ()) -> Timetable:
        timetable = self._problem.timetable()
        timetable.dispatch([*(sweep.flight for sweep in sweeps), *more])
        return timetable

    def _timed(self, timetable: Timetable, sweeps: dict[UntimedSortie, Sweep]) -> list[Sweep]:
        return [
            sweep.at(launch.start_s, self._deadline_s - launch.start_s)
            for flight, sweep in sweeps.items()
            if (launch := timetable.launches.get(flight))
        ]


def _unbroken(sweeps: Sequence[Sweep], problem: Problem) -> list[Sweep]:
    """Without those that follow a round which their drone does not fly."""
    rounds, kept = {n: problem.first_round(n) for n in problem.navigators}, []
    for sweep in sweeps:
        if sweep.round == rounds[sweep.navigator]:
            kept.append(sweep)
            rounds[sweep.navigator] += 1
    return kept
