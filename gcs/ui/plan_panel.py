"""Step 2: the plan's sorties by drone and round, and what it could not do."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QPlainTextEdit,
    QProgressBar,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gcs.ui.document import Document
from gcs.ui.setup_panel import swatch
from gcs.ui.widgets import label, row
from gcs.wording import SORTIE_COLUMNS, height_frame, plan_headline, sortie_row
from planners import Plan, Progress, algorithms

MOST_UNSERVED_SHOWN = 500


class PlanPanel(QWidget):
    sorties_chosen = Signal(frozenset)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._plan: Plan | None = None
        self.headline = label("No plan yet. Press Plan.", "heading")
        self.stale = label("The scenario has changed. Press Plan again before flying.", "warning")
        self._progress = QProgressBar(maximum=100)
        self._progress.hide()
        self.algorithm, self.rounds = QComboBox(), QComboBox()
        self.rounds.activated.connect(self._choose_round)
        self.table = QTableWidget(0, len(SORTIE_COLUMNS))
        self.table.setHorizontalHeaderLabels(SORTIE_COLUMNS)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(24)
        self.table.setShowGrid(False)
        self.table.itemSelectionChanged.connect(self._choose_rows)
        self._key = label(role="muted")
        self.notes = QPlainTextEdit(readOnly=True)

        layout = QVBoxLayout(self)
        for widget in self.headline, self.stale, self._progress:
            layout.addWidget(widget)
        layout.addLayout(
            row(
                label("Show", wrap=False),
                self.rounds,
                None,
                label("Method", wrap=False),
                self.algorithm,
            )
        )
        layout.addWidget(self.table, 3)
        layout.addWidget(self._key)
        layout.addWidget(self.notes, 2)
        document.changed.connect(self._refresh)
        self._show(None)
        self._refresh()

    def show_progress(self, progress: Progress | None) -> None:
        self._progress.setVisible(progress is not None)
        if progress:
            self._progress.setValue(round(100 * progress.fraction))
            self._progress.setFormat(progress.stage.replace("%", ""))

    def _refresh(self) -> None:
        names = list(algorithms(self._document.scenario.job.kind))
        if names != [self.algorithm.itemText(i) for i in range(self.algorithm.count())]:
            self.algorithm.clear()
            self.algorithm.addItems(names)
        self.stale.setVisible(self._document.stale and not self._document.in_flight)
        if self._document.plan is not self._plan:
            self._show(self._document.plan)

    def _show(self, plan: Plan | None) -> None:
        self.table.setRowCount(0)
        self._plan = plan
        self.rounds.clear()
        self.rounds.addItem("All rounds")
        self.headline.setText(plan_headline(plan) if plan else "No plan yet. Press Plan.")
        self.notes.clear()
        self._key.clear()
        if plan is None:
            return
        for number in sorted({sortie.round for sortie in plan.sorties}):
            self.rounds.addItem(f"Round {number}", number)
        self._key.setText(
            f"Heights are {height_frame(plan)}. Round 1 is drawn solid, 2 dashed, 3 dotted."
        )
        places = list(plan.scenario.sysids)
        self.table.setRowCount(len(plan.sorties))
        for index, sortie in enumerate(plan.sorties):
            cells = [QTableWidgetItem(text) for text in sortie_row(plan, sortie)]
            cells[0].setData(Qt.ItemDataRole.DecorationRole, swatch(places.index(sortie.drone)))
            for column, cell in enumerate(cells):
                if column:
                    cell.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                self.table.setItem(index, column, cell)
        unserved = [f"Not served: {entry.target}: {entry.reason}" for entry in plan.unserved]
        self.notes.setPlainText("\n\n".join([*unserved[:MOST_UNSERVED_SHOWN], *plan.notes]))

    def _choose_round(self) -> None:
        self.table.clearSelection()
        sorties = self._plan.sorties if self._plan else ()
        self.sorties_chosen.emit(
            frozenset(s.name for s in sorties if s.round == self.rounds.currentData())
        )

    def _choose_rows(self) -> None:
        rows = {index.row() for index in self.table.selectedIndexes()}
        sorties = self._plan.sorties if self._plan else ()
        self.sorties_chosen.emit(frozenset(s.name for n, s in enumerate(sorties) if n in rows))
