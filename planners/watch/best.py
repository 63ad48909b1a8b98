"""Sortie's own search: the fewest sorties, then the least energy, then what more sorties save."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from planners.plans import Sortie
from planners.watch.demand import demand_of
from planners.watch.fleet import Fleet
from planners.watch.posts import candidate_posts
from planners.watch.race import Race
from planners.watch.relay import Relay
from planners.watch.world import Stage, build_stage

if TYPE_CHECKING:
    from planners.watch.walker import Walker

# How much of the budget has gone when each phase ends.
TRIAL, CONCEDE, COVER, THRIFT = 0.2, 0.5, 0.7, 0.85
MORE_SORTIES = 1, 2, 4  # than the fewest, for the trade against energy


@dataclass(frozen=True)
class FreePosts:
    earlier: Sequence[Sortie] = ()  # whose posts stay on offer

    def stage(self, fleet: Fleet, caution: float, rng: np.random.Generator) -> Stage:
        demand = demand_of(fleet)
        hovers = [point for sortie in self.earlier for point in sortie.path if point.hover_s]
        kept = fleet.problem.site.frame.xys(hovers).reshape(-1, 2)
        posts = np.vstack(
            [candidate_posts(fleet, demand, rng), kept[fleet.problem.site.is_open(kept)]]
        )
        return build_stage(fleet, demand, posts, caution)


def search_relays(walkers: list[Walker], race: Race, gaps_allowed: bool) -> list[Relay]:
    """The best relays met with. If each has a gap, only one: by default that with the latest."""
    race.cover(walkers, TRIAL)
    # Saving a sortie is not worth the loss of a margin.
    if any(not walker.rank[0] and not walker.stage.hurried for walker in walkers):
        walkers = [walker for walker in walkers if not walker.stage.hurried]
    # The higher stack wins a tie, by coming first: it has the better chance of one sortie less.
    leaders = sorted(walkers, key=lambda walker: walker.rank[:2])[: race.workers]
    race.cover(leaders, CONCEDE)
    if _first(walkers).rank[0] and gaps_allowed:
        walkers = leaders = [_first(walkers).settled()]
    if _first(walkers).rank[0]:
        walkers = leaders
        for walker in walkers:
            walker.forget()
        race.cover(walkers, COVER, put_off=True)
        if _first(walkers).rank[0]:
            return [_first(walkers).relay()]
    race.cover([walker for walker in leaders if not walker.rank[0]] or leaders, COVER)
    return _trade([walker.settled() for walker in walkers if not walker.rank[0]], race)


def _first(walkers: Sequence[Walker]) -> Walker:
    return min(walkers, key=lambda walker: walker.rank)


def _trade(walkers: list[Walker], race: Race) -> list[Relay]:
    """The least energy under each limit on sorties in turn: the epsilon-constraint method."""
    fewest = _first(walkers).rank[1]
    race.economise([walker for walker in walkers if walker.rank[1] == fewest], fewest, THRIFT)
    relays = [walker.relay() for walker in walkers]
    for place, more in enumerate(MORE_SORTIES, start=1):
        able = [walker for walker in walkers if walker.rank[1] <= fewest + more]
        race.economise(able, fewest + more, THRIFT + (1 - THRIFT) * place / len(MORE_SORTIES))
        relays += [walker.relay() for walker in able]
    return relays
