"""Telemetry logs: each frame after its time in microseconds, as other stations write them."""

from __future__ import annotations

import struct
import time
from collections.abc import Iterator
from pathlib import Path

from mavlink_bridge.dialect import Message, mav
from mavlink_bridge.links.codec import Codec

_STAMP = struct.Struct(">Q")


class TlogWriter:
    """Appends whole records in one write, so that a killed station leaves a readable file."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("ab", buffering=0)
        self._pending = bytearray()
        self.trouble: str | None = None

    def add(self, frame: bytes) -> None:
        # The low two bits are the link number to MAVProxy.
        self._pending += _STAMP.pack(time.time_ns() // 1000 & ~3) + frame

    def flush(self) -> None:
        try:
            if self._pending:
                self._file.write(self._pending)
        except OSError as error:  # a full disk must not stop the flight
            self.trouble = error.strerror
        self._pending.clear()

    def close(self) -> None:
        self.flush()
        self._file.close()


def read_tlog(path: Path) -> Iterator[tuple[float, Message]]:
    """Each message with its time in seconds. Damaged stretches are skipped."""
    data, codec = path.read_bytes(), Codec(0, 0)
    at = _STAMP.size
    while at + 8 <= len(data):
        size = 0
        if data[at] == mav.PROTOCOL_MARKER_V2 and data[at + 2] <= mav.MAVLINK_IFLAG_SIGNED:
            size = 12 + data[at + 1] + 13 * data[at + 2]
        elif data[at] == mav.PROTOCOL_MARKER_V1:
            size = 8 + data[at + 1]
        if size and at + size <= len(data) and (messages := codec.decode(data[at : at + size])):
            yield _STAMP.unpack_from(data, at - _STAMP.size)[0] / 1e6, messages[0]
            at += size + _STAMP.size
        else:
            at += 1
