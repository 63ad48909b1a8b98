"""Works a bound out on a thread of its own, on a small share of the search's time."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future

import numpy as np

from planners.bounds.attaching import with_bound
from planners.bounds.tightening import least_finish_s, most_worth
from planners.checker.bound import gap_between
from planners.model.bound import MEANINGFUL_GAP, BoundBasis, Score
from planners.model.jobs import InspectJob
from planners.model.plan import Plan
from planners.search.milp.gurobi import Unavailable
from planners.search.milp.linear import LinearProgram, linear_program
from planners.search.problem import Search
from planners.search.unserved import impossible
from planners.search.visits import Workload

SHARE = 0.1  # of the time limit, on one core
AFTER_SHARE = 0.06  # of the time limit, kept back for a bound that needs the finished plan
HEAD_START = 0.2  # of the time limit: the first plans come sooner, and show what is needed
VISITS_IN_A_SECOND, MOST_VISITS = 1300, 2500  # the work grows with their square
REPEATABLE_VISITS, REPEATABLE_SOLUTIONS = 200, 30
FEW_LEFT = 50
TREND = 5  # solutions
PLACED = "these drones, from these pads and at these heights"

Tightening = Callable[[LinearProgram, Callable[[], bool]], Iterator[float]]


def most_visits(budget_s: float) -> float:
    """Beyond this size, so much processor time gives no bound that is of use."""
    return min(VISITS_IN_A_SECOND * math.sqrt(budget_s), MOST_VISITS)


class Bounder:
    """Use as a context, so that its thread is gone afterwards."""

    def __init__(self, work: Workload, search: Search) -> None:
        self._work, self._search, self._scenario = work, search, work.problem.scenario
        self._budget_s = SHARE * search.time_limit_s
        most = REPEATABLE_VISITS if search.iterations else most_visits(self._budget_s)
        size = np.count_nonzero(work.values)
        self._is_wanted = 0 < size <= most
        self._by_clock = self._scenario.objective == "time"
        self._go, self._quit = threading.Event(), threading.Event()
        self._done: Future[None] | None = None
        self._basis = BoundBasis(score="value", scope=f"all plans for {PLACED}")
        self._bound: float | None = None
        self._reached: Callable[[], float] = lambda: search.standing.reached

    def __enter__(self) -> Bounder:
        if self._is_wanted and not self._by_clock:
            score: Score = (
                "weighted_coverage" if isinstance(self._scenario.job, InspectJob) else "value"
            )
            self._basis = self._basis.replace(score=score)
            self._start(lambda program, stopped: most_worth(self._work, program, stopped))
        return self

    def __exit__(self, *_: object) -> None:
        self._quit.set()
        self._go.set()
        if self._done:
            self._done.exception()

    def main_search(self, main: Search) -> Search:
        """With time kept back for the bound, unless `main` leaves some already."""
        if self._is_wanted and self._by_clock and main is self._search:
            return main.first(max(1 - AFTER_SHARE - main.spent, AFTER_SHARE))
        return main

    def planned(self, plan: Plan) -> None:
        """By the clock, the finish is bounded if no value is left to gain, and else the value."""
        if self._is_wanted and self._by_clock and not self._search.cancelled:
            work, names = self._work.in_any_round(), {entry.target for entry in plan.unserved}
            is_left = np.array([target.id in names for target in self._scenario.targets])
            values = work.values[: len(is_left)]
            left, served = (np.flatnonzero(own & (values > 0)) for own in (is_left, ~is_left))
            if (
                len(served)
                and len(left) <= FEW_LEFT
                and len(impossible(work, left.tolist())) == len(left)
            ):
                scope = f"all plans that serve the same targets with {PLACED}"
                self._basis = BoundBasis(score="finish_s", scope=scope)
                self._reached = lambda: plan.finish_s
                self._start(lambda *rest: least_finish_s(work, served, plan.finish_s, *rest))
            else:
                self._reached = lambda: float(values[served].sum())
                self._start(lambda *rest: most_worth(work, *rest))
        self._go.set()

    def bounded(self, plan: Plan) -> Plan:
        """Waits for the bound, but not beyond the time limit."""
        try:
            if self._done:
                self._done.result()
        except Unavailable as reason:
            note = f"The bound was not worked out in full, as Gurobi cannot be used: {reason}."
            plan = plan.model_copy(update={"notes": (*plan.notes, note)})
        return with_bound(plan, self._bound, self._basis) if self._bound else plan

    def _start(self, tightening: Tightening) -> None:
        self._done = done = Future[None]()

        def run() -> None:
            try:
                self._go.wait(None if self._search.iterations else self._head_start_s)
                self._tighten(tightening)
                done.set_result(None)
            except Exception as error:
                done.set_exception(error)

        threading.Thread(target=run, name="bound").start()

    @property
    def _head_start_s(self) -> float:
        return max(HEAD_START - self._search.spent, 0) * self._search.time_limit_s

    def _tighten(self, tightening: Tightening) -> None:
        search, began_s, gaps = self._search, time.thread_time(), list[tuple[float, float]]()
        if not self._by_clock:
            self._set(float(self._work.values.sum() * self._work.round_weights.max()))

        def used() -> float:
            if search.iterations:
                return len(gaps) / REPEATABLE_SOLUTIONS
            return (time.thread_time() - began_s) / self._budget_s

        def stopped() -> bool:
            over = self._quit.is_set() or search.cancelled or search.spent >= 1 or used() >= 1
            return over or self._gap() <= 0

        if stopped():
            return
        program = linear_program(search.solver)
        self._basis = self._basis.replace(solver=program.solver)
        for bound in tightening(program, stopped):
            self._set(bound)
            gaps.append((used(), self._gap()))
            if _is_hopeless(gaps):
                break

    def _set(self, bound: float) -> None:
        self._bound = bound
        if not self._by_clock:
            self._search.standing.most = bound

    def _gap(self) -> float:
        if self._bound is None:
            return math.inf
        return gap_between(self._scenario, self._basis.score, self._reached(), self._bound)


def _is_hopeless(gaps: list[tuple[float, float]]) -> bool:
    """Whether the gap would stay too wide to show even if it kept closing at its latest pace."""
    if len(gaps) <= 2 * TREND:
        return False
    (then, was), (now, gap) = gaps[-1 - TREND], gaps[-1]
    return gap - (was - gap) * (1 - now) / max(now - then, 1e-9) > 1.2 * MEANINGFUL_GAP
