"""The job's algorithms side by side on this scenario."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QWidget

from gcs.analysis import comparison
from gcs.analysis.comparison import Trial
from gcs.background import operations
from gcs.background.process import Task
from gcs.ui.plan.options import OptionsForm
from gcs.ui.state.document import Document
from gcs.ui.state.workers import follow
from gcs.ui.widgets.basic import button, column, label, row
from gcs.ui.widgets.tables import Table
from gcs.wording import capitalised
from planners import Scenario, algorithms

INVITATION = "Plans with each algorithm in turn, for the time set under Advanced."


class ComparePage(QWidget):
    def __init__(self, document: Document, options: OptionsForm) -> None:
        super().__init__()
        self._document, self._options = document, options
        self.task: Task[None] | None = None
        self.trials: list[Trial] = []
        self._scenario: Scenario | None = None
        self.table, self.status = Table(), label(INVITATION, "muted")
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.selectionModel().selectionChanged.connect(self._refresh)
        self.start, self.use = button("", self._start_or_stop), button("Use this plan", self._use)
        self.status.setFixedWidth(170)
        self.status.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(row(self.table, column(self.start, self.use, self.status, None)))
        document.changed.connect(self._refresh)
        self._refresh()

    def stop(self) -> None:
        if self.task:
            self.task.kill() if self.task.stopping else self.task.stop()

    def _start_or_stop(self) -> None:
        if self.task:
            self.stop()
            return
        self._scenario, self.trials = self._document.scenario, []
        self.task = task = Task(
            "comparing", operations.compare_all, self._scenario, self._options.options()
        )
        follow(self, task, lambda: self._on_done(task), self._on_trials)
        self._list()

    def _on_trials(self, trials: list[Any]) -> None:
        if trials and self._scenario:
            self.trials += trials
            self._list()

    def _on_done(self, task: Task[None]) -> None:
        self.task = None
        self._refresh()
        if task.error and not task.stopping:
            self._document.said.emit(task.error, "warning")

    def _list(self) -> None:
        kind, chosen = self._document.scenario.job_name, self.table.chosen_rows()
        cells = [comparison.cells(kind, trial) for trial in self.trials]
        for line in cells:  # the names alone tell an operator nothing
            line[-1] = ". ".join(
                filter(None, (capitalised(line[-1]), algorithms(kind).get(line[0])))
            )
        self.table.rows.fill(comparison.columns(kind), len(cells), lambda r, c: cells[r][c])
        self.table.fit_columns()
        if chosen and cells:
            self.table.selectRow(chosen[0])
        self._refresh()

    def _chosen(self) -> Trial | None:
        rows = self.table.chosen_rows()
        return self.trials[rows[0]] if rows and self.trials else None

    def _use(self) -> None:
        if (trial := self._chosen()) and trial.plan and self._scenario:
            self._document.set_plan(trial.plan, self._scenario, checked=True)

    def _refresh(self) -> None:
        document = self._document
        if self._scenario and self._scenario is not document.scenario:  # its figures are stale
            self._scenario, self.trials = None, []
            self.stop()
            self._list()
        trial, count = self._chosen(), len(algorithms(document.scenario.job_name))
        self.start.setText("Stop" if self.task else "Compare")
        self.start.setEnabled(bool(self.task) or not document.in_flight)
        self.use.setEnabled(bool(trial and trial.plan) and not document.in_flight)
        self.status.setText(f"{len(self.trials)} of {count} done" if self.task else INVITATION)
