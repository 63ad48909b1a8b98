"""Runs the search, and keeps the plan's panel, charts and preview in step with the map."""

from __future__ import annotations

import math
from typing import Any

from PySide6.QtCore import QObject, QPointF, QTimer, Signal

from gcs.analysis.preview import Preview
from gcs.analysis.side_view import SideView
from gcs.background import operations, site_views
from gcs.background.operations import Draft
from gcs.background.process import Task
from gcs.ui.map.drawing.motion import Moment
from gcs.ui.map.view import MapView
from gcs.ui.plan import charts
from gcs.ui.plan.choices import choices_of
from gcs.ui.plan.compare import ComparePage
from gcs.ui.plan.panel import PlanPanel
from gcs.ui.plan.timeline import timeline
from gcs.ui.state.document import Document
from gcs.ui.state.jobs import example
from gcs.ui.state.workers import follow
from gcs.ui.widgets.chart import Chart
from gcs.ui.widgets.drawer import Drawer
from gcs.ui.widgets.scrubber import Scrubber
from planners import Plan, Progress, Scenario
from planners.cancelling import STOP_GRACE_S
from planners.checker.probability import Covered

CHARTS = "Choices", "Timeline", "On post", "Coverage", "Battery", "Height"
OVER_TIME = "Timeline", "On post", "Coverage"
CHOICE_PX = 30


class PlanStep(QObject):
    busy_changed = Signal()
    planned = Signal()

    def __init__(self, document: Document, map_view: MapView) -> None:
        super().__init__(map_view)
        self._document, self._map = document, map_view
        self.task: Task[Plan] | None = None
        self._warming: dict[str, Task[None]] = {}
        self._plan: Plan | None = None
        self._preview: Preview | None = None
        self._chosen: frozenset[str] = frozenset()
        self._swept: tuple[Plan | None, Covered | None] = None, None
        self._side: tuple[str, SideView | None] = "", None
        self._active = self._has_plan = False
        self.panel, self.chart = PlanPanel(document), Chart()
        self.compare = ComparePage(document, self.panel.options)
        self.scrubber = Scrubber((1, 10, 30, 100, 300), usual=30)
        pages = {**dict.fromkeys(CHARTS, self.chart), "Compare": self.compare}
        self.drawer = Drawer(pages, self.scrubber)
        # Drawn a moment later, so that a large plan's arrival is not one long wait.
        self._soon = QTimer(self, singleShot=True, interval=30)
        self._soon.timeout.connect(self.draw_chart)
        self.drawer.turned.connect(self._soon.start)
        self.scrubber.moved.connect(self._show_time)
        self.chart.clicked.connect(self._on_chart)
        self.panel.sorties_chosen.connect(self._on_sorties)
        self.panel.target_chosen.connect(self._find_target)
        document.changed.connect(self._refresh)
        self._show(None)

    def warm_up(self) -> None:
        scenario = self._document.scenario
        kind = "search" if scenario.likelihood else scenario.job.kind
        if kind not in self._warming and (path := example(kind)):
            if kind == "watch" and not self.task:  # it shares no kernel, and would wait for theirs
                for other in [name for name, task in self._warming.items() if not task.done]:
                    self._warming.pop(other).kill()
            self._warming[kind] = Task("planning", operations.warm_up, path)

    @property
    def is_ready(self) -> bool:
        """Whether a search would start at once."""
        return all(warming.done for warming in self._warming.values())

    def set_active(self, active: bool) -> None:
        """Whether this step may put its preview on the map."""
        was, self._active = self._active, active
        if active:
            self._show_time(self.scrubber.time_s)
        elif was:
            self._map.show_moment(Moment())
        self.scrubber.setEnabled(active and self.scrubber.end_s > 0)

    def start(self) -> None:
        # Their compiling goes on, and the search waits for that with progress.
        for warming in self._warming.values():
            warming.stop()
        scenario, self._has_plan = self._document.scenario, False
        self.task = task = Task("planning", operations.plan, scenario, self.panel.options.options())
        follow(self, task, lambda: self._on_done(task, scenario), lambda m: self._on_news(task, m))
        self.scrubber.reset(self.scrubber.end_s)
        self.panel.show_progress(Progress("Starting", 0))
        self.busy_changed.emit()

    def stop(self) -> None:
        """Take the best plan so far. Asked again, give up on a solver that does not answer."""
        if task := self.task:
            task.kill() if task.stopping else task.stop()
            self._end_if_deaf(task)
            self.busy_changed.emit()

    def abandon(self) -> None:
        if self.task:
            self.task.stop()
            self._has_plan = False
            self._end_if_deaf(self.task)
            self._end()

    def draw_chart(self) -> None:
        plan, chart, title = self._plan, self.chart, self.drawer.current
        if plan is None or not plan.sorties:
            chart.begin("The plan's charts appear here.")
            chart.name_ticks("left", [])
            chart.name_ticks("bottom", [])
        elif title == "Choices":
            charts.front(chart, plan, choices_of(plan))
        elif title == "Timeline":
            timeline(chart, plan, self._chosen)
        elif title == "Battery":
            charts.margins(chart, plan, self._chosen)
        elif title == "Height":
            self._draw_heights(plan)
        elif title == "Coverage" and plan.scenario.likelihood:
            self._draw_probability(plan)
        elif title in OVER_TIME:
            (charts.posts if title == "On post" else charts.coverage)(chart, self._previewed(plan))
        if title in OVER_TIME and self.scrubber.end_s:
            chart.plot.setXRange(0, self.scrubber.end_s / 60, padding=0.01)
            chart.mark_time(self.scrubber.time_s / 60 or None)

    def _end_if_deaf(self, task: Task[Plan]) -> None:
        """Work that has no plan to finish, and does not hear the stop, is ended from outside."""

        def end() -> None:
            if not task.done and not (self._has_plan and task is self.task):
                task.kill()

        QTimer.singleShot(round(1000 * STOP_GRACE_S), self, end)

    def _draw_heights(self, plan: Plan) -> None:
        sortie = next((s for s in plan.sorties if s.name in self._chosen), plan.sorties[0])
        if self._side[0] != sortie.name:
            self._side = sortie.name, None
            task = Task("tools", site_views.side, plan, sortie)

            def arrived() -> None:
                if self._plan is plan and self._side[0] == sortie.name:
                    self._side = sortie.name, task.result
                    self.draw_chart()

            follow(self, task, arrived)
        charts.heights(self.chart, plan, sortie, self._side[1])

    def _draw_probability(self, plan: Plan) -> None:
        if self._swept[0] is not plan:
            # That lane has drawn the likelihood, and so has it in hand.
            self._swept, task = (plan, None), Task("terrain", site_views.probability, plan)

            def arrived() -> None:
                if self._swept[0] is plan:
                    self._swept = plan, task.result
                    if task.error:
                        self._document.said.emit(task.error, "warning")
                    self.draw_chart()

            follow(self, task, arrived)
        charts.probability(self.chart, self._swept[1])

    def _on_news(self, task: Task[Plan], messages: list[Any]) -> None:
        latest = {type(message): message for message in messages} if task is self.task else {}
        if Progress in latest:
            self.panel.show_progress(latest[Progress])
        if Draft in latest:
            self._has_plan = True
            self._map.show_draft(latest[Draft])

    def _on_done(self, task: Task[Plan], scenario: Scenario) -> None:
        if task is not self.task:
            return
        self._end()
        if task.result:
            self._document.set_plan(task.result, scenario, checked=True)
            if scenario.job.kind == "watch":
                self.drawer.turn_to("On post")
            elif scenario.likelihood:
                self.drawer.turn_to("Coverage")
            elif task.result.alternatives:
                self.drawer.turn_to("Choices")
            self.planned.emit()
        else:
            stopped = "Planning was stopped before there was a plan."
            self._document.said.emit(stopped if task.stopping else task.error, "warning")

    def _end(self) -> None:
        self.task = None
        self.panel.show_progress(None)
        self._map.show_draft(None)
        self.busy_changed.emit()

    def _refresh(self) -> None:
        if self._document.plan is not self._plan:
            self._show(self._document.plan)

    def _show(self, plan: Plan | None) -> None:
        self._plan, self._preview, self._side = plan, None, ("", None)
        watch = plan is not None and plan.scenario.job.kind == "watch"
        titles = ["On post", "Timeline"] if watch else ["Timeline", "Coverage"]
        choices = ["Choices"] * bool(plan and plan.alternatives)
        self.drawer.offer([*titles, *choices, "Battery", "Height", "Compare"])
        self.scrubber.reset(
            max((s.start_s + s.duration_s for s in plan.sorties), default=0) if plan else 0
        )
        self._soon.start()

    def _previewed(self, plan: Plan) -> Preview:
        self._preview = self._preview or Preview(plan)
        return self._preview

    def _show_time(self, time_s: float) -> None:
        if self._active:
            plan = self._plan if time_s else None
            self._map.show_moment(
                Moment.previewed(self._previewed(plan), time_s) if plan else Moment()
            )
        if self.drawer.current in OVER_TIME:
            self.chart.mark_time(time_s / 60 or None)

    def _on_sorties(self, names: frozenset[str]) -> None:
        self._chosen = names
        self._map.choose_sorties(names)
        self._soon.start()

    def _find_target(self, name: str) -> None:
        for target in self._plan.scenario.targets if self._plan else ():
            if target.id == name:
                self._map.centre_on(target.lat, target.lon)

    def _on_chart(self, x: float, y: float) -> None:
        plan, title = self._plan, self.drawer.current
        if plan and title in OVER_TIME:
            self.scrubber.go_to(60 * x)
        elif plan and title == "Battery" and 0 <= round(x) < len(plan.sorties):
            self.panel.select_sortie(round(x))
        elif plan and title == "Choices":
            to_px = self.chart.plot.getViewBox().mapViewToScene

            def away_px(count: float, cost: float) -> float:
                return math.hypot(*(to_px(QPointF(count, cost)) - to_px(QPointF(x, y))).toTuple())

            near = min(choices_of(plan), key=lambda choice: away_px(choice.count, choice.cost))
            if near.index is not None and away_px(near.count, near.cost) < CHOICE_PX:
                self._document.choose(near.index)
