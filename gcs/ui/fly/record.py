"""The record of the flight that is shown: its summary, its gaps on the map, and its export."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QCoreApplication, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from gcs.flight import Report
from gcs.formats.write.exporter import Rendered, write_all
from gcs.formats.write.record.files import render_record
from gcs.records.record import FlightRecord, read_record
from gcs.records.summary import body, origin, outcome
from gcs.ui.map.tiles.backdrop import backdrop
from gcs.ui.map.view import MapView
from gcs.ui.state.workers import Call, follow
from gcs.ui.widgets import dialogs
from gcs.ui.widgets.basic import button, column, label, row
from gcs.wording import listed

NOT_YET = "What was done and what was not is told here once no drone has anything left to do."


class RecordPage(QWidget):
    made = Signal()
    so_far_asked = Signal()
    said = Signal(str, str)

    def __init__(self, map_view: MapView) -> None:
        super().__init__()
        self._map = map_view
        self.record: FlightRecord | None = None
        self._reading: Call | None = None
        self._writing: Call | None = None
        self.lead, self.text = label(), QPlainTextEdit(readOnly=True)
        self.lead.setStyleSheet("font-weight: 600")
        self.text.setAccessibleName("Record")
        self.export_button = button(
            "Export…", self.export, tip="A page to print, and GeoJSON, KML and GPX for a map"
        )
        self.so_far = button("Record so far", self.so_far_asked.emit, tip="As things stand now")
        self.setLayout(
            column(top := row(self.lead, self.so_far, self.export_button), self.text, gap_px=4)
        )
        top.setStretch(0, 1)
        if app := QCoreApplication.instance():
            app.aboutToQuit.connect(self._finish)
        self.clear()

    def clear(self) -> None:
        self._reading = None
        self.so_far.hide()
        self._show(None, NOT_YET)

    def read(self, folder: Path, report: Report | None = None, going_on: bool = False) -> None:
        now = datetime.now().astimezone() if going_on else None
        found: list[FlightRecord] = []
        self._reading = call = Call(
            lambda: found.append(replace(read_record(folder, report), so_far=now))
        )

        def done() -> None:
            if call is self._reading:
                self._show(found[0] if found else None, call.error or "")
                self.made.emit()

        follow(self, call, done)

    def showEvent(self, event: QShowEvent) -> None:
        self._veil()

    def hideEvent(self, event: QHideEvent) -> None:
        self._veil()

    def reword(self) -> None:
        self._show(self.record, self.lead.text())

    def export(self) -> None:
        if not (record := self.record):
            self.said.emit(
                "There is no record yet: see the Record tab of a flight, or replay one.", "warning"
            )
            return
        start = Path(record.report.folder)
        dialogs.choose_folder(
            self.window(), "Export the record to", start, partial(self._render, record)
        )

    def _show(self, record: FlightRecord | None, otherwise: str) -> None:
        self.record = record
        self.lead.setText(outcome(record) if record else otherwise)
        self.text.setPlainText("\n".join([*body(record), origin(record)]) if record else "")
        self.export_button.setEnabled(bool(record))
        self._veil()

    def _veil(self) -> None:
        """A record so far is soon outdated, so it is on the map only while it is being read."""
        record = self.record
        self._map.undone.show(None if record and record.so_far and not self.isVisible() else record)

    def _render(self, record: FlightRecord, folder: Path) -> None:
        painter, found = partial(backdrop, self._map.tiles.source), list[Rendered]()
        call = Call(lambda: found.append(render_record(record, painter)))

        def done() -> None:
            if call.error:
                self.said.emit(f"The record was not exported: {call.error}", "warning")
            elif taken := [name for name in found[0].files if (folder / name).exists()]:
                choices = {"Replace": partial(self._write, found[0], folder)}
                dialogs.Question(self, f"{folder} already has {listed(taken)}.", choices)
            else:
                self._write(found[0], folder)

        follow(self, call, done)

    def _write(self, rendered: Rendered, folder: Path) -> None:
        self._writing = call = Call(partial(write_all, rendered, folder))
        text = f"Wrote the record in {folder}. Open sortie-record.html to print it."
        follow(
            self,
            call,
            lambda: self.said.emit(call.error or text, "alert" if call.error else "info"),
        )

    def _finish(self) -> None:
        if self._writing:  # quitting must not leave half of the files
            self._writing.join()
