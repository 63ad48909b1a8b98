"""The places that a drone may hover at, and the energy to fly between them, scan and look.

A scan is the paper's weak coverage of a site, and a close look is its strong coverage.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from planners.model.jobs import DetectJob
from planners.search.batteries import SortieSlot, alike, slots
from planners.search.problem import Route
from planners.search.visits import Workload
from planners.site.frame import Floats, Mask

MOST_GRID_POINTS = 400
GRID_UNITS = 0.25, 0.5, 0.75, 1.0  # as shares of the range


@dataclass(frozen=True, eq=False)
class Graph:
    """For batteries of one kind. Place i is site i, grid points follow, and the pad comes last.

    Costs assume a stop at every place, so they are never too low.
    """

    slots: list[SortieSlot]
    xy: Floats
    legs_wh: Floats
    look_wh: Floats  # for each place; infinite where there is nothing to look at
    scan_wh: Floats  # for each site
    values: Floats
    sees: Mask  # places by sites that still need their scan
    budget_wh: float

    @property
    def pad(self) -> int:
        return len(self.xy)

    def flight_wh(self, cycle: Sequence[int]) -> float:
        stops = [self.pad, *cycle, self.pad]
        return float(self.legs_wh[stops[:-1], stops[1:]].sum())

    def route(
        self,
        work: Workload,
        slot: SortieSlot,
        cycle: Sequence[int],
        looks: Collection[int],
        scans: Collection[int],
    ) -> Route:
        """Each scan is made at a close look in range, or else at the first place in range."""
        count = len(self.scan_wh)
        order = sorted(cycle, key=lambda place: place not in looks)
        spots = {site: next(place for place in order if self.sees[place, site]) for site in scans}
        visits = [
            (visit, place)
            for place in cycle
            for visit in [place] * (place in looks)
            + [count + s for s, spot in spots.items() if spot == place]
        ]
        return slot.route(
            work.stops([visit for visit, _ in visits], self.xy[[place for _, place in visits]])
        )


def hover_places(work: Workload, grid: bool) -> Floats:
    """The sites, and with `grid` the finest of the paper's four grids that stays small."""
    job, sites = work.problem.scenario.job, work.centres[len(work.visits) // 2 :]
    assert isinstance(job, DetectJob)
    low, span = sites.min(axis=0), np.ptp(sites, axis=0)
    for unit_m in (share * job.range_m for share in GRID_UNITS if grid and job.range_m):
        if (span // unit_m + 2).prod() > 100 * MOST_GRID_POINTS:
            continue
        points = low + unit_m * np.indices((span // unit_m + 2).astype(int)).reshape(2, -1).T
        useful = np.linalg.norm(points[:, None] - sites, axis=2).min(axis=1) <= job.range_m
        points = points[useful & work.problem.site.is_open(points, work.problem.layers)]
        if len(points) <= MOST_GRID_POINTS:
            return np.vstack([sites, points])
    return sites


def graphs(work: Workload, xy: Floats) -> list[Graph]:
    count, found = len(work.visits) // 2, []
    for kind in alike(slots(work, count + 1)):
        navigator, size = kind[0].navigator, len(xy) + 1
        tails, heads = np.indices((size, size)).reshape(2, -1)
        starts, ends = (
            np.vstack([xy, navigator.start(kind[0].first)]),
            np.vstack([xy, navigator.allocation.landing_pad]),
        )
        holds_wh, radii_m = work.holds_wh(navigator), work.radii_of(navigator)
        padding = len(xy) - count
        found.append(
            Graph(
                slots=kind,
                xy=xy,
                legs_wh=navigator.legs(starts[tails], ends[heads]).energy_wh.reshape(size, size),
                look_wh=np.append(
                    np.where(radii_m[:count] >= 0, holds_wh[:count], np.inf), [np.inf] * padding
                ),
                scan_wh=holds_wh[count:],
                values=np.append(work.values[:count], [0] * padding),
                sees=np.linalg.norm(xy[:, None] - xy[:count], axis=2) <= radii_m[count:],
                budget_wh=navigator.drone.usable_wh - navigator.fixed_wh,
            )
        )
    return found
