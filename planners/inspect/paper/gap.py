"""Greedy and Prune (Algorithm 1): pick the best sortie again and again, then drop repeat visits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from planners.flight.navigator import Navigator, Stop
from planners.inspect.paper.tours import Candidates, Pieces, generate
from planners.search.problem import Route, Search, Solution
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints

TIE = 1e-9  # so that what is worth nothing is still seen when there is room


@dataclass(frozen=True)
class Pick:
    """A candidate sortie that was chosen. Until pruning, its targets may be in others too."""

    navigator: Navigator
    round: int
    targets: Ints


def greedy_and_prune(work: Workload, search: Search) -> Solution:
    return Solution("gap", prune(work, choose_greedily(work, generate(work, search))))


def choose_greedily(work: Workload, fleet: list[Candidates]) -> list[Pick]:
    """Again and again, the drone and piece that add most weighted coverage in its next round."""
    problem, weights = work.problem, work.round_weights.copy()
    weights += TIE * (weights.max() or 1) * np.linspace(2, 1, len(weights))
    worth = work.values / (work.values.max() or 1) + 1e3 * TIE
    next_round = [problem.first_round(own.navigator) for own in fleet]
    picks: list[Pick] = []
    at_most = np.full(len(fleet), np.inf)  # a drone's offer for one round can only fall
    while True:
        offers: list[tuple[float, float, int, Ints]] = []
        for number in np.argsort(-at_most, kind="stable").tolist():
            if offers and at_most[number] < max(offer[0] for offer in offers):
                break
            own, round_, at_most[number] = fleet[number], next_round[number], 0
            pieces = own.first if round_ == 1 else own.later
            if round_ <= len(weights) and (piece := _best_piece(pieces, worth)):
                gain, energy_wh, targets = piece
                at_most[number] = gain * weights[round_ - 1]
                offers.append((at_most[number], -energy_wh, -number, targets))
        if offers:
            _, _, minus_number, targets = max(offers, key=lambda offer: offer[:3])
            number = -minus_number
        else:
            ferries = [n for n, own in enumerate(fleet) if next_round[n] == 1 < len(weights)]
            ferries = [n for n in ferries if _worth_a_ferry(fleet[n], worth)]
            if not ferries:
                return picks
            number, targets = ferries[0], np.zeros(0, dtype=int)
        picks.append(Pick(fleet[number].navigator, next_round[number], targets))
        worth[targets] = 0
        next_round[number] += 1
        at_most[number] = np.inf


def prune(work: Workload, picks: list[Pick]) -> list[Route]:
    """Leave each target only in the earliest of the weightiest rounds that have it."""
    routes: list[Route] = []
    weights, keeper = work.round_weights, dict[int, Pick]()
    for pick in sorted(picks, key=lambda pick: (-weights[pick.round - 1], pick.round)):
        for index in pick.targets.tolist():
            keeper.setdefault(index, pick)
    next_round = {
        navigator.drone.id: work.problem.first_round(navigator)
        for navigator in work.problem.navigators
    }
    for pick in sorted(picks, key=lambda pick: pick.round):
        drone, targets = pick.navigator.drone.id, pick.targets.tolist()
        stops = work.stops([index for index in targets if keeper[index] is pick])
        if not stops and (next_round[drone] > 1 or not pick.navigator.changes_base):
            continue
        if weights[next_round[drone] - 1] < weights[pick.round - 1]:
            next_round[drone] = pick.round  # moving up would lose weight
        if not pick.navigator.fits(pick.navigator.course(stops, first=next_round[drone] == 1)):
            # Over a hill or against the wind a short cut can cost more than the long way.
            stops = tuple(
                work.stops([i])[0] if keeper[i] is pick else Stop(work.centres[i]) for i in targets
            )
        routes.append(Route(drone, next_round[drone], stops))
        next_round[drone] += 1
    return routes


def _best_piece(pieces: Pieces, worth: Floats) -> tuple[float, float, Ints] | None:
    """The gain, energy and targets of the piece that gains most; of equals, the cheapest."""
    along = worth[pieces.tour]
    sums = np.append(0, np.cumsum(along))
    gains = (sums[pieces.ends + 1] - sums[:-1]).round(9)
    if not len(gains) or gains.max() <= 0:
        return None
    starts = np.flatnonzero(gains == gains.max())
    ends = pieces.ends[starts]
    # The same gain without the targets at either end that are already covered.
    fresh = np.flatnonzero(along)
    starts = np.append(fresh[np.searchsorted(fresh, starts)], starts)
    ends = np.append(fresh[np.searchsorted(fresh, ends, side="right") - 1], ends)
    energies_wh = np.where(pieces.fit(starts, ends), pieces.energy_wh(starts, ends), np.inf)
    best = energies_wh.argmin()
    return float(gains.max()), float(energies_wh[best]), pieces.tour[starts[best] : ends[best] + 1]


def _worth_a_ferry(own: Candidates, worth: Floats) -> bool:
    """Whether to fly empty to the landing base, for targets that only it is near enough to."""
    return bool(worth[own.later.tour].any()) and own.navigator.can_land
