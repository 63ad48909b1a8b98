"""Tiles of one projection and cell size as a single grid, seen from the local frame."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer

from planners.cancelling import stop_if_cancelled
from planners.model.degrees import wrapped_deg
from planners.site.frame import Floats, Geometry, LocalFrame
from planners.site.terrain.blocks import BLOCK_CELLS, GROUND, Mosaic, read_block
from planners.site.terrain.tile import Tile

FINEST_M = 1.0  # finer models are pooled to about this
OFF_GRID = 0.01  # of a cell: tiles that differ by less share a grid
STRAIGHT_M = 500.0  # a line this long is straight in any projection


class Grid:
    """Cell n covers n to n + 1, and its height belongs to its middle."""

    def __init__(self, tiles: Sequence[Tile], frame: LocalFrame) -> None:
        self._first, self._frame = tiles[0], frame
        self._to_crs, self._in_degrees = _transformer(tiles[0].crs)
        self._linear, self._corner = _affine(tiles[0])
        self._pooled = 1
        near = self.cells(np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]))
        with np.errstate(invalid="ignore"):
            cells_per_m = np.linalg.norm(near[1:] - near[0], axis=1).max()
        file_cell_m = 1 / cells_per_m if 0 < cells_per_m < np.inf else FINEST_M
        self._pooled = max(int(FINEST_M / file_cell_m + 0.05), 1)
        self.cell_m = float(file_cell_m * self._pooled)
        offsets = [(tile, _offset(tiles[0], tile)) for tile in tiles]
        placed = [(tile, round(column), round(row)) for tile, (column, row) in offsets]
        self._mosaic = Mosaic(tuple(placed), self._pooled, round(self.cell_m, 1))
        boxes = np.array([(x, y, x + tile.width, y + tile.height) for tile, x, y in placed])
        self._extent = shapely.union_all(shapely.box(*(boxes / self._pooled).T))
        shapely.prepare(self._extent)

    def cells(self, xy: Floats) -> Floats:
        lat, lon = self._frame.lat_lon(xy[:, :2]).T
        # pyproj takes an array of one for a number.
        given = (lon, lat) if len(xy) > 1 else (lon.tolist(), lat.tolist())
        x, y = map(np.array, self._to_crs.transform(*given))
        if self._in_degrees:  # a grid may run past 180 degrees
            middle = self._corner[0] + self._linear[0, 0] * self._first.width / 2
            x = wrapped_deg(x - middle) + middle
        with np.errstate(invalid="ignore"):
            cells = (np.column_stack([x, y]) - self._corner) @ np.linalg.inv(self._linear).T
        return np.asarray(np.nan_to_num(cells / self._pooled, nan=-1e9, posinf=1e9, neginf=-1e9))

    def sample_m(self, cells: Floats, layer: int) -> Floats:
        """Bilinear, among the neighbours that have data. NaN if the cell itself has none."""
        heights_m = np.full(len(cells), np.nan)
        west, north, east, south = self._extent.bounds
        inside = np.flatnonzero(((cells >= (west, north)) & (cells <= (east, south))).all(axis=1))
        at = cells[inside] - 0.5
        # Blocks begin one cell early, for the half cell before the first middle.
        blocks = ((at + 1) // BLOCK_CELLS).astype(np.int64)
        keys = blocks[:, 0] * 2**31 + blocks[:, 1]
        for key in np.unique(keys):
            own = keys == key
            corner = blocks[own.argmax()] * BLOCK_CELLS - 1
            block = read_block(self._mosaic, *corner.tolist())[layer]
            heights_m[inside[own]] = _bilinear(block, at[own] - corner)
        return heights_m

    def tiles_under(self, xy: Floats) -> list[Tile]:
        column, row = self.cells(xy)[0] * self._pooled
        return [
            tile
            for tile, left, top in self._mosaic.tiles
            if 0 <= column - left <= tile.width and 0 <= row - top <= tile.height
        ]

    def reaches_beyond(self, window: Geometry) -> bool:
        return not self._in_cells(window).covers(self._extent)

    def known_within(self, window: Geometry) -> Geometry:
        """Where there are data, in and around the window."""
        from rasterio import Affine, features

        parts = []
        for column, row in self._blocks_under(window):
            known = ~np.isnan(read_block(self._mosaic, column, row)[GROUND, :-1, :-1])
            if known.all():
                parts.append(shapely.box(column, row, column + BLOCK_CELLS, row + BLOCK_CELLS))
            elif known.any():
                shift = Affine.translation(column, row)
                found = features.shapes(known.astype(np.uint8), known, transform=shift)
                parts += [shapely.geometry.shape(shape) for shape, _ in found]
        known = shapely.union_all(shapely.make_valid(parts)).simplify(0)
        local = shapely.transform(known.segmentize(STRAIGHT_M / self.cell_m), self._places)
        return shapely.make_valid(local, method="structure", keep_collapsed=False)

    def heights_within(self, shape: Geometry) -> Floats:
        """The ground of every cell that bears on the shape."""
        from rasterio import Affine, features

        wider, found = self._in_cells(shape).buffer(1, quad_segs=2), [np.zeros(0)]
        for column, row in self._blocks_under(shape.buffer(2 * self.cell_m, quad_segs=2)):
            block = read_block(self._mosaic, column, row)[GROUND]
            shift = Affine.translation(column, row)
            found.append(block[features.geometry_mask([wider], block.shape, shift, True, True)])
        heights_m = np.concatenate(found)
        return np.asarray(heights_m[~np.isnan(heights_m)])

    def _blocks_under(self, shape: Geometry) -> Iterator[tuple[int, int]]:
        wanted = self._in_cells(shape).intersection(self._extent)
        if wanted.is_empty:
            return
        shapely.prepare(wanted)
        west, north, east, south = ((np.array(wanted.bounds) + 1) // BLOCK_CELLS).astype(int)
        for down, across in itertools.product(range(north, south + 1), range(west, east + 1)):
            column, row = across * BLOCK_CELLS - 1, down * BLOCK_CELLS - 1
            if wanted.intersects(shapely.box(column, row, column + BLOCK_CELLS, row + BLOCK_CELLS)):
                stop_if_cancelled()
                yield column, row

    def _in_cells(self, shape: Geometry) -> Geometry:
        return shapely.make_valid(shapely.transform(shape.segmentize(STRAIGHT_M), self.cells))

    def _places(self, cells: Floats) -> Floats:
        x, y = (cells * self._pooled @ self._linear.T + self._corner).T
        lon, lat = self._to_crs.transform(x.tolist(), y.tolist(), direction="INVERSE")
        return self._frame.from_lon_lat(list(zip(lon, lat, strict=True)))


def grids_of(tiles: Sequence[Tile], frame: LocalFrame) -> list[Grid]:
    """The finest first."""
    groups: list[list[Tile]] = []
    for tile in tiles:
        group = next((group for group in groups if _share_a_grid(group[0], tile)), None)
        if group is None:
            groups.append(group := [])
        group.append(tile)
    return sorted((Grid(group, frame) for group in groups), key=lambda grid: grid.cell_m)


@lru_cache(maxsize=16)
def _transformer(crs: str) -> tuple[Transformer, bool]:
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True), CRS(crs).is_geographic


def _affine(tile: Tile) -> tuple[Floats, Floats]:
    matrix = np.reshape(tile.transform, (2, 3))
    return matrix[:, :2], matrix[:, 2]


def _offset(first: Tile, tile: Tile) -> Floats:
    linear, corner = _affine(first)
    return np.asarray(np.linalg.solve(linear, _affine(tile)[1] - corner), dtype=float)


def _share_a_grid(first: Tile, tile: Tile) -> bool:
    offset = _offset(first, tile)
    return bool(
        first.crs == tile.crs
        and np.allclose(_affine(first)[0], _affine(tile)[0], rtol=1e-7, atol=0)
        and np.abs(offset - offset.round()).max() < OFF_GRID
        # Across the date line, degrees are no measure of how far apart two tiles are.
        and not (_transformer(tile.crs)[1] and abs(tile.transform[2] - first.transform[2]) > 170)
    )


def _bilinear(block: Floats, at: Floats) -> Floats:
    low = np.minimum(at.astype(int), BLOCK_CELLS - 1)
    across, down = (at - low).T
    heights_m = block[low[:, 1] + [[0], [0], [1], [1]], low[:, 0] + [[0], [1], [0], [1]]]
    weights = np.array(
        [(1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down]
    )
    known = ~np.isnan(heights_m)
    if known.all():
        return np.asarray((weights * heights_m).sum(axis=0))
    own = known[weights.argmax(axis=0), np.arange(len(at))]
    total = np.where(own, (weights * known).sum(axis=0), np.nan)
    return np.asarray((weights * np.nan_to_num(heights_m)).sum(axis=0) / total)
