"""What the director's parts share: the fleet, the journal, and each drone's state."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from gcs.flight.history import History
from gcs.flight.history.journal import Journal
from gcs.flight.status import Alarm, Event, LaunchRequest, Level, Outlook, Phase
from mavlink_bridge import Fix, Fleet, MissionItem, Settings, Task, Vehicle
from planners import Drone, Scenario
from planners.flight.forecast import field_forecast as field_forecast
from planners.site.frame import Floats
from planners.site.site import Site

T = TypeVar("T")
Script = Generator[None, None, T]  # yields to wait for the director's next step


class Stop(Exception):
    """This drone cannot go on. The others do."""


def finish(task: Task[T]) -> Script[T]:
    while not task.done:
        yield
    return task.result()


@dataclass(eq=False)
class DroneState:
    """The director's state for one drone."""

    drone: Drone
    sysid: int
    phase: Phase = Phase.WAITING
    detail: str = ""
    needs_battery: bool = False
    settings: Settings | None = None
    request: LaunchRequest | None = None
    confirmed: bool = False
    not_before_boot_s: float = -math.inf
    fence: list[MissionItem] | None = None  # that the vehicle holds, once it has been read
    last_warning: str = ""  # the vehicle's own words
    pad_moved: str = ""  # such as "9 m north", since its last launch
    warned: set[str] = field(default_factory=set)
    way_ahead: Floats | None = None  # the air that it has claimed
    way_home: Floats | None = None  # while it is being recalled: as much of that as is laid out
    planned_share: float | None = None
    progress: float | None = None
    countdown_s: float | None = None
    outlook: Outlook | None = None
    alarms: dict[str, Alarm] = field(default_factory=dict)  # by kind


@dataclass
class Context:
    fleet: Fleet
    journal: Journal
    on_event: Callable[[Event], None]
    auto_confirm: bool
    patience_s: float
    now_s: float = 0.0
    replanning: bool = False
    auto_recall: bool = False
    awaiting_offer: set[str] = field(
        default_factory=set
    )  # drones whose work one in the air may take
    tickets: itertools.count[int] = field(default_factory=lambda: itertools.count(1))

    def __post_init__(self) -> None:
        scenario = self.history.plan.scenario
        self.site = Site(scenario)
        self.states = {d.id: DroneState(d, scenario.sysids[d.id]) for d in scenario.drones}

    def use(self, scenario: Scenario) -> None:
        """Only before the first launch: a sortie in the air is followed in the old frame."""
        self.site = Site(scenario)
        for name, state in self.states.items():
            state.drone = scenario.drone(name)

    @property
    def history(self) -> History:
        return self.journal.history

    def vehicle(self, state: DroneState) -> Vehicle | None:
        return self.fleet.vehicles.get(state.sysid)

    def say(
        self,
        state: DroneState | None,
        text: str,
        level: Level = Level.INFO,
        routine: bool = False,
        alarm: str = "",
    ) -> None:
        drone = state.drone.id if state else None
        self.journal.write("note", drone=drone, level=level.value, text=text)
        self.on_event(Event(level, drone, text, routine, alarm))

    def place(self, fix: Fix, home_elevation_m: float) -> Floats:
        return np.append(self.site.frame.xy(fix), home_elevation_m + fix.altitude_m)
