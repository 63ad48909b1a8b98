"""Map tiles, fetched in the background and kept on disk. Only what is on screen is asked for."""

from __future__ import annotations

import math
import time
from collections import OrderedDict
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from importlib import metadata
from pathlib import Path

from PySide6.QtCore import QDateTime, QObject, QRectF, QTimer, QUrl, Signal
from PySide6.QtGui import QImage, QPainter, QPixmap
from PySide6.QtNetwork import (
    QNetworkAccessManager,
    QNetworkDiskCache,
    QNetworkReply,
    QNetworkRequest,
)

from gcs.background.process import explained
from gcs.folders import data_folder
from gcs.ui.map.tiles.files import TileFile, open_tile_file
from gcs.ui.map.tiles.sources import STREETS, Key, Source, from_environment
from gcs.ui.map.viewport import TILE_PX, Viewport

MOST_ANCESTORS, MOST_REQUESTS, MOST_READS, MOST_IN_MEMORY = 6, 2, 16, 400
DISK_BYTES, TIMEOUT_MS, RETRY_S = 500 << 20, 15_000, 30.0
DECODE_S = 0.015  # of one paint; the rest of the stored tiles wait for the next
POLL_MS = 30


class Tiles(QObject):
    arrived = Signal()
    file_opened = Signal(object)  # its extent
    failed = Signal(str)

    def __init__(self, parent: QObject, offline: bool) -> None:
        super().__init__(parent)
        self.offline, self.source = offline, from_environment() or STREETS
        self._disk = QNetworkDiskCache(self)
        self._disk.setCacheDirectory(str(data_folder() / "tiles"))
        self._disk.setMaximumCacheSize(DISK_BYTES)
        self._network: QNetworkAccessManager | None = None
        self._memory: OrderedDict[Key, QPixmap] = OrderedDict()
        self._pending: dict[QNetworkReply, Key] = {}
        self._missing_s: dict[Key, float] = {}
        self._drawn, self._decode_until_s = False, 0.0
        self._reader = ThreadPoolExecutor(1, "tiles")
        self._file: TileFile | None = None
        self._opening: tuple[Source, Future[TileFile]] | None = None
        self._reads: dict[Key, Future[QImage]] = {}
        self._poller = QTimer(self, interval=POLL_MS)
        self._poller.timeout.connect(self._poll)
        self._retry = QTimer(self, singleShot=True, interval=round(1100 * RETRY_S))
        self._retry.timeout.connect(self.arrived)

    @property
    def caption(self) -> str:
        if self._drawn or not (self.source.url or self.source.file):
            return self.source.credit
        if self.source.file:
            return "The map file has nothing here"
        if self.offline:
            return "Offline: no stored map here"
        return "Fetching the map" if self._pending else "The map server does not answer"

    def use(self, source: Source) -> None:
        """A file takes over once it has opened; if it does not, `failed` says why."""
        self._opening = None
        if source.file:
            self._opening = source, self._reader.submit(open_tile_file, Path(source.file))
            self._poller.start()
        else:
            self._switch(source, None)

    def paint(self, painter: QPainter, view: Viewport) -> bool:
        """Draw what there is, a coarser tile standing in for one that is missing. False if none."""
        self._drawn, self._decode_until_s = False, time.monotonic() + DECODE_S
        if not (self.source.url or self._file):
            return False
        dense = math.log2(min(painter.device().devicePixelRatioF(), 2))
        zoom = min(round(view.zoom + dense), self.source.most_zoom)
        count, size_px = 2**zoom, view.world_px / 2**zoom
        left = view.x * count - view.width_px / 2 / size_px
        top = view.y * count - view.height_px / 2 / size_px
        bottom = min(math.ceil(top + view.height_px / size_px), count)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for y in range(max(math.floor(top), 0), bottom):
            for x in range(math.floor(left), math.ceil(left + view.width_px / size_px)):
                place = QRectF((x - left) * size_px, (y - top) * size_px, size_px, size_px)
                for up in range(min(MOST_ANCESTORS, zoom) + 1):
                    if tile := self._tile((zoom - up, x % count >> up, y >> up), wanted=up == 0):
                        side = tile.width() / 2**up
                        part = QRectF(x % 2**up * side, y % 2**up * side, side, side)
                        painter.drawPixmap(place, tile, part)
                        self._drawn = True
                        break
        painter.restore()
        return self._drawn

    def _switch(self, source: Source, file: TileFile | None) -> None:
        if self._file:
            self._reader.submit(self._file.close)
        pending, self._pending = self._pending, {}
        for reply in pending:
            reply.abort()
        self.source, self._file = source, file
        self._memory, self._missing_s, self._reads = OrderedDict(), {}, {}
        self.arrived.emit()

    def _tile(self, key: Key, wanted: bool) -> QPixmap | None:
        if key in self._memory:
            self._memory.move_to_end(key)
        elif time.monotonic() - self._missing_s.get(key, -math.inf) < RETRY_S:
            pass
        elif self._file:
            if key not in self._reads and len(self._reads) < MOST_READS:
                self._reads[key] = self._reader.submit(self._file.read, key)
                self._poller.start()
        else:
            self._fetch(key, wanted)
        return self._memory.get(key)

    def _fetch(self, key: Key, wanted: bool) -> None:
        url = QUrl(self.source.address(key))
        facts = self._disk.metaData(url)
        if facts.isValid() and time.monotonic() > self._decode_until_s:
            self.arrived.emit()
            return
        # Any stored copy is shown, however old: in a field it is the only one there is.
        if stored := self._disk.data(url):
            self._keep(key, QImage.fromData(stored.readAll()))
            stored.deleteLater()
            expires = facts.expirationDate()
            wanted &= expires.isValid() and expires < QDateTime.currentDateTime()
        busy = len(self._pending) >= MOST_REQUESTS or key in self._pending.values()
        if wanted and not (self.offline or busy):
            self._request(key, url)

    def _request(self, key: Key, url: QUrl) -> None:
        if self._network is None:
            self._network = QNetworkAccessManager(self)
            self._network.setCache(self._disk)
            self._network.finished.connect(self._on_reply)
        request = QNetworkRequest(url)
        agent = f"Sortie/{metadata.version('sortie-gcs')} (drone ground-control station)"
        request.setHeader(QNetworkRequest.KnownHeaders.UserAgentHeader, agent)
        request.setTransferTimeout(TIMEOUT_MS)
        self._pending[self._network.get(request)] = key

    def _on_reply(self, reply: QNetworkReply) -> None:
        reply.deleteLater()
        if (key := self._pending.pop(reply, None)) is None:
            return
        good = reply.error() == QNetworkReply.NetworkError.NoError
        if not self._keep(key, QImage.fromData(reply.readAll()) if good else QImage()):
            if good:  # such as the login page of a hotel's network
                self._disk.remove(reply.request().url())
            self._retry.start()
        self.arrived.emit()

    def _poll(self) -> None:
        if self._opening and self._opening[1].done():
            (source, opened), self._opening = self._opening, None
            try:
                file = opened.result()
            except Exception as error:
                self.failed.emit(explained(error))
            else:
                self._switch(replace(source, credit=file.credit, most_zoom=file.most_zoom), file)
                self.file_opened.emit(file.extent)
        for key in [key for key, read in self._reads.items() if read.done()]:
            read = self._reads.pop(key)
            self._keep(key, QImage() if read.exception() else read.result())
            self.arrived.emit()
        if not (self._opening or self._reads):
            self._poller.stop()

    def _keep(self, key: Key, image: QImage) -> bool:
        if usable := image.width() >= TILE_PX // 4:
            self._memory[key] = QPixmap.fromImage(image)
            if len(self._memory) > MOST_IN_MEMORY:
                self._memory.popitem(last=False)
        else:
            now_s = time.monotonic()
            recent = {k: at_s for k, at_s in self._missing_s.items() if now_s - at_s < RETRY_S}
            self._missing_s = recent | {key: now_s}
        return usable
