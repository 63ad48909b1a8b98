"""The links on which one system id is heard: which carries its orders, and are they one vehicle."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from mavlink_bridge.dialect import Message
from mavlink_bridge.telemetry import LINK_LOST_S, unique_id

FAIL_OVER_S = 2.0  # of silence, or without an answer
PROBE_S = 1.0
LOSS_WINDOW = 200  # packets
_ANSWERS = frozenset(
    {"COMMAND_ACK", "PARAM_VALUE", "MISSION_ACK", "MISSION_COUNT", "MISSION_ITEM_INT"}
    | {"MISSION_REQUEST", "MISSION_REQUEST_INT"}
)
_UNANSWERED = "MISSION_ACK", "MISSION_SET_CURRENT"


@dataclass(frozen=True)
class LinkQuality:
    url: str
    in_use: bool
    age_s: float
    loss: float  # the share of its last packets that did not arrive
    signal: float | None = None  # from 0 to 1, if the radio reports it


@dataclass(eq=False)
class _Path:
    url: str
    heard_s: float = -math.inf
    probed_s: float = -math.inf
    uid: str | None = None  # empty if the vehicle has none
    rival_s: float = -math.inf  # when another id last answered here
    numbers: list[int] = field(default_factory=list)

    def count(self, seq: int, now_s: float) -> None:
        if not self.numbers or now_s - self.heard_s > LINK_LOST_S:
            self.numbers = [seq]
        else:
            self.numbers.append(self.numbers[-1] + (seq - self.numbers[-1] + 64) % 256 - 64)
            del self.numbers[:-LOSS_WINDOW]

    @property
    def loss(self) -> float:
        return 1 - len(set(self.numbers)) / (max(self.numbers) - min(self.numbers) + 1)


class Routes:
    """Orders move to another link only if the same unique id answers there. It owns no clock."""

    def __init__(self, sysid: int, url: str) -> None:
        self._sysid, self._paths = sysid, {url: _Path(url)}
        self._used, self._uid = self._paths[url], ""
        self._asked_s = math.inf

    @property
    def url(self) -> str:
        return self._used.url

    def hear(self, url: str, message: Message, now_s: float) -> None:
        path, name = self._paths.setdefault(url, _Path(url)), message.get_type()
        if now_s - path.heard_s > LINK_LOST_S:
            path.uid = None  # the radio may be on another aircraft by now
        path.count(message.get_seq(), now_s)
        path.heard_s = now_s
        if name == "AUTOPILOT_VERSION":
            if path.uid is not None and path.uid != unique_id(message):
                path.rival_s = now_s
            path.uid = unique_id(message)
            if path is self._used and not self.is_shared(now_s):
                self._uid = path.uid
        if path is self._used and name in _ANSWERS:
            self._asked_s = math.inf

    def note_sent(self, message: Message, now_s: float) -> None:
        if message.get_type() not in _UNANSWERED:
            self._asked_s = min(self._asked_s, now_s)

    def fail_over(self, armed: bool, now_s: float) -> bool:
        """Whether the orders have just moved to another link."""
        used = self._used
        if now_s - min(used.heard_s, self._asked_s) <= FAIL_OVER_S:
            return False
        # On the ground, an aircraft may be switched off and another given its system id.
        replaced = not armed and now_s - used.heard_s > LINK_LOST_S
        for path in self._paths.values():
            alive = path is not used and now_s - path.heard_s <= FAIL_OVER_S
            if alive and (replaced or (self._uid and path.uid == self._uid)):
                self._used, self._uid, self._asked_s = path, path.uid or "", math.inf
                self._paths[used.url] = self._paths.pop(used.url)  # the others go first next time
                return True
        return False

    def to_probe(self, now_s: float) -> list[str]:
        """The links on which to ask for the unique id now."""
        due = [
            path
            for path in self._live(now_s)
            if now_s - path.probed_s > PROBE_S
            and ((path.uid is None and len(self._paths) > 1) or now_s - path.rival_s < LINK_LOST_S)
        ]
        for path in due:
            path.probed_s = now_s
        return [path.url for path in due]

    def is_shared(self, now_s: float) -> bool:
        """Whether two unique ids answer on the link that carries the orders."""
        return now_s - self._used.rival_s < LINK_LOST_S

    def clash(self, now_s: float) -> str | None:
        for path in self._live(now_s):
            if path is self._used or (self._uid and path.uid == self._uid):
                continue
            heard = f"system id {self._sysid} is heard on both {self.url} and {path.url}"
            if self._uid and path.uid:
                return f"{heard}, from two vehicles; give each a system id of its own"
            return f"{heard}, and no unique id shows that it is one vehicle"
        return None

    def qualities(self, signals: dict[str, float], now_s: float) -> tuple[LinkQuality, ...]:
        return tuple(
            LinkQuality(p.url, p is self._used, now_s - p.heard_s, p.loss, signals.get(p.url))
            for p in sorted(self._paths.values(), key=lambda path: path is not self._used)
            if p.numbers
        )

    def _live(self, now_s: float) -> list[_Path]:
        return [path for path in self._paths.values() if now_s - path.heard_s < LINK_LOST_S]
