"""The paper's baseline Sweep: a strip of the ground for each drone, flown back and forth."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
import shapely

from planners.search.batteries import slots
from planners.search.problem import Route, Search, Solution
from planners.search.trees import longest_fitting
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints


def sweep(work: Workload, search: Search) -> Solution:
    """Strips are as wide as the drones are able, and lie in the order of their bases."""
    targets = np.flatnonzero((work.radii_m >= 0).any(axis=0))
    navigators = [navigator for navigator in work.problem.navigators if navigator.can_land]
    if not len(targets) or not navigators:
        return Solution("sweep", [])
    pads = np.array([navigator.start(True) for navigator in navigators])
    axes = _axes(work.centres[targets], pads)
    upright = work.centres @ axes.T
    targets = targets[np.argsort(upright[targets, 0].round(1), kind="stable")]
    navigators = [navigators[k] for k in np.argsort(pads @ axes[0], kind="stable")]
    ranges_m = np.cumsum(
        [n.drone.usable_wh / n.drone.cruise_w * n.model.speed_mps for n in navigators]
    )
    strips = np.split(targets, (ranges_m[:-1] / ranges_m[-1] * len(targets)).round().astype(int))
    lane_m = getattr(work.problem.scenario.job, "swath_m", None) or _spacing_m(upright[targets])
    routes: list[Route] = []
    for navigator, strip in zip(navigators, strips, strict=True):
        search.report(f"Sweeping with {navigator.drone.id}", len(routes) / max(len(targets), 1))
        left = _back_and_forth(strip, upright, navigator.start(True) @ axes.T, lane_m)
        for slot in (slot for slot in slots(work) if slot.navigator is navigator and len(left)):
            possible = left[work.reach(navigator, left, slot.first).possible].tolist()
            flown = longest_fitting(possible, partial(slot.fits, work))
            routes.append(slot.route(work.stops(flown)))
            left = left[~np.isin(left, flown)]
    return Solution("sweep", routes)


def _axes(xy: Floats, pads: Floats) -> Floats:
    """Across the strips and along them. They follow the ground's sides, away from the pads."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(shapely.multipoints(xy)))
    x, y = corners[1] - corners[0] if len(corners) > 1 else (1.0, 0.0)
    axes = np.array([[x, y], [-y, x]]) / (math.hypot(x, y) or 1)
    away = np.abs(axes @ (xy.mean(axis=0) - pads.mean(axis=0)))
    return np.asarray(axes if away[1] >= away[0] else axes[::-1])


def _spacing_m(xy: Floats) -> float:
    """For scattered targets, the lane width that makes a sweep shortest: about 1.7 spacings."""
    return max(math.sqrt(3 * np.ptp(xy, axis=0).prod() / len(xy)), 1.0)


def _back_and_forth(strip: Ints, upright: Floats, pad: Floats, lane_m: float) -> Ints:
    if not len(strip):
        return strip
    across, along = upright[strip].T
    along = along if abs(pad[1] - along.min()) <= abs(pad[1] - along.max()) else -along
    lanes = np.unique(((along - along.min()) / lane_m).round(), return_inverse=True)[1]
    return strip[np.lexsort([across * (-1) ** lanes, lanes])]
