"""Has the station fly a plan, shows what it tells, and passes on the operator's orders."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from operator import methodcaller
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from gcs.background.station import FlightOver, Snapshot
from gcs.flight import Event, Level, Order, Report, Status
from gcs.folders import flights_folder
from gcs.station.station import Flight
from gcs.ui.fly.display import FlightDisplay
from gcs.ui.fly.edited_targets import TargetKeeper
from gcs.ui.fly.follow_page import feeds_in
from gcs.ui.fly.live_start import LiveStart
from gcs.ui.fly.looking import Looking
from gcs.ui.fly.marking import Marking
from gcs.ui.fly.prompts import Prompts
from gcs.ui.fly.replanning import DetectionBox, ask_to_correct, wanted_targets
from gcs.ui.state.document import NO_PLAN, Document
from gcs.ui.state.preferences import Preferences
from gcs.ui.station.link import StationLink
from planners import Plan, Position, Scenario


class FlyStep(QObject):
    """Until its first launch is confirmed a flight locks nothing: an edit withdraws it."""

    changed = Signal()
    alarms_changed = Signal(object)  # by drone and kind: its words, and whether it is an alert

    def __init__(
        self,
        document: Document,
        display: FlightDisplay,
        preferences: Preferences,
        link: StationLink,
    ) -> None:
        super().__init__(display.map)
        self._document, self._display, self._preferences = document, display, preferences
        self._link, self._keeper = link, TargetKeeper(document, self)
        self._prompts = Prompts(document, display.panel)
        self.marking = Marking(document, display, self.direct)
        self.looking = Looking(document, display, self.direct)
        self.flight: Flight | None = None
        self.status: Status | None = None
        self.report: Report | None = None
        self._plan: Plan | None = None
        self._begun = self._withdrawn = False
        self._next: Callable[[], None] | None = None  # waits for a withdrawn flight to end
        self._live_targets: set[str] = set()  # of a watch that was set up from its feeds
        panel = display.panel
        self.detection = DetectionBox(document)
        panel.for_a_replan.addWidget(self.detection)
        link.told.connect(self._on_news)
        link.closed.connect(self._on_closed)
        document.changed.connect(self._on_edit)
        display.bar.orders.given.connect(self.order)
        display.fleet.ordered.connect(self.order)
        display.fleet.selection_changed.connect(lambda sysid: link.ask("select", sysid))
        display.map.editor.corrected.connect(self._on_correction)
        panel.countdown.aborted.connect(lambda name: self.direct("order", Order.HOLD, name))
        display.record.made.connect(self._on_record)
        display.record.said.connect(document.said)
        display.follow.switched.connect(lambda on: self.direct("follow", on))
        display.follow.feeds_given.connect(self._listen)
        display.follow.feeds.setText(preferences.get("feeds", ""))
        panel.replan_asked.connect(self.replan)
        panel.unconfirmed_asked.connect(lambda: self._replan(None, True))
        panel.auto_recall.clicked.connect(lambda on: self.direct("set_auto_recall", on))
        panel.launch.confirmed.connect(self._confirm)
        panel.launch.declined.connect(lambda ticket: self.direct("decline", ticket))

    @property
    def at_risk(self) -> str:
        """Why leaving needs a second thought, if it does."""
        aloft = [drone.id for drone in self._display.fleet.drones if drone.aloft]
        if not (self._link.is_real and aloft):
            return ""
        return (
            f"Still in the air: {', '.join(aloft)}.\n\nA drone on a mission flies it and lands; "
            "one that is holding stays where it is."
        )

    def begin(self, unasked: bool, fresh: bool = False) -> None:
        document, path, link = self._document, self._document.plan_path, self._link
        if self.flight or not link.task:
            self._next = (lambda: self.begin(unasked, fresh)) if self._withdrawn else None
            return
        anew = document.stale and (fresh or not link.is_real)  # it could only be gone on with
        if document.why_not_flyable or document.plan is None or anew:
            document.said.emit(document.why_not_flyable or NO_PLAN, "warning")
            return
        source, unasked = str(path.resolve()) if path else "", unasked and not link.is_real
        self.flight = Flight(document.plan, flights_folder(path), source, fresh, unasked)
        self.status, self.report, self._plan, self._begun = None, None, document.plan, unasked
        self._prompts = Prompts(document, self._display.panel)
        link.call("begin", self.flight)
        if link.is_real:
            self._preferences.set(last_real_plan=source)
        self._display.clear("Connecting…" if link.snapshot is None else "Getting ready…")
        self._lock(True)  # until it is known whether it goes on with an unfinished flight

    def end(self) -> None:
        self._link.call("end", False)

    def withdraw(self) -> None:
        if self.flight and not (self._document.in_flight or self._withdrawn):
            self._withdrawn = True
            self.marking.carry_over()
            self._link.call("end", True)
            self._display.panel.launch.reset()

    def order(self, order: Order, sysid: int | None = None) -> None:
        self._link.ask("order", Order(order), sysid)

    def replan(self) -> None:
        self._replan(wanted_targets(self._document))

    def _replan(self, *arguments: object) -> None:
        if likelihood := self._document.scenario.likelihood:
            self.direct("set_detection", likelihood.detection)
        self.direct("replan", *arguments)

    def switch_following(self) -> None:
        if self._display.follow.switch.isEnabled():
            self._display.follow.toggle()
        else:
            self._document.said.emit("Following is for a watch: press Fly first.", "warning")

    def start_from_live(self) -> None:
        if self._document.scenario.job.kind != "watch" or self.flight:
            self._document.said.emit("That is for a watch that is not being flown.", "warning")
        else:
            dialog = LiveStart(self._display.map, self._document, self._display.follow.feeds)
            dialog.accepted.connect(self._note_live_targets)

    def _note_live_targets(self) -> None:
        self._live_targets = {target.id for target in self._document.scenario.targets}

    def direct(self, method: str, *arguments: object) -> None:
        """A method of the flight's `Director`."""
        if self.flight and not self._withdrawn:
            self._link.call("direct", methodcaller(method, *arguments))

    def _listen(self, text: str) -> None:
        self._preferences.set(feeds=text)
        self._link.ask("listen", feeds_in(text))

    def _confirm(self, ticket: int) -> None:
        if self.flight and not self._withdrawn:
            self._begun = True
            self._lock(True)
            self.direct("confirm", ticket)

    def _lock(self, locked: bool) -> None:
        self._document.in_flight, self._document.has_flight = locked, self.flight is not None
        self.changed.emit()
        self._document.changed.emit()

    def _on_edit(self) -> None:
        document = self._document
        if self.flight and (document.plan is not self.flight.plan or document.why_not_flyable):
            self.withdraw()

    def _on_correction(self, name: str, lat: float, lon: float) -> None:
        if self._display.follow.is_on:
            self.direct("report_position", name, Position(lat=lat, lon=lon))
            return
        now_s, flight = (self.status.clock_s if self.status else None) or 0.0, self.flight

        def correct(change: Callable[[Scenario], Scenario]) -> None:
            if flight and flight is self.flight and not self._withdrawn:
                self._begun = True  # this edit is for the flight, so it must not withdraw it
                self._lock(True)
                if self._document.edit(change):
                    self.replan()

        ask_to_correct(self._display.map, name, (lat, lon), now_s, correct)

    def _on_news(self, messages: list[Any]) -> None:
        link, latest = self._link, {type(message): message for message in messages}
        events = [message for message in messages if isinstance(message, Event)]
        self._display.show_events([(datetime.now(UTC), event) for event in events])
        for event in events:
            self._prompts.of_event(event)
        if folder := next((m for m in messages if isinstance(m, Path)), None):
            self._preferences.set(last_flight=str(folder))
            self._keeper.keep_in(folder)
            self._display.folder = folder
            if not self._withdrawn:
                self.marking.hand_over()
        self._plan = latest.get(Plan, self._plan)
        flown = next((m for m in reversed(messages) if isinstance(m, Snapshot) and m.flight), None)
        if flown and flown.flight and self._plan and self.flight and not self._withdrawn:
            self._on_status(Status(plan=self._plan, **flown.flight), flown.report)
        elif self.flight and self.status and link.is_silent:
            self._show(replace(self.status, drones=link.aged(self.status.drones)), live=True)
        if over := latest.get(FlightOver):
            self._on_over(over.error)
        if Snapshot in latest or link.is_silent:
            self._display.show_station(link)
            self._sound_alarms()

    def _on_status(self, status: Status, report: Report | None) -> None:
        if not self.status or status.plan is not self.status.plan:
            names = (target.id for target in status.plan.scenario.targets)
            self._display.map.editor.taken_names = {*status.served, *names}
        from_live = not self.status and self._is_of_live_targets(status.plan)
        if from_live:
            self._listen(self._display.follow.feeds.text())
        self._keep_record(status, report)
        self.status, self.report, self._begun = status, report, self._begun or status.begun
        if self._begun != self._document.in_flight:
            self._lock(self._begun)
        if self.flight and not self._withdrawn:
            self._show(status, live=True)
            self._display.plots.add(status)
            self._prompts.of_status(status, report, attended=not self.flight.auto_confirm)
            if from_live:  # or the drones would hover over where the targets once were
                self._display.drawer.turn_to("Follow")
                self.switch_following()

    def _is_of_live_targets(self, plan: Plan) -> bool:
        ids = {target.id for target in plan.scenario.targets if plan.scenario.job.kind == "watch"}
        return bool(self._live_targets and self._live_targets <= ids)

    def _keep_record(self, status: Status, report: Report | None) -> None:
        """There is one while no drone has anything to do. A replan or a retry outdates it."""
        display, marks = self._display, self.status.marks if self.status else ()
        if report and display.folder and (report, status.marks) != (self.report, marks):
            display.record.read(display.folder, report)
        elif self.report and not report:
            display.record.clear()

    def _on_record(self) -> None:
        record, drawer = self._display.record.record, self._display.drawer
        if record and drawer.is_open and drawer.current not in ("Marks", "Messages"):
            drawer.turn_to("Record")
        if record and self.flight and not record.so_far:
            self._prompts.of_record(record)

    def _show(self, status: Status, live: bool) -> None:
        self._display.show_status(status, live, self._link.connection.simulated)

    def _sound_alarms(self) -> None:
        following = self.status.following if self.flight and self.status else None
        of_targets = following.alarms if following and not self._withdrawn else ()
        self.alarms_changed.emit(
            {
                (drone.id, alarm.kind): (f"{drone.id}: {alarm.text}", alarm.level is Level.ALERT)
                for drone in (self._display.fleet.drones if self._link.task else ())
                for alarm in drone.alarms
            }
            | {("", alarm.kind): (alarm.text, alarm.level is Level.ALERT) for alarm in of_targets}
        )

    def _on_over(self, error: str, keep_drones: bool = False) -> None:
        flight, display, then = self.flight, self._display, self._next
        if flight and not (self._begun or self._withdrawn):
            self.marking.carry_over()
        self.flight, self._next, self._withdrawn = None, None, False
        self._keeper.keep_in(None)
        display.map.editor.taken_names = ()
        if flight and self.status and (self._begun or keep_drones):
            drones = self._link.aged(self.status.drones) if keep_drones else ()
            self._show(replace(self.status, drones=drones), live=False)
            display.panel.headline.setText(f"Ended: {display.panel.headline.text()}")
            if display.folder:
                display.record.read(display.folder)
            if self._begun and not self._link.connection.simulated:
                complete = self.report and self.report.completed
                self._document.unfinished = None if complete else flight.plan
                if not complete:  # it is found again by the name that it began with
                    self._document.plan_path = Path(flight.source) if flight.source else None
        elif flight:
            display.clear()
        if error:
            self._document.said.emit(error, "alert")
        self._lock(False)
        if then:
            then()

    def _on_closed(self, error: str) -> None:
        fleet, link = self._display.fleet, self._link
        aloft = not link.connection.simulated and any(drone.aloft for drone in fleet.drones)
        advice = " Drones are in the air: connect again." * bool(aloft and error)
        shown = bool(error or aloft)  # a silence that was asked for is no alarm
        self._next = None
        self._display.show_disconnected(
            link.aged(link.snapshot.others) if link.snapshot and shown else ()
        )
        self._on_over(error + advice, keep_drones=shown)
        self._sound_alarms()
