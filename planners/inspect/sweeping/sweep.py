"""One sortie of a search: its corners, its course with the camera running, and whether it fits."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planners.flight.navigator import Course, Navigator, Stop
from planners.flight.timetable import UntimedSortie
from planners.model.plan import Action
from planners.model.scenario import Target
from planners.site.frame import Floats, Ints

# An autopilot fires by the straight distance from its last picture, so a corner needs its own.
NEW_LINE_DEG = 50.0
LEAD_M = 8.0  # the camera rests this near a target, so that the stop's picture can be told apart
HALVINGS, FULL = 9, 0.993


class Pace(NamedTuple):
    """Rough costs in seconds. A metre takes `level`, plus terms in the cosine to the wind."""

    level: float
    tail: float
    tail2: float
    turn_s: float
    battery_s: float  # between the climb and the descent
    fixed_s: float  # those two

    @classmethod
    def of(cls, navigator: Navigator) -> Pace:
        model, run_m = navigator.model, 1000.0
        blows = math.radians(model.wind.from_deg + 180) if model.wind else 0.0
        angles = blows + np.radians([0, 90, 180])
        ways = np.column_stack([np.sin(angles), np.cos(angles), np.zeros(3)]) * run_m
        short, long = model.moves(ways), model.moves(2 * ways)
        down, level, up = ((long.time_s - short.time_s) / run_m).tolist()
        turn_s = float(short.time_s[1] - level * run_m + model.turns(ways[:1], ways[1:2], 0)[0][0])
        wh_per_s = float(long.energy_wh.sum() / long.time_s.sum())
        battery_s = (navigator.drone.usable_wh - navigator.fixed_wh) / wh_per_s
        fixed_s = float(model.takeoff().time_s + model.landing().time_s)
        return cls(level, (down - up) / 2, (down + up) / 2 - level, turn_s, battery_s, fixed_s)

    @property
    def mean(self) -> float:
        return self.level + self.tail2 / 2


@dataclass(frozen=True, eq=False)
class Sweep:
    navigator: Navigator
    pace: Pace
    round: int
    start_s: float
    most_s: float  # from arming to disarming, by the deadline
    targets: tuple[Target, ...]  # of the scenario
    corners: Floats = field(default_factory=lambda: np.zeros((0, 2)))  # between its pads
    stops: Ints = field(default_factory=lambda: np.zeros(0, int))  # each corner's target, or -1

    @property
    def pads(self) -> tuple[Floats, Floats]:
        return self.navigator.start(self.round == 1), self.navigator.allocation.landing_pad

    @property
    def line(self) -> Floats:
        return np.vstack([self.pads[0], self.corners, self.pads[1]])

    @property
    def budget_s(self) -> float:
        return min(self.pace.battery_s, self.most_s - self.pace.fixed_s)

    @cached_property
    def course(self) -> Course | None:
        stops = [
            Stop(xy)
            if n < 0
            else Stop(
                xy, self.targets[n].hover_s, (Action(action="inspect", target=self.targets[n].id),)
            )
            for xy, n in zip(self.corners, self.stops.tolist(), strict=True)
        ]
        course = self.navigator.course(stops, self.round == 1)
        return course and _imaged(self.navigator, course)

    @cached_property
    def flight(self) -> UntimedSortie:
        assert self.course
        return self.navigator.flight(self.course)

    @cached_property
    def load(self) -> float:
        """The share that it takes of its battery, its time or its mission, whichever is most."""
        if self.course is None or self.budget_s <= 0:
            return math.inf
        navigator, timeline, fixed_s = self.navigator, self.course.timeline, self.pace.fixed_s
        return max(
            (timeline.energy_wh - navigator.fixed_wh)
            / (navigator.drone.usable_wh - navigator.fixed_wh),
            (timeline.duration_s - fixed_s) / (self.most_s - fixed_s),
            navigator.items(self.course) / navigator.most_items,
        )

    def at(self, start_s: float, most_s: float) -> Sweep:
        """The same way at another time. Its course is dear over terrain, so it is kept."""
        moved = replace(self, start_s=start_s, most_s=most_s)
        vars(moved).update({k: v for k, v in vars(self).items() if k in ("course", "flight")})
        return moved

    def cut_to_fit(self) -> Sweep:
        """Turned for home as late as it can be. That may leave it no corner."""
        if self.load <= 1 or not len(self.corners):
            return self
        best, low, high = self.cut(0), 0.0, float(len(self.corners))
        for _ in range(HALVINGS + len(self.corners).bit_length() // 2):
            if (cut := self.cut(middle := (low + high) / 2)).load <= 1:
                best, low = cut, middle
            else:
                high = middle
            if FULL < cut.load <= 1:
                break
        return best

    def cut(self, legs: float) -> Sweep:
        """Turned for home after this many legs."""
        whole, line = int(legs), self.line
        turn = (line[whole] + (legs - whole) * (line[whole + 1] - line[whole]))[None][
            : legs > whole
        ]
        corners, stops = (
            np.vstack([self.corners[:whole], turn]),
            [*self.stops[:whole], *[-1] * len(turn)],
        )
        return replace(self, corners=corners, stops=np.array(stops, dtype=int))


def _imaged(navigator: Navigator, course: Course) -> Course:
    """The same way, with the camera running on every leg but for a few metres at each target."""
    points, holds_s, actions = [], [], list[tuple[Action, ...]]()
    line, heading = 0, 0j
    for n, (point, done) in enumerate(zip(course.points, course.actions, strict=True)):
        points.append(point)
        holds_s.append(course.holds_s[n])
        actions.append(done)
        if n + 1 == len(course.points):
            break
        move, ends_in_stop = course.points[n + 1] - point, bool(course.actions[n + 1])
        length_m = math.hypot(*move[:2])
        if length_m < 1 + 2 * LEAD_M * (bool(done) + ends_in_stop):
            continue
        if done:
            points.append(point + move * LEAD_M / length_m)
            holds_s.append(0.0)
            actions.append(())
        if not heading or abs(cmath.phase(complex(*move[:2]) / heading)) > math.radians(
            NEW_LINE_DEG
        ):
            line, heading = line + 1, complex(*move[:2])
        actions[-1] = (Action(action="survey", line=line),)
        if ends_in_stop:
            points.append(point + move * (1 - LEAD_M / length_m))
            holds_s.append(0.0)
            actions.append(())
    timeline = navigator.model.timeline(np.array(points), holds_s)
    return Course(np.array(points), np.array(holds_s), actions, timeline)
