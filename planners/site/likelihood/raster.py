"""A likelihood GeoTIFF, in any coordinate system, read in local metres."""

from __future__ import annotations

import math
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from planners.errors import InputError
from planners.model.degrees import wrapped_deg
from planners.model.schema import Position
from planners.site.frame import Floats, Geometry, LocalFrame

KEY = "job.likelihood.file"
_SCATTER = np.array([0.7548776662, 0.5698402910])  # its multiples fill a square evenly
MISFIT = "is not placed: its corners do not fit its coordinate system"
MOST_CELLS = 40_000_000
FARTHEST_M = 1e6  # from the base: beyond it the local frame means nothing


def stamp(name: str) -> tuple[int, int]:
    """What changes when the file does."""
    try:
        if Path(name).is_file():
            return (status := Path(name).stat()).st_mtime_ns, status.st_size
    except (OSError, ValueError):
        pass
    raise InputError(f"{KEY}: {name} is not there")


class Raster:
    """Each cell holds a probability. Cells that add up to more than 1 are scaled down to it."""

    def __init__(self, name: str, frame: LocalFrame) -> None:
        self.name, self._frame = Path(name).name, frame
        self.cells, self._transform, crs = _read(name, stamp(name))
        self._from_degrees = Transformer.from_crs(4326, crs, always_xy=True)
        height, width = self.cells.shape
        self._middle_lon = self._map(width / 2, height / 2)[0] if crs.is_geographic else None
        rim = shapely.box(0, 0, width, height).segmentize(max(width, height) / 16)
        corners = self.xy(*shapely.get_coordinates(rim).T)
        if not np.isfinite(corners).all():
            raise _fault(name, MISFIT)
        if (away_m := np.linalg.norm(corners, axis=1).min()) > FARTHEST_M:
            raise _fault(
                name,
                f"lies {away_m / 1000:,.0f} km from the base, around "
                f"{frame.describe(corners[0])}; check its coordinate system",
            )
        self.outline: Geometry = shapely.make_valid(shapely.Polygon(corners))
        corner, *others = self.xy(
            np.array([0, 1, 0]) + width // 2, np.array([0, 0, 1]) + height // 2
        )
        self.sides: Floats = np.array(others) - corner  # of a cell: along a row, and down a column
        self.cell_m2 = abs(float(np.linalg.det(self.sides)))

    def xy(self, columns: Any, rows: Any) -> Floats:
        """The place of each of these, counted in cells from the raster's corner."""
        lons, lats = self._from_degrees.transform(*self._map(columns, rows), direction="INVERSE")
        return self._frame.from_lon_lat(np.column_stack([lons, lats]).tolist())

    def centres(self, most: int) -> tuple[Floats, Floats]:
        """The places and probabilities of the cells that have any, merged if they are too many."""
        cells, side = self._merged(math.ceil(math.sqrt(np.count_nonzero(self.cells) / most)))
        rows, columns = np.nonzero(cells)
        return self.xy((columns + 0.5) * side, (rows + 0.5) * side), cells[rows, columns]

    def scattered(self, ground: Geometry, step_m: float) -> tuple[Floats, Floats]:
        """Points about a step apart around the ground, which share out each cell's probability."""
        steps = step_m / math.sqrt(self.cell_m2)
        (cells, side), split = self._merged(round(steps)), max(round(1 / steps), 1)
        corners = np.column_stack(self._cells(shapely.get_coordinates(ground))) * split / side
        low, high = corners.min(axis=0) - 1, corners.max(axis=0) + 1
        low, high = (
            at.clip(0, np.array(cells.shape[::-1]) * split).astype(int) for at in (low, high + 1)
        )
        squares = np.mgrid[low[0] : high[0], low[1] : high[1]].reshape(2, -1).T
        weights = cells[squares[:, 1] // split, squares[:, 0] // split] / split**2
        return self.xy(*(in_squares(squares[weights > 0]) * side / split).T), weights[weights > 0]

    def per_m2(self, xy: Floats, step_m: float) -> Floats:
        """At points that are about a step apart. Finer cells are merged, so that none is missed."""
        cells, side = self._merged(round(step_m / math.sqrt(self.cell_m2)))
        columns, rows = (np.floor(at / side) for at in self._cells(xy))
        on = (columns >= 0) & (columns < cells.shape[1]) & (rows >= 0) & (rows < len(cells))
        found = np.zeros(len(xy))
        found[on] = cells[rows[on].astype(int), columns[on].astype(int)]
        return found / (self.cell_m2 * side**2)

    def _cells(self, xy: Floats) -> tuple[Floats, Floats]:
        lats, lons = self._frame.lat_lon(xy).T
        x, y = self._from_degrees.transform(lons, lats)
        if self._middle_lon is not None:
            x = wrapped_deg(x - self._middle_lon) + self._middle_lon
        a, b, c, d, e, f = (~self._transform)[:6]
        return a * x + b * y + c, d * x + e * y + f

    def _map(self, columns: Any, rows: Any) -> tuple[Any, Any]:
        a, b, c, d, e, f = self._transform[:6]
        return a * columns + b * rows + c, d * columns + e * rows + f

    def _merged(self, side: int) -> tuple[Floats, int]:
        cells = self.cells
        for axis in (0, 1) if side > 1 else ():
            cells = np.add.reduceat(cells, np.arange(0, cells.shape[axis], side), axis=axis)
        return cells, max(side, 1)


def in_squares(corners: Any) -> Floats:
    """A point in each of these unit squares, placed so that they form no rows."""
    return np.asarray(corners + np.outer(np.arange(len(corners)), _SCATTER) % 1)


def middle_of(name: str) -> Position:
    cells, (a, b, c, d, e, f, *_), crs = _read(name, stamp(name))
    row, column = np.array(cells.shape) / 2
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(a * column + b * row + c, d * column + e * row + f)
    if not (abs(lat) <= 90 and math.isfinite(lon)):
        raise _fault(name, MISFIT)
    return Position(lat=float(lat), lon=wrapped_deg(float(lon)))


def _fault(name: str, cause: str) -> InputError:
    return InputError(f"{KEY}: {Path(name).name} {cause}")


@lru_cache(maxsize=2)
def _read(name: str, _: tuple[int, int]) -> tuple[Floats, Any, CRS]:
    """The part that holds any probability, its transform and its coordinate system."""
    import rasterio

    try:
        with rasterio.Env(), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # GDAL's other drivers can name servers or further files.
            with rasterio.open(Path(name).absolute(), driver="GTiff") as file:
                _require_a_map(name, file)
                band = file.read(1, masked=True).astype(float) * file.scales[0] + file.offsets[0]
                transform, crs = file.transform, CRS.from_wkt(file.crs.to_wkt())
    except rasterio.errors.RasterioError:
        raise _fault(name, "is not a GeoTIFF, or is damaged") from None
    try:
        Transformer.from_crs(4326, crs)
    except ProjError:
        raise _fault(
            name, "is not placed: its coordinate system is not tied to the Earth"
        ) from None
    cells = np.nan_to_num(band.filled(0), copy=False, posinf=np.inf, neginf=-np.inf)
    if (least := cells.min()) < 0:
        raise _fault(
            name,
            f"has negative cells, down to {least:g}, and a likelihood is 0 or more. "
            "If that stands for no data, make it the file's no-data value",
        )
    if not (total := cells.sum()):
        raise _fault(name, "is empty: every cell is 0 or has no data")
    if not np.isfinite(total):
        raise _fault(name, "has infinite cells")
    rows, columns = (np.flatnonzero(cells.any(axis=axis)) for axis in (1, 0))
    cells = cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] / max(total, 1)
    a, b, c, d, e, f = transform[:6]
    c, f = c + a * columns[0] + b * rows[0], f + d * columns[0] + e * rows[0]
    return cells, rasterio.Affine(a, b, c, d, e, f), crs


def _require_a_map(name: str, file: Any) -> None:
    if file.transform.is_identity or file.transform.is_degenerate:
        raise _fault(name, "is not placed: it does not say where its cells lie. Georeference it")
    if not file.crs:
        raise _fault(name, "is not placed: it names no coordinate system. Assign it one in a GIS")
    bands = [kind for kind in file.colorinterp if kind.name != "alpha"]
    if len(bands) != 1 or "complex" in file.dtypes[0]:
        raise _fault(name, f"has {len(bands)} bands of {file.dtypes[0]}, not one number to a cell")
    if file.width * file.height > MOST_CELLS:
        raise _fault(name, f"has more than {MOST_CELLS:,} cells; clip it, or make it coarser")
