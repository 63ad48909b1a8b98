"""Candidate sorties (Algorithm 2): the pieces of one Christofides tour that fit the battery."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from planners.flight.navigator import Navigator
from planners.search.christofides import tour_from
from planners.search.problem import Search
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints


class Pieces:
    """The pieces `tour[i : j + 1]` that one drone can fly, each costed in constant time."""

    def __init__(self, work: Workload, navigator: Navigator, tour: Ints, first: bool) -> None:
        self.tour, self._navigator = tour, navigator
        ways = work.reach(navigator, tour, first)
        xy = work.centres[tour]
        onward = navigator.legs(xy[:-1], xy[1:])
        rest = np.zeros((1, 3))
        came = np.vstack([rest, onward.last_move])[: len(tour)]
        goes = np.vstack([onward.first_move, rest])[: len(tour)]

        def turn_wh(before: Floats, after: Floats) -> Floats:
            return navigator.model.turns(before, after, ways.holds_s).energy_wh

        # A leg with no way costs more than the battery, and keeps the running sums finite.
        legs_wh = np.minimum(onward.energy_wh, 2 * navigator.drone.battery_wh + navigator.fixed_wh)
        passing_wh = turn_wh(came, goes)
        left_wh = np.cumsum(np.append(0, legs_wh)[: len(tour)] + passing_wh)
        self._head_wh = navigator.fixed_wh + ways.out.energy_wh + turn_wh(ways.out.last_move, goes)
        self._head_wh -= left_wh
        self._tail_wh = left_wh - passing_wh + turn_wh(came, ways.back.first_move)
        self._tail_wh += ways.back.energy_wh
        self._alone_wh = ways.alone_wh
        passed = np.cumsum(np.append(0, onward.waypoints))[: len(tour)]
        self._head_points, self._tail_points = (
            ways.out.waypoints - passed,
            passed + ways.back.waypoints,
        )
        self.ends = self._longest()

    def energy_wh(self, starts: Ints, ends: Ints) -> Floats:
        pieces_wh = self._head_wh[starts] + self._tail_wh[ends]
        return np.where(starts == ends, self._alone_wh[starts], pieces_wh)

    def fit(self, starts: Ints, ends: Ints) -> np.typing.NDArray[np.bool_]:
        drone = self._navigator.drone
        points = self._head_points[starts] + self._tail_points[ends]
        stored = (
            self._navigator.size.at_most(points, ends - starts + 1) <= self._navigator.most_items
        )
        return stored & (self.energy_wh(starts, ends) <= drone.usable_wh)

    def _longest(self) -> Ints:
        """For each start the last end that fits, or one before the start if none does."""
        starts = np.arange(len(self.tour))
        cheapest_tail_wh = np.minimum.accumulate(self._tail_wh[::-1])[::-1]
        room_wh = self._navigator.drone.usable_wh - self._head_wh
        ends = np.maximum(np.searchsorted(cheapest_tail_wh, room_wh, side="right") - 1, starts)
        ends = np.minimum(ends, starts + min(self._navigator.most_items, len(starts))).astype(int)
        unsure = starts
        while len(unsure := unsure[~self.fit(unsure, ends[unsure])]):
            ends[unsure] -= 1
            unsure = unsure[ends[unsure] >= unsure]
        return np.asarray(ends)


@dataclass(frozen=True)
class Candidates:
    """A drone's pieces for its first sortie, and for later ones, which leave its landing base."""

    navigator: Navigator
    first: Pieces
    later: Pieces


def generate(work: Workload, search: Search) -> list[Candidates]:
    tours = _Tours(work, search)
    found = []
    for number, navigator in enumerate(work.problem.navigators):
        search.report(
            f"Building tours for {navigator.drone.id}", number / len(work.problem.navigators)
        )
        first = later = Pieces(work, navigator, tours.of(navigator, first=True), first=True)
        if navigator.changes_base:
            later = Pieces(work, navigator, tours.of(navigator, first=False), first=False)
        found.append(Candidates(navigator, first, later))
    return found


class _Tours:
    """Drones that leave one base for the same targets share a tour."""

    def __init__(self, work: Workload, search: Search) -> None:
        self._work, self._search = work, search
        self._built: dict[tuple[str, bytes], Ints] = {}

    def of(self, navigator: Navigator, first: bool) -> Ints:
        work, drone, allowed = self._work, navigator.drone, self._work.allowed(navigator)
        # A target out of reach would cut the tour in two for nothing.
        targets = allowed[work.reach(navigator, allowed, first).possible]
        key = drone.base if first else drone.landing_base, targets.tobytes()
        if key not in self._built:
            start = navigator.start(first)
            if self._search.spent >= 1 and len(targets):
                return self._borrow(targets, start, navigator)
            self._built[key] = targets[tour_from(start, work.centres[targets], navigator.lengths_m)]
        return self._built[key]

    def _borrow(self, targets: Ints, start: Floats, navigator: Navigator) -> Ints:
        """A tour through these targets and others, opened where it is nearest to the start."""
        work = self._work
        tour = next((tour for tour in self._built.values() if np.isin(targets, tour).all()), None)
        if tour is None:  # one through everything serves all who come later
            wanted = np.flatnonzero((work.radii_m >= 0).any(axis=0))
            tour = wanted[tour_from(start, work.centres[wanted], navigator.lengths_m)]
            self._built["", wanted.tobytes()] = tour
        own = tour[np.isin(tour, targets)]
        return np.roll(own, -np.linalg.norm(work.centres[own] - start, axis=1).argmin())
