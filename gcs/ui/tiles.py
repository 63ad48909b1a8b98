"""Map tiles, fetched in the background and kept on disk. Only what is on screen is asked for."""

from __future__ import annotations

import math
import os
import time
from collections import OrderedDict
from importlib import metadata

from PySide6.QtCore import QObject, QRectF, QUrl, Signal
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtNetwork import (
    QNetworkAccessManager,
    QNetworkDiskCache,
    QNetworkReply,
    QNetworkRequest,
)

from gcs.folders import data_folder
from gcs.ui.viewport import TILE_PX, Viewport

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
MOST_TILE_ZOOM, MOST_ANCESTORS = 19, 5
MOST_REQUESTS, MOST_IN_MEMORY = 4, 400
DISK_BYTES, TIMEOUT_MS, RETRY_S = 500 << 20, 15_000, 30.0

Key = tuple[int, int, int]  # zoom, x, y


class Tiles(QObject):
    arrived = Signal()

    def __init__(self, parent: QObject, offline: bool) -> None:
        super().__init__(parent)
        self._url, self._offline = os.environ.get("SORTIE_TILE_URL") or OPENSTREETMAP, offline
        own_credit = os.environ.get("SORTIE_TILE_CREDIT", "")
        self.credit = "© OpenStreetMap contributors" if self._url == OPENSTREETMAP else own_credit
        self._agent = f"Sortie/{metadata.version('sortie-gcs')} (drone ground-control station)"
        self._disk = QNetworkDiskCache(self)
        self._disk.setCacheDirectory(str(data_folder() / "tiles"))
        self._disk.setMaximumCacheSize(DISK_BYTES)
        self._network: QNetworkAccessManager | None = None
        self._memory: OrderedDict[Key, QPixmap] = OrderedDict()
        self._pending: dict[QNetworkReply, Key] = {}
        self._missing_s: dict[Key, float] = {}

    def paint(self, painter: QPainter, view: Viewport) -> bool:
        """Draw what there is, a coarser tile standing in for one that is missing. False if none."""
        zoom = min(round(view.zoom), MOST_TILE_ZOOM)
        count, size_px = 2**zoom, view.world_px / 2**zoom
        left = view.x * count - view.width_px / 2 / size_px
        top = view.y * count - view.height_px / 2 / size_px
        drawn = False
        for y in range(
            max(math.floor(top), 0), min(math.ceil(top + view.height_px / size_px), count)
        ):
            for x in range(math.floor(left), math.ceil(left + view.width_px / size_px)):
                place = QRectF(
                    (x - left) * size_px, (y - top) * size_px, size_px + 0.5, size_px + 0.5
                )
                for up in range(min(MOST_ANCESTORS, zoom) + 1):
                    if tile := self._tile((zoom - up, x % count >> up, y >> up), fetch=up == 0):
                        side = tile.width() / 2**up
                        painter.drawPixmap(
                            place, tile, QRectF(x % 2**up * side, y % 2**up * side, side, side)
                        )
                        drawn = True
                        break
        return drawn

    def _tile(self, key: Key, fetch: bool) -> QPixmap | None:
        if key in self._memory:
            self._memory.move_to_end(key)
            return self._memory[key]
        if time.monotonic() - self._missing_s.get(key, -math.inf) < RETRY_S:
            return None
        url = self._url
        for name, number in zip("zxy", key, strict=True):
            url = url.replace(f"{{{name}}}", str(number))
        # Any stored copy is shown, however old: in a field it is the only one there is.
        if stored := self._disk.data(QUrl(url)):
            self._keep(key, bytes(stored.readAll().data()))
            stored.deleteLater()
        elif fetch and not self._offline and len(self._pending) < MOST_REQUESTS:
            self._request(key, url)
        return self._memory.get(key)

    def _request(self, key: Key, url: str) -> None:
        if key in self._pending.values():
            return
        if self._network is None:
            self._network = QNetworkAccessManager(self)
            self._network.setCache(self._disk)
            self._network.finished.connect(self._on_reply)
        request = QNetworkRequest(QUrl(url))
        request.setHeader(QNetworkRequest.KnownHeaders.UserAgentHeader, self._agent)
        request.setTransferTimeout(TIMEOUT_MS)
        self._pending[self._network.get(request)] = key

    def _on_reply(self, reply: QNetworkReply) -> None:
        good = reply.error() == QNetworkReply.NetworkError.NoError
        key = self._pending.pop(reply)
        self._keep(key, bytes(reply.readAll().data()) if good else b"")
        if key not in self._memory:  # such as the login page of a hotel's network
            self._disk.remove(reply.request().url())
        reply.deleteLater()
        self.arrived.emit()

    def _keep(self, key: Key, data: bytes) -> None:
        tile = QPixmap()
        if data and tile.loadFromData(data) and tile.width() >= TILE_PX // 4:
            self._memory[key] = tile
            if len(self._memory) > MOST_IN_MEMORY:
                self._memory.popitem(last=False)
        else:
            now_s = time.monotonic()
            self._missing_s = {k: s for k, s in self._missing_s.items() if now_s - s < RETRY_S} | {
                key: now_s
            }
