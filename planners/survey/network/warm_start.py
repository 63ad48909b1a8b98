"""An earlier answer as a start for the search, though its rows may have been other ones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from planners.checker.jobs.survey import imaged_legs
from planners.model.plan import Sortie
from planners.site.frame import Floats
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.graph import Network, Point

Visit = tuple[int, Floats]  # a drone, and a place that it images next
MARKS = np.linspace(0.1, 0.9, 9)[:, None]  # along a leg, which may be several rows by now


def visits_of(fleet: SurveyFleet, sorties: Sequence[Sortie]) -> list[Visit]:
    names = [drone.id for drone in fleet.drones]
    return [
        (names.index(sortie.drone), place)
        for sortie in sorties
        if sortie.drone in names
        for start, end in imaged_legs(fleet.site, sortie)
        for place in start + MARKS * (end - start)
    ]


def visits_on(net: Network, point: Point) -> list[Visit]:
    return [
        (drone, place)
        for drone, walk in enumerate(point.walks)
        for end in filter(net.is_end, walk)
        for place in net.xy[end] + MARKS * (net.xy[end ^ 1] - net.xy[end])
    ]


def warm_orders(net: Network, visits: Sequence[Visit]) -> list[list[int]]:
    """Each row goes where the ground nearest to it was imaged."""
    if not visits or not net.rows:
        return []
    middles = net.xy[: 2 * net.rows].reshape(-1, 2, 2).mean(axis=1)
    nearest = scipy.spatial.KDTree([place for _, place in visits]).query(middles)[1]
    in_turn = np.argsort(nearest, kind="stable").tolist()
    return [[row for row in in_turn if visits[nearest[row]][0] == k] for k in range(net.drones)]
