"""What the director tells its views, and the orders that it takes from them."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from gcs.flight.history.marks import Mark
from gcs.flight.history.shots import Pose
from mavlink_bridge import Fix
from mavlink_bridge.links.routes import LinkQuality
from mavlink_bridge.telemetry import Attitude
from mavlink_bridge.telemetry.traffic import Aircraft
from planners import Plan, Position
from planners.scheduling.rerouting.look import Look

COUNTDOWN_S = 5.0


class Phase(StrEnum):
    WAITING = "waiting"
    UPLOADING = "uploading"
    READY = "ready"
    COUNTDOWN = "arming"
    LAUNCHING = "launching"
    FLYING = "flying"
    HOLDING = "holding"
    RECALLED = "coming home"
    RETURNING = "RTL"
    LANDING = "landing"
    TAKEN_OVER = "taken over"
    DONE = "done"
    STOPPED = "stopped"
    IDLE = "on the ground"  # these two are for a vehicle that is no part of a flight
    ARMED = "armed"


class Order(StrEnum):
    HOLD = "hold"
    RESUME = "resume"
    RECALL = "recall"
    LAND = "land"
    RTL = "rtl"
    RETRY = "retry"
    RESUME_PART = "resume-part"  # as far as the battery allows, and then home
    GIVE_UP = "give-up"  # on a silent drone: it is called lost, and nothing is sent


WAYS_DOWN = Order.RECALL, Order.LAND, Order.RTL


class Level(StrEnum):
    INFO = "info"
    WARNING = "warning"
    ALERT = "alert"


@dataclass(frozen=True)
class Event:
    level: Level
    drone: str | None
    text: str
    routine: bool = False  # a warning that needs no immediate look
    alarm: str = ""  # the kind of standing alarm that it raises or clears

    def __str__(self) -> str:
        return f"{self.drone}: {self.text}" if self.drone else self.text


@dataclass(frozen=True)
class Alarm:
    """A condition that holds now. It goes when the condition does."""

    kind: str
    level: Level
    text: str


@dataclass(frozen=True)
class Outlook:
    """The battery forecast of a drone in the air."""

    share: float
    landing_share: float | None = None  # if it flies the rest, or else comes home, from now
    turn_back_s: float | None = None  # None: the whole of it fits, or it has turned back
    falls_short: bool = False
    has_work: bool = False


@dataclass(frozen=True)
class LaunchRequest:
    """A launch whose checks have passed. Confirming it launches this sortie and no other."""

    ticket: int
    drone: str
    summary: str
    warnings: tuple[str, ...]
    passed: tuple[str, ...] = ()  # the checklist, a line for each check
    unknown: tuple[str, ...] = ()  # checks that could be neither passed nor failed
    due_s: float = 0.0  # on a watch's clock; other jobs launch when ready


@dataclass(frozen=True)
class Offer:
    """A new way for a drone in the air. Nothing moves until its ticket is accepted."""

    ticket: int
    drone: str
    title: str
    lines: tuple[str, ...]
    warnings: tuple[str, ...]
    way: tuple[Position, ...]
    landing_share: float
    look: Look | None = None  # that it answers


@dataclass(frozen=True)
class DroneStatus:
    id: str
    phase: Phase
    detail: str
    round: int | None
    connected: bool
    aloft: bool
    mode: str
    fix: Fix | None
    battery_share: float | None
    planned_share: float | None  # what the battery would show if all went to plan
    request: LaunchRequest | None
    link_age_s: float | None = None  # None: never heard
    gps_fix_type: int = 0  # 3 and up is a 3D fix
    satellites: int = 0
    progress: float | None = None  # of the sortie in the air, from 0 to 1
    needs_battery: bool = False  # its launch waits for a fuller one
    battery_volts: float | None = None
    outlook: Outlook | None = None
    alarms: tuple[Alarm, ...] = ()
    links: tuple[LinkQuality, ...] = ()  # the one in use first
    countdown_s: float | None = None  # until it is armed; an order to hold aborts that
    part_offered: bool = False  # it is holding, and only a part of the rest still fits
    sysid: int = 0
    attitude: Attitude | None = None
    home_m: float | None = None  # along the ground
    fix_unix_s: float | None = None  # when its position came
    new_way: tuple[Position, ...] = ()  # from where it last left the plan's route, to its pad
    looking: bool = False  # or on its way to a look
    look_left_s: float | None = None  # once it is there
    above_ground_m: float | None = None  # in the air, where the plan has terrain


@dataclass(frozen=True)
class LiveTarget:
    """The last report of a watch's target that was believed."""

    id: str
    lat: float
    lon: float
    clock_s: float
    source: str
    off_track_m: float
    way_ahead: tuple[tuple[float, ...], ...]  # latitudes and longitudes, as it is forecast


@dataclass(frozen=True)
class FollowingStatus:
    on: bool
    limits: tuple[str, ...]  # what the operator agrees to by switching it on
    targets: tuple[LiveTarget, ...]
    feeds: tuple[tuple[str, str | None], ...]  # each with why it is down, if it is
    ignored: tuple[tuple[str, int], ...]  # reports, by what was wrong with them
    last_ignored: str
    gaps: tuple[str, ...]  # that are foreseen, each with what would close it
    alarms: tuple[Alarm, ...] = ()  # of gaps and of silent targets


@dataclass(frozen=True)
class Status:
    plan: Plan
    drones: tuple[DroneStatus, ...]
    served: frozenset[str]
    wanted: int
    replanning: bool
    finished: bool
    scanned: frozenset[str] = frozenset()
    imaged: tuple[tuple[Position, Position], ...] = ()  # stretches of a survey's rows
    done_share: float = 0.0  # of all the work, whatever the job
    clock_s: float | None = None  # the plan's clock, once a watch has begun
    traffic: tuple[Aircraft, ...] = ()
    auto_recall: bool = False
    begun: bool = False  # a launch has been confirmed, so the plan can no longer just be withdrawn
    off_pad: frozenset[str] = frozenset()  # drones that wait to fly and stand elsewhere
    pictures: tuple[Pose, ...] = ()
    unconfirmed_targets: frozenset[str] = frozenset()
    unconfirmed_rows: tuple[tuple[Position, Position], ...] = ()
    marks: tuple[Mark, ...] = ()
    offer: Offer | None = None
    refused_look: tuple[Look, str] | None = (
        None  # the last one asked for, and why it is not on offer
    )
    following: FollowingStatus | None = None  # in a watch
