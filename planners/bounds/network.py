"""A visiting job relaxed to one graph, on which the whole fleet pools what it has.

Energy and time are counted in the metres that a drone could cruise with them, so that unlike
drones can share a pool. A leg or a stay costs what it would cost the drone that suits it best.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from planners.bounds.floors import LENGTHS_M, Floors
from planners.flight.performance import SAME_PLACE_M
from planners.model.jobs import CollectJob
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints, Mask

ENERGY, TIME = 0, 1  # among the resources; time is one only if there is a latest finish


@dataclass(frozen=True)
class Resource:
    """Energy, time or storage."""

    legs: Floats | None  # between any two places
    stays: Floats  # for each visit
    per_sortie: Floats  # for each drone
    owed: float = 0.0  # to required visits that are not in the graph


@dataclass(frozen=True)
class Days:
    """What the drones could do. Each entry is one drone flying some number of sorties."""

    drones: Ints
    ends: Floats  # how many legs end at each pad
    supplies: Floats  # of each resource


class Network:
    """Its places are the visits and then the pads. It holds for plans that end by `latest_s`."""

    def __init__(self, work: Workload, visits: Ints, latest_s: float) -> None:
        navigators, scenario = work.problem.navigators, work.problem.scenario
        self.floors = [Floors.of(scenario, n.drone, n.allocation.altitude_m) for n in navigators]
        pads = [(n.allocation.pad, n.allocation.landing_pad) for n in navigators]
        pad_xy, numbers = np.unique(np.reshape(pads, (-1, 2)), axis=0, return_inverse=True)
        self._pads, self.size, self.pads = numbers.reshape(-1, 2), len(visits), len(pad_xy)
        targets = [work.visits[index].target for index in visits]
        xy = np.vstack([work.problem.target_xy[targets], pad_xy])
        ranges_m = np.append(_ranges_m(work)[targets], np.zeros(self.pads))
        gaps_m = np.maximum(scipy.spatial.distance.cdist(xy, xy) - ranges_m - ranges_m[:, None], 0)
        hovers_s, owed_s = work.hovers_s[visits], float(work.hovers_s[work.required].sum())
        holds_s = self._holds_s(hovers_s, gaps_m, may_share=bool(work.required.any()))
        halts = np.append(hovers_s > 0, np.ones(self.pads)).astype(float)
        # A sortie may be flown for required visits alone, and then has no leg in the graph.
        self.may_fly_empty = owed_s > 0

        def resource(paces: list[float], per_sortie: list[float]) -> Resource:
            """`paces` are what a second of hovering costs each drone."""
            ramps_m = np.min(
                [f.ramps_s * min(f.speed_mps, p) for f, p in zip(self.floors, paces, strict=True)],
                axis=0,
            )
            legs = gaps_m
            if not scenario.ideal:
                lengths = np.searchsorted(LENGTHS_M, gaps_m, side="right") - 1
                legs = gaps_m + ramps_m[lengths] * (halts + halts[:, None]) / 2
            pace = min(paces)
            return Resource(legs, holds_s * pace, np.array(per_sortie), owed_s * pace)

        floors = self.floors
        self.resources = [resource([f.hover_mps for f in floors], [f.range_m for f in floors])]
        if latest_s < math.inf:
            reaches_m = [f.speed_mps * (latest_s - f.ground_s) for f in floors]
            self.resources.append(resource([f.speed_mps for f in floors], reaches_m))
        loads_mb, stores_mb = work.loads_mb[visits], np.array([n.storage_mb for n in navigators])
        if loads_mb.sum() > stores_mb.min():
            self.resources.append(Resource(None, loads_mb, np.minimum(stores_mb, loads_mb.sum())))

    @cached_property
    def approaches(self) -> list[Floats]:
        """By resource, the least that it takes between each visit and any pad."""
        return [
            np.zeros(self.size) if r.legs is None else r.legs[self.size :, : self.size].min(axis=0)
            for r in self.resources
        ]

    @cached_property
    def possible(self) -> Mask:
        """The legs that fit in a sortie. Each is listed once, from its lower place."""
        size = self.size
        possible = np.triu(np.ones((size, size + self.pads), dtype=bool), 1)
        for resource, approach in zip(self.resources, self.approaches, strict=True):
            ends = np.append(approach + resource.stays, np.zeros(self.pads))
            legs = 0 if resource.legs is None else resource.legs[:size]
            possible &= ends[:size, None] + legs + ends <= resource.per_sortie.max() + 1e-6
        return possible

    def days(self, rounds: int, finish_s: float) -> Days:
        """With at most so many sorties for each drone, all down by `finish_s`."""
        most = rounds if self.may_fly_empty else min(rounds, self.size)
        counts, parts = np.arange(1.0, most + 1), []
        for k, (floors, (pad, landing)) in enumerate(zip(self.floors, self._pads, strict=True)):
            supplies = np.outer(counts, [resource.per_sortie[k] for resource in self.resources])
            if finish_s < math.inf:
                # Neither energy nor time can be lent to another drone if the other runs out first.
                aloft_s, pace_mps = (
                    floors.aloft_s(counts, finish_s),
                    max(floors.speed_mps, floors.hover_mps),
                )
                supplies[:, ENERGY] = np.minimum(supplies[:, ENERGY], aloft_s * pace_mps)
                supplies[:, TIME] = aloft_s * floors.speed_mps
            # A drone that changes base may spend its first round on getting there.
            for start, fits in {landing: counts < rounds, pad: counts > 0}.items():
                kept = fits & (supplies >= 0).all(axis=1)
                ends = np.zeros((kept.sum(), self.pads))
                ends[:, landing] = 2 * counts[kept] - 1
                ends[:, start] += 1
                parts.append((np.full(len(ends), k), ends, supplies[kept]))
        return Days(*(np.concatenate(part) for part in zip(*parts, strict=True)))

    def _holds_s(self, hovers_s: Floats, gaps_m: Floats, may_share: bool) -> Floats:
        """Visits that can share a stop share its rounding and settling too."""
        model, rest = self.floors[0].model, np.zeros((self.size, 3))
        alone = (gaps_m[: self.size, : self.size] <= SAME_PLACE_M).sum(axis=1) == 1
        return np.where(alone & (not may_share), model.turns(rest, rest, hovers_s).time_s, hovers_s)


def _ranges_m(work: Workload) -> Floats:
    """For each target, the farthest along the ground that any drone can serve it from."""
    scenario = work.problem.scenario
    if not isinstance(job := scenario.job, CollectJob):
        return np.zeros(len(scenario.targets))
    layers_m = np.array([[n.allocation.altitude_m] for n in work.problem.navigators])
    above_m = np.abs(layers_m - [target.height_m for target in scenario.targets]).min(axis=0)
    # On a slope the drone may be level with the sensor.
    above_m *= scenario.terrain is None
    return np.asarray(np.sqrt(np.maximum(job.range_m**2 - above_m**2, 0)))
