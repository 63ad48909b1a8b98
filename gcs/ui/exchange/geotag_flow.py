"""Mission > Geotag: a flight, a card, and a question where they fit in more than one way."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from gcs.folders import flights_folder
from gcs.ui.state.document import Document
from gcs.ui.state.preferences import Preferences
from gcs.ui.state.workers import Call, follow
from gcs.ui.widgets import dialogs

if TYPE_CHECKING:
    from gcs.geotag.tagging import Tagging


class Geotagger(QObject):
    def __init__(self, window: QWidget, document: Document, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._document, self._preferences = window, document, preferences
        self.worker: Call | None = None

    def choose(self) -> None:
        last = Path(self._preferences.get("last_flight", "") or flights_folder())
        title, kinds = "Geotag: which flight?", "Flights (journal.jsonl)"
        start = last / "journal.jsonl"
        dialogs.choose_file(self._window, title, kinds, lambda p: self.choose_card(p.parent), start)

    def match(self, flight: Path, card: Path) -> None:
        from gcs.geotag.tagging import taggings

        options: list[Tagging] = []
        self._run(
            "Reading the pictures' times…",
            lambda: options.extend(taggings(flight, card)),
            partial(self._offer, flight, options),
        )

    def choose_card(self, flight: Path | None) -> None:
        if flight:
            title = "Geotag: where are its pictures?"
            dialogs.choose_folder(self._window, title, Path.home(), partial(self.match, flight))

    def _offer(self, place: Path, options: list[Tagging]) -> None:
        if len(options) == 1:
            self._confirm(options[0], place)
            return
        lines = [f"{number}. {option}." for number, option in enumerate(options, start=1)]
        text = "\n\n".join(["The card fits in more than one way. Which is right?", *lines])
        choices = {f"Match {n}": partial(self._confirm, o, place) for n, o in enumerate(options, 1)}
        dialogs.Question(self._window, text, choices)

    def _confirm(self, tagging: Tagging, place: Path) -> None:
        from gcs.geotag.writing import free_folder

        def elsewhere() -> None:
            title = "Geotag: where should the copies go?"
            dialogs.choose_folder(self._window, title, Path.home(), partial(self._confirm, tagging))

        folder = free_folder(place)
        where = f"A table, geo.txt and copies go into {folder}. No original is changed."
        choices: dict[str, Callable[[], object]] = {
            "Write": partial(self._write, tagging, folder),
            "Without copies": partial(self._write, tagging, folder, copies=False),
            "Elsewhere…": elsewhere,
        }
        dialogs.Question(self._window, f"{tagging}.\n\n{where}", choices)

    def _write(self, tagging: Tagging, folder: Path, copies: bool = True) -> None:
        from gcs.geotag.writing import write_tagged

        notes: list[str] = []
        self._run(
            "Writing the positions…",
            lambda: notes.extend(write_tagged(tagging, folder, copies)),
            lambda: self._document.said.emit(
                " ".join([*notes, f"Wrote {folder}."]), "warning" if len(notes) > 1 else "info"
            ),
        )

    def _run(self, doing: str, work: Callable[[], object], then: Callable[[], object]) -> None:
        if self.worker:
            self._document.said.emit("The last card is still being tagged.", "warning")
            return
        self._document.said.emit(doing, "info")
        self.worker = worker = Call(work)

        def done() -> None:
            self.worker = None
            if worker.error:
                self._document.said.emit(worker.error, "alert")
            else:
                then()

        follow(self, worker, done)
