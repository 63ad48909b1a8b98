"""Positions in MAVLink, from a beacon or another vehicle. A sender is its system id."""

from __future__ import annotations

from collections.abc import Hashable

from mavlink_bridge.feeds.report import PositionReport, Unusable, position
from mavlink_bridge.links.codec import Codec

LEAST_GPS_FIX = 3


class Beacons:
    def __init__(self) -> None:
        self._codec = Codec(0, 0)
        self._estimating: set[int] = set()  # their raw GPS would only add noise
        self._without_fix: set[int] = set()
        self.heard = False  # any sound frame at all

    def start_afresh(self) -> None:
        """A datagram holds whole frames, so a torn one must not swallow the next."""
        self._codec, self.heard = Codec(0, 0), False

    def read(self, data: bytes, peer: Hashable) -> list[PositionReport | Unusable]:
        reports: list[PositionReport | Unusable] = []
        for message in self._codec.decode(data, peer):
            kind, sysid = message.get_type(), message.get_srcSystem()
            self.heard |= not kind.startswith("UNKNOWN")  # whose checksum cannot be checked
            if kind == "GPS_RAW_INT":
                self._without_fix.discard(sysid)
                self._without_fix |= {sysid} if message.fix_type < LEAST_GPS_FIX else set()
                if sysid in self._estimating:
                    continue
            elif kind in ("GLOBAL_POSITION_INT", "FOLLOW_TARGET"):
                self._estimating.add(sysid)
            else:
                continue
            if sysid in self._without_fix:
                reports.append(Unusable(f"comes from system {sysid}, which has no GPS fix"))
            else:
                reports.append(position(message.lat / 1e7, message.lon / 1e7, str(sysid)))
        return reports
