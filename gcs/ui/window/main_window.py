"""The window: a first screen, then a map beside three steps."""

from __future__ import annotations

from dataclasses import astuple
from functools import partial

from PySide6.QtCore import QByteArray, QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget

from gcs.background import operations
from gcs.background.process import Task
from gcs.station.connection import Connection
from gcs.ui.exchange.export_flow import Exporter
from gcs.ui.exchange.geotag_flow import Geotagger
from gcs.ui.exchange.import_flow import Importer
from gcs.ui.fly.display import FlightDisplay
from gcs.ui.fly.replay import Replay
from gcs.ui.map.controls import MapControls
from gcs.ui.map.tools import Tool
from gcs.ui.map.view import MapView
from gcs.ui.plan.step import PlanStep
from gcs.ui.setup import aircraft
from gcs.ui.setup.bench import VehicleReader
from gcs.ui.setup.panel import SetupPanel, next_step
from gcs.ui.setup.table import EntryTable
from gcs.ui.state.document import Document
from gcs.ui.state.preferences import Preferences
from gcs.ui.station.connect_dialog import ConnectDialog
from gcs.ui.widgets import dialogs, icons, theme
from gcs.ui.widgets.basic import (
    column,
    framed,
    label,
    say,
    scrolling,
    yielding,
)
from gcs.ui.widgets.drawer import Drawer
from gcs.ui.widgets.notice import Notice
from gcs.ui.window.files import Files
from gcs.ui.window.header import FLY, PLAN, SET_UP, Header
from gcs.ui.window.menus import add_menus
from gcs.ui.window.session import Session
from gcs.ui.window.welcome import Welcome
from gcs.ui.window.workspace import Workspace
from gcs.units import preference
from gcs.units.places import place_text

DEMO_PAUSE_MS = 2000
TABLE_HELP = "Select rows and type to change them all. Ctrl+V pastes from a spreadsheet."


class MainWindow(QMainWindow):
    def __init__(self, offline: bool) -> None:
        super().__init__()
        self.preferences = preferences = Preferences()
        self._apply_theme(preferences.get("dark", False), styled=False)
        preference.use(preferences.units)
        self.document = document = Document()
        self.files, self.map = Files(self, document, preferences), MapView(document, offline)
        self.notice, self.header = Notice(), Header(document)
        self.controls = MapControls(self.map, document, preferences, self.notice)
        self.welcome, self.setup = Welcome(self.files, preferences), SetupPanel(document)
        self.tables = {name: EntryTable(document, name) for name in ("targets", "drones")}
        self.planning, self.display = PlanStep(document, self.map), FlightDisplay(self.map)
        self.connect_dialog = ConnectDialog(self, preferences)
        self.session = Session(document, self.display, preferences, self.connect_dialog)
        self.link, self.flying = self.session.link, self.session.flying
        self.replay = Replay(document, self.display, preferences)
        self.importer, self.exporter = Importer(self, document, self.map), Exporter(self, document)
        self.geotagger = Geotagger(self, document, preferences)
        self._demo_speedup: float | None = None
        self._may_close = False
        self._lay_out()
        self._apply_theme(theme.now.dark)
        self._wire()
        self.show_welcome()
        self.setFocus()  # or the first button would wear the ring

    def warm_up(self) -> None:
        """From now on, get each job's search ready as soon as that job is chosen."""
        self.planning.warm_up()
        self.document.changed.connect(self.planning.warm_up)

    def run_demo(self, speedup: float) -> None:
        self._demo_speedup = speedup
        self._plan_or_stop()

    def show_welcome(self) -> None:
        if self.document.in_flight:
            self.notice.say("End the flight first.", "warning")
            return
        self.replay.close()
        self.flying.withdraw()
        self.welcome.refresh()
        self.welcome.problem.hide()
        self._pages.setCurrentWidget(self._first_screen)
        self._refresh()

    def show_step(self, step: int) -> None:
        if step != FLY:
            self.replay.close()
            if not self.flying.flight:
                self.display.clear()
        if step != SET_UP:
            self.map.editor.set_tool(Tool.SELECT)
        self._pages.setCurrentWidget(self.workspace)
        self.workspace.show_step(step)
        self._refresh()

    def switch_theme(self) -> None:
        self._apply_theme(not theme.now.dark)
        self.preferences.set(dark=theme.now.dark)
        icons.recolour(self)
        self.map.redraw()
        self.planning.draw_chart()
        self.display.draw_charts()

    def use_units(self, name: str) -> None:
        preference.use(preference.now.using([name]))
        self.preferences.set(units=list(astuple(preference.now)))
        self.document.changed.emit()
        self.map.redraw()
        self.planning.panel.reword()
        self.display.marks.reword()
        self.display.record.reword()
        self.planning.draw_chart()
        self.display.draw_charts()

    def compare(self) -> None:
        self.show_step(PLAN)
        self.planning.drawer.turn_to("Compare")
        if not self.planning.compare.task:
            self.planning.compare.start.click()

    def read_vehicles(self) -> None:
        VehicleReader(self, self.document, self.preferences, self.link)

    def ask_where(self) -> None:
        self.map.setFocus()  # which commits a field that is still being typed in
        if not (self.flying.flight or self.planning.task):
            self.session.fly()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.map.setFocus()  # which commits a field that is still being typed in
        if self._may_close or not (self.flying.at_risk or self.files.unsaved):
            self.shut_down()
            return
        event.ignore()
        # The flight is asked about last, so that the answer is about how things stand.
        self.files.settle_edits(partial(self.session.leave, self._close_for_good))

    def shut_down(self) -> None:
        """End what runs in the background, and remember the layout."""
        self._may_close = True
        self.workspace.remember()
        self.preferences.set(geometry=bytes(self.saveGeometry().toHex().data()).decode())
        self.planning.abandon()
        self.planning.compare.stop()
        self.link.shut_down()
        self.files.close()

    def _close_for_good(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)

    def _lay_out(self) -> None:
        tables = {name.capitalize(): table.page for name, table in self.tables.items()}
        table_help = yielding(label(TABLE_HELP, "muted", wrap=False))
        table_help.setIndent(14)
        self.table_drawer = Drawer(tables, table_help)
        steps = [
            (scrolling(self.setup), self.table_drawer),
            (scrolling(self.planning.panel), self.planning.drawer),
            (self.display.panel, self.display.drawer),
        ]
        self.workspace, self._pages = Workspace(self.map, steps, self.preferences), QStackedWidget()
        self._first_screen = scrolling(self.welcome)
        self._pages.addWidget(self._first_screen)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(framed(column(self.header, self.display.bar, self._pages, gap_px=0)))
        self._help, self._position = yielding(label("", "muted", False)), label("", "muted", False)
        self._help.setIndent(8)
        self.statusBar().addWidget(self._help, 1)
        self.statusBar().addPermanentWidget(self._position)
        self.statusBar().setSizeGripEnabled(False)
        add_menus(self, self)
        stored = QByteArray.fromHex(self.preferences.get("geometry", "").encode())
        if not self.restoreGeometry(stored):
            room = self.screen().availableGeometry()
            self.resize(min(room.width(), 1500), min(room.height() - 30, 900))

    def _wire(self) -> None:
        header, document = self.header, self.document
        for signal in (
            document.changed,
            self.planning.busy_changed,
            self.session.changed,
            self.map.editor.tool_changed,
        ):
            signal.connect(self._refresh)
        document.said.connect(self._say)
        document.unsaid.connect(self.notice.withdraw)
        self.display.panel.geotag_asked.connect(
            lambda: self.geotagger.choose_card(self.display.folder)
        )
        document.selection_changed.connect(self._on_selection)
        header.step_chosen.connect(self.show_step)
        header.home_asked.connect(self.show_welcome)
        header.theme_asked.connect(self.switch_theme)
        header.plan_pressed.connect(self._plan_or_stop)
        header.fly_pressed.connect(self._fly_or_end)
        self.files.opened.connect(self._on_opened)
        self.importer.imported.connect(
            lambda: None if document.in_flight else self.show_step(SET_UP)
        )
        self.welcome.replay_asked.connect(self.replay.choose)
        self.setup.calibration_asked.connect(partial(aircraft.calibrate, self, document))
        self.setup.reading_asked.connect(self.read_vehicles)
        self.planning.planned.connect(self._on_planned)
        self.replay.changed.connect(self._on_replay)
        header.connect_pressed.connect(self.session.connect_or_leave)
        self.welcome.connect_asked.connect(self.session.connect_or_leave)
        self.session.connecting.connect(self._on_connecting)
        self.session.flight_asked.connect(self._on_flight)
        for orders in self.display.bar.orders, self.display.fleet.card.orders:
            orders.asked.connect(partial(self._say, role="info"))
            orders.given.connect(self.notice.drop_info)
        self.display.panel.replan_asked.connect(self.notice.relax)
        self.flying.looking.begun.connect(lambda: self.show_step(FLY))
        self.flying.alarms_changed.connect(self.notice.show_alarms)
        self.map.cursor_moved.connect(lambda *at: self._position.setText(place_text(*at)))

    def _apply_theme(self, dark: bool, styled: bool = True) -> None:
        if isinstance(app := QApplication.instance(), QApplication):
            theme.apply_theme(app, dark, styled)

    def _say(self, text: str, role: str) -> None:
        if self._pages.currentWidget() is self._first_screen:
            say(self.welcome.problem, text)
        else:
            self.notice.say(text, role)

    def _refresh(self) -> None:
        document, scenario = self.document, self.document.scenario
        search, flight, replaying = self.planning.task, self.flying.flight, self.replay.recording
        working, connected = self._pages.currentWidget() is self.workspace, bool(self.link.task)
        mark = "REAL VEHICLES - " if self.link.is_real else "SIMULATION - " if connected else ""
        self.setWindowTitle(f"{mark}{document.title.replace('[*]', '[*][*]')}[*] - Sortie")
        self.setWindowModified(bool(self.files.unsaved))
        self.setProperty("flying", connected)
        self.header.show_step(self.workspace.step if working else None)
        self.header.show_buttons(
            connected=connected,
            stop=("Give up" if search.stopping else "Stop") if search else "",
            leave=self.session.leave_words if flight else "End replay" if replaying else "",
            may_plan=not (document.in_flight or replaying),
            busy=bool(search or self.session.standing.task),
        )
        self._help.setText(self.map.editor.tool.help if working and not replaying else "")
        self.table_drawer.offer(["Targets", "Drones"][scenario.job.kind == "survey" :])
        self.planning.set_active(self.workspace.step == PLAN and not (flight or replaying))

    def _on_selection(self) -> None:
        elsewhere = self.workspace.step != SET_UP and not self.replay.recording
        if self.document.selection and elsewhere and not self.flying.flight:
            self.show_step(SET_UP)

    def _on_opened(self) -> None:
        self._demo_speedup = None
        self.flying.marking.forget()
        self.planning.abandon()  # its plan is for the scenario that has just gone
        self.connect_dialog.reject()
        self._drop_old_messages()
        self.show_step(PLAN if self.document.plan else SET_UP)
        self.map.editor.set_tool(Tool.SELECT)
        self.map.fit()

    def _drop_old_messages(self) -> None:
        """Old alerts go, unless they may be about a drone that is still in the air."""
        if self.flying.at_risk:
            self.notice.relax()
        else:
            self.notice.forget()

    def _on_replay(self) -> None:
        self.notice.forget()
        self.controls.set_read_only(bool(self.replay.recording))
        if self.replay.recording:
            self.document.select([])
            self.show_step(FLY)
        self._refresh()

    def _plan_or_stop(self) -> None:
        if self.planning.task:
            self._demo_speedup = None
            self.planning.stop()
            return
        self.map.setFocus()  # which commits a field that is still being typed in
        self.map.editor.finish()
        self.notice.relax()
        if missing := next_step(self.document.scenario):
            self.notice.say(missing, "warning")
            return
        self.connect_dialog.reject()
        self.flying.withdraw()
        self.session.standing.before_planning()
        self.document.select([])
        self.show_step(PLAN)
        self.planning.start()
        self.map.fit()

    def _on_planned(self) -> None:
        if not self.link.task:
            Task("flying", operations.get_ready)
        self.map.fit()
        if self.link.is_real:
            self.session.standing.remember()
        elif not self.link.task:
            self.files.remember_fleet()
        if speedup := self._demo_speedup:
            self._demo_speedup, self.document.kept_plan = None, self.document.plan
            demo = partial(self.session.connect_and_fly, Connection(speedup=speedup), unasked=True)
            QTimer.singleShot(DEMO_PAUSE_MS, self, demo)

    def _fly_or_end(self) -> None:
        if self.flying.flight:
            self.session.end_flight()
        elif self.replay.recording:
            self.replay.close()
        else:
            self.ask_where()

    def _on_connecting(self) -> None:
        self.replay.close()
        self.connect_dialog.hide()
        dialogs.close_choosers(self)
        if self._pages.currentWidget() is not self.workspace:
            self.document.own_fleet |= not self.document.scenario.drones
            self.show_step(SET_UP)

    def _on_flight(self) -> None:
        self._drop_old_messages()
        self.planning.abandon()
        self.planning.compare.stop()
        self.document.select([])
        self.map.choose_sorties(frozenset())
        self.show_step(FLY)
        self.map.fit()
