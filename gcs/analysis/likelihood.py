"""A search's likelihood as a picture for maps, and in words."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from gcs.units.quantities import area_text
from gcs.wording import clock
from planners import Plan, Position, Scenario
from planners.checker.probability import covered
from planners.model.degrees import wrapped_deg
from planners.site.frame import Floats
from planners.site.likelihood import likelihood_map
from planners.site.likelihood.raster import middle_of

SIDE_PX = 500
PALE, DEEP, COLOUR = (190, 150, 235), (95, 20, 160), "#7b3fb8"
MILESTONES = 0.25, 0.5, 0.75, 0.9


@dataclass(frozen=True)
class Heat:
    pixels: NDArray[np.uint8]  # red, green, blue and opacity, in rows from the north
    corners: tuple[tuple[float, float], ...]  # north-west and south-east, latitude first
    left: float  # the probability in it
    half_m2: float  # the least ground that holds half of that
    whole_m2: float

    @property
    def summary(self) -> str:
        return (
            f"{self.left:.1%} of the probability lies in {area_text(self.whole_m2)}, and half "
            f"of that in {area_text(self.half_m2)}."
        )


def heat(scenario: Scenario) -> Heat:
    """What earlier passes have left. Raises `InputError` for one that no plan could use."""
    chances = likelihood_map(scenario if scenario.bases else _with_a_base(scenario))
    frame, ground = chances.density.frame, chances.density.ground
    lats, lons = frame.lat_lon(shapely.get_coordinates(ground)).T
    lons = wrapped_deg(lons - lons[0]) + lons[0]
    steps = (np.arange(SIDE_PX) + 0.5) / SIDE_PX
    mesh = np.meshgrid(lons.min() + np.ptp(lons) * steps, lats.max() - np.ptp(lats) * steps)
    xy = frame.from_lon_lat(np.column_stack([axis.ravel() for axis in mesh]).tolist())
    pixel_m2 = abs(float(np.linalg.det(xy[[1, SIDE_PX]] - xy[0])))
    per_m2 = chances.left_per_m2(xy, pixel_m2**0.5)
    held = np.cumsum(np.sort(per_m2[per_m2 > 0])[::-1])
    # The scale is that before any search, so that searched ground fades.
    before = per_m2 / np.maximum(chances.undetected(xy), 1e-9)
    top = np.quantile(before[per_m2 > 0], 0.995) if len(held) else 1.0
    return Heat(
        _painted(np.sqrt(np.minimum(per_m2 / top, 1)).reshape(SIDE_PX, SIDE_PX)),
        ((float(lats.max()), float(lons.min())), (float(lats.min()), float(lons.max()))),
        float(chances.left.sum()),
        pixel_m2 * float(np.searchsorted(held, held.max(initial=0) / 2) + 1),
        pixel_m2 * len(held),
    )


def _with_a_base(scenario: Scenario) -> Scenario:
    """Anywhere near will do, so that the likelihood shows while the base is being chosen."""
    assert scenario.likelihood
    place: Position | None = scenario.likelihood.last_known
    if not place and scenario.areas:
        shape = shapely.geometry.shape(scenario.areas[0].geometry.to_dict())
        lon, lat = shapely.get_coordinates(shape)[0].tolist()
        place = Position(lat=lat, lon=lon)
    if not place and scenario.likelihood.file:
        place = middle_of(scenario.likelihood.file)
    return scenario.replace(
        bases=[{"id": "base", "lat": place.lat, "lon": place.lon}] if place else []
    )


def _painted(shares: Floats) -> NDArray[np.uint8]:
    colours = np.array(PALE) + shares[..., None] * (np.array(DEEP) - PALE)
    opacity = (20 + 65 * shares) * (shares > 0)  # light, for routes and the map to show
    return np.dstack([colours, opacity]).astype(np.uint8)


def milestones(plan: Plan) -> list[tuple[str, str]]:
    """Some times, and the probability that the plan is to have covered by each."""
    swept = covered(plan.scenario, plan.sorties)
    times_s = dict.fromkeys([*map(swept.time_to_s, MILESTONES), plan.finish_s])
    return [(clock(time_s), f"{swept.by(time_s):.1%}") for time_s in times_s]


def milestone_line(plan: Plan) -> str:
    steps = ", ".join(f"{share} by {time}" for time, share in milestones(plan))
    return f"Probability to be covered: {steps}."
