"""File > Export: the plan is checked and written while the window goes on."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QCoreApplication, QObject
from PySide6.QtWidgets import QWidget

from gcs.formats.exporting import render, write_all
from gcs.ui import dialogs
from gcs.ui.document import NO_PLAN, Document
from gcs.ui.workers import Worker, follow
from gcs.wording import counted
from planners import Plan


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
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.worker: ExportWorker | None = None
        self._folder: Path | None = None
        if app := QCoreApplication.instance():
            app.aboutToQuit.connect(self._finish)

    def export(self, kind: str) -> None:
        document = self._document
        if self._exportable():
            beside = (document.plan_path or document.path or Path("plan")).resolve().parent
            dialogs.choose_folder(
                self._window, "Export to", self._folder or beside, lambda to: self._write(kind, to)
            )

    def _exportable(self) -> Plan | None:
        document = self._document
        if document.plan is None or document.stale:
            document.said.emit(NO_PLAN, "warning")
        elif self.worker:
            document.said.emit("The last export is still being written.", "warning")
        else:
            return document.plan
        return None

    def _write(self, kind: str, folder: Path) -> None:
        if plan := self._exportable():  # again: the scenario may have been edited meanwhile
            self._folder = folder
            self.worker = worker = ExportWorker(plan, kind, self._document.plan_path, folder)
            follow(self, worker, lambda: self._report(worker))

    def _report(self, worker: ExportWorker) -> None:
        self.worker = None
        self._document.said.emit(worker.error or worker.report, "alert" if worker.error else "info")

    def _finish(self) -> None:
        if self.worker:  # quitting must not leave half of the files
            self.worker.join()
