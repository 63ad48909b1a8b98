"""All links of a station, and the vehicles heard on them, by system id."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self, TypeVar

from mavlink_bridge.autopilots import is_autopilot
from mavlink_bridge.dialect import STATION_COMPID, STATION_SYSID, Message, mav
from mavlink_bridge.errors import LinkError, NoAnswer
from mavlink_bridge.links.codec import Codec
from mavlink_bridge.links.routes import LinkQuality, Routes
from mavlink_bridge.links.tlog import TlogWriter
from mavlink_bridge.links.transports import Transport, open_transport, wait_readable
from mavlink_bridge.protocol.streams import request
from mavlink_bridge.protocol.tasks import Task
from mavlink_bridge.telemetry.traffic import Aircraft, Traffic
from mavlink_bridge.vehicle import Vehicle

T = TypeVar("T")

HEARTBEAT_S = 1.0
TICK_S = 0.01
FULL_SIGNAL = 254


@dataclass(eq=False)
class _Link:
    url: str
    transport: Transport
    codec: Codec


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
        self._routes: dict[int, Routes] = {}
        self._signals: dict[str, float] = {}
        self._traffic = Traffic()
        self._bystanders: set[int] = set()  # systems of which only other parts are heard
        self._heartbeat_s = self._ticked_s = -math.inf
        self._tlog: TlogWriter | None = None
        with ExitStack() as stack:
            transports = []
            for url in *links, *forward:
                transports.append(open_transport(url))
                stack.callback(transports[-1].close)
            self._open = stack.pop_all()
        self._transports, self._forward = transports, transports[len(links) :]
        self._links = {
            url: _Link(url, transport, Codec(STATION_SYSID, STATION_COMPID, signing_key))
            for url, transport in zip(links, transports, strict=False)
        }
        if tlog:
            self.record(tlog)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.stop_recording()
        self._open.close()

    def record(self, tlog: Path) -> None:
        """From now on, append all traffic in both directions to this file."""
        self.stop_recording()
        self._tlog = TlogWriter(tlog)

    def stop_recording(self) -> None:
        tlog, self._tlog = self._tlog, None
        if tlog:
            tlog.close()

    def poll(self, timeout_s: float = TICK_S) -> None:
        """Wait up to `timeout_s` for traffic, then do everything that is due."""
        ready = wait_readable(self._transports, timeout_s)
        now_s = time.monotonic()
        for link in self._links.values():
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
        links = self._links.values()
        clues = [f"{k.url}: {k.transport.trouble}" for k in links if k.transport.trouble]
        clues += [f"{k.url}: frames fail the signature" for k in links if k.codec.bad_signatures]
        if parts := sorted(self._bystanders - self.vehicles.keys()):
            clues.append(f"only a gimbal, camera or companion of system {parts[0]} is heard")
        if others := sorted(self.vehicles.keys() - {sysid}):
            clues.append(f"heard: system {', '.join(map(str, others))}")
        who = "any vehicle" if sysid is None else f"system {sysid}"
        return f"no heartbeat from {who}" + (f" ({'; '.join(clues)})" if clues else "")

    def clash(self, sysid: int) -> str | None:
        """Why this system id may belong to two vehicles. Two links to one are no clash."""
        if self.is_shared(sysid):
            return f"two vehicles share system id {sysid} on {self._routes[sysid].url}"
        return self._routes[sysid].clash(time.monotonic()) if sysid in self._routes else None

    def is_shared(self, sysid: int) -> bool:
        """Whether two vehicles would get its orders, and its telemetry is a mix of theirs."""
        now_s = time.monotonic()
        return sysid in self.vehicles and (
            self._routes[sysid].is_shared(now_s) or self.vehicles[sysid].telemetry.two_voices(now_s)
        )

    def links(self, sysid: int) -> tuple[LinkQuality, ...]:
        """Those on which it has been heard, the one in use first."""
        routes = self._routes.get(sysid)
        return routes.qualities(self._signals, time.monotonic()) if routes else ()

    @property
    def traffic(self) -> tuple[Aircraft, ...]:
        return self._traffic.aircraft(time.monotonic())

    @property
    def recording_trouble(self) -> str | None:
        return self._tlog.trouble if self._tlog else None

    def _tick(self, now_s: float) -> None:
        if now_s - self._heartbeat_s >= HEARTBEAT_S:
            self._heartbeat_s = now_s
            beat = mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, mav.MAV_STATE_ACTIVE, 3
            for link in self._links.values():
                self._write(link, mav.MAVLink_heartbeat_message(*beat))
        for sysid, vehicle in self.vehicles.items():
            routes = self._routes[sysid]
            for url in routes.to_probe(now_s):
                probe = request((sysid, vehicle.compid), mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION)
                self._write(self._links[url], probe)
            if routes.fail_over(vehicle.telemetry.armed, now_s):
                vehicle.change_link()
            vehicle.tick(now_s)
        if self._tlog:
            self._tlog.flush()

    def _dispatch(self, link: _Link, message: Message, now_s: float) -> None:
        sysid, name = message.get_srcSystem(), message.get_type()
        if name == "HEARTBEAT":
            self._meet(link, message, now_s)
        elif name == "ADSB_VEHICLE":
            self._traffic.update(message, now_s)
        elif name == "RADIO_STATUS" and (rssi := min(message.rssi, message.remrssi)) <= FULL_SIGNAL:
            self._signals[link.url] = rssi / FULL_SIGNAL
        vehicle = self.vehicles.get(sysid)
        if vehicle and message.get_srcComponent() == vehicle.compid:
            self._routes[sysid].hear(link.url, message, now_s)
            if self._routes[sysid].url != link.url:
                return  # or the log would hold it twice, out of step
        else:
            vehicle = None
        frame = bytes(message.get_msgbuf())
        if self._tlog:
            self._tlog.add(frame)
        for transport in self._forward:
            transport.write(frame)
        if vehicle:
            vehicle.receive(message, now_s)

    def _meet(self, link: _Link, heartbeat: Message, now_s: float) -> None:
        sysid, compid = heartbeat.get_srcSystem(), heartbeat.get_srcComponent()
        known = self.vehicles.get(sysid)
        if not is_autopilot(heartbeat):
            if heartbeat.type != mav.MAV_TYPE_GCS:
                self._bystanders.add(sysid)
        elif known is None or known.compid != compid == mav.MAV_COMP_ID_AUTOPILOT1:
            if known:
                known.cancel()
            self.vehicles[sysid] = Vehicle(heartbeat, partial(self._send, sysid), now_s)
            self._routes[sysid] = Routes(sysid, link.url)

    def _send(self, sysid: int, message: Message) -> None:
        self._routes[sysid].note_sent(message, time.monotonic())
        self._write(self._links[self._routes[sysid].url], message)

    def _write(self, link: _Link, message: Message) -> None:
        frame = link.codec.encode(message)
        link.transport.write(frame)
        if self._tlog:
            self._tlog.add(frame)
