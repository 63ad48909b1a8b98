"""Tiles cut from a file on this computer: MBTiles or a GeoTIFF. Use each on one thread."""

from __future__ import annotations

import math
import re
import sqlite3
import warnings
from pathlib import Path
from typing import Protocol

import numpy as np
from PySide6.QtGui import QImage

from gcs.ui.map.tiles.sources import Key
from gcs.ui.map.viewport import EQUATOR_M, TILE_PX, to_world
from planners import InputError
from planners.site.frame import Floats


class TileFile(Protocol):
    credit: str
    most_zoom: int
    extent: Floats  # two opposite corners, in world coordinates

    def read(self, key: Key) -> QImage: ...

    def close(self) -> None: ...


def open_tile_file(path: Path) -> TileFile:
    if not path.is_file():
        raise InputError(f"{path.name}: the map file is not there.")
    return MbTiles(path) if path.suffix.lower() == ".mbtiles" else GeoTiff(path)


class MbTiles:
    def __init__(self, path: Path) -> None:
        self._base = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
        try:
            facts = dict(self._base.execute("select name, value from metadata"))
            (zoom,) = self._base.execute("select max(zoom_level) from tiles").fetchone()
            west, south, east, north = self._base.execute(
                "select min(tile_column), min(tile_row), max(tile_column), max(tile_row) "
                "from tiles where zoom_level = ?",
                [zoom],
            ).fetchone()
        except sqlite3.Error as error:
            self.close()
            raise InputError(f"{path.name}: is not an MBTiles file: {error}.") from None
        if zoom is None or facts.get("format") == "pbf":
            self.close()
            raise InputError(f"{path.name}: holds no picture tiles; vector tiles are not drawn.")
        self.most_zoom = int(zoom)
        self.credit = re.sub("<[^>]*>", "", str(facts.get("attribution", path.name)))
        side = 2**self.most_zoom
        self.extent = np.array([[west, side - south], [east + 1, side - 1 - north]]) / side

    def read(self, key: Key) -> QImage:
        zoom, x, y = key
        found = self._base.execute(
            "select tile_data from tiles where zoom_level = ? and tile_column = ? and tile_row = ?",
            [zoom, x, 2**zoom - 1 - y],  # its rows count from the south
        ).fetchone()
        return QImage.fromData(found[0]) if found else QImage()

    def close(self) -> None:
        self._base.close()


class GeoTiff:
    def __init__(self, path: Path) -> None:
        import rasterio
        from rasterio.warp import transform_bounds

        try:
            with warnings.catch_warnings(action="ignore"):  # a missing projection is told below
                self._file = rasterio.open(path, driver="GTiff")
        except rasterio.errors.RasterioError:
            raise InputError(f"{path.name}: is not a GeoTIFF or an MBTiles file.") from None
        if not self._file.crs:
            self.close()
            raise InputError(f"{path.name}: does not say where on Earth it lies.")
        west, south, east, north = transform_bounds(self._file.crs, "EPSG:4326", *self._file.bounds)
        self.credit, self.extent = path.name, to_world([(north, west), (south, east)])
        pixels_around = self._file.height / max(float(np.ptp(self.extent[:, 1])), 1e-12)
        self.most_zoom = min(max(math.ceil(math.log2(pixels_around / TILE_PX)), 2), 22)
        self._bands = [1, 2, 3] if self._file.count >= 3 else [1, 1, 1]
        self._colours = None
        self._range = 0.0, 255.0
        if self._file.colorinterp[0].name == "palette":
            table = self._file.colormap(1)
            self._colours = np.array([table[index][:3] for index in range(len(table))], np.uint8)
        elif self._file.dtypes[0] != "uint8":
            sample = self._file.read(self._bands, out_shape=(3, 128, 128), masked=True).compressed()
            low, high = np.nanpercentile(sample, (1, 99)) if len(sample) else (0, 1)
            self._range = float(low), max(float(high), low + 1e-9)

    def read(self, key: Key) -> QImage:
        from rasterio import Affine
        from rasterio.enums import Resampling
        from rasterio.vrt import WarpedVRT

        zoom, x, y = key
        if (
            (self.extent[1] * 2**zoom < (x, y)) | (self.extent[0] * 2**zoom > (x + 1, y + 1))
        ).any():
            return QImage()
        side_m = EQUATOR_M / 2**zoom
        west_m, north_m = x * side_m - EQUATOR_M / 2, EQUATOR_M / 2 - y * side_m
        with WarpedVRT(
            self._file,
            crs="EPSG:3857",
            transform=Affine(side_m / TILE_PX, 0, west_m, 0, -side_m / TILE_PX, north_m),
            width=TILE_PX,
            height=TILE_PX,
            resampling=Resampling.bilinear if self._colours is None else Resampling.nearest,
            add_alpha=all(band.name != "alpha" for band in self._file.colorinterp),
        ) as warped:
            values, alpha = np.moveaxis(warped.read(self._bands), 0, -1), warped.read(warped.count)
        if self._colours is None:
            colours = np.interp(np.nan_to_num(values), self._range, (0, 255)).round()
        else:
            colours = self._colours[values[..., 0]]
        pixels = np.dstack([colours, 255 * (alpha > 0)]).astype(np.uint8).tobytes()
        return QImage(pixels, TILE_PX, TILE_PX, QImage.Format.Format_RGBA8888).copy()

    def close(self) -> None:
        self._file.close()
