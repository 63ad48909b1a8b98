"""File > Export: the plan is checked and written while the window goes on."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QCoreApplication, QObject, QTimer
from PySide6.QtWidgets import QFileDialog, QWidget

from gcs.formats.exporting import render, write_all
from gcs.ui.document import Document
from gcs.ui.files import NO_PLAN, Files
from gcs.ui.workers import Worker
from gcs.wording import counted
from planners import Plan

POLL_MS = 50


class ExportWorker(Worker):
    def __init__(self, plan: Plan, kind: str, source: Path | None, folder: Path) -> None:
        self._plan, self._kind, self._source, self._folder = plan, kind, source, folder
        self.report = ""
        super().__init__()

    def _work(self) -> None:
        rendered = render(self._plan, self._kind, self._source)
        notes, names = write_all(rendered, self._folder), list(rendered.files)
        what = names[0] if len(names) == 1 else counted(len(names), "file")
        self.report = " ".join([f"Wrote {what} in {self._folder}.", *notes])


class Exporter(QObject):
    def __init__(self, window: QWidget, files: Files, document: Document) -> None:
        super().__init__(window)
        self._window, self._files, self._document = window, files, document
        self.worker: ExportWorker | None = None
        self._folder: Path | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        if app := QCoreApplication.instance():
            app.aboutToQuit.connect(self._finish)

    def export(self, kind: str) -> None:
        document = self._document
        if (plan := document.plan) is None or document.stale:
            self._files.said.emit(NO_PLAN, "warning")
        elif self.worker:
            self._files.said.emit("The last export is still being written.", "warning")
        else:
            source = document.plan_path
            start = self._folder or (source or document.path or Path("plan")).resolve().parent
            if name := QFileDialog.getExistingDirectory(self._window, "Export to", str(start)):
                self._folder = Path(name)
                self.worker = ExportWorker(plan, kind, source, self._folder)
                self._timer.start()

    def _poll(self) -> None:
        if (worker := self.worker) and worker.done:
            self._timer.stop()
            self.worker = None
            self._files.said.emit(
                worker.error or worker.report, "alert" if worker.error else "info"
            )

    def _finish(self) -> None:
        if self.worker:  # quitting must not leave half of the files
            self.worker.join()
