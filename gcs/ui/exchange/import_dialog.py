"""Shows what a file would add, and asks whatever the file leaves open."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QHBoxLayout,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from gcs.formats.features import SECTIONS, Options, Question, Reading
from gcs.formats.importing import Imported, import_file, merge
from gcs.formats.selection import NothingOfTheKind
from gcs.ui.exchange.import_preview import RowsView, Sketch, SketchView, entry_rows
from gcs.ui.exchange.import_question import QuestionBox
from gcs.ui.widgets import button, label, row, set_role
from gcs.ui.workers import Worker
from planners import Scenario

POLL_MS = 30


class ImportWorker(Worker):
    def __init__(self, path: Path, options: Options, scenario: Scenario) -> None:
        self._path, self.reading = path, Reading(options)
        self.before = self.after = scenario
        self.imported: Imported | None = None  # all that the file gives
        self.added: Imported | None = None  # the part of it that is new to the scenario
        self.question: Question | None = None
        self.sketch = Sketch()
        super().__init__()

    def _work(self) -> None:
        try:
            self.imported = import_file(self._path, self.reading)
            self.after, self.added = merge(self.before, self.imported)
        except Question as question:
            self.question = question
        finally:
            self.sketch = Sketch.of(self.reading.sketch, self.imported)
            self.reading.sketch = []


class ImportDialog(QDialog):
    """It is not modal, so that it never stands between the operator and a drone in the air."""

    def __init__(self, parent: QWidget, path: Path, scenario: Scenario) -> None:
        super().__init__(parent)
        self.path, self._scenario = path, scenario
        self._untouched, self._settled = True, False
        self.section, self.track = QComboBox(), QCheckBox("Timed positions are moving targets")
        self.section.addItems(SECTIONS)
        self.question, self.rows, self.sketch = QuestionBox(), RowsView(), SketchView()
        self.status, self.notes = label(), QPlainTextEdit(readOnly=True)
        self.import_button = button("Import", self.accept, "primary")
        self._restart = button("Forget my answers", self._start_over)
        self._lay_out()
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.section.activated.connect(
            lambda: self._answer({"section": self.section.currentText()})
        )
        self.track.clicked.connect(lambda checked: self._answer({"track": checked}))
        self.question.answered.connect(self._answer)
        self._read(Options(track=scenario.job.kind == "watch"))

    @property
    def busy(self) -> bool:
        return not self._settled

    def _lay_out(self) -> None:
        self.setWindowTitle(f"Import {self.path.name}")
        self.notes.setFixedHeight(96)
        previews = QHBoxLayout()
        previews.addWidget(self.rows, 3)
        previews.addWidget(self.sketch, 2)
        layout = QVBoxLayout(self)
        layout.addLayout(row(label("Import as ", wrap=False), self.section, None, self.track))
        layout.addLayout(previews, 1)
        for widget in self.status, self.question, self.notes:
            layout.addWidget(widget)
        cancel = button("Cancel", self.reject)
        layout.addLayout(row(self._restart, None, cancel, self.import_button))
        for other in cancel, self._restart:
            other.setAutoDefault(False)
        self.import_button.setDefault(True)
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.resize(780, 520)

    def _answer(self, settings: Mapping[str, Any]) -> None:
        options, self._untouched = self.worker.reading.options, False
        columns = {**options.columns, **settings.get("columns", {})}
        self._read(replace(options, **{**settings, "columns": columns}))

    def _start_over(self) -> None:
        self._read(Options(self.section.currentText(), track=self.track.isChecked()))

    def _read(self, options: Options) -> None:
        options = replace(options, track=options.track and options.section == "targets")
        self.section.setCurrentText(options.section)
        self.track.setChecked(options.track)
        self._restart.setEnabled(options != Options(options.section, track=options.track))
        # One reading at a time, since a thread that is under way cannot be called off.
        for widget in self.section, self.track, self.import_button:
            widget.setEnabled(False)
        self._restart.setVisible(False)
        self.question.hide()
        self._say("Reading…", "muted")
        self.worker, self._settled = ImportWorker(self.path, options, self._scenario), False
        self._timer.start()

    def _poll(self) -> None:
        worker = self.worker
        if not worker.done:
            return
        self._timer.stop()
        if self._untouched and isinstance(worker.question, NothingOfTheKind):
            self._answer(worker.question.choices[0].settings)  # shown, and open to change
            return
        added, self._settled = worker.added, True
        self.section.setEnabled(True)
        self.track.setEnabled(self.section.currentText() == "targets")
        self._restart.setVisible(self._restart.isEnabled())
        self.import_button.setEnabled(bool(added and added.entries))
        self.sketch.show_sketch(worker.sketch)
        self.rows.show_rows(
            entry_rows(added) if added and added.entries else worker.reading.preview
        )
        self.rows.setVisible(bool(self.rows.rowCount()))
        notes = added.notes if added else worker.reading.notes
        self.notes.setPlainText("\n".join(notes))
        self.notes.setVisible(bool(notes))
        if worker.question:
            cause = worker.question.cause
            self._say(f"{self.path.name}: {cause}.", "warning")
            self.question.ask(worker.question, (worker.reading.preview or [[]])[0])
        elif added:
            self._say(f"{added.summary} to add.", "heading")
        else:
            self._say(worker.error or "", "alert")

    def _say(self, text: str, role: str) -> None:
        self.status.setText(text)
        set_role(self.status, role)
