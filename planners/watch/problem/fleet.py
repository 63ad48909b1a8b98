"""The drones as the search sees them: at which heights they fly, and when they are free."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from planners.flight.navigator import Navigator
from planners.model.drone import Drone
from planners.model.imaging import sight_spread
from planners.model.jobs.watch import LEAD_S
from planners.model.plan import Sortie
from planners.search.problem import Problem
from planners.site.airspace import Band
from planners.site.frame import Floats, Geometry
from planners.site.layers import layer_gap_m
from planners.site.layout import TRACK_ERROR_M, Allocation
from planners.site.routing import Router
from planners.watch.problem.layers import Stack, tolerance_m
from planners.watch.problem.tracks import job_of

SPARE_SHARE = 0.01  # of a battery: real flights are about this much slower than planned
INSIDE_M = 0.01  # so that rounding never puts a target outside a footprint


@dataclass(frozen=True)
class Craft:
    """A kind of drone at one height. Under ideal physics, drones that are alike share theirs."""

    navigator: Navigator
    radius_m: float
    budget_wh: float

    @property
    def endurance_s(self) -> float:
        return (self.budget_wh - self.navigator.fixed_wh) * 3600 / self.navigator.model.hover_w


class WatchFleet:
    """`stack` is None under ideal physics, where each sortie takes any height on offer.

    With `pilots`, the drones are dealt out to that many, and those of one pilot take turns.
    """

    def __init__(
        self,
        problem: Problem,
        stack: Stack | None,
        landed: Mapping[str, Sortie] | None = None,
        pilots: int = 0,
    ) -> None:
        self.pilots = pilots
        self.problem, self.stack, self._landed = problem, stack, landed or {}
        self.drones = [navigator.drone for navigator in problem.navigators]
        self.job = job_of(problem.scenario)
        self.overlap_s = 0.0 if stack is None else self.job.overlap_s
        self.inset_m = 0.0 if stack is None else self.job.inset_m
        self._keep_out_m = problem.scenario.separation_m + TRACK_ERROR_M
        self.crafts: list[Craft] = []
        self.crafts_of: list[list[int]] = []  # for each drone, the widest footprint first
        alike: dict[Drone, list[int]] = {}
        for drone in self.drones:
            kind = drone.replace(id="any", sysid=None, altitude_m=1.0) if stack is None else drone
            if kind not in alike:
                crafts = self._crafts(drone)
                alike[kind] = list(range(len(self.crafts), len(self.crafts) + len(crafts)))
                self.crafts += crafts
            self.crafts_of.append(alike[kind])
        self.ready_s = np.array([self._ready_s(drone) for drone in self.drones])
        self.take_turns = np.array([[self._clash(a, b) for b in self.drones] for a in self.drones])

    @cached_property
    def layers(self) -> Band:
        heights_m = [craft.navigator.allocation.altitude_m for craft in self.crafts]
        return Band(min(heights_m), max(heights_m))

    @cached_property
    def common_router(self) -> Router:
        """Around the airspace that some drone must stay out of."""
        pads = [pad for drone in self.drones for pad in self._pads(drone.id)]
        pads += [pad for sortie in self.problem.committed for pad in self._pads(sortie.drone)]
        columns = self._columns([] if self.stack is None else pads)
        return self.problem.router(self.layers).avoiding(columns)

    def _crafts(self, drone: Drone) -> list[Craft]:
        problem, allocation = self.problem, self.problem.layout.allocations[drone.id]
        if self.stack is None:
            heights_m, spare = sorted(set(self.job.altitudes_m), reverse=True), 0.0
        else:
            heights_m, spare = [self.stack[drone.id]], SPARE_SHARE
        spread, lost_m = sight_spread(problem.scenario, drone), tolerance_m(problem.scenario)
        return [
            Craft(
                Navigator(
                    drone,
                    problem.site,
                    Allocation(height_m, allocation.pad, allocation.landing_pad),
                    self._router(drone, height_m),
                ),
                radius_m=(height_m - lost_m) * spread - self.inset_m - INSIDE_M,
                budget_wh=drone.usable_wh * (1 - spare),
            )
            for height_m in heights_m
        ]

    def _router(self, drone: Drone, layer_m: float) -> Router:
        """Around the pads of the drones that climb through this one's layer."""
        router = self.problem.router(Band(layer_m, layer_m))
        if self.stack is None:
            return router
        heights_m = {**self.stack, **{s.drone: s.altitude_m for s in self.problem.committed}}
        higher = [
            name
            for name, height_m in heights_m.items()
            if height_m > layer_m and not self._crowded(name, drone.id)
        ]
        return router.avoiding(self._columns([pad for name in higher for pad in self._pads(name)]))

    def _pads(self, name: str) -> tuple[Floats, Floats]:
        allocation = self.problem.layout.allocations[name]
        return allocation.pad, allocation.landing_pad

    @property
    def _column_m(self) -> float:
        return self._keep_out_m / math.cos(math.pi / 8)

    def _columns(self, pads: list[Floats]) -> Geometry:
        points = shapely.points(np.reshape(pads, (-1, 2)))
        return shapely.union_all(shapely.buffer(points, self._column_m, quad_segs=2))

    def _crowded(self, one: str, other: str) -> bool:
        pairs = itertools.product(self._pads(one), self._pads(other))
        return any(math.dist(*pair) <= self._column_m for pair in pairs)

    def _too_near(self, one_m: float, other_m: float) -> bool:
        return abs(one_m - other_m) < layer_gap_m(self.problem.scenario) - 0.01

    def _clash(self, one: Drone, other: Drone) -> bool:
        """Whether nothing keeps the paths of the two apart, so that they may not fly together."""
        if one is not other and self._share_a_pilot(one.id, other.id):
            return True
        if self.stack is None or one is other:
            return False
        heights_m = self.stack[one.id], self.stack[other.id]
        return self._too_near(*heights_m) or self._crowded(one.id, other.id)

    def _share_a_pilot(self, one: str, other: str) -> bool:
        aloft = [sortie.drone for sortie in self.problem.committed]
        names = list(dict.fromkeys([*aloft, *(drone.id for drone in self.drones)]))
        return bool(self.pilots) and (names.index(one) - names.index(other)) % self.pilots == 0

    def _ready_s(self, drone: Drone) -> float:
        replanned_s = self.job.replanned_s
        times_s = [0.0 if replanned_s is None else replanned_s + LEAD_S]
        for sortie in [*self._landed.values(), *self.problem.committed]:
            down_s = sortie.start_s + sortie.duration_s + self.overlap_s
            if sortie.drone == drone.id:
                times_s.append(down_s + drone.turnaround_s(sortie.duration_s))
            elif sortie in self.problem.committed and self._in_the_way(sortie, drone):
                times_s.append(down_s)
        return max(times_s)

    def _in_the_way(self, flying: Sortie, drone: Drone) -> bool:
        if self._share_a_pilot(flying.drone, drone.id):
            return True
        if self.stack is None:
            return False
        height_m = self.stack[drone.id]
        if self._too_near(flying.altitude_m, height_m) or self._crowded(flying.drone, drone.id):
            return True
        path = shapely.LineString(self.problem.site.frame.xys(flying.path))
        apart_m = path.distance(shapely.multipoints(self._pads(drone.id)))
        return bool(flying.altitude_m < height_m and apart_m < self._keep_out_m - 0.1)
