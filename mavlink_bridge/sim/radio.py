"""One direction of a bad radio. It owns no socket and no clock."""

from __future__ import annotations

import heapq
import itertools
import random
from dataclasses import dataclass

BITS_PER_BYTE = 10  # with start and stop bits
BUFFER_S = 1.0
STREAM_BACKLOG_S = 0.03
REORDER_S = 0.15


@dataclass(frozen=True)
class RadioSpec:
    """Each share is the chance, from 0 to 1, that it happens to a packet, in either direction."""

    loss: float = 0.0
    duplicate: float = 0.0
    reorder: float = 0.0
    delay_s: float = 0.0
    baud: int | None = None
    seed: int = 0


class Radio:
    def __init__(self, spec: RadioSpec, name: str) -> None:
        self.spec = spec
        self._random = random.Random(f"{spec.seed} {name}")
        self._in_flight: list[tuple[float, int, bytes]] = []
        self._order = itertools.count()
        self._busy_until_s = 0.0

    def has_room(self, now_s: float) -> bool:
        return self._busy_until_s - now_s < STREAM_BACKLOG_S

    def send(self, frame: bytes, now_s: float) -> None:
        spec, chance = self.spec, self._random.random
        if spec.baud:
            if self._busy_until_s - now_s > BUFFER_S:
                return
            now_s = max(now_s, self._busy_until_s) + len(frame) * BITS_PER_BYTE / spec.baud
            self._busy_until_s = now_s
        if chance() < spec.loss:
            return
        for _ in range(1 + (chance() < spec.duplicate)):
            late_s = chance() * REORDER_S if chance() < spec.reorder else 0.0
            heapq.heappush(
                self._in_flight, (now_s + spec.delay_s + late_s, next(self._order), frame)
            )

    def arrivals(self, now_s: float) -> list[bytes]:
        frames = []
        while self._in_flight and self._in_flight[0][0] <= now_s:
            frames.append(heapq.heappop(self._in_flight)[2])
        return frames
