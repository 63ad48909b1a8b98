"""One run of the compiled search, behind types. Importing this loads Numba."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future, wait
from threading import Thread

import numpy as np
from scipy.spatial.distance import cdist

from planners.plans import Sortie
from planners.problem import Search
from planners.rules.watch import SLACK_S
from planners.watch.arrays import (
    BEST_COUNT,
    CRAFT,
    DRONE,
    HEAD,
    LANDED_S,
    LAUNCH_S,
    MOST_STAYS,
    STAYS,
    empty_state,
)
from planners.watch.improving import TOKEN_PRICE, cover, economise
from planners.watch.inserting import adopt
from planners.watch.ledger import add
from planners.watch.relay import Relay, Shift, Stay
from planners.watch.world import Stage

NOTICE_AFTER_S, POLL_S = 1.5, 0.1
COMPILING = "Compiling the search. This happens once, and takes about 20 seconds."
MOST_SORTIES = 5000


class Walker:
    def __init__(self, stage: Stage, seed: int) -> None:
        self.stage, self.world, self._rng = stage, stage.world, np.random.default_rng(seed)
        self._state = empty_state(self.world, min(len(self.world.lost), MOST_SORTIES))
        self.conceded = 0.0  # the flaw of the relay that it was settled on

    @property
    def rank(self) -> tuple[float, int, float]:
        flaw, energy_j = self._state.best_score.tolist()
        return flaw, int(self._state.sizes[BEST_COUNT]), energy_j / 3600

    def cover(self, steps: int, put_off: bool) -> None:
        cover(self.world, self._state, steps, int(self._rng.integers(2**31)), put_off)

    def economise(self, steps: int, limit: int) -> None:
        """For a walker that `settled` gave."""
        economise(self.world, self._state, steps, int(self._rng.integers(2**31)), limit)

    def forget(self) -> None:
        """Drop the record, before the best is judged in another way."""
        self._state.best_score[:] = np.inf

    def adopt(self, sorties: Sequence[Sortie]) -> None:
        """Start from what still holds of these sorties."""
        fleet, ticks_s = self.stage.fleet, self.world.ticks_s
        places = {drone.id: place for place, drone in enumerate(fleet.drones)}
        for sortie in sorted(sorties, key=lambda sortie: sortie.start_s):
            hovers = [point for point in sortie.path if point.hover_s][:MOST_STAYS]
            if sortie.drone not in places or not hovers:
                continue
            drone, half_s = places[sortie.drone], fleet.overlap_s / 2
            craft = min(
                fleet.crafts_of[drone],
                key=lambda c: abs(fleet.crafts[c].flyer.berth.altitude_m - sortie.altitude_m),
            )
            posts = cdist(fleet.problem.site.frame.xys(hovers), self.stage.posts).argmin(axis=1)
            begin = int(np.searchsorted(ticks_s, hovers[0].arrive_s + half_s - SLACK_S))
            end_s = hovers[-1].arrive_s + hovers[-1].hover_s - half_s
            end = min(int(np.searchsorted(ticks_s, end_s)), len(ticks_s) - 1)
            if begin < end:
                route = np.zeros(HEAD + 3 * MOST_STAYS, dtype=np.intp)
                stays = [part for post in posts for part in (post, begin, end)]
                route[: HEAD + len(stays)] = drone, craft, len(posts), *stays
                adopt(self.world, self._state, route, TOKEN_PRICE)

    def settled(self) -> Walker:
        """A new run from this one's best relay. What that leaves unseen is given up."""
        other = Walker(self.stage, int(self._rng.integers(2**31)))
        mine, state, count = self._state, other._state, self._state.sizes[BEST_COUNT]
        for row in range(count):
            add(self.world, state, mine.best_routes[row], mine.best_costs[row])
        state.best_routes[:count] = mine.best_routes[:count]
        state.best_costs[:count] = mine.best_costs[:count]
        state.sizes[BEST_COUNT] = count
        state.best_score[:] = 0, mine.best_score[1]
        state.watchers[state.watchers == 0] = 1
        state.unseen[:] = 0
        other.conceded = self.conceded + self.rank[0]
        return other

    def relay(self) -> Relay:
        (flaw, count, energy_wh), ticks_s = self.rank, self.world.ticks_s.tolist()
        shifts = []
        for route, cost in zip(
            self._state.best_routes[:count], self._state.best_costs, strict=False
        ):
            rows = route[HEAD : HEAD + 3 * route[STAYS]].reshape(-1, 3)
            stays = tuple(
                Stay(self.stage.posts[post], ticks_s[a], ticks_s[b]) for post, a, b in rows
            )
            times_s = float(cost[LAUNCH_S]), float(cost[LANDED_S])
            shifts.append(Shift(int(route[DRONE]), int(route[CRAFT]), *times_s, stays))
        return Relay(
            self.stage.fleet, tuple(shifts), energy_wh, flaw + self.conceded, self.stage.hurried
        )

    def load(self, search: Search, earlier: Sequence[Sortie]) -> None:
        """Get the kernels ready, outside the search's time. The caller may cancel meanwhile."""
        with search.paused():
            loaded: Future[None] = Future()

            def load() -> None:
                try:
                    idle = Walker(self.stage, 0)
                    idle.adopt(earlier[:1])
                    idle.cover(1, False)
                    idle.settled().economise(0, 0)
                    loaded.set_result(None)
                except Exception as error:
                    loaded.set_exception(error)

            Thread(target=load, name="compiling", daemon=True).start()
            timeout_s = NOTICE_AFTER_S
            while not wait([loaded], timeout_s).done:
                search.report(COMPILING, 0.0)
                timeout_s = POLL_S
            loaded.result()
