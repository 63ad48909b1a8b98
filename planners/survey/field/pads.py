"""A pad of its own for each drone at each charger that it lands at."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy
import shapely
from numpy.typing import NDArray

from planners.errors import PlanningError
from planners.model.scenario import Scenario
from planners.model.schema import Position
from planners.search.problem import Problem
from planners.site.frame import Floats
from planners.site.layout import Layout
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.graph import Network, Walk
from planners.survey.rows.row import Row

Pads = dict[tuple[str, int], Floats]  # by drone and node


class PadPlanner:
    def __init__(self, fleet: SurveyFleet, net: Network, rows: Sequence[Row]) -> None:
        self._fleet, self._net = fleet, net
        self._rows = shapely.STRtree([row.line for row in rows])
        self._spots: dict[int, Floats] = {}

    def assign(self, walks: Sequence[Walk]) -> Pads:
        """Higher drones choose first, so that none is walled in by their columns."""
        fleet, net = self._fleet, self._net
        pads = {(name, int(net.bases[base])): pad for (name, base), pad in fleet.pads.items()}
        spacing_m = fleet.problem.layout.pad_spacing_m
        flights = zip(fleet.navigators, walks, strict=True)
        for navigator, walk in sorted(flights, key=lambda pair: -pair[0].allocation.altitude_m):
            name = navigator.drone.id
            for node in walk:
                if net.is_end(node) or (name, node) in pads:
                    continue
                if fleet.site.scenario.ideal:
                    pads[name, node] = net.xy[node]
                    continue
                spots = self._spots_at(node)
                spots = spots[
                    scipy.spatial.KDTree(list(pads.values())).query(spots)[0] > spacing_m - 0.01
                ]
                pad = next((spot for spot in spots if navigator.in_range(spot[None])), None)
                if pad is None:
                    place = fleet.site.frame.describe(net.xy[node])
                    raise PlanningError(f"The charger at {place} has no room for a pad for {name}.")
                pads[name, node] = pad
        return pads

    def _spots_at(self, node: int) -> Floats:
        if node not in self._spots:
            self._spots[node] = _spots(self._fleet.problem, self._rows, self._net.xy[node])
        return self._spots[node]


def pads_between_rows(problem: Problem, rows: Sequence[Row]) -> Scenario | None:
    """The scenario with pads written in, if a row leads over those that a base would get."""
    scenario, layout, site = problem.scenario, problem.layout, problem.site
    if scenario.ideal or len(scenario.drones) < 2:
        return None
    lines = shapely.STRtree([row.line for row in rows])
    wanted = [
        (drone.id, key, base, getattr(layout.allocations[drone.id], key))
        for drone in sorted(scenario.drones, key=lambda d: -layout.allocations[d.id].altitude_m)
        for key, base in (("pad", drone.base), ("landing_pad", drone.landing_base))
        if key == "pad" or base != drone.base
    ]
    given = {
        (d.id, key) for d in scenario.drones for key in ("pad", "landing_pad") if getattr(d, key)
    }
    given |= {(d.id, "pad") for d in scenario.drones if d.landing_pad and d.landing_base == d.base}
    pads = np.array([pad for *_, pad in wanted])
    moved: dict[str, dict[str, Position]] = {}
    for index in np.flatnonzero(_under_row(layout, lines, pads)):
        name, key, base, _ = wanted[index]
        spots = _spots(problem, lines, site.frame.xy(scenario.base(base)))
        gaps_m = scipy.spatial.KDTree(np.delete(pads, index, axis=0)).query(spots)[0]
        spots = spots[(gaps_m > layout.pad_spacing_m - 0.01) & ~_under_row(layout, lines, spots)]
        if len(spots) and (name, key) not in given:
            pads[index] = spots[0]
            moved.setdefault(name, {})
    if not moved:
        return None
    # The others are written in too, or they would move up into the places that have come free.
    for (name, key, _, _), pad in zip(wanted, pads, strict=True):
        if (name, key) not in given:
            moved.setdefault(name, {})[key] = site.frame.position(pad)
    return scenario.replace(drones=[d.replace(**moved.get(d.id, {})) for d in scenario.drones])


def _spots(problem: Problem, rows: shapely.STRtree, centre: Floats) -> Floats:
    """Nearest first. Those under a row come last: a launch there waits for the row's drone."""
    layout = problem.layout
    spots = layout.spots(centre)
    spots = spots[problem.site.can_launch(spots, problem.layers.high_m)]
    spots = spots[problem.site.is_open(spots, problem.layers)]
    return spots[np.argsort(_under_row(layout, rows, spots), kind="stable")]


def _under_row(layout: Layout, rows: shapely.STRtree, spots: Floats) -> NDArray[np.bool_]:
    under = np.zeros(len(spots), dtype=bool)
    under[rows.query(shapely.points(spots), "dwithin", layout.clearance_m)[0]] = True
    return under
