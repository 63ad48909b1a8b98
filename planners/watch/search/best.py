"""Sortie's own search: the fewest sorties, then the least energy, then what more sorties save."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from planners.model.plan import Sortie
from planners.watch.problem.demand import demand_of
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.posts import candidate_posts
from planners.watch.problem.relay import Relay
from planners.watch.search.encode import Encoding, encode
from planners.watch.search.parallel import ParallelSearch

if TYPE_CHECKING:
    from planners.watch.search.local_search import LocalSearch

# How much of the budget has gone when each phase ends.
TRIAL, CONCEDE, COVER, THRIFT = 0.2, 0.5, 0.7, 0.85
MORE_SORTIES = 1, 2, 4  # than the fewest, for the trade against energy


@dataclass(frozen=True)
class FreePosts:
    earlier: Sequence[Sortie] = ()  # whose posts stay on offer

    def encoding(self, fleet: WatchFleet, caution: float, rng: np.random.Generator) -> Encoding:
        demand = demand_of(fleet)
        hovers = [point for sortie in self.earlier for point in sortie.path if point.hover_s]
        kept = fleet.problem.site.frame.xys(hovers).reshape(-1, 2)
        posts = np.vstack(
            [
                candidate_posts(fleet, demand, rng),
                kept[fleet.problem.site.is_open(kept, fleet.layers)],
            ]
        )
        return encode(fleet, demand, posts, caution)


def search_relays(
    workers: list[LocalSearch], parallel: ParallelSearch, gaps_allowed: bool
) -> list[Relay]:
    """The best relays met with. If each has a gap, only one: by default that with the latest."""
    parallel.cover(workers, TRIAL)
    # Saving a sortie is not worth the loss of a margin.
    if any(not worker.rank[0] and not worker.encoding.hurried for worker in workers):
        workers = [worker for worker in workers if not worker.encoding.hurried]
    # The higher stack wins a tie, by coming first: it has the better chance of one sortie less.
    leaders = sorted(workers, key=lambda worker: worker.rank[:2])[: parallel.threads]
    parallel.cover(leaders, CONCEDE)
    if _first(workers).rank[0] and gaps_allowed:
        workers = leaders = [_first(workers).settled()]
    if _first(workers).rank[0]:
        workers = leaders
        for worker in workers:
            worker.forget()
        parallel.cover(workers, COVER, put_off=True)
        if _first(workers).rank[0]:
            return [_first(workers).relay()]
    parallel.cover([worker for worker in leaders if not worker.rank[0]] or leaders, COVER)
    return _trade([worker.settled() for worker in workers if not worker.rank[0]], parallel)


def _first(workers: Sequence[LocalSearch]) -> LocalSearch:
    return min(workers, key=lambda worker: worker.rank)


def _trade(workers: list[LocalSearch], parallel: ParallelSearch) -> list[Relay]:
    """The least energy under each limit on sorties in turn: the epsilon-constraint method."""
    fewest = _first(workers).rank[1]
    parallel.economise([worker for worker in workers if worker.rank[1] == fewest], fewest, THRIFT)
    relays = [worker.relay() for worker in workers]
    for place, more in enumerate(MORE_SORTIES, start=1):
        able = [worker for worker in workers if worker.rank[1] <= fewest + more]
        parallel.economise(able, fewest + more, THRIFT + (1 - THRIFT) * place / len(MORE_SORTIES))
        relays += [worker.relay() for worker in able]
    return relays
