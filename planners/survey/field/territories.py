"""Keeps apart drones that image from one height, whatever their timing.

Each has its own rows. It turns from one to the next at that height if the turn is clear of all
that the others fly there, and otherwise goes by way of its own layer.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise

import numpy as np
import shapely

from planners.site.frame import Floats
from planners.survey.field.pads import Pads
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.graph import Network, Walk
from planners.survey.rows.areas import RowLayout
from planners.survey.rows.row import Row

SPARE_M = 0.3
MOST_LAYOUTS = 24


class Territories:
    """Rows are named by the end at which they are entered, as in a walk."""

    def __init__(
        self,
        fleet: SurveyFleet,
        net: Network,
        walks: Sequence[Walk],
        row: Callable[[int], Row],
        pads: Pads,
    ) -> None:
        self._fleet, self._apart_m = fleet, fleet.problem.layout.clearance_m
        self._owners = {end: k for k, walk in enumerate(walks) for end in walk if net.is_end(end)}
        self.rows = {entry: row(entry) for entry in self._owners}
        self.turns: dict[int, Floats] = {}  # at the rows' height, by the row that each leads to
        self._lifts: list[tuple[int, Floats]] = []  # where a drone changes height
        if any(navigator.allocation.imaging_m for navigator in fleet.navigators) and self.rows:
            self._part_ends()
            self._choose_turns(walks, pads)

    def lifts_through(self, drone: int) -> Floats:
        """The places where other drones climb or descend through this one's layer."""
        allocations = [navigator.allocation for navigator in self._fleet.navigators]
        layer_m = allocations[drone].altitude_m
        crossed = [a.band.low_m <= layer_m <= a.band.high_m for a in allocations]
        places = np.reshape([xy for k, xy in self._lifts if k != drone and crossed[k]], (-1, 2))
        own = shapely.multipoints(np.reshape([xy for k, xy in self._lifts if k == drone], (-1, 2)))
        return np.asarray(places[~shapely.dwithin(shapely.points(places), own, self._apart_m)])

    def _part_ends(self) -> None:
        """Where two drones' stretches of a row meet, each stops short. Their pictures overlap."""
        owners = [self._owners[entry] for entry in self.rows]
        parted = _parted(list(self.rows.values()), owners, self._apart_m)
        self.rows = dict(zip(self.rows, parted, strict=True))

    def _choose_turns(self, walks: Sequence[Walk], pads: Pads) -> None:
        fleet, rows = self._fleet, self.rows
        steps = [(a, b) for walk in walks for a, b in pairwise(walk) if a in rows and b in rows]
        steps.sort(
            key=lambda s: float(np.linalg.norm(rows[s[0]].points[-1] - rows[s[1]].points[0]))
        )
        shapes, owners = [row.line for row in rows.values()], list(self._owners.values())
        for k, navigator in enumerate(fleet.navigators):
            if navigator.allocation.altitude_m >= navigator.allocation.band.high_m:
                own = [pad for (name, _), pad in pads.items() if name == navigator.drone.id]
                shapes += list(shapely.points(own))
                owners += [k] * len(own)
        tree, taken = shapely.STRtree(shapes), list[tuple[int, shapely.Geometry]]()
        for before, entry in steps:
            k = self._owners[entry]
            ends = rows[before].points[-1:], rows[entry].points[:1]
            if (path := fleet.imaging_navigators[k].paths(*ends)[0]) is None:
                continue
            line = shapely.multipoints(path[:, :2]).convex_hull
            near = [owners[n] for n in tree.query(line, "dwithin", self._apart_m - SPARE_M)]
            others = [shape for owner, shape in taken if owner != k]
            if (
                set(near) <= {k}
                and not shapely.dwithin(others, line, self._apart_m - SPARE_M).any()
            ):
                self.turns[entry] = path
                taken.append((k, line))
        onward = {before for before, entry in steps if entry in self.turns}
        for entry, k in self._owners.items():
            points = rows[entry].points
            self._lifts += [(k, points[0])] * (entry not in self.turns)
            self._lifts += [(k, points[-1])] * (entry not in onward)


def short_of_each_other(fleet: SurveyFleet, rows: Sequence[Row]) -> Sequence[Row]:
    """What is flown of each, however they are shared out. The pictures bridge the rest."""
    if not (rows and any(navigator.allocation.imaging_m for navigator in fleet.navigators)):
        return rows
    return _parted(rows, range(len(rows)), fleet.problem.layout.clearance_m)


def _parted(rows: Sequence[Row], owners: Sequence[int], apart_m: float) -> list[Row]:
    ends = shapely.points([row.points[end] for row in rows for end in (0, -1)])
    of_ends = np.repeat(owners, 2)
    one, other = shapely.STRtree(ends).query(ends, "dwithin", apart_m / 4)
    meets = np.isin(np.arange(len(ends)), one[of_ends[one] != of_ends[other]]).reshape(-1, 2)
    return [
        row.stretch(start, row.length_m - end)
        if (start or end) and row.length_m > 2 * (start + end)
        else row
        for row, (start, end) in zip(rows, meets * (apart_m + SPARE_M) / 2, strict=True)
    ]


def dividable(fleet: SurveyFleet, layouts: Iterator[RowLayout]) -> Iterator[RowLayout]:
    """Where drones image from one height, only the layouts whose rows keep apart, if any do."""
    if not any(navigator.allocation.imaging_m for navigator in fleet.navigators):
        yield from layouts
        return
    apart_m, crossing, found = fleet.problem.layout.clearance_m - SPARE_M, [], False
    # In a town each layout is slow to lay, and its passes along the buildings always cross rows.
    for layout in islice(layouts, 1 if fleet.router.is_approximate else MOST_LAYOUTS):
        tree = shapely.STRtree([row.line for row in layout.rows])
        one, other = tree.query(tree.geometries, "dwithin", apart_m)
        if (one != other).any():
            crossing.append(layout)
        else:
            found = True
            yield layout
    yield from () if found else crossing
