"""Which reports of a watch's targets are believed. The others are counted, and change nothing."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median_low

import numpy as np

from gcs.flight.context import Context
from gcs.flight.following.sources import MAP, SIMULATOR, Fault, Ignored, Located
from gcs.flight.history.whereabouts import REPORT_STANDS_S
from gcs.flight.status import Alarm, Level, LiveTarget
from gcs.wording import clock
from planners import Position, Target
from planners.watch.live.herds import join_herds
from planners.watch.live.tracker import Tracker

LATE_S = 10.0  # behind the sender's promptest report, which allows for a clock that is off
JUMP_M = 25.0  # a receiver's error, on top of the way at the fleet's top speed
MOST_STANDS_S = 120.0  # however seldom a tracker reports
WAITS_KEPT = 5
TAKE_EVERY_S = 0.9
SAY_EVERY_S = 60.0
AHEAD_S = np.arange(0.0, 121.0, 10.0)  # of the way that the map shows


@dataclass
class _Heard:
    place: Position
    clock_s: float
    source: str
    station_s: float
    unix_s: float | None = None
    least_age_s: float = math.inf
    waits_s: tuple[float, ...] = ()  # between the latest reports of this source
    silent: bool = False
    journalled: bool = False

    @property
    def stands_s(self) -> float:
        """For how long a forecast may rest on it."""
        if self.source == MAP:
            return math.inf
        return min(max(REPORT_STANDS_S, 3 * median_low(self.waits_s or [0])), MOST_STANDS_S)


class Positions:
    def __init__(self, context: Context) -> None:
        self._context, self._frame = context, context.site.frame
        self.trackers: dict[str, Tracker] = {}
        self.ignored, self.last_ignored = Counter[str](), ""
        self._heard: dict[str, _Heard] = {}
        self._shown: dict[str, LiveTarget] = {}
        self._courses: dict[str, list[list[float]]] = {}  # as the journal has them
        self._said_s: dict[Fault, float] = {}
        drones = context.site.scenario.drones
        self._top_mps = max(drone.top_speed_mps for drone in drones)
        self._reach_m = max(d.battery_wh * 3600 / d.cruise_w * d.speed_mps for d in drones)
        self.use(context.history.plan.scenario.targets)
        for name in context.history.places.keys() & self.trackers.keys():
            self._recall(name)

    def _recall(self, name: str) -> None:
        """After a restart it is where it last was, and not where the plan's forecast has it."""
        history, tracker = self._context.history, self.trackers[name]
        at_s, lat, lon, stands_s = history.places[name][-1]
        source = MAP if math.isinf(stands_s) else "its last feed"
        last = _Heard(Position(lat=lat, lon=lon), at_s, source, -math.inf, journalled=True)
        tracker.keeps_to_track = any(points for _, points in history.courses.get(name, [])[-1:])
        tracker.add(at_s, last.place)
        self._journal_course(name, max(self.clock_s, at_s))
        self._heard[name], self._shown[name] = last, self._live_target(tracker, last)

    @property
    def clock_s(self) -> float:
        clock = self._context.history.clock
        return clock.now_s if clock else 0.0

    @property
    def any_heard(self) -> bool:
        return bool(self._heard)

    def use(self, targets: Iterable[Target]) -> None:
        """The tracks that the operator has given, against which reports are measured."""
        before, self.trackers = self.trackers, {}
        for target in targets:
            tracker = self.trackers[target.id] = before.get(target.id) or Tracker(
                self._frame, target
            )
            if tracker.target != target:
                tracker.use(target)
                if target.id in self._courses:
                    self._journal_course(target.id, self.clock_s)

    def forecast(self) -> list[Target]:
        fed = {name for name, last in self._heard.items() if last.source != MAP}
        join_herds([t for name, t in self.trackers.items() if name in fed], self.clock_s)
        return [tracker.forecast(self.clock_s) for tracker in self.trackers.values()]

    def hear(self, heard: Located | Ignored) -> None:
        ignored = heard if isinstance(heard, Ignored) else self._take(heard)
        if ignored is None:
            return
        self.ignored[ignored.fault.value] += 1
        self.last_ignored, now_s = ignored.text, self._context.now_s
        by_hand = isinstance(heard, Located) and heard.source == MAP
        if by_hand or now_s - self._said_s.get(ignored.fault, -math.inf) > SAY_EVERY_S:
            self._said_s[ignored.fault], count = now_s, self.ignored[ignored.fault.value]
            text = f"Ignored: {ignored.text} ({ignored.fault}: {count} so far)."
            self._context.say(None, text, Level.WARNING)

    def note_silence(self) -> None:
        for name, last in self._heard.items():
            if not (self._context.history.clock and (tracker := self.trackers.get(name))):
                continue
            if not last.journalled:  # it came before the watch began
                self._journal(name, last)
            if not last.silent and self.clock_s - last.clock_s > last.stands_s:
                last.silent = True
                tracker.lapse()
                self._shown[name] = self._live_target(tracker, last)
                if alarm := self._silence(name):
                    self._context.say(None, alarm.text, alarm.level, alarm=alarm.kind)

    def alarms(self) -> list[Alarm]:
        return [alarm for name in self._heard if (alarm := self._silence(name))]

    def _silence(self, name: str) -> Alarm | None:
        last, tracker = self._heard[name], self.trackers.get(name)
        if not (
            last.silent and tracker and any(x.to_s > self.clock_s for x in tracker.target.track)
        ):
            return None
        how = "move as its planned track does, from" if self._courses.get(name) else "stay"
        text = (
            f"{name} has not reported since {clock(last.clock_s)}, so its place is not known. "
            f"It is taken to {how} where it last was."
        )
        return Alarm(f"silence of {name}", Level.ALERT, text)

    def status(self) -> tuple[LiveTarget, ...]:
        return tuple(shown for name, shown in self._shown.items() if name in self.trackers)

    def _take(self, heard: Located) -> Ignored | None:
        name, report, context = heard.target, heard.report, self._context
        if (tracker := self.trackers.get(name)) is None:
            return Ignored(Fault.UNKNOWN, f"{name!r} is no target of this watch")
        last = self._heard.get(name)
        if last and last.source == MAP and heard.source == SIMULATOR:
            return None  # the operator has taken this one over
        if last and heard.source == MAP and self._is_running(last):
            text = (
                f"{name} is not moved: {last.source} reports it. Stop that feed to move it by hand."
            )
            context.say(None, text, Level.WARNING)
            return None
        same = last if last and last.source == heard.source else None
        age_s = 0.0 if report.unix_s is None else time.time() - report.unix_s
        least_age_s = min(age_s, same.least_age_s if same else math.inf)
        if reason := report.why_stale(time.time()) or _why_late(report.unix_s, age_s, same):
            return Ignored(Fault.STALE, f"a report of {name} {reason}")
        at_s = max(self.clock_s - (age_s - least_age_s), last.clock_s if last else 0)
        place = Position(lat=report.lat, lon=report.lon)
        if reason := self._why_far(tracker, place, at_s, None if heard.source == MAP else last):
            return Ignored(Fault.FAR, f"a report puts {name} {reason}")
        running = context.history.clock is not None
        waits_s: tuple[float, ...] = ()
        if same and heard.source != MAP:
            since_s = at_s - same.clock_s if running else context.now_s - same.station_s
            if since_s < TAKE_EVERY_S:
                return None
            waits_s = (*same.waits_s, since_s)[-WAITS_KEPT:]
        if last and last.source == MAP and not same:
            text = f"{name} is reported by {heard.source}, which replaces the place given by hand."
            context.say(None, text, Level.WARNING)
        elif last is None or last.silent:
            again = " again" * bool(last)
            context.say(None, f"{name} is reported{again} by {_spoken(heard.source)}.")
        if MAP in (heard.source, last and last.source):
            tracker.forget()
        tracker.add(at_s, place)
        self._heard[name] = _Heard(
            place, at_s, heard.source, context.now_s, report.unix_s, least_age_s, waits_s
        )
        self._shown[name] = self._live_target(tracker, self._heard[name])
        if running:
            self._journal(name, self._heard[name])
        return None

    def _is_running(self, last: _Heard) -> bool:
        """Whether its feed is about to report again."""
        if last.source in (MAP, SIMULATOR) or last.silent or not last.waits_s:
            return False
        begun = self._context.history.clock is not None
        return begun or self._context.now_s - last.station_s < last.stands_s

    def _journal(self, name: str, last: _Heard) -> None:
        last.journalled, clock_s = True, round(last.clock_s, 2)
        stands_s = None if last.source == MAP else round(last.stands_s, 1)
        fields = {"lat": last.place.lat, "lon": last.place.lon, "stands_s": stands_s}
        self._journal_course(name, clock_s)
        self._context.journal.write(
            "place", target=name, source=last.source, clock_s=clock_s, **fields
        )

    def _journal_course(self, name: str, clock_s: float) -> None:
        """So that the record assumes what the fleet does. A plan's track may be an old forecast."""
        if (course := self.trackers[name].course) != self._courses.get(name):
            self._courses[name] = course
            self._context.journal.write("course", target=name, clock_s=clock_s, points=course)

    def _why_far(
        self, tracker: Tracker, place: Position, at_s: float, last: _Heard | None
    ) -> str | None:
        xy, bases = self._frame.xy(place), self._frame.xys(self._context.site.scenario.bases)
        if not (away_m := np.linalg.norm(bases - xy, axis=1).min()) <= self._reach_m:
            return f"{away_m / 1000:.1f} km from the base, beyond any drone's range"
        if last is None or last.source == MAP:
            return None
        running = self._context.history.clock is not None
        since_s = at_s - last.clock_s if running else self._context.now_s - last.station_s
        jump_m = math.dist(xy, self._frame.xy(last.place))
        off_m = min(jump_m, math.dist(xy, tracker.expected(np.array([at_s]))[0]))
        if off_m > JUMP_M + self._top_mps * since_s:
            return f"{jump_m:.0f} m from where it was {since_s:.0f} s before"
        return None

    def _live_target(self, tracker: Tracker, last: _Heard) -> LiveTarget:
        times_s = last.clock_s + AHEAD_S
        way = tracker.expected(times_s)
        return LiveTarget(
            id=tracker.target.id,
            lat=last.place.lat,
            lon=last.place.lon,
            clock_s=last.clock_s,
            source=_spoken(last.source),
            off_track_m=math.dist(self._frame.xy(last.place), tracker.planned(times_s[:1])[0]),
            way_ahead=tuple(map(tuple, self._frame.lat_lon(way).tolist())),
        )


def _why_late(unix_s: float | None, age_s: float, last: _Heard | None) -> str | None:
    if unix_s is None or last is None or last.unix_s is None:
        return None
    if unix_s < last.unix_s:
        return "is older than the one before"
    late_s = age_s - last.least_age_s
    return f"came {late_s:.0f} s late" if late_s > LATE_S else None


def _spoken(source: str) -> str:
    return {MAP: "the operator", SIMULATOR: "the simulator"}.get(source, source)
