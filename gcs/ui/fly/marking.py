"""Takes the operator's marks to the flight's journal, during the flight and after it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from PySide6.QtCore import QObject

from gcs.flight import Journal
from gcs.flight.history.marks import Mark, MarkState
from gcs.ui.fly.display import FlightDisplay
from gcs.ui.map.editor import LEAST_EDIT_ZOOM
from gcs.ui.state.document import Document
from planners import InputError, Position


class Marking(QObject):
    def __init__(
        self, document: Document, display: FlightDisplay, direct: Callable[..., None]
    ) -> None:
        super().__init__(display.map)
        self._say, self._display, self._direct = document.said.emit, display, direct
        self._page = page = display.marks
        self._carried: tuple[Mark, ...] = ()
        display.map.editor.marked.connect(self._at)
        page.under_drone_asked.connect(self.under_drone)
        page.edited.connect(self._change)
        page.copied.connect(lambda text: self._say(text, "info"))

    def at_pointer(self) -> None:
        if place := self._display.map.pointer:
            self._at(*place)
        elif self._can_mark():
            self._say("Point at the map to mark a place. Shift+M marks under a drone.", "warning")

    def under_drone(self) -> None:
        fleet, status = self._display.fleet, self._display.status
        own = [d.id for d in (status.drones if status else ()) if d.sysid == fleet.selected]
        if self._can_mark() and own:
            self._direct("mark", None, own[0])
        elif self._page.live:
            self._say("Select a drone of this flight to mark under it.", "warning")

    def carry_over(self) -> None:
        """A flight that is withdrawn before it launches leaves its marks to the next."""
        self._carried = tuple(self._page.marks) or self._carried

    def hand_over(self) -> None:
        if self._carried:
            self._direct("take_marks", self._carried)
        self._carried = ()

    def forget(self) -> None:
        self._carried = ()

    def _can_mark(self) -> bool:
        if not self._page.live:
            self._say("Marks are kept with a flight: press Fly first.", "warning")
        return self._page.live

    def _at(self, lat: float, lon: float) -> None:
        if self._display.map.view.zoom < LEAST_EDIT_ZOOM:
            self._say("Zoom in first: at this scale a mark is kilometres wide.", "warning")
        elif self._can_mark():
            self._direct("mark", Position(lat=lat, lon=lon))

    def _change(self, name: str, note: str | None, state: MarkState | None) -> None:
        if self._page.live:
            self._direct("change_mark", name, note, state)
        elif folder := self._display.folder:
            try:
                self._page.show_marks(_amend(folder, name, note, state), live=False)
            except InputError as error:
                self._page.reword()
                self._say(f"{name} was not changed: {error}", "warning")
            else:
                self._display.record.read(folder)


def _amend(folder: Path, name: str, note: str | None, state: MarkState | None) -> list[Mark]:
    try:
        with Journal(folder) as journal:
            marks = journal.history.marks
            if journal.write("mark", mark=asdict(marks[name].changed(note, state))):
                return list(marks.values())
            trouble = journal.trouble
    except OSError as error:
        trouble = error.strerror
    raise InputError(f"{folder}: the journal cannot be written: {trouble}")
