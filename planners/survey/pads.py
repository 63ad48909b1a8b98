"""A pad of its own for each drone at each charger that it lands at."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from planners.errors import PlanningError
from planners.frame import Floats
from planners.survey.fleet import Fleet
from planners.survey.network import Network, Walk
from planners.survey.rows import Row

Pads = dict[tuple[str, int], Floats]  # by drone and node


class PadPlanner:
    def __init__(self, fleet: Fleet, net: Network, rows: Sequence[Row]) -> None:
        self._fleet, self._net = fleet, net
        self._rows = shapely.STRtree([row.line for row in rows])
        self._spots: dict[int, Floats] = {}

    def assign(self, walks: Sequence[Walk]) -> Pads:
        """Higher drones choose first, so that none is walled in by their columns."""
        fleet, net = self._fleet, self._net
        pads = {(name, int(net.bases[base])): pad for (name, base), pad in fleet.pads.items()}
        spacing_m = fleet.problem.layout.pad_spacing_m
        flights = zip(fleet.flyers, walks, strict=True)
        for flyer, walk in sorted(flights, key=lambda pair: -pair[0].berth.altitude_m):
            name = flyer.drone.id
            for node in walk:
                if net.is_end(node) or (name, node) in pads:
                    continue
                if fleet.site.scenario.ideal:
                    pads[name, node] = net.xy[node]
                    continue
                spots = self._spots_at(node)
                spots = spots[KDTree(list(pads.values())).query(spots)[0] > spacing_m - 0.01]
                pad = next((spot for spot in spots if flyer.in_range(spot[None])), None)
                if pad is None:
                    place = fleet.site.frame.describe(net.xy[node])
                    raise PlanningError(f"The charger at {place} has no room for a pad for {name}.")
                pads[name, node] = pad
        return pads

    def _spots_at(self, node: int) -> Floats:
        """Nearest first. Those under a row come last: a launch there waits for the row's drone."""
        if node not in self._spots:
            layout = self._fleet.problem.layout
            spots = layout.spots(self._net.xy[node])
            under_row = np.zeros(len(spots), dtype=bool)
            under_row[self._rows.query(shapely.points(spots), "dwithin", layout.clearance_m)[0]] = (
                True
            )
            self._spots[node] = spots[np.argsort(under_row, kind="stable")]
        return self._spots[node]
