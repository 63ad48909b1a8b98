"""The window: a map beside three steps, and the buttons that start planning and flying."""

from __future__ import annotations

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QTabWidget, QVBoxLayout, QWidget

from gcs.flight import Level, Order, Report, Status
from gcs.folders import flights_folder
from gcs.session import Connection
from gcs.ui.chrome import MapBar, Notice, add_menus
from gcs.ui.connect_dialog import ConnectDialog
from gcs.ui.document import Document
from gcs.ui.files import Files
from gcs.ui.fly_panel import FlyPanel, Orders
from gcs.ui.map_view import MapView, Tool
from gcs.ui.plan_panel import PlanPanel
from gcs.ui.setup_panel import SetupPanel
from gcs.ui.widgets import ask, button, label, row, scrolling, set_role
from gcs.ui.workers import FlightWorker, PlanWorker
from gcs.wording import flight_headline

POLL_MS, DEMO_PAUSE_MS = 66, 2000
PANEL_PX = 440
SET_UP, PLAN, FLY = range(3)


class MainWindow(QMainWindow):
    def __init__(self, offline: bool) -> None:
        super().__init__()
        self.document = document = Document()
        self.files, self.map = Files(self, document), MapView(document, offline)
        self.setup, self.planning, self.flying = (
            SetupPanel(document),
            PlanPanel(document),
            FlyPanel(),
        )
        self.bar, self.notice, self.connect_dialog = (
            MapBar(self.map),
            Notice(self.map),
            ConnectDialog(self),
        )
        self.plan_button = button(
            "Plan", self._plan_or_stop, "primary", "Work out who flies where (F5)"
        )
        self.fly_button = button("Fly", self._fly_or_end, "primary")
        self.all_orders, self.steps = Orders(), QTabWidget()
        self.planner: PlanWorker | None = None
        self.flight: FlightWorker | None = None
        self._status: Status | None = None
        self._announced: Report | None = None
        self._demo_speedup: float | None = None
        self._lay_out()
        self._wire()
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        self._timer.start()
        self._refresh()

    def run_demo(self, speedup: float) -> None:
        self._demo_speedup = speedup
        self._plan_or_stop()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self._may_leave_flight() and self.files.settle_edits()):
            event.ignore()
            return
        self._timer.stop()
        for worker in self.planner, self.flight:
            if worker:
                worker.join()

    def _lay_out(self) -> None:
        add_menus(self, self.files, self.document, self.map)
        self.addToolBar(self.bar)
        self.bar.addWidget(self.plan_button)
        self.bar.addWidget(self.fly_button)
        self.plan_button.setShortcut("F5")
        for panel, title in (
            (scrolling(self.setup), "1  Set up"),
            (self.planning, "2  Plan"),
            (self.flying, "3  Fly"),
        ):
            self.steps.addTab(panel, title)
        self.steps.setDocumentMode(True)
        self.steps.tabBar().setExpanding(True)
        # The message floats, so that the map does not shift under the cursor when one appears.
        over_map = QVBoxLayout(self.map)
        over_map.addWidget(self.notice, alignment=Qt.AlignmentFlag.AlignTop)
        self.where, self._flight_bar = label(wrap=False), QWidget()
        self._flight_bar.setLayout(
            bar := row(self.where, label("  All drones: ", wrap=False), self.all_orders)
        )
        bar.setContentsMargins(0, 3, 6, 3)
        bar.setStretch(0, 1)
        self.where.setIndent(10)
        left = QWidget()
        layout = QVBoxLayout(left)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._flight_bar)
        layout.addWidget(self.map, 1)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(left)
        splitter.addWidget(self.steps)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([1340 - PANEL_PX, PANEL_PX])
        self.setCentralWidget(splitter)
        self._help, self._position = (
            label(Tool.SELECT.help, "muted", wrap=False),
            label(role="muted", wrap=False),
        )
        self.statusBar().addWidget(self._help, 1)
        self.statusBar().addPermanentWidget(self._position)
        self.resize(1340, 720)
        self.map.setFocus()

    def _wire(self) -> None:
        self.document.changed.connect(self._refresh)
        self.document.selection_changed.connect(self._on_selection)
        self.document.refused.connect(lambda text: self.notice.say(text, "warning"))
        self.files.opened.connect(self._on_opened)
        self.files.said.connect(self.notice.say)
        self.bar.said.connect(self.notice.say)
        self.bar.tool_chosen.connect(self._help.setText)
        self.map.cursor_moved.connect(
            lambda lat, lon: self._position.setText(f"{lat:.6f}, {lon:.6f}")
        )
        self.planning.sorties_chosen.connect(self.map.choose_sorties)
        self.connect_dialog.accepted.connect(self._on_connect)
        self.all_orders.given.connect(lambda order: self._order(order, None))
        self.flying.ordered.connect(self._order)
        self.flying.confirmed.connect(self._confirm)
        self.flying.replan_asked.connect(self._replan)

    def _refresh(self) -> None:
        document = self.document
        name = document.path.name if document.path else document.scenario.name or "Untitled"
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] - Sortie")
        self.setWindowModified(document.modified)
        self.plan_button.setText("Stop" if self.planner else "Plan")
        self.plan_button.setShortcut("F5")  # setting the text clears it
        self.plan_button.setEnabled(not self.flight)
        self.fly_button.setText("End flight" if self.flight else "Fly")
        self.fly_button.setEnabled(
            bool(self.flight or (document.plan and not document.stale and not self.planner))
        )
        self._flight_bar.setVisible(bool(self.flight))

    def _on_selection(self) -> None:
        if self.document.selected and not self.flight:
            self.steps.setCurrentIndex(SET_UP)

    def _on_opened(self) -> None:
        if self.planner:  # its plan is for the scenario that has just gone
            self.planner.stopping.set()
            self.planner = None
            self.planning.show_progress(None)
        self.notice.clear()
        self.map.show_flight(None)
        self.map.fit()
        self.steps.setCurrentIndex(PLAN if self.document.plan else SET_UP)
        self._refresh()

    def _plan_or_stop(self) -> None:
        if self.planner:
            self.planner.stopping.set()
            return
        self.map.setFocus()  # which commits a field that is still being typed in
        self.notice.clear()
        self.map.show_flight(None)
        self.planner = PlanWorker(self.document.scenario, self.planning.algorithm.currentText())
        self.steps.setCurrentIndex(PLAN)
        self._refresh()

    def _fly_or_end(self) -> None:
        if self.flight is None:
            self.connect_dialog.open()
        elif self._may_leave_flight() and self.flight:
            self.flight.stopping.set()

    def _on_connect(self) -> None:
        dialog = self.connect_dialog
        connection = dialog.connection()
        self._fly(
            connection,
            connection.simulated and dialog.auto_confirm.isChecked(),
            dialog.fresh.isChecked(),
        )

    def _fly(self, connection: Connection, auto_confirm: bool, fresh: bool = False) -> None:
        document = self.document
        if document.plan is None or document.stale or self.flight or self.planner:
            return
        path = document.plan_path
        self.flight = FlightWorker(
            document.plan,
            connection,
            flights_folder(path),
            source=str(path.resolve()) if path else "",
            fresh=fresh,
            auto_confirm=auto_confirm,
        )
        self._status, document.in_flight = None, True
        self.where.setText(
            f"SIMULATION at {connection.speedup:g} times"
            if connection.simulated
            else "REAL VEHICLES"
        )
        set_role(self.where, "info" if connection.simulated else "alert")
        self.notice.clear()
        self.map.show_flight(None)
        self.map.choose_sorties(frozenset())
        self.bar.tools[Tool.SELECT].trigger()
        self.steps.setCurrentIndex(FLY)
        self._refresh()

    def _order(self, order: str, drone: str | None) -> None:
        if self.flight and self.flight.director:
            self.flight.director.order(Order(order), drone)

    def _confirm(self, ticket: int) -> None:
        if self.flight and self.flight.director:
            self.flight.director.confirm(ticket)

    def _replan(self) -> None:
        if self.flight and self.flight.director and self.document.plan:
            areas = {area.id for area in self.document.scenario.areas}
            tiles = [
                target for target in self.document.plan.scenario.targets if target.area in areas
            ]
            self.notice.relax()
            self.flight.director.replan([*self.document.scenario.targets, *tiles])

    def _may_leave_flight(self) -> bool:
        aloft = (
            [d.id for d in self._status.drones if d.aloft] if self.flight and self._status else []
        )
        if not aloft or (self.flight and self.flight.connection.simulated):
            return True
        text = (
            f"Still in the air: {', '.join(aloft)}.\n\nA drone on a mission flies it and lands; "
            "one that is holding stays where it is. Nobody will be watching."
        )
        return ask(self, text, "Disconnect") is not None

    def _poll(self) -> None:
        if self.planner:
            self._poll_planner(self.planner)
        if self.flight:
            self._poll_flight(self.flight)

    def _poll_planner(self, planner: PlanWorker) -> None:
        if not planner.done:
            self.planning.show_progress(planner.progress)
            return
        self.planner, speedup, self._demo_speedup = None, self._demo_speedup, None
        self.planning.show_progress(None)
        if planner.plan is None:
            self.notice.say(planner.error or "", "warning")
        else:
            self.document.set_plan(planner.plan, planner.scenario)
            if speedup:
                QTimer.singleShot(
                    DEMO_PAUSE_MS,
                    self,
                    lambda: self._fly(Connection(speedup=speedup), auto_confirm=True),
                )
        self._refresh()

    def _poll_flight(self, flight: FlightWorker) -> None:
        done = flight.done
        if flight.director:
            if self._status is None:
                self.flying.start(flight.director.status)
            self._status = status = flight.director.status
            self.flying.show_status(status, live=not done)
            self.map.show_flight(status)
        while not flight.events.empty():
            self.flying.show_event(event := flight.events.get())
            if event.level is Level.ALERT or (event.level is Level.WARNING and not event.routine):
                self.notice.say(str(event), event.level.value)
        if (report := flight.report) and report is not self._announced:
            self._announced = report
            advice = "" if report.completed else " Replan plans what is undone."
            self.notice.say(
                flight_headline(report) + advice, "info" if report.completed else "warning"
            )
        if done:
            self.flight, self.document.in_flight = None, False
            if flight.error:
                self.notice.say(flight.error, "alert")
            self.document.changed.emit()
