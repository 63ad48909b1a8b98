"""Where a target is at a time. It stands at a point of its track, and glides to the next."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planners.model.degrees import wrapped_deg
from planners.model.scenario import Target, TrackLeg
from planners.model.schema import Position

GLIDE_S = 15.0  # at most, around the time at which one window gives way to the next
SEAM_S = 0.5  # windows that miss each other by less follow on

Floats = NDArray[np.float64]


def stretches(target: Target) -> list[list[TrackLeg]]:
    """Its track, cut into runs of windows that follow on. Runs may overlap in time."""
    runs: list[list[TrackLeg]] = []
    for leg in sorted(target.track, key=lambda leg: leg.from_s):
        run = next((run for run in runs if abs(leg.from_s - run[-1].to_s) <= SEAM_S), None)
        if run is None:
            runs.append(run := [])
        run.append(leg)
    return runs


def course(target: Target) -> list[tuple[Floats, Floats, Floats]]:
    """For each stretch the times, latitudes and longitudes between which it moves straight.

    Longitudes run on past 180, so that they can be interpolated.
    """
    found = []
    for run in stretches(target):
        from_s, to_s, lats, lons = np.array([(x.from_s, x.to_s, x.lat, x.lon) for x in run]).T
        half_s = np.minimum(to_s - from_s, GLIDE_S) / 2
        times_s = np.column_stack([from_s + half_s, to_s - half_s]).ravel()
        times_s[[0, -1]] = from_s[0], to_s[-1]
        lons = np.unwrap(lons, period=360)
        found.append((np.maximum.accumulate(times_s), lats.repeat(2), lons.repeat(2)))
    return found


def places_at(target: Target, times_s: ArrayLike) -> tuple[Floats, Floats]:
    """Latitudes and longitudes, NaN outside its windows. Where two overlap, the later counts."""
    wanted_s = np.asarray(times_s, dtype=float)
    lats, lons = np.full((2, *wanted_s.shape), np.nan)
    for knots_s, run_lats, run_lons in course(target):
        inside = (knots_s[0] <= wanted_s) & (wanted_s <= knots_s[-1])
        lats = np.where(inside, np.interp(wanted_s, knots_s, run_lats), lats)
        lons = np.where(inside, np.interp(wanted_s, knots_s, run_lons), lons)
    return lats, wrapped_deg(lons)


def place_at(target: Target, time_s: float) -> Position | None:
    (lat,), (lon,) = places_at(target, [time_s])
    return None if np.isnan(lat) else Position(lat=float(lat), lon=float(lon))
