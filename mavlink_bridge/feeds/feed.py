"""One port or device on which positions come in. Nothing is ever sent on it."""

from __future__ import annotations

import time

from mavlink_bridge.errors import LinkError
from mavlink_bridge.feeds.reader import Reader
from mavlink_bridge.feeds.report import PositionReport, Unusable
from mavlink_bridge.links.transports import Udp, open_transport, wait_readable

FORMS = "udp:[HOST:]PORT, tcp:HOST:PORT, tcpin:[HOST:]PORT or DEVICE,BAUD"


class Feed:
    """`url` is written as a link is, and without a host it listens on loopback."""

    def __init__(self, url: str) -> None:
        if url.startswith(("udpout:", "udpbcast:")):
            raise LinkError(f"feed {url}: a feed only listens; write {FORMS}")
        try:
            self._transport = open_transport(url)
        except LinkError as error:
            cause = str(error).removeprefix("link ")
            head, understood, _ = cause.partition("is not understood; write ")
            raise LinkError(f"feed {head}{understood}{FORMS * bool(understood)}") from None
        self.url, self._reader = url, Reader()

    @property
    def trouble(self) -> str | None:
        return self._transport.trouble

    def read(self, timeout_s: float = 0) -> list[PositionReport | Unusable]:
        ready, reports = wait_readable([self._transport], timeout_s), []
        for peer, data in self._transport.read(ready, time.monotonic()):
            if isinstance(self._transport, Udp):
                reports += self._reader.datagram(data, time.time())
            elif data:
                reports += self._reader.stream(data, peer, time.time())
        return reports

    def close(self) -> None:
        self._transport.close()
