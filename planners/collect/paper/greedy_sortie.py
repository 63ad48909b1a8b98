"""What MRE, MRS and SAS share: a sortie that grows by one sensor at a time, right over each."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from planners.search.batteries import SortieSlot, slots
from planners.search.problem import Route, Search
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints


class GreedySortie:
    """Energy and storage so far. The energy is too high if a sensor needs no hover."""

    def __init__(self, work: Workload, slot: SortieSlot) -> None:
        self._work, self._slot, navigator = work, slot, slot.navigator
        self._holds_wh = np.where(work.radii_of(navigator) >= 0, work.holds_wh(navigator), np.inf)
        self._home = navigator.legs(work.centres, navigator.allocation.landing_pad)
        self.start_over()

    def start_over(self) -> None:
        navigator = self._slot.navigator
        self.sensors: list[int] = []
        self._at = navigator.start(self._slot.first)
        self._spent_wh, self._stored_mb, self._waypoints = navigator.fixed_wh, 0.0, 0.0
        self._home_wh = float(
            navigator.legs(self._at[None], navigator.allocation.landing_pad[None]).energy_wh[0]
        )

    def extra_wh(self, sensors: Ints) -> Floats:
        """What each sensor would add, with the way home; infinity if it does not fit."""
        work, navigator = self._work, self._slot.navigator
        legs = navigator.legs(self._at, work.centres[sensors])
        total_wh = legs.energy_wh + self._holds_wh[sensors] + self._home.energy_wh[sensors]
        points = self._waypoints + legs.waypoints + self._home.waypoints[sensors]
        fits = self._spent_wh + total_wh <= navigator.drone.usable_wh
        fits &= self._stored_mb + work.loads_mb[sensors] <= navigator.storage_mb
        fits &= navigator.size.at_most(points, len(self.sensors) + 1) <= navigator.most_items
        return np.where(fits, total_wh - self._home_wh, np.inf)

    def add(self, sensor: int) -> None:
        leg = self._slot.navigator.legs(self._at, self._work.centres[[sensor]])
        self._spent_wh += leg.energy_wh[0] + self._holds_wh[sensor]
        self._waypoints += leg.waypoints[0]
        self._stored_mb += self._work.loads_mb[sensor]
        self._at, self._home_wh = self._work.centres[sensor], self._home.energy_wh[sensor]
        self.sensors.append(sensor)

    def route(self) -> Route:
        return self._slot.route(self._work.stops(self.sensors))


def drone_by_drone(
    work: Workload, search: Search, score: Callable[[Ints, Floats], Floats]
) -> list[Route]:
    """Fill each battery in turn, always with the sensor that fits and scores highest."""
    left, routes = np.arange(len(work.visits)), []
    for slot in slots(work, len(left) + 1):
        search.report(f"Routing {slot.navigator.drone.id}", 1 - len(left) / len(work.visits))
        sortie, offered = GreedySortie(work, slot), left
        while len(offered):
            extra_wh = sortie.extra_wh(offered)
            offered, extra_wh = offered[np.isfinite(extra_wh)], extra_wh[np.isfinite(extra_wh)]
            if len(offered):
                chosen = score(offered, extra_wh).argmax()
                sortie.add(int(offered[chosen]))
                offered = np.delete(offered, chosen)
        routes.append(sortie.route())
        left = np.setdiff1d(left, sortie.sensors)
    return routes
