"""Where a watch's target was at each second that it was wanted, across every plan of a flight."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planners import Plan, Target
from planners.model.tracks import stretches
from planners.site.frame import Floats, LocalFrame, Mask

REPORT_STANDS_S = 10.0

Place = tuple[float, float, float, float]  # time, latitude, longitude, and for how long it stands
Course = tuple[float, list[list[float]]]  # from when it is assumed; times, latitudes, longitudes


@dataclass(frozen=True)
class Whereabouts:
    """A second comes twice where two windows of the track overlap."""

    times_s: Floats
    xy: Floats
    height_m: Floats
    assumed: Mask  # no report stood, so it is taken to have followed the planned track
    silent: Mask  # its feed had fallen silent, so the place is only a guess


def plans_in_force(plans: Sequence[Plan]) -> Iterator[tuple[Plan, float, float]]:
    """Each with when it took over and gave way. A replan says nothing of the time before it."""
    until_s = math.inf
    for plan in reversed(plans):
        if (from_s := getattr(plan.scenario.job, "replanned_s", None) or 0.0) < until_s:
            yield plan, from_s, until_s
            until_s = from_s


def whereabouts(
    frame: LocalFrame,
    versions: Sequence[tuple[Target, float, float]],
    places: Sequence[Place],
    courses: Sequence[Course] = (),
    known_until_s: float = math.inf,
) -> Whereabouts:
    """`versions` are the target as each plan had it, and `places` its reports.

    Once it has reported, a plan's track may be an old forecast, so only its `courses` count.
    """
    parts = [np.zeros((0, 4))]
    for target, from_s, until_s in versions:
        for legs in stretches(target):  # at each point for its window, which is what is planned for
            knots_s = np.maximum.accumulate([s for leg in legs for s in (leg.from_s, leg.to_s)])
            first, last = max(knots_s[0], from_s), min(knots_s[-1], until_s)
            if len(times_s := np.arange(math.ceil(first - 0.5), math.ceil(last - 0.5)) + 0.5):
                xy = between(times_s, knots_s, frame.xys(legs).repeat(2, axis=0))
                parts.append(np.column_stack([times_s, xy, np.full(len(xy), target.height_m)]))
    rows = np.vstack(parts)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    times_s, xy, heights_m = rows[:, 0], rows[:, 1:3], rows[:, 3]
    if not (places and len(rows)):
        always = np.ones(len(rows), dtype=bool)
        return Whereabouts(times_s, xy, heights_m, always, ~always)
    reports = np.array(sorted(places))
    told_s, stands_s = reports[:, 0], reports[:, 3]
    told_xy, after = _xys(frame, reports), np.searchsorted(told_s, times_s)
    before, later = np.maximum(after - 1, 0), np.minimum(after, len(told_s) - 1)
    since_s = times_s - np.append(-np.inf, told_s)[after]
    until_s = np.append(told_s, np.inf)[after] - times_s
    # How seldom a tracker reports shows only with its next report.
    allowed_s = np.maximum(stands_s[before], np.nan_to_num(stands_s[later], posinf=0))
    waited_s = since_s + np.minimum(until_s, np.maximum(known_until_s - times_s, 0))
    silent = (after > 0) & (waited_s > allowed_s) & (since_s >= 1) & (until_s >= 1)
    guess = told_xy[before] + _moved(frame, courses, told_s[before], times_s)
    missed = (
        told_xy[later] - told_xy[before] - _moved(frame, courses, told_s[before], told_s[later])
    )
    share = (times_s - told_s[before]) / np.maximum(told_s[later] - told_s[before], 1e-9)
    guess += missed * (np.clip(share, 0, 1) * ~silent)[:, None]
    xy = np.where(((after > 0) | (until_s < 1))[:, None], guess, xy)
    followed = since_s + until_s <= REPORT_STANDS_S
    xy[followed] = between(times_s[followed], told_s, told_xy)
    assumed = (since_s > REPORT_STANDS_S) & (until_s >= 1) & ~silent
    return Whereabouts(times_s, xy, heights_m, assumed, silent)


def between(times_s: Floats, knots_s: Floats, points: Floats) -> Floats:
    return np.column_stack([np.interp(times_s, knots_s, values) for values in points.T])


def _xys(frame: LocalFrame, rows: Floats) -> Floats:
    return frame.from_lon_lat(rows[:, 2:0:-1].tolist())


def _moved(frame: LocalFrame, courses: Sequence[Course], from_s: Floats, to_s: Floats) -> Floats:
    """How far the course that was assumed just before `to_s` leads between the two times."""
    moves = np.zeros((len(to_s), 2))
    for since_s, points in courses:
        own = to_s > since_s
        moves[own] = 0
        if points:
            rows = np.array(points)
            knots = rows[:, 0], _xys(frame, rows)
            moves[own] = between(to_s[own], *knots) - between(from_s[own], *knots)
    return moves
