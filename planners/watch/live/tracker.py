"""From a target's reported places to the rest of its track."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planners.model.degrees import Placed
from planners.model.scenario import Target, TrackLeg
from planners.model.tracks import GLIDE_S, course
from planners.site.frame import Floats, LocalFrame

WINDOWS_S = 120.0, 60.0, 30.0, 15.0, 8.0  # the longest that a straight line fits is taken
MEMORY_S, MOST_REPORTS = 600.0, 240
LEAST_NOISE_M = 1.0
LEAST_MOVE_M = 5.0  # a receiver that lies still wanders this far
TRUST = 10.0  # a drift is carried on for this many times as long as it has been seen
PUNCTUAL_S = 30.0  # by which it may be early or late in moving on, and still keep to its track
OWN_WAY_S = 20.0
STEP_M, LEAST_STEP_S = 5.0, 2.0  # between the points of a forecast


@dataclass(frozen=True)
class Drift:
    """A straight line through the latest reports."""

    at_s: float
    xy: Floats
    velocity_mps: Floats
    until_s: float
    herd: Drift | None = None  # which it goes with, once it has gone its own way for `OWN_WAY_S`

    def at(self, times_s: Floats) -> Floats:
        own_s = self.at_s + OWN_WAY_S if self.herd else math.inf
        ahead_s = np.minimum(times_s, min(self.until_s, own_s)) - self.at_s
        xys = self.xy + np.outer(ahead_s, self.velocity_mps)
        if self.herd:
            xys += self.herd.at(np.maximum(times_s, own_s)) - self.herd.at(np.array([own_s]))
        return np.asarray(xys)


class Tracker:
    """A target keeps to its track with a drifting error, or has left it and goes straight."""

    def __init__(self, frame: LocalFrame, target: Target) -> None:
        self._frame = frame
        self._reports: deque[tuple[float, float, float]] = deque(maxlen=MOST_REPORTS)
        self._planned: deque[Floats] = deque(maxlen=MOST_REPORTS)
        self._drift: Drift | None = None
        self.keeps_to_track, self._lapsed = True, False
        self.use(target)

    def use(self, target: Target) -> None:
        """Measure from another track."""
        self.target, reports, lapsed = target, list(self._reports), self._lapsed
        self._legs = sorted(target.track, key=lambda leg: leg.from_s)
        knots = [np.column_stack(run) for run in course(target)]
        rows = np.vstack(knots or [np.array([0, target.lat, target.lon])])
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        self._knots_s, self._knots = rows[:, 0], self._frame.from_lon_lat(rows[:, :0:-1].tolist())
        self.forget()
        for time_s, *xy in reports:
            self.add(time_s, self._frame.position(xy))
        if lapsed:
            self.lapse()

    def lapse(self) -> None:
        """Until the next report it is where it last was, and moves only as its `course` does."""
        if self._reports:
            time_s, *xy = self._reports[-1]
            off = xy - self.planned(np.array([time_s]))[0] * self.keeps_to_track
            self._drift, self._lapsed = Drift(time_s, off, np.zeros(2), time_s), True

    @property
    def moves_with_its_track(self) -> bool:
        return bool(self.keeps_to_track and np.ptp(self._knots, axis=0).any())

    @property
    def course(self) -> list[list[float]]:
        """The times, latitudes and longitudes of its track, or none if it has left that."""
        if not self.moves_with_its_track:
            return []
        rows = np.column_stack([self._knots_s, self._frame.lat_lon(self._knots)])
        return list(rows.round(8).tolist())

    @property
    def drift(self) -> Drift | None:
        """None unless it is reporting."""
        return None if self._lapsed else self._drift

    def go_with(self, herd: Drift | None) -> None:
        """Until its next report."""
        if self.drift:
            self._drift = replace(self.drift, herd=herd)

    def forget(self) -> None:
        """So that the next report is a new place, and no movement."""
        self._reports.clear()
        self._planned.clear()
        self._drift = None

    def add(self, time_s: float, place: Placed) -> None:
        xy, self._lapsed = self._frame.xy(place), False
        while self._reports and time_s <= self._reports[-1][0]:
            self._reports.pop()
            self._planned.pop()
        while self._reports and time_s - self._reports[0][0] > MEMORY_S:
            self._reports.popleft()
            self._planned.popleft()
        self._planned.append(self._counterpart(time_s, xy))
        self._reports.append((time_s, xy[0], xy[1]))
        reports = np.array(self._reports)
        times_s, places, errors = reports[:, 0], reports[:, 1:], reports[:, 1:] - self._planned
        noise_m = _noise_m(errors if self.keeps_to_track else places)
        drifts = _drift(times_s, places, noise_m), _drift(times_s, errors, noise_m)
        recent = times_s >= time_s - WINDOWS_S[0]
        misfits_m = [_line(times_s[recent], xys[recent])[2].std() for xys in (places, errors)]
        own, other = int(self.keeps_to_track), int(not self.keeps_to_track)
        simpler = drifts[own].velocity_mps.any() and not drifts[other].velocity_mps.any()
        closer = misfits_m[own] > 2 * max(misfits_m[other], noise_m)
        if closer or (simpler and misfits_m[other] < 2 * max(misfits_m[own], noise_m)):
            self.keeps_to_track = not self.keeps_to_track
        self._drift = drifts[self.keeps_to_track]

    def planned(self, times_s: Floats) -> Floats:
        """Outside its windows it waits at the nearer end, or is on its way between them."""
        return np.column_stack([np.interp(times_s, self._knots_s, axis) for axis in self._knots.T])

    def expected(self, times_s: Floats) -> Floats:
        if self._drift is None:
            return self.planned(times_s)
        return self._drift.at(times_s) + self.planned(times_s) * self.keeps_to_track

    def forecast(self, now_s: float) -> Target:
        """The target with its windows as they were, and from `now_s` on where it is expected."""
        drift = self._drift
        if drift is None:
            return self.target
        now_s -= GLIDE_S  # or it would seem to be gliding over from its track
        parts = [drift, drift.herd] if drift.herd else [drift]
        speed_mps = max(math.hypot(*part.velocity_mps) for part in parts)
        until_s = max(part.until_s for part in parts)
        step_s = min(max(STEP_M / max(speed_mps, 1e-9), LEAST_STEP_S), GLIDE_S)
        past = [x.replace(to_s=min(x.to_s, now_s)) for x in self._legs if x.from_s < now_s]
        ahead = [leg for leg in self._legs if leg.to_s > now_s]
        spans_s, bases = list[tuple[float, float]](), list[Floats]()
        for leg, xy in zip(ahead, self._frame.xys(ahead), strict=True):
            from_s = max(leg.from_s, now_s)
            moving_s = min(leg.to_s, until_s) - from_s
            count = math.ceil(moving_s / step_s) if moving_s > 0 and speed_mps else 0
            cuts_s = np.linspace(from_s, from_s + moving_s * bool(count), count + 1).tolist()
            cuts_s[-1:] = [cuts_s[-1], leg.to_s] if leg.to_s - cuts_s[-1] > 1e-3 else [leg.to_s]
            spans_s += pairwise(cuts_s)
            bases += [xy * self.keeps_to_track] * (len(cuts_s) - 1)
        if not spans_s:
            return self.target
        places = self._frame.lat_lon(bases + drift.at(np.mean(spans_s, axis=1))).round(8).tolist()
        legs = [
            TrackLeg(lat=lat, lon=lon, from_s=from_s, to_s=to_s)
            for (lat, lon), (from_s, to_s) in zip(places, spans_s, strict=True)
        ]
        return self.target.model_copy(update={"track": (*past, *legs)})

    def _counterpart(self, time_s: float, xy: Floats) -> Floats:
        """Where it should be. A target may leave one point for the next at once, or gradually."""
        times_s = np.array([time_s])
        near = [x for x in self._legs if x.from_s - PUNCTUAL_S <= time_s <= x.to_s + PUNCTUAL_S]
        stays = [leg for leg in near if leg.to_s - leg.from_s > 2 * GLIDE_S]
        choices = np.vstack([self.planned(times_s), self._frame.xys(stays)])
        error = self._drift.at(times_s) if self._drift and self.keeps_to_track else 0
        return np.asarray(choices[np.linalg.norm(xy - error - choices, axis=1).argmin()])


def _noise_m(xys: Floats) -> float:
    bends_m = np.abs(np.diff(xys, 2, axis=0))
    spread_m = np.median(bends_m) / 0.6745 / math.sqrt(6) if len(bends_m) >= 5 else 0
    return float(max(spread_m, LEAST_NOISE_M))


def _line(times_s: Floats, xys: Floats) -> tuple[Floats, Floats, Floats]:
    """By least squares: the place at the last time, the velocity, and what is left over."""
    off_s, mean = times_s - times_s.mean(), xys.mean(axis=0)
    velocity = off_s @ (xys - mean) / max(off_s @ off_s, 1e-9)
    return mean + velocity * off_s[-1], velocity, xys - mean - np.outer(off_s, velocity)


def _drift(times_s: Floats, xys: Floats, noise_m: float) -> Drift:
    now_s = float(times_s[-1])
    for window_s in WINDOWS_S:
        first = max(min(int(np.searchsorted(times_s, now_s - window_s)), len(times_s) - 3), 0)
        xy, velocity, left = _line(times_s[first:], xys[first:])
        if left.std() < 1.5 * noise_m and math.hypot(*left[-3:].mean(axis=0)) < 2.5 * noise_m:
            break
    else:  # it has jumped, or is turning
        steps = np.diff(xys[first:], axis=0) / np.diff(times_s[first:])[:, None]
        xy, velocity = xys[-1], np.median(steps, axis=0)
    span_s, count = now_s - times_s[first], len(times_s) - first
    doubt_m = max(LEAST_MOVE_M, 3 * noise_m * math.sqrt(12 / count))
    if count < 3 or math.hypot(*velocity) * span_s < doubt_m:
        return Drift(now_s, xy, np.zeros(2), now_s)
    return Drift(now_s, xy, velocity, now_s + TRUST * span_s)
