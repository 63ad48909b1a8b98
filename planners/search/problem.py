"""What a search is given, and what it returns."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from planners.cancelling import CancelFlag
from planners.errors import Cancelled, PlanningError
from planners.flight.forecast import forecast
from planners.flight.navigator import Navigator, Stop
from planners.flight.performance import why_grounded
from planners.flight.timetable import TimedSortie, Timetable, UntimedSortie
from planners.model.imaging import camera_speed
from planners.model.plan import Plan, Proof, Sortie
from planners.model.scenario import Scenario
from planners.site.airspace import Band
from planners.site.layout import Layout
from planners.site.routing import Router, router_around
from planners.site.site import Site

LEAST_KEPT_S, LEAST_KEPT_SHARE = 0.4, 0.25  # of a search that is shortened


@dataclass(frozen=True)
class Route:
    """The stops of one sortie. Pads, detours, heights and times are added by the scheduler."""

    drone: str
    round: int
    stops: tuple[Stop, ...]


@dataclass(frozen=True)
class Solution:
    algorithm: str
    routes: Sequence[Route]
    proof: Proof | None = None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Progress:
    """What the search is doing, and how much of it is done, from 0 to 1.

    With each improvement come its `objective` and `draft`, a call that makes a checked plan of it.
    """

    stage: str
    fraction: float
    objective: float | None = None
    draft: Callable[[], Plan] | None = None


@dataclass
class Standing:
    """The worth of the best routes so far, and the most that any are proven to have."""

    reached: float = 0.0
    most: float = math.inf


@dataclass
class Search:
    """The caller's hold on a running search. With `iterations`, the clock plays no part."""

    time_limit_s: float = 5.0
    seed: int = 0
    on_progress: Callable[[Progress], None] | None = None
    cancel: CancelFlag | None = None
    solver: str = "auto"
    iterations: int | None = None
    warm_starts: Sequence[Sequence[Route]] = ()
    to_plan: Callable[[Sequence[Route]], Plan] | None = None
    is_trial: bool = False  # nobody will read why it failed
    standing: Standing = field(default_factory=Standing)  # shared with its parts
    _began_s: float = field(default_factory=time.monotonic, init=False)

    @property
    def spent(self) -> float:
        """The share of the time limit that has gone."""
        return 0.0 if self.iterations else (time.monotonic() - self._began_s) / self.time_limit_s

    @property
    def left_s(self) -> float:
        return max(1 - self.spent, 0) * self.time_limit_s

    @property
    def due_s(self) -> float:
        """When its time is up, on the clock of `time.monotonic`."""
        return self._began_s + self.time_limit_s

    @property
    def cancelled(self) -> bool:
        return self.cancel is not None and self.cancel.is_set()

    def part(self, share: float) -> Search:
        """A silent search for a share of this one's time, from now."""
        return replace(self, time_limit_s=self.time_limit_s * share, on_progress=None)

    def first(self, share: float) -> Search:
        """As `part`, for the part whose progress the caller hears of."""
        return replace(self, time_limit_s=self.time_limit_s * share)

    @contextmanager
    def paused(self) -> Iterator[None]:
        paused_s = time.monotonic()
        yield
        self._began_s += time.monotonic() - paused_s

    @contextmanager
    def preparing(self) -> Iterator[None]:
        """For work that the search needs first. Its time comes off what is left: see `shorten`."""
        began_s = time.monotonic()
        with self.paused():
            yield
        self.shorten(time.monotonic() - began_s)

    def shorten(self, seconds: float) -> None:
        """End sooner, but keep enough to search in. Each later share shrinks; `spent` stays."""
        spent, left_s = self.spent, self.left_s
        kept_s = max(left_s - seconds, LEAST_KEPT_S, LEAST_KEPT_SHARE * self.time_limit_s)
        if kept_s < left_s and not self.iterations:
            self.time_limit_s *= kept_s / left_s
            self._began_s = time.monotonic() - spent * self.time_limit_s

    def report(self, stage: str, fraction: float) -> None:
        """For work that has no plan yet. Raises `Cancelled` if the caller has given up."""
        if self.cancelled:
            raise Cancelled("Planning was stopped before there was a plan.")
        self.tell(Progress(stage, fraction))

    def tell(self, progress: Progress) -> None:
        if self.on_progress:
            self.on_progress(progress)

    def improved(
        self, objective: float, spent: float, routes: Callable[[], Sequence[Route]]
    ) -> None:
        self.standing.reached, to_plan = objective, self.to_plan
        draft = (lambda: to_plan(routes())) if to_plan else None
        self.tell(Progress("Searching", min(spent, 1.0), objective, draft))


class Problem:
    """A scenario in local metres, with a `Navigator` for each drone that can fly.

    `committed` sorties are already in the air: they are their drones' first round.
    """

    def __init__(self, scenario: Scenario, committed: Sequence[Sortie] = ()) -> None:
        self.scenario = scenario
        diverted = any(sortie.diversion for sortie in committed)
        self.committed = tuple(
            sortie.replace(under_way=True)
            if diverted or sortie.pack or not scenario.is_in_time(sortie.landed_s)
            else sortie
            for sortie in committed
        )
        self.site = Site(scenario)
        self.layout = Layout(self.site)
        self.notes = list(self.layout.notes)
        self.target_xy = self.site.frame.xys(scenario.targets).reshape(-1, 2)
        self._routers: dict[int, Router] = {}
        self.navigators = self._make_navigators()
        layers_m = [
            height_m for navigator in self.navigators for height_m in navigator.allocation.band
        ]
        self.layers = Band(min(layers_m), max(layers_m))

    def router(self, band: Band) -> Router:
        """Around all that is closed in some layer of the band, but not around pads."""
        closed = self.site.closed(band)
        if id(closed) not in self._routers:
            self._routers[id(closed)] = router_around(closed)
        return self._routers[id(closed)]

    @cached_property
    def flying(self) -> list[TimedSortie]:
        launches = []
        for sortie in self.committed:
            drone, track = self.scenario.drone(sortie.drone), forecast(self.site, sortie).track
            flight = UntimedSortie(
                drone, sortie.altitude_m, sortie.duration_s, sortie.energy_wh, track
            )
            launches.append(TimedSortie(flight, sortie.start_s, sortie.pack))
        return launches

    def timetable(self) -> Timetable:
        """One that holds the committed sorties, and no other yet."""
        return Timetable(self.scenario, self.flying)

    def first_round(self, navigator: Navigator) -> int:
        return 2 if any(sortie.drone == navigator.drone.id for sortie in self.committed) else 1

    def _make_navigators(self) -> list[Navigator]:
        navigators, grounded = [], []
        routers: dict[tuple[Router, bytes], Router] = {}
        for drone in self.scenario.drones:
            if reason := why_grounded(self.scenario, drone):
                grounded.append(f"{drone.id} {reason}.")
                continue
            allocation, columns = self.layout.allocations[drone.id], self.layout.columns(drone)
            key = self.router(allocation.layer), columns.wkb
            if key not in routers:
                routers[key] = key[0].avoiding(columns)
            navigator = Navigator(drone, self.site, allocation, routers[key])
            if not self.scenario.ideal and (limit := camera_speed(self.scenario, drone)):
                self.notes.append(
                    f"{drone.id} flies at {limit[0]:g} m/s, not {drone.speed_mps:g}: {limit[1]}."
                )
            elif not math.isclose(navigator.model.speed_mps, drone.speed_mps):
                self.notes.append(
                    f"{drone.id} flies at its top speed of {drone.top_speed_mps:g} m/s, not "
                    f"{drone.speed_mps:g}; set top_speed_mps if it is faster than that."
                )
            navigators.append(navigator)
        if not navigators:
            raise PlanningError(" ".join(["No drone can fly.", *grounded]))
        self.notes += grounded
        return navigators


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
