"""The station in a process of its own, for as long as the window is connected."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, TypeVar

from gcs.background.process import Channel, explained
from gcs.flight import DroneStatus, Report
from gcs.station import bench
from gcs.station.connection import Connection, open_links
from gcs.station.roll_call import Heard
from gcs.station.station import Flight, Station
from mavlink_bridge import BridgeError, Change, Interrupted, Task
from mavlink_bridge.telemetry.traffic import Aircraft
from planners import InputError, Plan, PlanningError, Scenario

T = TypeVar("T")
TELL_EVERY_S = 0.08


@dataclass(frozen=True)
class Snapshot:
    others: tuple[DroneStatus, ...]  # the vehicles that are no part of a flight
    heard: tuple[Heard, ...]
    traffic: tuple[Aircraft, ...]
    silence: str  # why nothing is heard, while nothing is
    flight: dict[str, Any] | None  # a `Status` but for its plan, which is told when it changes
    report: Report | None  # set while no drone has anything left to do


@dataclass(frozen=True)
class FlightOver:
    error: str = ""  # why it could not begin


@dataclass(frozen=True)
class Inspected:
    inspections: list[bench.Inspection]
    outcome: str


def serve(channel: Channel, connection: Connection, cast: Plan | Scenario | None) -> None:
    """Each message to it is a call that takes the `Desk`. `cast` is whom to simulate."""
    with ExitStack() as stack:
        fleet = open_links(stack, connection, cast)
        desk = Desk(channel, Station(fleet, connection.simulated, channel.tell))
        desk.station.speedup = connection.speedup
        stack.callback(desk.station.end)
        while not channel.stopping.is_set():
            desk.step()


class Desk:
    """What the window can ask of the station, and what it is told."""

    def __init__(self, channel: Channel, station: Station) -> None:
        self._channel, self.station = channel, station
        self._told: Plan | None = None
        self._report: Report | None = None
        self._due_s = 0.0

    def step(self) -> None:
        channel, station = self._channel, self.station
        while not channel.inbox.empty():
            channel.inbox.get()(self)
        station.step()
        status = station.director.status if station.director else None
        if station.director and status:
            self._report = (self._report or station.director.report()) if status.finished else None
            if status.plan is not self._told:
                channel.tell(status.plan)
                self._told = status.plan
        if (now_s := time.monotonic()) >= self._due_s:
            self._due_s, fleet = now_s + TELL_EVERY_S, station.fleet
            fields = {k: v for k, v in vars(status).items() if k != "plan"} if status else None
            silence = "" if fleet.vehicles else fleet.why_silent()
            heard = station.roll_call.everyone(now_s)
            channel.tell(
                Snapshot(station.others(), heard, fleet.traffic, silence, fields, self._report)
            )

    def ask(self, call: Callable[[Station], object]) -> None:
        call(self.station)

    def direct(self, call: Callable[[object], object]) -> None:
        if self.station.director:
            call(self.station.director)

    def begin(self, flight: Flight) -> None:
        try:
            self.station.begin(flight)
        except (InputError, PlanningError, BridgeError, OSError) as error:
            self._channel.tell(FlightOver(explained(error)))
            return
        assert self.station.journal
        self._channel.tell(self.station.journal.folder)
        plan = self.station.journal.history.plan
        self._told, self._report = plan if plan == flight.plan else None, None

    def end(self, only_if_unflown: bool) -> None:
        if self.station.director:
            self.station.withdraw() if only_if_unflown else self.station.end()
            if not self.station.director:
                self._report = None
                self._channel.tell(FlightOver())

    def inspect(self, plan: Plan | None, confirmed: tuple[bench.Inspection, Change] | None) -> None:
        """Orders are served meanwhile, and one that is armed is left alone."""
        station = self.station
        if not station.calls_the_roll:
            return
        station.calls_the_roll = False
        try:
            result = bench.inspect_all(station.fleet, plan, confirmed, self._wait, self._why_busy)
        finally:
            station.calls_the_roll = True
        if confirmed:
            station.roll_call.forget(confirmed[0].sysid)
        self._channel.tell(Inspected(*result))

    def _why_busy(self, sysid: int) -> str | None:
        if self.station.director:
            return "a flight has begun; end it first"
        return "it is armed" if self.station.fleet.vehicles[sysid].telemetry.armed else None

    def _wait(self, task: Task[T]) -> T:
        while not task.done:
            self.step()
            if self.station.director or self._channel.stopping.is_set():
                task.abort(Interrupted("the reading was broken off"))
                raise Interrupted("the reading was broken off")
        return task.result()
