"""All links of a station, and the vehicles heard on them, by system id."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Self, TypeVar

from mavlink_bridge.codec import Codec
from mavlink_bridge.dialect import STATION_COMPID, STATION_SYSID, Message, mav
from mavlink_bridge.errors import LinkError, NoAnswer
from mavlink_bridge.tasks import Task
from mavlink_bridge.tlog import TlogWriter
from mavlink_bridge.transports import Transport, open_transport, wait_readable
from mavlink_bridge.vehicle import LINK_LOST_S, Vehicle, is_autopilot

T = TypeVar("T")

HEARTBEAT_S = 1.0
TICK_S = 0.01


@dataclass(eq=False)
class _Link:
    url: str
    transport: Transport
    codec: Codec
    heard_s: dict[int, float] = field(default_factory=dict)


class Fleet:
    """Call `poll` often, from one thread. Heartbeats go out from there, so they stop if it hangs.

    `forward` links get a copy of all that vehicles send; nothing comes back from them.
    """

    def __init__(
        self,
        links: Sequence[str],
        *,
        signing_key: bytes | None = None,
        forward: Sequence[str] = (),
        tlog: Path | None = None,
    ) -> None:
        if repeated := [url for url in links if links.count(url) > 1]:
            raise LinkError(f"link {repeated[0]}: is given twice")
        self.vehicles: dict[int, Vehicle] = {}
        self._routes: dict[int, _Link] = {}
        self._heartbeat_s = self._ticked_s = -math.inf
        self._tlog: TlogWriter | None = None
        with ExitStack() as stack:
            transports = []
            for url in *links, *forward:
                transports.append(open_transport(url))
                stack.callback(transports[-1].close)
            self._open = stack.pop_all()
        self._transports, self._forward = transports, transports[len(links) :]
        self._links = [
            _Link(url, transport, Codec(STATION_SYSID, STATION_COMPID, signing_key))
            for url, transport in zip(links, transports, strict=False)
        ]
        if tlog:
            self.record(tlog)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._open.close()

    def record(self, tlog: Path) -> None:
        """From now on, append all traffic in both directions to this file."""
        self._tlog = TlogWriter(tlog)
        self._open.callback(self._tlog.close)

    def poll(self, timeout_s: float = TICK_S) -> None:
        """Wait up to `timeout_s` for traffic, then do everything that is due."""
        ready = wait_readable(self._transports, timeout_s)
        now_s = time.monotonic()
        for link in self._links:
            for peer, data in link.transport.read(ready, now_s):
                for message in link.codec.decode(data, peer):
                    self._dispatch(link, message, now_s)
        for transport in self._forward:
            transport.read(ready, now_s)
        if now_s - self._ticked_s >= TICK_S / 2:
            self._ticked_s = now_s
            self._tick(now_s)

    def wait(self, task: Task[T]) -> T:
        """Poll until the task ends, and return its result. Every task ends by itself."""
        while not task.done:
            self.poll()
        return task.result()

    def wait_for(self, sysid: int, timeout_s: float = 30) -> Vehicle:
        deadline_s = time.monotonic() + timeout_s
        while sysid not in self.vehicles:
            if time.monotonic() > deadline_s:
                raise NoAnswer(self.why_silent(sysid))
            self.poll()
        return self.vehicles[sysid]

    def why_silent(self, sysid: int | None = None) -> str:
        """What is known about a system, or any vehicle at all, that has not been heard."""
        clues = [f"{k.url}: {k.transport.trouble}" for k in self._links if k.transport.trouble]
        clues += [
            f"{k.url}: frames fail the signature" for k in self._links if k.codec.bad_signatures
        ]
        if others := sorted(self.vehicles.keys() - {sysid}):
            clues.append(f"heard: system {', '.join(map(str, others))}")
        who = "any vehicle" if sysid is None else f"system {sysid}"
        return f"no heartbeat from {who}" + (f" ({'; '.join(clues)})" if clues else "")

    def clash(self, sysid: int) -> str | None:
        """Evidence that two vehicles have this system id."""
        now_s = time.monotonic()
        urls = [k.url for k in self._links if now_s - k.heard_s.get(sysid, -math.inf) < LINK_LOST_S]
        if len(urls) > 1:
            return f"system id {sysid} is heard on both {urls[0]} and {urls[1]}"
        if sysid in self.vehicles and self.vehicles[sysid].telemetry.two_voices(now_s):
            return f"system id {sysid} reports from two places, so two vehicles share it"
        return None

    @property
    def recording_trouble(self) -> str | None:
        return self._tlog.trouble if self._tlog else None

    def _tick(self, now_s: float) -> None:
        if now_s - self._heartbeat_s >= HEARTBEAT_S:
            self._heartbeat_s = now_s
            beat = mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, mav.MAV_STATE_ACTIVE, 3
            for link in self._links:
                self._write(link, mav.MAVLink_heartbeat_message(*beat))
        for vehicle in self.vehicles.values():
            vehicle.tick(now_s)
        if self._tlog:
            self._tlog.flush()

    def _dispatch(self, link: _Link, message: Message, now_s: float) -> None:
        frame = bytes(message.get_msgbuf())
        if self._tlog:
            self._tlog.add(frame)
        for transport in self._forward:
            transport.write(frame)
        sysid = message.get_srcSystem()
        if sysid not in self.vehicles and is_autopilot(message):
            self.vehicles[sysid] = Vehicle(message, partial(self._send, sysid), now_s)
            self._routes[sysid] = link
        vehicle = self.vehicles.get(sysid)
        if vehicle is None or message.get_srcComponent() != vehicle.compid:
            return
        link.heard_s[sysid] = now_s
        # Orders stay on one link while it lives, so a twin on another never gets them.
        if now_s - self._routes[sysid].heard_s[sysid] > LINK_LOST_S:
            self._routes[sysid] = link
        if self._routes[sysid] is link:
            vehicle.receive(message, now_s)

    def _send(self, sysid: int, message: Message) -> None:
        self._write(self._routes[sysid], message)

    def _write(self, link: _Link, message: Message) -> None:
        frame = link.codec.encode(message)
        link.transport.write(frame)
        if self._tlog:
            self._tlog.add(frame)
