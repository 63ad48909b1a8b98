"""Runs the kernels on every core, in short epochs between which Python takes stock."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.spatial import KDTree

from planners.errors import Cancelled
from planners.search.compiling import Table
from planners.search.engine.encode import encode, worker_copy
from planners.search.engine.incumbent import Incumbent, Stops
from planners.search.engine.kernels.anneal import anneal
from planners.search.engine.kernels.arrays import (
    FINISH,
    FROZEN,
    SEEDS,
    UNSERVED,
    VALUE,
    WAIT,
    World,
)
from planners.search.engine.pool import RoutePool
from planners.search.engine.prices import Prices
from planners.search.engine.sharing import copy_links, divide, join
from planners.search.problem import Route, Search
from planners.search.visits import Workload

EPOCH_S = 0.05
REPEATABLE_WORKERS, REPEATABLE_EPOCH = 4, 500
TRIAL_WORKERS, TRIAL_EPOCH = 2, 250
HOT, COLD = 1.8, 0.04  # temperatures, in what an average visit gains
# The workers divide one solution between them from this many visits, and visits times routes.
DIVIDED_FROM_VISITS, DIVIDED_FROM_PAIRS = 400, 2400
SHOWN_EVERY = 8  # epochs, under elastic budgets
THRIFT = 0.3  # what a second in the air costs, against one past the target finish
SQUEEZE = 0.04  # for each unit of heat, the share by which the target is under the best finish
SPARE_S = 0.3  # before a limit, for what estimates miss


class Workers:
    """They start from greedy insertion, or from the caller's warm start if that is better."""

    def __init__(
        self, work: Workload, search: Search, threads: ThreadPoolExecutor, count: int, early: bool
    ) -> None:
        self._work, self._search, self.threads = work, search, threads
        self.world, self.count = encode(work), count
        self.rng = np.random.default_rng(search.seed % 2**64)
        self._prices = Prices(work, self.world)
        self.incumbent = Incumbent(work, self.world, early)
        self._workers = [worker_copy(self.world) for _ in range(count)]
        for worker in self._workers:
            worker.run["rng_state"] = self.rng.integers(2**63)
        self.visits = np.flatnonzero((work.radii_m >= 0).any(axis=0))
        self.size = len(self.visits)
        # Parts that each keep to a deadline or a stock need not keep to it together.
        self.divided = self.size >= DIVIDED_FROM_VISITS and not work.problem.scenario.has_limits
        self.iterations = self._gained_at = 0
        self._epoch, self.goal = TRIAL_EPOCH if search.is_trial else REPEATABLE_EPOCH, VALUE
        self._elastic, self._epochs = False, 0
        self._closed_from: int | None = None
        self.pool: RoutePool | None = None  # gathers the routes met, if there is one
        self._construct()
        self.aim_at(VALUE)

    @property
    def spent(self) -> float:
        search = self._search
        return self.iterations / search.iterations if search.iterations else search.spent

    @property
    def idle(self) -> int:
        """Iterations since the last gain towards the goal."""
        return self.iterations - self._gained_at

    def aim_at(self, goal: int) -> None:
        self.goal, self._gained_at = goal, self.iterations
        routes = len(self.incumbent.best.tours)  # a worker with none would stand idle
        self.divided &= routes > len(self._workers) and routes * self.size >= DIVIDED_FROM_PAIRS
        if goal != WAIT or self.incumbent.ranking.by_clock:
            self.divided &= not self.incumbent.ranking.soon_enough_s
        self.restart()

    def restart(self, start: Callable[[], Mapping[int, Stops]] | None = None) -> None:
        """From the best, unless each worker is to ask for a `start` of its own."""
        for worker in self._workers:
            if worker is self._workers[0] or (start and not self.divided):
                links = self.incumbent.link((start or self.incumbent.best_stops)())
            copy_links(links, worker.nodes)

    def cool(
        self,
        hot: float,
        iterations: int,
        ends: float,
        is_over: Callable[[], bool],
        cold: float = COLD,
    ) -> None:
        """One cooling. It ends after its iterations, or when that share of the search is spent."""
        began, done = self.spent, 0
        while not self._search.cancelled and not is_over():
            share = max((self.spent - began) / max(ends - began, 1e-9), done / iterations)
            if share >= 1 or self.spent >= ends:
                break
            kernel_s = self._run_epoch(hot * (cold / hot) ** share)
            done += self._epoch * (len(self._workers) if self.divided else 1)
            self.iterations += self._epoch * len(self._workers)
            if not self._search.iterations:
                aim_s = min(EPOCH_S, self._search.time_limit_s / 40)
                scale = np.clip(aim_s / max(kernel_s, 1e-4), 0.5, 2)
                self._epoch = int(np.clip(self._epoch * scale, 50, iterations / 20 + 50))

    @contextlib.contextmanager
    def elastic(self) -> Iterator[None]:
        """Meanwhile routes may pass their batteries, at a toll. The next epoch trims them."""
        self._prices.update(self.incumbent.best, self.goal)
        for worker in self._workers:
            worker.routes["toll"] = self.world.routes["toll"]
        self._elastic = True
        yield
        self._elastic = False

    @contextlib.contextmanager
    def without(self, first_route: int) -> Iterator[None]:
        """Meanwhile the routes from this one on are closed. Afterwards they take what is left."""
        count, ends = len(self._work.visits), self.world.routes["first"][first_route]
        for worker in self._workers:
            copy_links(self.world.nodes[ends:], worker.nodes[ends:])
            routes = worker.nodes["route"][:count]
            routes[routes >= first_route] = UNSERVED
        self._closed_from, epochs = first_route, self._epochs
        yield
        self._closed_from = None
        for worker in self._workers[:1] if self.divided else self._workers:
            if self._epochs > epochs:
                copy_links(worker.best, worker.nodes)
            self._fill(worker, self.visits)

    def complete(self, routes: Sequence[Route], order: Table) -> None:
        """Offer these routes, with all the visits that they lack tried in this order."""
        copy_links(self.incumbent.links_of(routes), self._workers[0].nodes)
        self._fill(self._workers[0], order)

    def race(self, rival: Callable[[], Sequence[Route]]) -> None:
        """The rival runs on this thread, as prepared geometry cannot be shared between threads."""

        def meet() -> None:
            with contextlib.suppress(Cancelled):
                self.offer(self.incumbent.links_of(rival()), estimated=False)

        self._run_epoch(HOT, meanwhile=meet)

    def _construct(self) -> None:
        """Greedy insertion, with what is near and valuable first."""
        work, nodes = self._work, self.world.nodes
        pads = np.column_stack([nodes["x"], nodes["y"]])[len(work.visits) :]
        speed_mps = work.problem.navigators[0].model.speed_mps
        seconds = KDTree(pads).query(work.centres)[0] / speed_mps + work.hovers_s
        order = np.lexsort([-nodes["value"][: len(work.visits)] / (seconds + 1), ~work.required])
        for routes in [*self._search.warm_starts, ()]:
            if routes:  # as it stands, since the kernels do not see what keeps routes apart
                self.offer(self.incumbent.links_of(routes), estimated=False)
            self.complete(routes, order[np.isin(order, self.visits)])

    def _fill(self, worker: World, visits: Table) -> None:
        self._brief(worker, visits, self._usable(len(self.world.routes)), 1.0)
        anneal(worker, 0, 1.0, 1.0, True)
        self.offer(worker.best)

    def _run_epoch(self, heat: float, meanwhile: Callable[[], None] | None = None) -> float:
        """Returns the seconds that the kernels took."""
        workers, width = self._workers, len(self._work.problem.navigators)
        last = max(worker.nodes["route"][: len(self._work.visits)].max() for worker in workers)
        count = min((last // width + 2) * width, self._closed_from or len(self.world.routes))
        self._prices.update(self.incumbent.best, self.goal)
        parts = [(self.visits, self._usable(count))] * len(workers)
        if self.divided:
            parts = divide(workers, parts[0], self._work.centres, self.rng)
        for worker, (visits, routes) in zip(workers, parts, strict=True):
            self._brief(worker, visits, routes, heat)
        temperature, began_s = float(heat * self._prices.temperature), time.monotonic()
        over = threading.Event()

        def run(worker: World) -> None:
            own = worker._replace(routes=worker.routes[:count])
            anneal(own, self._epoch, temperature, temperature, False)
            while meanwhile and not over.is_set() and not self._search.iterations:
                anneal(own, self._epoch, temperature, temperature, False)

        running = [self.threads.submit(run, worker) for worker in workers]
        try:
            if meanwhile:
                meanwhile()
        finally:
            over.set()
        for future in running:
            future.result()
        kernel_s = time.monotonic() - began_s
        if self.divided:
            join(workers, parts)
        self._epochs += 1
        for worker in workers[:1] if self.divided else workers:
            if self.pool:
                self.pool.add(worker)
            if not self._elastic:
                self.offer(worker.best)
        if self._elastic and (self._epochs % SHOWN_EVERY == 0 or self._search.cancelled):
            self._offer_trimmed(workers[0], count)
        return kernel_s

    def _offer_trimmed(self, worker: World, count: int) -> None:
        """So that the plan on show improves meanwhile, and estimates are still corrected."""
        copy, closed = worker_copy(worker), self._closed_from
        self._closed_from = None
        self._brief(copy, self.visits, self._usable(len(copy.routes) if closed else count), 1.0)
        self._closed_from, copy.run["elastic"] = closed, False
        anneal(copy, 0, 1.0, 1.0, bool(closed))
        self.offer(copy.best)

    def _usable(self, count: int) -> Table:
        return np.array([r for r in range(count) if self.incumbent.is_usable(r)], dtype=int)

    def _brief(self, worker: World, visits: Table, routes: Table, heat: float) -> None:
        run, ranking, scenario = worker.run, self.incumbent.ranking, self._work.problem.scenario
        for name in "budget_wh", "most_count", "weight", "price", "stiffness", "start_s", "pace":
            worker.routes[name] = self.world.routes[name]
        worker.routes["stiffness"] /= math.sqrt(heat)  # so that routes end near their budgets
        if self._closed_from:
            worker.routes["weight"] -= self._prices.floor
        worker.routes["active"] = False
        worker.routes["active"][routes] = True
        worker.lists[SEEDS, : len(visits)] = visits
        run["seeds"], run["goal"] = len(visits), self.goal
        run["must_value"] = self._prices.must_value
        run["timed"] = scenario.has_limits or (ranking.by_clock and self.goal >= FINISH)
        limit_s = min(scenario.deadline_s or math.inf, ranking.soon_enough_s or math.inf)
        run["limit_s"] = min(limit_s - SPARE_S - self.incumbent.held_up_s, 1e12)
        run["elastic"] = self._elastic
        run["thrift"], run["squeeze"] = THRIFT, SQUEEZE * heat
        others = np.ones(len(self._work.visits), dtype=bool)
        others[visits] = False
        worker.nodes["route"][: len(others)][others] = FROZEN

    def offer(self, links: Table, estimated: bool = True) -> None:
        incumbent, before = self.incumbent, self.incumbent.best
        if not incumbent.offer(links, estimated):
            return
        best = incumbent.best
        costs = [(e.energy_wh, e.finish_s, e.wait_s)[self.goal - 1] for e in (before, best)]
        if best.gains[:2] > before.gains[:2] or (self.goal and costs[1] < costs[0] * (1 - 1e-4)):
            self._gained_at = self.iterations
        if best.gains[0] == self._work.required.sum() and best.tours:
            self._search.improved(best.gains[1], self.spent, lambda: incumbent.routes(best))
