"""A search's probability as weighted points, and which of them a camera passes over."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy
import shapely

from planners.errors import InputError
from planners.model.imaging import sweep_m
from planners.model.scenario import Scenario
from planners.site.frame import Floats, Geometry, Mask, nearest_shares
from planners.site.likelihood.density import Density
from planners.site.likelihood.raster import in_squares, stamp

ACROSS_SWATH = 5  # points
LEAST_POINTS, MOST_POINTS = 20_000, 250_000


class LikelihoodMap:
    """`prior` is each point's probability before any search, `left` what is still undetected.

    The points are much closer than a swath, and lie in no rows that a sweep could line up with.
    Only under ideal physics are they a raster's own cells, as published benchmarks count them.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.density = density = Density(scenario)
        self.swath_m, raster = density.swath_m, density.raster
        cell_m = math.sqrt(raster.cell_m2) if raster else 0.0
        self.counts_cells = bool(
            scenario.ideal
            and raster
            and self.swath_m / ACROSS_SWATH <= cell_m <= self.swath_m
            and np.count_nonzero(raster.cells) <= MOST_POINTS
        )
        step_m = _step_m(density.ground, self.swath_m)
        if not raster:
            xy = scattered(density.ground, step_m)
            weights = np.full(len(xy), step_m**2)
        elif self.counts_cells:
            xy, weights = raster.centres(MOST_POINTS)
        else:
            xy, weights = raster.scattered(density.ground, step_m)
        weights = weights * density.by_rings(xy)
        values = density.values(xy)
        valued = weights * np.nan_to_num(values)
        if not valued.any():
            raise density.nothing_there()
        self._scale = density.share_inside(weights[~np.isnan(values)].sum()) / valued.sum()
        self.xy: Floats = xy[valued > 0]
        self.prior: Floats = valued[valued > 0] * self._scale

    @cached_property
    def left(self) -> Floats:
        return self.prior * self.undetected(self.xy)

    def left_per_m2(self, xy: Floats, step_m: float) -> Floats:
        """At other points, which are about a step apart."""
        found = np.nan_to_num(self.density.values(xy)) * self._scale
        own = np.flatnonzero(found)
        found[own] *= self.density.per_m2(xy[own], step_m) * self.undetected(xy[own])
        return np.asarray(found)

    def undetected(self, xy: Floats) -> Floats:
        """The chance that the earlier passes missed something at each point."""
        settings, frame, chances = self.density.settings, self.density.frame, np.ones(len(xy))
        for searched in settings.searched:
            lines = [frame.from_lon_lat(line.coordinates) for line in searched.lines]
            chances[passed_over(xy, lines, searched.swath_m)] *= 1 - settings.detection
        return chances

    def within(self, ground: Geometry) -> float:
        """The probability, before any search, that lies in a shape."""
        shapely.prepare(ground)
        return float(self.prior[shapely.intersects_xy(ground, *self.xy.T)].sum())


def likelihood_map(scenario: Scenario) -> LikelihoodMap:
    """Of a search, in the frame of its first base. Raises `InputError` if it has no probability."""
    if not scenario.bases:
        raise InputError("bases: there is none; place a base for the drones to fly from")
    return _made(_Inputs(scenario))


def passed_over(xy: Floats, lines: Sequence[Floats], swath_m: float) -> Mask:
    """Whether each point lies within half a swath of one of the lines."""
    timed = [np.column_stack([line[:, :2], np.zeros(len(line))]) for line in lines]
    return np.asarray(np.isfinite(first_passed_s(xy, timed, swath_m)))


def first_passed_s(xy: Floats, lines: Sequence[Floats], swath_m: float) -> Floats:
    """When each point is first under the camera, or infinity. Lines are rows of x, y and time."""
    times_s = np.full(len(xy), np.inf)
    starts = np.vstack([np.zeros((0, 3)), *(line[:-1] for line in lines)])
    moves = np.vstack([np.zeros((0, 3)), *(line[1:] for line in lines)]) - starts
    if not len(starts) or not len(xy):
        return times_s
    # Legs are cut to a swath's length, so that the points near each are found by its middle.
    counts = np.maximum(np.ceil(np.hypot(*moves.T[:2]) / swath_m), 1).astype(int)
    moves = np.repeat(moves / counts[:, None], counts, axis=0)
    nth = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    starts = np.repeat(starts, counts, axis=0) + nth[:, None] * moves
    low, high = starts[:, :2].min(axis=0) - 2 * swath_m, starts[:, :2].max(axis=0) + 2 * swath_m
    around = np.flatnonzero(((xy > low) & (xy < high)).all(axis=1))
    points, middles = (
        scipy.spatial.KDTree(places, balanced_tree=False, compact_nodes=False, leafsize=32)
        for places in (xy[around], (starts + moves / 2)[:, :2])
    )
    pairs = middles.sparse_distance_matrix(points, swath_m, output_type="ndarray")
    start, move, point = starts[pairs["i"]], moves[pairs["i"]], around[pairs["j"]]
    off, way = xy[point] - start[:, :2], move[:, :2]
    shares = nearest_shares(off, way)
    near = np.hypot(*(off - shares[:, None] * way).T) <= swath_m / 2
    np.minimum.at(times_s, point[near], (start[:, 2] + shares * move[:, 2])[near])
    return times_s


def _step_m(ground: Geometry, swath_m: float) -> float:
    step_m = min(swath_m / ACROSS_SWATH, math.sqrt(ground.area / LEAST_POINTS))
    return max(step_m, math.sqrt(max(ground.area, ground.envelope.area / 4) / MOST_POINTS))


def scattered(ground: Geometry, step_m: float) -> Floats:
    west, south, east, north = np.array(ground.bounds) / step_m
    xy = in_squares(np.mgrid[west:east, south:north].reshape(2, -1).T) * step_m
    shapely.prepare(ground)
    return np.asarray(xy[shapely.intersects_xy(ground, *xy.T)])


class _Inputs:
    """Equal for scenarios that have the same map."""

    def __init__(self, scenario: Scenario) -> None:
        settings, self.scenario = scenario.likelihood, scenario
        assert settings
        file = settings.file and stamp(settings.file)
        self._key = (
            settings,
            file,
            scenario.areas,
            scenario.bases[0],
            scenario.ideal,
            sweep_m(scenario),
        )

    def __hash__(self) -> int:
        return hash(self._key[-1])

    def __eq__(self, other: Any) -> bool:
        return bool(self._key == other._key)


@lru_cache(maxsize=4)
def _made(inputs: _Inputs) -> LikelihoodMap:
    return LikelihoodMap(inputs.scenario)
