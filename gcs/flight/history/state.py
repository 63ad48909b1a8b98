"""What has happened in a flight. The same records build it live and after a restart."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal

from gcs.flight.history.clock import PlanClock
from gcs.flight.history.marks import Mark
from gcs.flight.history.shots import Shot
from gcs.flight.history.trail import Post, Step
from gcs.flight.history.whereabouts import REPORT_STANDS_S, Course, Place
from gcs.flight.history.work import task_size, task_sizes
from mavlink_bridge.telemetry.state import Home
from planners import Plan, Position, Sortie
from planners.checker.metrics import served_rounds
from planners.model.plan import PathPoint
from planners.scheduling.rerouting.way import without_work

Record = dict[str, Any]
Stored = Literal["sortie", "part", "unknown", "way home"]  # which mission the vehicle holds


@dataclass
class Launch:
    """A sortie from just before the order to arm until it is known to be over."""

    sortie: Sortie
    boot_s: float
    battery_share: float
    clock_s: float = 0.0
    in_plan: bool = True  # until a new plan leaves it out
    took_off: bool = False
    done: set[int] = field(default_factory=set)  # points of its path
    stored: Stored = "sortie"
    order: str | None = None
    brought_down: bool = False  # by an order or a takeover, since this plan was adopted
    causes: list[str] = field(default_factory=list)  # of that, in turn
    overcount: float = 0.0  # by which the vehicle's percentage was above `battery_share`
    cells: int | None = None
    sag_volts: float | None = None  # of a cell, in level flight
    shots: list[Shot] = field(default_factory=list)
    trail: list[Step] = field(default_factory=list)
    posts: list[Post] = field(default_factory=list)
    landed: bool = False  # it was seen on the ground again
    first_release: bool = False  # Sortie 0.1 launched it, with a mission of fewer items
    next_way: Record | None = None  # a new way that the vehicle may be on, or about to be
    way: Record | None = None  # the last one that it took
    ways: list[Record] = field(default_factory=list)  # each that it took or may have taken
    dropped: int = 0  # tasks that its new ways left out
    shots_before: int = 0  # how many of `shots` were taken before that
    stored_mb: float = 0.0  # of the sensors that it has read
    served: dict[str, bool] = field(default_factory=dict)  # its part of `History.served`
    owes_replan: bool = False  # its way has left work over, or taken some from the plan
    as_launched: Sortie | None = None  # once `sortie` has a new way
    # What its own pictures confirm, in the forms of `History.imaged` and `History.confirmed`:
    pictured_rows: list[tuple[Position, Position]] = field(default_factory=list)
    pictured_targets: list[tuple[str, str]] = field(default_factory=list)

    @property
    def planned(self) -> Sortie:
        return self.as_launched or self.sortie

    @property
    def first_item(self) -> int:
        """Where in the vehicle's store the items of `sortie` begin."""
        return self.way["first_item"] if self.way else 0

    @property
    def undone(self) -> int:
        return self.sortie.tasks - len(self.done) + self.dropped

    @property
    def work_left(self) -> float:
        sizes = task_sizes(self.sortie)
        left = sum(size for point, size in sizes.items() if point not in self.done)
        if self.dropped:
            left += self.dropped * fmean(task_sizes(self.planned).values() or [1])
        return left

    @property
    def is_followed(self) -> bool:
        """Whether the vehicle's item counter counts the items of `sortie`."""
        return self.stored == "sortie" or (self.stored != "unknown" and self.way is not None)

    def on_way(self, way: Record) -> Sortie:
        """The sortie as it is with a new way. The record's path begins just before the turn."""
        old = self.sortie
        points = [PathPoint.from_dict(point) for point in way["path"]]
        path = without_work(old.path[: way["diversion"]["point"] - 1])
        path += [point.replace(arrive_s=round(point.arrive_s + old.start_s, 3)) for point in points]
        keys = {key: way[key] for key in ("diversion", "duration_s", "energy_wh")}
        return old.replace(path=path, **keys)

    def turn(self) -> None:
        assert self.next_way
        self.as_launched, self.sortie = self.planned, self.on_way(self.next_way)
        self.way, self.next_way = self.next_way, None
        self.stored, self.dropped = self.way["stored"], self.dropped + self.way["dropped"]
        self.owes_replan |= bool(self.way["dropped"]) or self.way["purpose"] == "replan"
        self.done, self.shots_before, self.first_release = set(), len(self.shots), False

    @property
    def on_course(self) -> bool:
        return self.stored == "sortie" and self.order in (None, "hold", "resume")


@dataclass
class History:
    plan: Plan
    served: dict[str, bool] = field(default_factory=dict)  # True if watched, not only reported
    promised: set[str] = field(default_factory=set)
    scanned: set[str] = field(default_factory=set)
    imaged: list[tuple[Position, Position]] = field(default_factory=list)
    shots: list[Shot] = field(default_factory=list)
    # Whether a picture's feedback was heard, by "served" or "scanned" and target:
    confirmed: dict[tuple[str, str], bool] = field(default_factory=dict)
    unconfirmed_rows: list[tuple[Position, Position]] = field(default_factory=list)  # of `imaged`
    clock: PlanClock | None = None
    work_done: float = 0  # as `task_size` counts it
    missed: float = 0  # by sorties of this plan that are over
    launches: dict[str, Launch] = field(default_factory=dict)
    taken: set[tuple[str, int]] = field(default_factory=set)  # sorties of this plan that were begun
    landed: dict[str, Sortie] = field(default_factory=dict)  # or about to, off their route
    cut_short: dict[str, str] = field(default_factory=dict)  # until a replan or a retry
    unfit: dict[str, str] = field(default_factory=dict)  # left out of a replan
    called_off: bool = False  # a launch was, after its order to arm
    held: set[str] = field(default_factory=set)  # may not launch until resumed
    lost: dict[str, Launch] = field(default_factory=dict)  # given up on, but maybe still aloft
    homes: dict[str, Home] = field(default_factory=dict)  # where each drone's last arming put it
    flown: set[str] = field(default_factory=set)  # drones that have taken off in this flight
    plans: list[Plan] = field(default_factory=list)  # each that was adopted, the present one last
    flights: list[Launch] = field(default_factory=list)  # every launch, also those that are over
    marks: dict[str, Mark] = field(default_factory=dict)
    # Where each moving target was reported: the plan's clock, latitude and longitude.
    places: dict[str, list[Place]] = field(default_factory=dict)
    courses: dict[str, list[Course]] = field(default_factory=dict)
    _sizes: dict[tuple[str, int], float] = field(default_factory=dict, compare=False)

    def queue(self, drone: str) -> list[Sortie]:
        return [s for s in self.plan.sorties_of(drone) if (drone, s.round) not in self.taken]

    @property
    def begun(self) -> bool:
        ordered = self.held or self.called_off or self.marks
        return bool(self.taken or self.work_done or self.clock or ordered)

    @property
    def unconfirmed_targets(self) -> set[str]:
        return {target for (_, target), heard in self.confirmed.items() if not heard}

    @property
    def has_launched(self) -> bool:
        return bool(self.flown or self.launches or self.taken or self.clock)

    @property
    def not_served(self) -> list[str]:
        return sorted(self.promised - self.served.keys())

    @property
    def all_flown(self) -> bool:
        return len(self.taken) == len(self.plan.sorties) and not (self.launches or self.cut_short)

    @property
    def completed(self) -> bool:
        return self.all_flown and not self.not_served

    @property
    def done_share(self) -> float:
        """By stops and metres of row, of those done so far and those still planned."""
        self._sizes = self._sizes or {
            (s.drone, s.round): sum(task_sizes(s).values()) for s in self.plan.sorties
        }
        left = self.missed + sum(size for key, size in self._sizes.items() if key not in self.taken)
        left += sum(k.work_left for k in self.launches.values() if k.in_plan)
        return self.work_done / max(self.work_done + left, 1)

    @property
    def flying(self) -> list[Sortie]:
        """The sorties that are expected to be flown to their end."""
        return [launch.sortie for launch in self.launches.values() if launch.on_course]

    def adopt(self, plan: Plan, flying: list[str]) -> None:
        """Go on with another plan. The drones in `flying` are on its first round."""
        self.plans.append(plan)
        for target in plan.scenario.targets if plan.scenario.job.kind == "watch" else ():
            if target.track:  # it is wanted for longer
                self.served.pop(target.id, None)
        self.promised &= {target.id for target in plan.scenario.targets} | self.served.keys()
        self.promised |= served_rounds(plan.sorties).keys()
        self.plan, self.taken = plan, {(drone, 1) for drone in flying}
        self.landed, self.cut_short, self.missed, self._sizes = {}, {}, 0, {}
        for drone, launch in (self.launches | self.lost).items():
            launch.in_plan, launch.brought_down, launch.owes_replan = drone in flying, False, False
        for drone in self.launches.keys() & flying:
            self.launches[drone].sortie = self.landed[drone] = plan.sorties_of(drone)[0]
            self.launches[drone].dropped = 0  # the new plan has that work

    def adapt(self, plan: Plan) -> None:
        """Go on with the same rounds from other pads. All that has happened stands."""
        self.plans[-1:], self._sizes = [plan], {}
        self.plan, sorties = plan, {sortie.name: sortie for sortie in plan.sorties}
        self.promised |= served_rounds(plan.sorties).keys()
        self.landed = {name: sorties.get(old.name, old) for name, old in self.landed.items()}
        for launch in (self.launches | self.lost).values():
            if launch.in_plan and not launch.way:
                launch.sortie = sorties[launch.sortie.name]

    def apply(self, record: Record) -> None:
        drone = record.get("drone", "")
        match record["event"]:
            case "launching":
                sortie = next(s for s in self.plan.sorties_of(drone) if s.round == record["round"])
                self.launches[drone] = Launch(
                    sortie,
                    record["boot_s"],
                    record["battery_share"],
                    record["clock_s"],
                    overcount=record.get("overcount", 0.0),
                    cells=record.get("cells"),
                    first_release="mission" not in record,
                )
                self.flights.append(self.launches[drone])
                self.taken.add((drone, sortie.round))
                self.unfit.pop(drone, None)
            case "not launched":
                # A full disk may have refused the record of the launch.
                if (unflown := self.launches.pop(drone, None)) and unflown.in_plan:
                    self.taken.discard((drone, unflown.sortie.round))
                self.flights = [launch for launch in self.flights if launch is not unflown]
                if problem := record.get("problem"):
                    self.cut_short[drone], self.called_off = problem, True
            case "took off":
                self.launches[drone].took_off = True
                self.flown.add(drone)
                self.landed[drone] = self.launches[drone].sortie
                if home := record.get("home"):
                    self.homes[drone] = Home(**home)
            case "sag":
                self.launches[drone].sag_volts = record["volts"]
            case "cause":
                self.launches[drone].causes.append(record["cause"])
            case "order":
                self.launches[drone].order = record["order"]
                self.launches[drone].brought_down |= record["order"] not in ("hold", "resume")
            case "taken over":
                self.launches[drone].brought_down = True
            case "held":
                self.held.add(drone)
            case "released":
                self.held.discard(drone)
            case "stored":
                self.launches[drone].stored = record["mission"]
                self.launches[drone].next_way = None
            case "way":
                self.launches[drone].next_way = record
                self.launches[drone].ways.append(record)
            case "way withdrawn":
                launch = self.launches[drone]
                launch.ways = [way for way in launch.ways if way is not launch.next_way]
                launch.next_way = None
            case "diverted":
                self.launches[drone].turn()
            case "served" | "scanned" as event:
                if event == "served":
                    self.served[record["target"]] = record["watched"]
                    if drone in self.launches:
                        self.launches[drone].served[record["target"]] = record["watched"]
                        self.launches[drone].stored_mb += record.get("data_mb", 0.0)
                else:
                    self.scanned.add(record["target"])
                self.confirmed[event, record["target"]] = record.get("confirmed", True)
                if drone in self.launches and record.get("confirmed", True):
                    self.launches[drone].pictured_targets.append((event, record["target"]))
            case "picture":
                launch = self.launches[drone]
                launch.shots.append(Shot.from_record(record, launch.sortie.path[0]))
                self.shots.append(launch.shots[-1])
            case "imaged":
                start, end = (Position(lat=lat, lon=lon) for lat, lon in record["ends"])
                self.imaged.append((start, end))
                self.unconfirmed_rows += [(start, end)] * (not record.get("confirmed", True))
                if drone in self.launches and record.get("confirmed", True):
                    self.launches[drone].pictured_rows.append((start, end))
            case "mark":
                self.marks[record["mark"]["id"]] = Mark.from_record(record)
            case "place":
                stands_s = record.get("stands_s", REPORT_STANDS_S) or math.inf
                place = record["clock_s"], record["lat"], record["lon"], stands_s
                self.places.setdefault(record["target"], []).append(place)
            case "course":
                course = record["clock_s"], record["points"]
                self.courses.setdefault(record["target"], []).append(course)
            case "post":
                self.launches[drone].posts.append(Post(**record["post"]))
            case "track" if drone in self.launches:
                self.launches[drone].trail += [Step(*step) for step in record["steps"]]
            case "done":
                self.launches[drone].done.add(record["point"])
                self.work_done += task_size(self.launches[drone].sortie, record["point"])
            case "clock":
                self.clock = PlanClock(**record["clock"])
            case "over":
                self.launches[drone].landed = True
                self._end(drone, record["problem"], record["at_pad"])
            case "lost":
                self.lost[drone] = self.launches[drone]
                self._count_aboard(self.lost[drone], at_hand=False)
                self._end(drone, record["problem"], at_pad=False)
            case "found" if record["aloft"]:
                launch = self.launches[drone] = self.lost.pop(drone)
                self._count_aboard(launch, at_hand=True)
                self.missed -= launch.work_left * launch.in_plan
                self.cut_short.pop(drone, None)
                self.unfit.pop(drone, None)
            case "found":
                self._count_aboard(self.lost.pop(drone), at_hand=True)
            case "stopped":
                self.unfit[drone] = record["problem"]
            case "grounded" if aloft := (self.launches | self.lost).get(drone):
                aloft.brought_down = True
                if drone in self.lost:
                    self.cut_short.setdefault(drone, record["problem"])
            case "grounded":
                self.cut_short[drone] = record["problem"]
            case "retry":
                self.cut_short.pop(drone, None)
                self.unfit.pop(drone, None)

    def _count_aboard(self, launch: Launch, at_hand: bool) -> None:
        """Pictures and sensors' data are lost and found with the drone."""
        if self.plan.scenario.job.kind == "collect":
            kept = [k for k in self.flights if not any(k is lost for lost in self.lost.values())]
            for target, watched in launch.served.items():
                if at_hand:
                    self.served[target] = watched
                elif not any(target in k.served for k in kept):
                    self.served.pop(target, None)
        if launch.shots:
            own = set(launch.pictured_rows)
            self.unconfirmed_rows = [row for row in self.unconfirmed_rows if row not in own]
            self.unconfirmed_rows += launch.pictured_rows * (not at_hand)
            self.confirmed |= dict.fromkeys(launch.pictured_targets, at_hand)

    def _end(self, drone: str, problem: str | None, at_pad: bool) -> None:
        launch = self.launches.pop(drone)
        if problem is None:
            return
        if launch.in_plan:
            self.missed += launch.work_left
        if launch.in_plan or launch.brought_down:
            self.cut_short[drone] = problem
        if not at_pad:
            self.unfit[drone] = problem
