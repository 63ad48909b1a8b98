"""The probability that is left, in square cells whose rows run along the lanes of a sweep."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from planners.errors import InputError
from planners.flight.navigator import Navigator
from planners.site.frame import Floats, Geometry, Mask
from planners.site.likelihood import LikelihoodMap
from planners.site.likelihood.samples import first_passed_s, passed_over

PITCHES = 5, 3, 1  # cells to a swath: the finest that keeps the grid to size
MOST_CELLS, MOST_TILES = 500_000, 1_000_000
FEW_TILES = 16  # so few that their edges matter more than speed
MISSED = 8
LAST_KNOWN_TILES = 15  # a pass over that place is worth as much as so many of the best tiles
SAME_DEG = 8.0
INSIDE = 1 - 1e-4  # a cell on the very edge of a swath is not counted on


@dataclass(frozen=True)
class Grid:
    """Places are complex numbers. A tile is the square of cells that is as wide as a lane."""

    origin: complex  # the middle of the first cell, in local metres
    step: complex  # from one cell to the next in its row
    pitch: int  # cells from one lane to the next
    swath_m: float
    mass: Floats
    open_to: dict[Navigator, tuple[Mask, Mask]] = field(default_factory=dict)  # found when needed

    @property
    def cell_m(self) -> float:
        return abs(self.step)

    @property
    def reach(self) -> float:
        return INSIDE * self.swath_m / 2 / self.cell_m

    def cells(self, xy: Floats) -> Floats:
        found = (xy[..., 0] + 1j * xy[..., 1] - self.origin) / self.step
        return np.stack([found.real, found.imag], axis=-1)

    def xy(self, cells: Floats) -> Floats:
        found = self.origin + (cells[..., 0] + 1j * cells[..., 1]) * self.step
        return np.stack([found.real, found.imag], axis=-1)

    def tiles(self) -> tuple[Floats, Floats]:
        """The probability and the middle of each, by lane."""
        lanes, along = (side // self.pitch for side in self.mass.shape)
        mass = self.mass.reshape(lanes, self.pitch, along, self.pitch).sum(axis=(1, 3))
        return mass, self.xy(_indices(lanes, along) * self.pitch + self.pitch // 2)

    def rim(self) -> Floats:
        """The first and the last cell of each row that have any probability."""
        rows = np.flatnonzero((some := self.mass > 0).any(axis=1))
        firsts, lasts = some[rows].argmax(axis=1), -1 - some[rows, ::-1].argmax(axis=1)
        return self.xy(np.column_stack([np.append(firsts, lasts % some.shape[1]), [*rows, *rows]]))

    def gains(self, lines: Sequence[Floats]) -> list[float]:
        """What each of these adds to those before it."""
        rows, columns = np.nonzero(self.mass)
        numbered = [np.column_stack([line, np.full(len(line), n)]) for n, line in enumerate(lines)]
        first = first_passed_s(self.xy(np.column_stack([columns, rows])), numbered, self.swath_m)
        return [float(self.mass[rows, columns][first == n].sum()) for n in range(len(lines))]

    def without(self, lines: Sequence[Floats]) -> Grid:
        """Once the camera has run along these."""
        mass, (rows, columns) = self.mass.copy(), np.nonzero(self.mass)
        seen = passed_over(self.xy(np.column_stack([columns, rows])), lines, self.swath_m)
        mass[rows[seen], columns[seen]] = 0
        return replace(self, mass=mass)


def grids(chances: LikelihoodMap, in_reach: Geometry, wind_deg: float | None) -> Iterator[Grid]:
    """One for each direction that lanes might well take, the likeliest first."""
    ground = chances.density.ground.intersection(in_reach)
    if not ground.area:
        return
    raster = chances.density.raster
    if raster and chances.counts_cells and _is_square(raster.sides):
        step = complex(*raster.sides[0])
        yield from (_on_cells(chances, ground, step * turn) for turn in (1, 1j))
        return
    taken: list[float] = []
    for angle_deg in _directions_deg(chances, ground, wind_deg):
        if all(abs((angle_deg - other + 90) % 180 - 90) > SAME_DEG for other in taken):
            taken.append(angle_deg)
            yield _turned(chances, ground, cmath.rect(1, math.radians(angle_deg)))


def favouring_last_known(grid: Grid, chances: LikelihoodMap) -> Grid:
    """The rings make that place no likelier than its surroundings, but no team leaves it out."""
    if not (place := chances.density.settings.last_known):
        return grid
    xy = chances.density.frame.xy(place)
    column, row = grid.cells(xy).round().astype(int).tolist()
    on_grid = 0 <= row < grid.mass.shape[0] and 0 <= column < grid.mass.shape[1]
    if not on_grid or chances.undetected(xy[None])[0] < 1:
        return grid
    mass, side = grid.mass.copy(), grid.pitch // 4
    near = mass[max(row - side, 0) : row + side + 1, max(column - side, 0) : column + side + 1]
    near[near > 0] += LAST_KNOWN_TILES * grid.tiles()[0].max() / near.size
    return replace(grid, mass=mass)


def _directions_deg(
    chances: LikelihoodMap, ground: Geometry, wind_deg: float | None
) -> list[float]:
    """Along the ground, across the wind, along the probability's spread, and square to those."""
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(ground))[:3], axis=0)
    east, north = max(sides, key=lambda side: math.hypot(*side))
    off = chances.xy - np.average(chances.xy, axis=0, weights=chances.prior)
    spread = (off[:, 0] + 1j * off[:, 1]) ** 2 @ chances.prior
    found = [math.degrees(math.atan2(north, east)), math.degrees(cmath.phase(spread)) / 2]
    found[1:1] = [] if wind_deg is None else [-wind_deg]
    return found + [angle_deg + 90 for angle_deg in found]


def _turned(chances: LikelihoodMap, ground: Geometry, way: complex) -> Grid:
    swath_m, (low, high) = chances.swath_m, _bounds(ground, 0, way * chances.swath_m)
    along, lanes = np.maximum(np.ceil(high - low - 0.01), 1).astype(int).tolist()
    if along * lanes > MOST_TILES:
        raise InputError(
            f"job.likelihood: the ground within reach is over {MOST_TILES:,} squares of a swath; "
            "draw areas around the part to search, or widen job.swath_m"
        )
    pitch = next((k for k in PITCHES if along * lanes * k**2 <= MOST_CELLS), 1)
    pitch *= 3 if along * lanes <= FEW_TILES else 1
    corner = complex(*((low + high) / 2 - np.array([along, lanes]) / 2)) * way * swath_m
    step = way * swath_m / pitch
    grid = Grid(corner + step * (0.5 + 0.5j), step, pitch, swath_m, np.zeros(0))
    xy = grid.xy(_indices(lanes * pitch, along * pitch))
    mass = chances.left_per_m2(xy.reshape(-1, 2), grid.cell_m) * grid.cell_m**2
    mass = mass.reshape(xy.shape[:2])
    # A cell at an edge, or on a thin path or a peak, holds far more than its middle shows.
    binned = _binned(chances, grid, mass.shape)
    return replace(grid, mass=np.where(binned > MISSED * mass, binned, mass))


def _on_cells(chances: LikelihoodMap, ground: Geometry, step: complex) -> Grid:
    """The raster's own cells, where those are what is counted."""
    pitch = 2 * math.floor(INSIDE * chances.swath_m / 2 / abs(step)) + 1
    anchor = complex(*chances.xy[len(chances.xy) // 2])
    low, high = _bounds(ground, anchor, step)
    along, lanes = np.ceil((high - np.floor(low) + 1) / pitch).astype(int).tolist()
    grid = Grid(anchor + complex(*np.floor(low)) * step, step, pitch, chances.swath_m, np.zeros(0))
    return replace(grid, mass=_binned(chances, grid, (lanes * pitch, along * pitch)))


def _binned(chances: LikelihoodMap, grid: Grid, shape: tuple[int, ...]) -> Floats:
    mass = np.zeros(shape)
    cells = grid.cells(chances.xy).round().astype(int)
    on = ((cells >= 0) & (cells < mass.shape[::-1])).all(axis=1)
    np.add.at(mass, (cells[on, 1], cells[on, 0]), chances.left[on])
    return mass


def _bounds(ground: Geometry, origin: complex, step: complex) -> tuple[Floats, Floats]:
    x, y = shapely.get_coordinates(ground).T
    found = (x + 1j * y - origin) / step
    corners = np.column_stack([found.real, found.imag])
    return corners.min(axis=0), corners.max(axis=0)


def _indices(rows: int, columns: int) -> Floats:
    return np.stack(np.meshgrid(np.arange(columns), np.arange(rows)), axis=-1).astype(float)


def _is_square(sides: Floats) -> bool:
    ratio = complex(*sides[1]) / complex(*sides[0])
    return abs(ratio.real) < 1e-3 and abs(abs(ratio.imag) - 1) < 1e-3
