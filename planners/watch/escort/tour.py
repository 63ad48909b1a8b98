"""A sortie in the making: stint after stint, and then home."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planners.flight.navigator import Course
from planners.flight.performance import Timeline
from planners.model.plan import Sortie
from planners.watch.escort.pacing import Path
from planners.watch.escort.stint import Escort, Start, Stint
from planners.watch.problem.fleet import Craft, WatchFleet


@dataclass(frozen=True)
class Tour:
    """`drone` is a place in the fleet's list. With no `path` it stands ready from `launch_s`."""

    fleet: WatchFleet
    drone: int
    round: int
    launch_s: float
    budget_wh: float
    path: Path | None = None
    spent: bool = False

    @property
    def craft(self) -> Craft:
        return self.fleet.crafts[self.fleet.crafts_of[self.drone][0]]

    @cached_property
    def escort(self) -> Escort:
        return escort_for(self.fleet, self.craft)

    @cached_property
    def start(self) -> Start:
        """Of its next stint."""
        navigator = self.craft.navigator
        items = navigator.most_items - navigator.size.fixed
        if self.path is None:
            up = navigator.model.takeoff()
            free_s, spare_wh = (
                self.launch_s + float(up.time_s),
                self.budget_wh - float(up.energy_wh),
            )
            return Start(navigator.start(self.round == 1), free_s, spare_wh, items, on_ground=True)
        timeline = self.path.timeline(navigator.model)
        return Start(
            self.path.points[-1, :2],
            self.launch_s + timeline.leave_s[-1],
            self.budget_wh - timeline.used_wh[-1],
            items - self.escort.items(self.path),
        )

    @cached_property
    def whole(self) -> Path:
        assert self.path
        home = self.escort.home(self.path.points[-1, :2])
        assert home  # a stint ends only where there is a way home
        return self.path.then(home)

    @cached_property
    def timeline(self) -> Timeline:
        return self.whole.timeline(self.craft.navigator.model)

    @property
    def landed_s(self) -> float:
        return self.launch_s + self.timeline.duration_s

    def with_stint(self, stint: Stint) -> Tour:
        if self.path:
            return replace(self, path=self.path.then(stint.path), spent=stint.spent)
        launch_s = self.launch_s + stint.leave_s - self.start.free_s
        return replace(self, launch_s=launch_s, path=stint.path, spent=stint.spent)

    def sortie(self) -> Sortie:
        """Without its actions."""
        path, altitude_m = self.whole, self.craft.navigator.allocation.altitude_m
        course = Course(path.points, path.holds_s, [()] * len(path.points), self.timeline)
        points = course.path(self.fleet.problem.site, altitude_m, self.launch_s)
        for point, speed_mps in zip(points, path.speeds_mps.tolist(), strict=True):
            point |= {"speed_mps": speed_mps} if np.isfinite(speed_mps) else {}
        return Sortie.from_dict(
            {
                "drone": self.fleet.drones[self.drone].id,
                "round": self.round,
                "start_s": round(self.launch_s, 3),
                "duration_s": round(self.timeline.duration_s, 3),
                "energy_wh": math.floor(self.timeline.energy_wh * 1e6) / 1e6,
                "altitude_m": altitude_m,
                "path": points,
            }
        )


def escort_for(fleet: WatchFleet, craft: Craft) -> Escort:
    """Under way, most of the inset is given up sooner than sight."""
    given_m = 0.0 if fleet.job.replanned_s is None else max(fleet.inset_m - 1, 0)
    return Escort(fleet.problem.site, craft, craft.radius_m + given_m, fleet.overlap_s)
