"""Everything that shows the station and its flight, whether live or replayed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtWidgets import QPlainTextEdit

from gcs.analysis.preview import Preview
from gcs.flight import DroneStatus, Event, Level, Status
from gcs.ui.fleet.view import FleetView
from gcs.ui.fly.bar import FlightBar
from gcs.ui.fly.follow_page import FollowPage
from gcs.ui.fly.marks import MarksPage
from gcs.ui.fly.panel import NOT_FLYING, FlyPanel
from gcs.ui.fly.plots import CAPTIONS, FlightPlots
from gcs.ui.fly.record import RecordPage
from gcs.ui.map.drawing.motion import Moment
from gcs.ui.map.view import MapView
from gcs.ui.plan import charts
from gcs.ui.station.link import StationLink
from gcs.ui.widgets.basic import framed, row
from gcs.ui.widgets.chart import Chart
from gcs.ui.widgets.drawer import Drawer
from gcs.ui.widgets.scrubber import Scrubber
from gcs.units.sentences import for_the_pilot
from planners import Plan

MOST_MESSAGES = 2000


class FlightDisplay:
    def __init__(self, map_view: MapView) -> None:
        self.map, self.fleet, self.connected = map_view, FleetView(map_view), False
        self.panel, self.bar, self.plots = FlyPanel(self.fleet), FlightBar(), FlightPlots()
        self.messages = QPlainTextEdit(readOnly=True, maximumBlockCount=MOST_MESSAGES)
        self.scrubber = Scrubber((0.25, 1, 4, 16), usual=1)
        self.posts, self.marks = Chart(), MarksPage(map_view)
        self.record = RecordPage(map_view)
        self.follow = FollowPage()
        self.status: Status | None = None
        self.folder: Path | None = None  # of the flight that is shown
        pages = {
            **dict.fromkeys(CAPTIONS, self.plots),
            "On post": self.posts,
            "Follow": self.follow,
            "Marks": self.marks,
            "Record": self.record,
            "Messages": self.messages,
        }
        self.drawer = Drawer(pages, framed(row(self.scrubber)))
        self.drawer.turned.connect(self.draw_charts)
        self.record.so_far_asked.connect(self._record_so_far)
        self.marks.selection_changed.connect(self._turn_to_marks)
        self.scrubber.hide()
        self._plan: Plan | None = None
        self._show_plan(None)

    def draw_charts(self) -> None:
        self.plots.draw(self.drawer.current)
        if self._plan and self.drawer.current == "On post":
            charts.posts(self.posts, Preview(self._plan))
            self.posts.caption.setText("Who is planned to be on post, against the watch's clock")

    def _record_so_far(self) -> None:
        if self.folder:
            self.record.read(self.folder, going_on=True)

    def _turn_to_marks(self) -> None:
        if self.drawer.is_open:  # opening it would shift the map under the pointer
            self.drawer.turn_to("Marks")

    def _show_plan(self, plan: Plan | None, recorded: bool = False) -> None:
        self._plan, watch = plan, plan is not None and plan.scenario.job.kind == "watch"
        self.map.show_flown(plan, recorded)
        watching = ["On post", *["Follow"] * (not recorded)] * watch
        self.drawer.offer([*CAPTIONS, *watching, *["Marks", "Record"] * bool(plan), "Messages"])
        if watch:
            self.draw_charts()

    def clear(self, headline: str = NOT_FLYING) -> None:
        self.status = self.folder = None
        self.marks.show_marks((), live=False)
        self.record.clear()
        self.map.ways.show(None)
        self.follow.show_following(None, None)
        if self._plan or headline != self.panel.headline.text():
            self._show_plan(None)
            self.panel.clear(headline)
            self.plots.clear()
        if not self.connected:
            self.messages.clear()
            self.fleet.forget_events()
            self.fleet.forget_selection()
            self.fleet.show_others((), live=False)
            self.bar.hide()
        self.panel.idle.setVisible(headline == NOT_FLYING and not self.connected)
        self.scrubber.hide()

    def show_connected(self, link: StationLink) -> None:
        self.clear()
        self.connected = True
        self.panel.idle.hide()
        self.show_station(link)

    def show_station(self, link: StationLink) -> None:
        snapshot, connection = link.snapshot, link.connection
        if snapshot:
            others = link.aged(snapshot.others) if link.is_silent else snapshot.others
            self.fleet.show_others(others, True, () if snapshot.flight else snapshot.traffic)
        if connection.simulated:
            text = f"SIMULATION at {connection.speedup:g} times. No real drone is connected."
            self.bar.announce(text, "simulated")
            return
        heard = f"{sum(drone.connected for drone in self.fleet.drones)} heard"
        if snapshot is None or snapshot.silence:
            heard = snapshot.silence if snapshot else "connecting"
        self.bar.announce(f"REAL VEHICLES: {heard}, on {', '.join(connection.links)}", "real")

    def show_disconnected(self, last_seen: Sequence[DroneStatus]) -> None:
        self.connected = False
        self.fleet.show_others(last_seen, live=False)
        self.bar.hide()

    def show_status(
        self, status: Status, live: bool, simulated: bool, recorded: bool = False
    ) -> None:
        if status.plan is not self._plan:
            self._show_plan(status.plan, recorded)
        if self.posts.isVisible():
            self.posts.mark_time(status.clock_s and status.clock_s / 60)
        self.status = status
        self.marks.show_marks(status.marks, live)
        self.record.so_far.setVisible(live and not status.finished)
        self.map.ways.show(status if live else None)
        self.follow.show_following(status.following if live else None, status.clock_s)
        self.panel.show_status(status, live, simulated)
        self.map.show_moment(Moment.flown(status))

    def show_events(self, events: list[tuple[datetime, Event]]) -> None:
        lines = []
        for at, event in events[-MOST_MESSAGES:]:
            self.fleet.show_event(replace(event, text=for_the_pilot(event.text)))
            mark = "" if event.level is Level.INFO else f"{event.level.upper()} "
            lines.append(f"{at.astimezone():%H:%M:%S}  {mark}{for_the_pilot(str(event))}")
        if lines:
            self.messages.appendPlainText("\n".join(lines))
