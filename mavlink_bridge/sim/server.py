"""Puts simulated copters on sockets and keeps their time."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Self

from mavlink_bridge.codec import Codec
from mavlink_bridge.dialect import Message
from mavlink_bridge.errors import LinkError
from mavlink_bridge.sim.airframe import STEP_S
from mavlink_bridge.sim.copter import Copter
from mavlink_bridge.sim.radio import Radio, RadioSpec
from mavlink_bridge.sim.spec import CopterSpec
from mavlink_bridge.transports import LOOPBACK, TcpServer, Transport, wait_readable

POLL_S = 0.005
MOST_STEPS_AT_ONCE = 16  # a busy computer slows the flight down rather than the answers


class Channel:
    """One radio: a transport, the air in both directions, and the copters that share them."""

    def __init__(
        self, transport: Transport, specs: Sequence[CopterSpec], radio: RadioSpec, key: bytes | None
    ) -> None:
        self.transport = transport
        self.uplink = Radio(radio, f"up {specs[0].sysid}")
        self.downlink = Radio(radio, f"down {specs[0].sysid}")
        self.copters = [Copter(s, partial(self._send, Codec(s.sysid, 1, key))) for s in specs]
        self._framer, self._receiver = Codec(0, 0), Codec(0, 0, key)
        self._now_s = 0.0

    def run(self, ready: set[int], now_s: float, steps: int) -> None:
        self._now_s = now_s
        for peer, data in self.transport.read(ready, now_s):
            for message in self._framer.decode(data, peer):
                self.uplink.send(bytes(message.get_msgbuf()), now_s)
        for message in self._receiver.decode(b"".join(self.uplink.arrivals(now_s))):
            for copter in self.copters:
                copter.receive(message, now_s)
        for copter in self.copters:
            copter.tick(now_s)
        for _ in range(steps):
            for copter in self.copters:
                copter.step(partial(self.downlink.has_room, now_s))
            self.copters.append(self.copters.pop(0))  # each gets its turn at a full link
        if frames := self.downlink.arrivals(now_s):
            self.transport.write(b"".join(frames))

    def _send(self, codec: Codec, message: Message) -> None:
        self.downlink.send(codec.encode(message), self._now_s)


class Simulator:
    """Each copter listens on its own TCP port of 127.0.0.1, counting from `port` (0: any free).

    With `shared`, all copters use that one transport instead. Use it in a `with` block.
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
    ) -> None:
        self.speedup = speedup
        self.urls: dict[int, str] = {}
        self._channels: list[Channel] = []
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)
        with ExitStack() as stack:
            for number, group in enumerate([specs] if shared else [[spec] for spec in specs]):
                transport = shared or self._listen(group[0], port and port + number)
                stack.callback(transport.close)
                self._channels.append(Channel(transport, group, radio or RadioSpec(), signing_key))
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

    def _listen(self, spec: CopterSpec, port: int) -> Transport:
        try:
            server = TcpServer((LOOPBACK, port))
        except (OSError, OverflowError) as error:
            cause = (
                os.strerror(error.errno or 0) if isinstance(error, OSError) else "it is too high"
            )
            raise LinkError(f"port {port}: cannot be opened: {cause}") from None
        self.urls[spec.sysid] = f"tcp:{LOOPBACK}:{server.port}"
        return server

    def _run(self) -> None:
        transports = [channel.transport for channel in self._channels]
        owed_s, before_s = 0.0, time.monotonic()
        while not self._stopping.is_set():
            ready = wait_readable(transports, POLL_S)
            with self._lock:
                now_s = time.monotonic()
                owed_s = min(
                    owed_s + (now_s - before_s) * self.speedup, MOST_STEPS_AT_ONCE * STEP_S
                )
                steps, owed_s = divmod(owed_s, STEP_S)
                before_s = now_s
                for channel in self._channels:
                    channel.run(ready, now_s, int(steps))
