"""Puts simulated copters on sockets and keeps their time."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Self

from mavlink_bridge.dialect import Message
from mavlink_bridge.errors import LinkError
from mavlink_bridge.links.codec import Codec
from mavlink_bridge.links.transports import (
    LOOPBACK,
    TcpServer,
    Transport,
    error_words,
    wait_readable,
)
from mavlink_bridge.sim.airframe import STEP_S
from mavlink_bridge.sim.copter import Copter
from mavlink_bridge.sim.radio import Radio, RadioSpec
from mavlink_bridge.sim.spec import CopterSpec

POLL_S = 0.005
MOST_STEPS_AT_ONCE = 16  # a busy computer slows the flight down rather than the answers


class Channel:
    """One radio: a transport, the air in both directions, and the copters that share them."""

    def __init__(
        self, transport: Transport, name: str, radio: RadioSpec, key: bytes | None
    ) -> None:
        self.transport, self._key = transport, key
        self.uplink, self.downlink = Radio(radio, f"up {name}"), Radio(radio, f"down {name}")
        self.copters: list[Copter] = []
        self.spare: Channel | None = None  # a second radio, which carries the same
        self._senders: dict[int, Codec] = {}
        self._framer, self._receiver = Codec(0, 0), Codec(0, 0, key)
        self._now_s = 0.0

    def add(self, spec: CopterSpec) -> None:
        self.copters.append(Copter(spec, partial(self._send, spec)))

    def run(self, ready: set[int], now_s: float, steps: int) -> None:
        radios = [self, self.spare] if self.spare else [self]
        for radio in radios:
            for message in radio._arrivals(ready, now_s):
                for copter in self.copters:
                    copter.receive(message, now_s)
        for copter in self.copters:
            copter.tick(now_s)
        for _ in range(steps):
            for copter in self.copters:
                copter.step(partial(self.downlink.has_room, now_s))
            self.copters.append(self.copters.pop(0))  # each gets its turn at a full link
        for radio in radios:
            if frames := radio.downlink.arrivals(now_s):
                radio.transport.write(b"".join(frames))

    def _arrivals(self, ready: set[int], now_s: float) -> list[Message]:
        self._now_s = now_s
        for peer, data in self.transport.read(ready, now_s):
            for message in self._framer.decode(data, peer):
                self.uplink.send(bytes(message.get_msgbuf()), now_s)
        return self._receiver.decode(b"".join(self.uplink.arrivals(now_s)))

    def _send(self, spec: CopterSpec, message: Message) -> None:
        if id(spec) not in self._senders:  # not by system id, which two may share
            self._senders[id(spec)] = Codec(spec.sysid, 1, self._key)
        mavlink1 = spec.parameters.get("SERIAL0_PROTOCOL") == 1  # read at power-on
        self.downlink.send(self._senders[id(spec)].encode(message, mavlink1), self._now_s)
        if self.spare:
            self.spare._send(spec, message)


class Simulator:
    """Each copter listens on its own TCP port of 127.0.0.1, counting from `port` (0: any free).

    With `shared`, all copters use that one transport instead. With `spare_radios`, each listens
    on one more free port. Use it in a `with` block.
    """

    def __init__(
        self,
        specs: Sequence[CopterSpec],
        *,
        speedup: float = 1.0,
        port: int = 0,
        radio: RadioSpec | None = None,
        signing_key: bytes | None = None,
        shared: Transport | None = None,
        spare_radios: bool = False,
    ) -> None:
        self.speedup = speedup
        self.urls: dict[int, str] = {}
        self.spare_urls: dict[int, str] = {}
        self._transports: list[Transport] = []
        self._channels: list[Channel] = []
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)
        with ExitStack() as stack:

            def channel(transport: Transport, name: str) -> Channel:
                stack.callback(transport.close)
                self._transports.append(transport)
                return Channel(transport, name, radio or RadioSpec(), signing_key)

            for number, group in enumerate([specs] if shared else [[spec] for spec in specs]):
                sysid = group[0].sysid
                first = channel(
                    shared or _listen(sysid, port and port + number, self.urls), f"{sysid}"
                )
                if spare_radios:
                    first.spare = channel(_listen(sysid, 0, self.spare_urls), f"spare {sysid}")
                for spec in group:
                    first.add(spec)
                self._channels.append(first)
            self._open = stack.pop_all()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._open.close()

    @contextmanager
    def paused(self, sysid: int) -> Iterator[tuple[Copter, Channel]]:
        """Stop the world and hand out one copter, so that a test can make its day go wrong."""
        with self._lock:
            yield next((c, k) for k in self._channels for c in k.copters if c.spec.sysid == sysid)

    def _run(self) -> None:
        owed_s, before_s = 0.0, time.monotonic()
        while not self._stopping.is_set():
            ready = wait_readable(self._transports, POLL_S)
            with self._lock:
                now_s = time.monotonic()
                owed_s = min(
                    owed_s + (now_s - before_s) * self.speedup, MOST_STEPS_AT_ONCE * STEP_S
                )
                steps, owed_s = divmod(owed_s, STEP_S)
                before_s = now_s
                for channel in self._channels:
                    channel.run(ready, now_s, int(steps))


def _listen(sysid: int, port: int, urls: dict[int, str]) -> Transport:
    try:
        server = TcpServer((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        cause = error_words(error.errno or 0) if isinstance(error, OSError) else "it is too high"
        raise LinkError(f"port {port}: cannot be opened: {cause}") from None
    urls[sysid] = f"tcp:{LOOPBACK}:{server.port}"
    return server
