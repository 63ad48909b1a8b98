"""The paper's baseline Sweep: a strip of the ground for each drone, flown back and forth."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
import shapely

from planners.frame import Floats, Ints
from planners.problem import Route, Search, Solution
from planners.slots import slots
from planners.trees import longest_fitting
from planners.work import Work


def sweep(work: Work, search: Search) -> Solution:
    """Strips are as wide as the drones are able, and lie in the order of their bases."""
    targets = np.flatnonzero((work.radii_m >= 0).any(axis=0))
    flyers = [flyer for flyer in work.problem.flyers if flyer.can_land]
    if not len(targets) or not flyers:
        return Solution("sweep", [])
    pads = np.array([flyer.start(True) for flyer in flyers])
    axes = _axes(work.centres[targets], pads)
    upright = work.centres @ axes.T
    targets = targets[np.argsort(upright[targets, 0].round(1), kind="stable")]
    flyers = [flyers[k] for k in np.argsort(pads @ axes[0], kind="stable")]
    ranges_m = np.cumsum([f.drone.usable_wh / f.drone.cruise_w * f.model.speed_mps for f in flyers])
    strips = np.split(targets, (ranges_m[:-1] / ranges_m[-1] * len(targets)).round().astype(int))
    lane_m = getattr(work.problem.scenario.job, "swath_m", None) or _spacing_m(upright[targets])
    routes: list[Route] = []
    for flyer, strip in zip(flyers, strips, strict=True):
        search.report(f"Sweeping with {flyer.drone.id}", len(routes) / max(len(targets), 1))
        left = _back_and_forth(strip, upright, flyer.start(True) @ axes.T, lane_m)
        for slot in (slot for slot in slots(work) if slot.flyer is flyer and len(left)):
            possible = left[work.reach(flyer, left, slot.first).possible].tolist()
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
