"""Sortie's own search: the fewest sorties, then the least energy, then what more sorties save."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from planners.problem import Search
from planners.watch.demand import demand_of
from planners.watch.fleet import Fleet
from planners.watch.posts import candidate_posts
from planners.watch.relay import Relay
from planners.watch.world import build_world

if TYPE_CHECKING:
    from planners.watch.walker import Walker

STEPS = 100  # between looks at the clock
TRIAL, COVER, THRIFT = 0.15, 0.7, 0.85  # how much of the budget has gone when each phase ends
MORE_SORTIES = 1, 2, 4  # than the fewest, for the trade against energy
MOST_WORKERS = 8
LEAST_ROUNDS = 5  # the clock may not end a search that has had no chance to close its gaps
PATIENCE = 60  # rounds without a gain that end a phase, for each sortie


@dataclass
class Run:
    """What a search is asked for, besides its fleet."""

    search: Search
    put_off: bool = True  # if gaps remain: open the first late, rather than keep them short
    caution: float = 1.0
    on_better: Callable[[Relay, float], None] = lambda relay, spent: None
    steps: int = 0

    @property
    def spent(self) -> float:
        if self.search.cancelled:
            return 1.0
        return self.steps / self.search.iterations if self.search.iterations else self.search.spent


def best(fleets: Sequence[Fleet], run: Run) -> list[Relay]:
    """The best relays met with on the way, over all the fleets: stacks of the same drones."""
    if not len(demand_of(fleets[0])):
        return [Relay(fleets[0], (), 0.0)]
    count = 1 if run.search.iterations else min(os.cpu_count() or 1, MOST_WORKERS)
    return search_relays(_walkers(fleets, run, count), run, count)


def search_relays(walkers: list[Walker], run: Run, workers: int = 1) -> list[Relay]:
    with ThreadPoolExecutor(workers) as pool:
        race = _Race(pool, run)
        race.cover(walkers, TRIAL)
        # In a stable sort the higher stack wins a tie: it has the better chance of one sortie less.
        leaders = sorted(walkers, key=lambda walker: walker.rank[:2])[:workers]
        race.cover(leaders, COVER)
        flaw, fewest, _ = min(walker.rank for walker in walkers)
        if flaw and run.put_off:
            return [min(walkers, key=lambda walker: walker.rank).relay()]
        if flaw:
            settled = min(walkers, key=lambda walker: walker.rank).settled()
            race.economise([settled], fewest, 1.0)
            return [replace(settled.relay(), flaw=flaw)]
        whole = sorted((w for w in walkers if not w.rank[0]), key=lambda walker: walker.rank)
        thrifty = [walker.settled() for walker in whole if walker.rank[1] == fewest]
        race.economise(thrifty, fewest, THRIFT)
        relays = [walker.relay() for walker in [*thrifty, *whole]]
        thrifty += [walker.settled() for walker in whole if walker.rank[1] > fewest]
        for place, more in enumerate(MORE_SORTIES, start=1):
            able = [walker for walker in thrifty if walker.rank[1] <= fewest + more]
            able = sorted(able, key=lambda walker: walker.rank[2])[: max(workers, 2)]
            race.economise(able, fewest + more, THRIFT + (1 - THRIFT) * place / len(MORE_SORTIES))
            relays += [walker.relay() for walker in able]
        return relays


def _walkers(fleets: Sequence[Fleet], run: Run, count: int) -> list[Walker]:
    with run.search.paused():
        from planners.watch.walker import Walker

    rng = np.random.default_rng(run.search.seed % 2**63)
    walkers: list[Walker] = []
    for fleet in fleets:
        run.search.report("Placing posts", min(run.spent, 1.0))
        demand = demand_of(fleet)
        posts = candidate_posts(fleet, demand, rng)
        world = build_world(fleet, demand, posts, run.caution)
        walkers += [Walker(fleet, world, posts, int(rng.integers(2**31))) for _ in range(count)]
    walkers[0].load(run.search)
    # A stack that must give up more than another is no rival, however few its sorties.
    lost_s = [float(walker.world.length_s @ walker.world.lost) for walker in walkers]
    return [w for w, seconds in zip(walkers, lost_s, strict=True) if seconds <= min(lost_s) + 1e-6]


class _Race:
    def __init__(self, pool: ThreadPoolExecutor, run: Run) -> None:
        self._pool, self._run = pool, run
        self._told = (np.inf, 0, 0.0)

    def cover(self, walkers: Sequence[Walker], until: float) -> None:
        self._repeat(walkers, lambda walker: walker.cover(STEPS, self._run.put_off), until)

    def economise(self, walkers: Sequence[Walker], limit: int, until: float) -> None:
        self._repeat(walkers, lambda walker: walker.economise(STEPS, limit), until)

    def _repeat(
        self, walkers: Sequence[Walker], work: Callable[[Walker], None], until: float
    ) -> None:
        run, rounds, idle, record = self._run, 0, 0, (np.inf, 0, 0.0)
        while True:
            list(self._pool.map(work, walkers))
            run.steps += STEPS
            leader = min(walkers, key=lambda walker: walker.rank)
            rounds, idle, record = (
                rounds + 1,
                0 if leader.rank < record else idle + 1,
                min(record, leader.rank),
            )
            if not leader.rank[0] and leader.rank < self._told:
                self._told = leader.rank
                run.on_better(leader.relay(), min(run.spent, 1.0))
            hurried = run.spent >= until and (not leader.rank[0] or rounds >= LEAST_ROUNDS)
            if hurried or run.search.cancelled or idle > PATIENCE * max(leader.rank[1], 1):
                return
