"""How the time for one goal is spent: on many coolings, and where each of them starts."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from planners.search.engine.coarse import coarsened
from planners.search.engine.covering.tightening import Tightening, has_slack
from planners.search.engine.incumbent import Stops
from planners.search.engine.kernels.arrays import VALUE, WAIT
from planners.search.engine.pool import RoutePool
from planners.search.engine.workers import HOT, Workers
from planners.search.problem import Search, Standing
from planners.search.visits import Workload

REHEAT, TRIAL_HEAT = 0.5, 0.25
CYCLE_PER_VISIT, FIRST_PER_VISIT, MELTED_PER_VISIT = 1000, 25, 100  # iterations
# With routes to tighten: the share spent before that, and each turn's heat and share of the rest.
BEFORE_ONE, BEFORE_SEVERAL = 0.1, 0.45
TURNS = (0.4, 0.7), (0.1, 1.0)
TIGHTENING_ONE, TIGHTENING_SEVERAL = 0.8, 0.5
POLISH_HEAT = 0.15
ELASTIC_HOT, FIRST_HEAT, ELASTIC_COLD, FIRM_SHARE = 5.0, 0.4, 0.08, 0.15
# A quick first cooling sets the prices. Each later one is longer, and the last takes what is left.
FIRST_SHARE, FIRST_GROWTH, GROWTH, LAST_WITHIN, LAST_STRETCH = 0.1, 2.4, 1.1, 1.6, 10
RECOMBINED_EVERY, RECOMBINED_HEAT = 3, 0.25
RESEED_CHANCE, MOST_RESEEDED = 0.3, 2
# Coarse copies: their sizes, the share of the search for each, and for how many visits, of which
# less than what share is served.
SKETCH_GROUPS, SKETCH_SHARE, SKETCHED_FROM, SKETCHED_UNDER = (30, 50, 80), 0.03, 150, 0.9
LIGHT, FULL = 0.8, 0.9  # of a round's batteries, and of a drone's storage


class Coolings:
    def __init__(self, work: Workload, search: Search, workers: Workers) -> None:
        self._work, self._search, self._workers = work, search, workers
        # A trial is too short to melt a warm start.
        self._hot = HOT * (TRIAL_HEAT if search.is_trial and search.warm_starts else 1)

    def run(self, ends: float, is_over: Callable[[], bool]) -> None:
        """Until that share of the search is spent."""
        workers, tours = self._workers, self._workers.incumbent.best.tours
        for_value = workers.goal == VALUE
        elastic = for_value and not (
            self._work.problem.scenario.has_limits or self._search.is_trial
        )
        cycles = self._elastic_cycles if elastic and not self._is_storage_full() else self._cycles
        if workers.goal == WAIT or not any(has_slack(self._work, *item) for item in tours.items()):
            cycles(ends, is_over)
            return
        alone = len(tours) == 1 and not for_value
        cycles(self._part(BEFORE_ONE if alone else BEFORE_SEVERAL, ends), is_over)
        for heat, share in TURNS:
            if self._search.cancelled or workers.spent >= ends or (for_value and is_over()):
                return
            turn_ends = self._part(share, ends)
            share = TIGHTENING_ONE if alone else TIGHTENING_SEVERAL
            self._tighten(heat, self._part(share, turn_ends))
            workers.cool(POLISH_HEAT, CYCLE_PER_VISIT * workers.size, turn_ends, is_over)
        workers.restart()
        self._cycles(ends, is_over)

    def _is_storage_full(self) -> bool:
        """On every route. Energy is then not what limits them, and a toll on it guides nothing."""
        routes, tours = self._workers.world.routes, self._workers.incumbent.best.tours
        return bool(tours) and all(
            self._work.loads_mb[list(tour.visits)].sum() > FULL * routes["most_load"][r]
            for r, tour in tours.items()
        )

    def _part(self, share: float, ends: float) -> float:
        return self._workers.spent + share * (ends - self._workers.spent)

    def _goes_on(self, ends: float, is_over: Callable[[], bool]) -> bool:
        return self._workers.spent < ends and not self._search.cancelled and not is_over()

    def _cycles(self, ends: float, is_over: Callable[[], bool]) -> None:
        """Cool again and again, each time from the best."""
        workers, hot = self._workers, self._hot
        while self._goes_on(ends, is_over):
            workers.cool(hot, CYCLE_PER_VISIT * workers.size, ends, is_over)
            workers.restart()
            hot = HOT * REHEAT ** workers.rng.integers(3)

    def _elastic_cycles(self, ends: float, is_over: Callable[[], bool]) -> None:
        """Coolings from fresh starts fill a pool, and every few the best team in it is cooled."""
        workers, cycle = self._workers, 0
        for groups in SKETCH_GROUPS:
            if self._goes_on(ends, is_over) and self._is_worth_a_sketch():
                self._sketch(groups)
        if len(workers.incumbent.best.tours) > 1 and not workers.divided:
            workers.pool = RoutePool(self._work, workers.world)
        iterations = FIRST_PER_VISIT * workers.size
        began, before = workers.spent, workers.iterations
        workers.cool(FIRST_HEAT, iterations, self._part(FIRST_SHARE, ends), is_over)
        took = workers.spent - began
        # What is melted must have the time to set again.
        left_per_visit = (
            (workers.iterations - before) / max(took, 1e-9) * (ends - workers.spent) / workers.size
        )
        hottest = max(ELASTIC_HOT * min(left_per_visit / MELTED_PER_VISIT, 1), FIRST_HEAT)
        while self._goes_on(ends, is_over):
            cycle, growth = cycle + 1, GROWTH if cycle else FIRST_GROWTH
            iterations = int(iterations * growth)
            is_last = workers.divided or workers.spent + LAST_WITHIN * growth * took > ends
            hot = hottest
            if cycle > 1 and (is_last or cycle % RECOMBINED_EVERY == 0):
                workers.restart(self._recombined)
                hot *= RECOMBINED_HEAT
            else:
                workers.restart(None if is_last else self._reseeded)
            took = self._cool(hot, iterations * (LAST_STRETCH if is_last else 1), ends, is_over)
        workers.pool = None
        workers.restart()

    def _cool(self, hot: float, iterations: int, ends: float, is_over: Callable[[], bool]) -> float:
        """With elastic budgets, and at the end with firm ones. Returns the share that it took."""
        workers, began, light = self._workers, self._workers.spent, self._light_round()
        with workers.without(light) if light else nullcontext():
            with workers.elastic():
                workers.cool(
                    hot, iterations, self._part(1 - FIRM_SHARE, ends), is_over, ELASTIC_COLD
                )
            workers.cool(POLISH_HEAT, int(iterations * FIRM_SHARE) + 1, ends, is_over)
        return workers.spent - began

    def _tighten(self, hot: float, ends: float) -> None:
        """Search each of the best routes as a covering way, and go on from what that gives."""
        workers, began = self._workers, self._workers.spent

        def advance(iterations: int) -> float:
            workers.iterations += iterations
            return (
                1 if self._search.cancelled else (workers.spent - began) / max(ends - began, 1e-9)
            )

        tightening = Tightening(
            self._work, workers.incumbent.best.tours, workers.count, workers.rng
        )
        tightening.cool(workers.threads, hot, advance)
        stops = tightening.stops()
        workers.offer(workers.incumbent.link(stops), estimated=False)
        workers.restart(lambda: stops)

    def _sketch(self, groups: int) -> None:
        """Solve a coarse copy, and offer the routes that its solution stands for."""
        workers, iterations = self._workers, self._search.iterations
        coarse = coarsened(self._work, workers.visits, groups, workers.rng)
        search = replace(
            self._search.part(SKETCH_SHARE),
            iterations=iterations and math.ceil(iterations * SKETCH_SHARE),
            warm_starts=(),
            standing=Standing(),
        )
        others = Workers(coarse.work, search, workers.threads, workers.count, early=False)
        Coolings(coarse.work, search, others).run(1.0, lambda: False)
        workers.iterations += others.iterations
        best = others.incumbent.best
        chosen = [i for tour in best.tours.values() for v in tour.visits for i in coarse.members[v]]
        order = [*workers.rng.permutation(chosen), *np.setdiff1d(workers.visits, chosen)]
        workers.complete(others.incumbent.routes(best), np.array(order, dtype=int))
        workers.restart()

    def _is_worth_a_sketch(self) -> bool:
        """If there is much to choose from, and no city whose estimates take seconds to make."""
        workers, work = self._workers, self._work
        if work.required.any() or any(n.router.is_approximate for n in work.problem.navigators):
            return False
        served = workers.incumbent.best.gains[2]
        return (
            workers.size >= SKETCHED_FROM
            and served < SKETCHED_UNDER * workers.size
            and not workers.divided
        )

    def _light_round(self) -> int | None:
        """The first route of the last round, if that is worth less and has plenty of room.

        How such a round is flown plays no part in the value, so its visits may as well be unserved.
        """
        best, routes = self._workers.incumbent.best, self._workers.world.routes
        width = len(self._work.problem.navigators)
        first = max(best.tours, default=0) // width * width
        used_wh = sum(tour.flight.energy_wh for r, tour in best.tours.items() if r >= first)
        room_wh = routes["budget_wh"][first : first + width].sum()
        worth_less = first and routes["weight"][first] < routes["weight"][:first].min()
        return first if worth_less and used_wh < LIGHT * room_wh else None

    def _recombined(self) -> dict[int, Stops]:
        best, pool = self._workers.incumbent.best_stops(), self._workers.pool
        if not pool or len(best) < 2:
            return best
        for r, stops in best.items():
            pool.keep(r, stops)
        return pool.team(sorted(best), self._workers.rng)

    def _reseeded(self) -> dict[int, Stops]:
        """The best routes, of which some begin anew at a visit that none of them makes."""
        workers, stops = self._workers, self._workers.incumbent.best_stops()
        left = sorted(set(workers.visits.tolist()).difference(*(s[0] for s in stops.values())))
        chance = min(RESEED_CHANCE, MOST_RESEEDED / max(len(stops), 1))
        anew = [r for r in stops if workers.rng.random() < chance]
        for r, visit in zip(anew, workers.rng.permutation(left).tolist(), strict=False):
            stops[r] = [visit], self._work.anchors[[visit]]
        return stops
