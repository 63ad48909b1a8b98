"""A picture of the stored map, for a printed page. It needs no window and fetches nothing."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QRectF, QUrl
from PySide6.QtGui import QImage, QPainter
from PySide6.QtNetwork import QNetworkDiskCache

from gcs.folders import data_folder
from gcs.formats.write.record.figure import Backdrop
from gcs.ui.map.tiles.files import open_tile_file
from gcs.ui.map.tiles.loader import MOST_ANCESTORS
from gcs.ui.map.tiles.sources import GRID, STREETS, Key, Source, from_environment
from gcs.ui.map.viewport import TILE_PX, Viewport, to_world
from gcs.ui.state.preferences import Preferences
from planners.site.frame import Floats

MOST_PX, QUALITY = 3000, 80


def usual_source() -> Source:
    """The one that the window would open with."""
    stored = Preferences().get("tiles", dict[str, object]())
    sound = {k: type(v) for k, v in stored.items()} == {k: type(v) for k, v in vars(GRID).items()}
    return from_environment() or (Source(**stored) if sound else STREETS)  # type: ignore[arg-type]


def backdrop(source: Source, lat_lon: Floats, width_px: int) -> Backdrop | None:
    """Raises `InputError` if the source is a file that does not open."""
    with ExitStack() as stack:
        if source.file:
            file = stack.enter_context(closing(open_tile_file(Path(source.file))))
            return _painted(file.read, file.most_zoom, file.credit, lat_lon, width_px)
        if not source.url:
            return None
        disk = QNetworkDiskCache()
        disk.setCacheDirectory(str(data_folder() / "tiles"))

        def stored(key: Key) -> QImage:
            data = disk.data(QUrl(source.address(key)))
            return QImage.fromData(data.readAll()) if data else QImage()

        return _painted(stored, source.most_zoom, source.credit, lat_lon, width_px)


def _painted(
    read: Callable[[Key], QImage], most_zoom: int, credit: str, lat_lon: Floats, width_px: int
) -> Backdrop | None:
    world = to_world(lat_lon)
    world[:, 0] = (world[:, 0] - world[0, 0] + 0.5) % 1 - 0.5 + world[0, 0]
    low, span = world.min(axis=0), np.maximum(np.ptp(world, axis=0), 1e-9)
    world_px = min(width_px / span[0], MOST_PX / span[1])
    zoom = min(max(round(math.log2(world_px / TILE_PX)), 0), most_zoom)
    size, count, tile_at = np.ceil(span * world_px).astype(int).tolist(), 2**zoom, cache(read)
    image, drawn, side_px = (
        QImage(size[0], size[1], QImage.Format.Format_RGB32),
        False,
        world_px / count,
    )
    image.fill(0xFFF6F8F3)
    (west, north), (east, south) = (np.array([low, low + span]) * count).astype(int).tolist()
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for y in range(max(north, 0), min(south + 1, count)):
            for x in range(west - (low[0] < 0), east + 1):
                left_px, top_px = (np.array([x, y]) / count - low) * world_px
                # Only what was once on screen is stored, so a coarser tile may have to stand in.
                for up in range(min(MOST_ANCESTORS, zoom) + 1):
                    if not (tile := tile_at((zoom - up, x % count >> up, y >> up))).isNull():
                        side = tile.width() / 2**up
                        part = QRectF(x % 2**up * side, y % 2**up * side, side, side)
                        painter.drawImage(QRectF(left_px, top_px, side_px, side_px), tile, part)
                        drawn = True
                        break
    buffer = QBuffer()
    if not (drawn and image.save(buffer, "JPEG", QUALITY)):  # type: ignore[call-overload]
        return None
    view = Viewport(low[0], low[1], math.log2(world_px / TILE_PX), width_px=0, height_px=0)
    corners = [view.lat_lon(0, 0), view.lat_lon(size[0], 0), view.lat_lon(0, size[1])]
    return Backdrop(bytes(buffer.data().data()), np.array(corners), credit)
