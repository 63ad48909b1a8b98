"""The feeds of a watch, and which target each sender stands for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol, Self

from mavlink_bridge import Fleet
from mavlink_bridge.feeds import Feed, PositionReport, Unusable
from planners import InputError, Scenario
from planners.model.schema import nearest

MAP, SIMULATOR = "drag", "simulator"


class Fault(StrEnum):
    STALE = "stale"
    MALFORMED = "malformed"
    UNKNOWN = "unknown"
    FAR = "too far"


@dataclass(frozen=True)
class Located:
    target: str
    report: PositionReport
    source: str


@dataclass(frozen=True)
class Ignored:
    fault: Fault
    text: str


class Source(Protocol):
    @property
    def troubles(self) -> dict[str, str | None]:
        """For each thing that it listens to, why that is down, if it is."""

    def read(self, clock_s: float) -> Iterator[Located | Ignored]: ...


@dataclass(frozen=True)
class _Spec:
    target: str | None
    url: str
    sender: str | None

    @classmethod
    def parse(cls, text: str, scenario: Scenario) -> _Spec:
        names = [target.id for target in scenario.targets]
        known = [name for name in names if text.startswith(f"{name}=")]
        target, equals, _ = text.partition("=")
        target = max(known, key=len, default=target)
        if equals and not known:
            raise InputError(
                f"feed {text}: there is no target {target!r}; {nearest(target, names)}"
            )
        url, _, sender = text.removeprefix(f"{target}=").partition("#")
        if not equals and len(names) != 1 and (sender or url.startswith("system:")):
            raise InputError(f"feed {text}: say which target it is, as in TARGET={text}")
        spec = cls(target if equals else names[0] if len(names) == 1 else None, url, sender or None)
        if url.startswith("system:") and spec.sysid is None:
            raise InputError(f"feed {text}: needs a system id, as in system:7")
        for name, sysid in scenario.sysids.items():
            if spec.sysid == sysid:
                raise InputError(f"feed {text}: that is {name}, a drone of this watch")
        return spec

    @property
    def sysid(self) -> int | None:
        match = re.fullmatch(r"system:([0-9]{1,3})", self.url)
        return int(match[1]) if match and 0 < int(match[1]) < 256 else None


class Feeds:
    """Each is `[TARGET=]URL[#SENDER]`. `system:N` is a vehicle on the fleet's own links."""

    def __init__(self, texts: Sequence[str], scenario: Scenario, fleet: Fleet | None = None):
        if scenario.job.kind != "watch":
            raise InputError(f"a feed is for the watch job, not {scenario.job.kind}")
        self._specs = [_Spec.parse(text, scenario) for text in texts]
        self._names, self.fleet = [target.id for target in scenario.targets], fleet
        self._feeds: dict[str, Feed] = {}
        self.takes_anyone = False  # a sender that is no target is then heard under its own name
        self._heard_s: dict[_Spec, float] = {}
        with ExitStack() as stack:
            for url in dict.fromkeys(spec.url for spec in self._specs if spec.sysid is None):
                self._feeds[url] = Feed(url)
                stack.callback(self._feeds[url].close)
            self._open = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    @property
    def troubles(self) -> dict[str, str | None]:
        vehicles = self.fleet.vehicles if self.fleet else {}
        return {url: feed.trouble for url, feed in self._feeds.items()} | {
            spec.url: None if spec.sysid in vehicles else "it is not heard on any link"
            for spec in self._specs
            if spec.sysid
        }

    def read(self, clock_s: float = 0.0) -> Iterator[Located | Ignored]:
        for url, feed in self._feeds.items():
            for report in feed.read():
                if isinstance(report, Unusable):
                    yield Ignored(Fault.MALFORMED, f"a report on {url} {report.reason}")
                else:
                    yield self._name(url, report)
        for spec in self._specs:
            vehicle = self.fleet.vehicles.get(spec.sysid or 0) if self.fleet else None
            if not (vehicle and spec.target and (fix := vehicle.telemetry.fix)):
                continue
            if self._heard_s.get(spec) != vehicle.telemetry.fix_heard_s:
                self._heard_s[spec] = vehicle.telemetry.fix_heard_s
                if vehicle.connected and vehicle.telemetry.gps_fix_type >= 3:
                    yield Located(spec.target, PositionReport(fix.lat, fix.lon), spec.url)
                else:
                    yield Ignored(Fault.MALFORMED, f"a report from {spec.url} has no GPS fix")

    def _name(self, url: str, report: PositionReport) -> Located | Ignored:
        """A sender with a name of its own is never taken for a target that it does not name."""
        own, senders = [spec for spec in self._specs if spec.url == url], report.senders
        targets = [spec.target for spec in own if spec.sender in senders]
        targets += [name for name in senders if name in self._names]
        targets += [spec.target for spec in own if not (spec.sender or senders)]
        targets += senders[:1] if self.takes_anyone else ()
        if target := next(filter(None, targets), None):
            return Located(target, report, url)
        if senders:
            cure = f"if it is one, write TARGET={url}#{senders[0]}"
            return Ignored(Fault.UNKNOWN, f"{senders[0]!r} on {url} is no target; {cure}")
        return Ignored(Fault.UNKNOWN, f"a report on {url} names no target; write TARGET={url}")
