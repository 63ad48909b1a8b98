"""When each flight can leave: with its drone ready, a full pack, a pilot free and a clear way."""

from __future__ import annotations

import math
from bisect import bisect, insort
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from planners.flight.packs import Stock
from planners.flight.separation import Track, near_segments
from planners.model.crate import Charge
from planners.model.drone import Drone
from planners.model.scenario import Scenario

LAUNCH_GAP_S = 5.0  # one operator watches one lift-off at a time
ROUNDING_M = 0.05


@dataclass(frozen=True, eq=False)
class UntimedSortie:
    """A sortie that has no time yet. Without a track it is in nobody's way."""

    drone: Drone
    altitude_m: float
    duration_s: float
    energy_wh: float
    track: Track | None = None


@dataclass(frozen=True)
class TimedSortie:
    flight: UntimedSortie
    start_s: float
    pack: int | None = None

    @property
    def landed_s(self) -> float:
        return self.start_s + self.flight.duration_s


class Timetable:
    """Starts from the flights that are in the air. The deadline is the caller's to look at."""

    def __init__(self, scenario: Scenario, flying: Sequence[TimedSortie] = ()) -> None:
        self._scenario = scenario
        self.gap_s = 0.0 if scenario.ideal else LAUNCH_GAP_S
        self.launches: dict[UntimedSortie, TimedSortie] = {}
        self._starts_s: list[float] = []
        self.stocks = {battery.id: Stock(battery) for battery in scenario.batteries}
        self.ready_s = {drone.id: 0.0 for drone in scenario.drones}
        drones = len(scenario.drones)
        limited = (scenario.max_aloft or drones) < drones
        self.pilots_s = [0.0] * (scenario.max_aloft or 0) * limited  # when each is free
        self.finish_s = 0.0
        for launch in flying:
            self.book(launch.flight, launch.start_s, launch.pack)
        self.finish_s = 0.0  # those in the air do not count

    @property
    def charges(self) -> list[Charge]:
        every = [charge for stock in self.stocks.values() for charge in stock.charges]
        return sorted(every, key=lambda charge: charge.from_s)

    def dispatch(
        self, flights: Sequence[UntimedSortie], separated: bool = True
    ) -> list[UntimedSortie]:
        """Launch each drone's flights in their order, and return those that get no pack.

        Whoever can go first goes first, and of those the highest, which has the longest climb.
        """
        queues: dict[str, deque[UntimedSortie]] = {}
        for flight in flights:
            queues.setdefault(flight.drone.id, deque()).append(flight)
        while heads := [queue[0] for queue in queues.values() if queue]:
            flight = min(
                heads,
                key=lambda f: (self.soonest_s(f.drone), self.ready_s[f.drone.id], -f.altitude_m),
            )
            if (start_s := self.soonest_s(flight.drone)) == math.inf:
                break
            if separated and not self._scenario.ideal:
                start_s = self._clear_s(flight, start_s)
            for taken_s in self._starts_s[bisect(self._starts_s, start_s - self.gap_s) :]:
                if abs(taken_s - start_s) < self.gap_s:
                    start_s = taken_s + self.gap_s
            self.book(queues[flight.drone.id].popleft(), start_s)
        return [flight for queue in queues.values() for flight in queue]

    def soonest_s(self, drone: Drone) -> float:
        pack_s = self.stocks[drone.battery].ready_s(drone.swap_s) if drone.battery else 0.0
        return max(self.ready_s[drone.id], pack_s, min(self.pilots_s, default=0.0))

    def book(self, flight: UntimedSortie, start_s: float, pack: int | None = None) -> TimedSortie:
        drone, landed_s = flight.drone, start_s + flight.duration_s
        if drone.battery:
            used = flight.energy_wh / drone.battery_wh
            pack = self.stocks[drone.battery].take(landed_s, used, pack)
        if self.pilots_s:
            self.pilots_s[self.pilots_s.index(min(self.pilots_s))] = landed_s + self.gap_s
        self.ready_s[drone.id] = landed_s + drone.turnaround_s(flight.duration_s)
        self.finish_s = max(self.finish_s, landed_s)
        insort(self._starts_s, start_s)
        self.launches[flight] = TimedSortie(flight, start_s, pack)
        return self.launches[flight]

    def _clear_s(self, flight: UntimedSortie, start_s: float) -> float:
        """Wait until each earlier sortie has left the last place that this one comes near.

        The flight director applies the same rule to live telemetry, so it needs no punctuality.
        """
        within_m = self._scenario.separation_m + ROUNDING_M
        for other in self.launches.values():
            if other.flight.drone.id != flight.drone.id and other.landed_s > start_s:
                passed_s = other.start_s + _in_the_way_s(other.flight, flight, within_m)
                start_s = max(start_s, passed_s + self.gap_s)
        return start_s


@lru_cache(maxsize=4096)
def _in_the_way_s(earlier: UntimedSortie, later: UntimedSortie, within_m: float) -> float:
    if earlier.track is None or later.track is None:
        return -math.inf
    near = near_segments(earlier.track.points, later.track.points, within_m)[0]
    return float(earlier.track.to_s[near].max(initial=-math.inf))
