"""The File menu's work: opening and saving, without ever dropping unsaved edits unasked."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

import planners
from gcs.flight.history.journal import interrupted_flight
from gcs.folders import flights_folder
from gcs.formats.read.sources import SUFFIXES
from gcs.formats.write.record.files import report_json
from gcs.records.record import FlightRecord
from gcs.station import hangar
from gcs.ui.fly import edited_targets
from gcs.ui.state import jobs
from gcs.ui.state.autosave import Autosave
from gcs.ui.state.document import NO_PLAN, Document
from gcs.ui.state.preferences import Preferences
from gcs.ui.state.workers import Call, follow
from gcs.ui.widgets import dialogs
from gcs.wording import listed, plan_headline
from planners import InputError, Plan, Scenario
from planners.storage import load, write_atomically

FILTER = "Sortie files (*.json)"
IMPORT_HINT = "For a QGroundControl plan, a map file or a table, choose a job, then File > Import."
Then = Callable[[], object]


def _load(path: Path) -> Scenario | Plan:
    try:
        return load(path)
    except InputError as error:
        if path.suffix.lower() in set(SUFFIXES) - {".json"}:
            raise InputError(f"{error}. {IMPORT_HINT}") from None
        raise


class Files(QObject):
    opened = Signal()

    def __init__(self, window: QWidget, document: Document, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._document, self._preferences = window, document, preferences
        self.autosave = Autosave(self, document)
        self._calls: list[Call] = []
        self._own_plan: Path | None = None

    def new(self, kind: str) -> None:
        def begin() -> None:
            self.show_document(jobs.blank(kind), None)
            self._document.own_fleet = True

        self._replace(begin)

    def open_example(self, path: Path) -> None:
        self._replace(lambda: self.show_document(load(path), None))

    def choose_and_open(self) -> None:
        dialogs.choose_file(self._window, "Open", FILTER, self.open, self._folder)

    def open(self, path: Path) -> None:
        read: list[Scenario | Plan] = []
        self._in_background(
            lambda: read.append(_load(path)),
            lambda: self._replace(lambda: self.show_document(read[0], path)),
        )

    def recover(self, lost: Path) -> None:
        def take() -> None:
            scenario = planners.load_scenario(lost)
            self.autosave.adopt(lost)
            self._document.reset(scenario, saved=False)
            self.opened.emit()

        self._replace(take)

    def show_document(self, content: Scenario | Plan, path: Path | None) -> None:
        if isinstance(content, Scenario):
            self._document.reset(content, path)
        else:
            areas = {area.id for area in content.scenario.areas}
            scenario = content.scenario.replace(
                targets=[t for t in content.scenario.targets if t.area not in areas]
            )
            self._document.reset(scenario)  # with no path, so that Save cannot overwrite the plan
            self._document.kept_plan, self._document.file_name = content, path.name if path else ""
            self._document.set_plan(content, scenario, path)
        if path:
            self._preferences.note_recent(path)
        self.opened.emit()
        if path and str(path.resolve()) == self._preferences.get("last_real_plan", ""):
            self._attempt(partial(self._note_interruption, path))

    def offer_unfinished_flight(self) -> None:
        """Its plan is opened as it was flown, so that connecting finds the same journal."""

        def offer() -> None:
            flown = Path(self._preferences.get("last_real_plan", ""))
            path = flown if flown.is_file() else None
            if found := interrupted_flight(flights_folder(path)):
                self.show_document(found[1], path)
                self._note_interruption(path)

        self._attempt(offer)

    def _note_interruption(self, path: Path | None) -> None:
        document = self._document
        found = None if document.is_unfinished else interrupted_flight(flights_folder(path))
        if found and found[1] == document.plan:
            document.unfinished = document.plan
            edited_targets.restore(document, found[0])
            document.changed.emit()
            text = (
                "The last flight was interrupted with drones in the air. "
                "Press Fly and connect to go on with it."
            )
            document.said.emit(text, "alert")

    def save(self, then: Then = lambda: None) -> None:
        self._take_typing()
        if path := self._document.path:
            self._save_scenario(path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Then = lambda: None) -> None:
        self._ask_name("scenario", lambda path: self._save_scenario(path, then))

    def save_plan(self) -> None:
        if self._current_plan():
            self._ask_name("plan", self._save_plan)

    def save_report(self, record: FlightRecord | None) -> None:
        def write(path: Path, record: FlightRecord) -> None:
            write_atomically(path, report_json(record))
            self._document.said.emit(f"Saved {path.name}.", "info")

        if record is None:
            self._document.said.emit("No flight has come to its end yet.", "warning")
        else:
            self._ask_name("report", lambda path: self._attempt(lambda: write(path, record)))

    def check_plan(self) -> None:
        document = self._document

        def tell() -> None:
            if document.faults:
                document.said.emit(document.why_not_flyable, "alert")
            elif document.plan:
                document.said.emit(f"The plan is valid: {plan_headline(document.plan)}", "info")

        if self._current_plan():
            document.check(tell)

    @property
    def unsaved(self) -> str:
        if self._document.modified:
            return "The scenario has changes that are not saved."
        return "The plan is not saved." * self._document.plan_is_unsaved

    def remember_fleet(self, asked: bool = False) -> None:
        """Unasked, only one that the operator set up: an example's drones are not theirs."""
        document = self._document
        if document.scenario.drones and (asked or document.own_fleet):
            self._attempt(lambda: hangar.remember(document.scenario))
        if asked:
            names = listed(list(document.scenario.sysids))
            text = f"New jobs will start with {names}." if names else "There is no drone yet."
            document.said.emit(text, "info")

    def settle_edits(self, then: Then) -> None:
        """Go on once unsaved edits are saved or given up."""
        self._take_typing()
        if self.unsaved:
            choices = {"Discard": then, "Save": lambda: self.save(then)}
            dialogs.Question(self._window, self.unsaved, choices)
        else:
            then()

    def close(self) -> None:
        for call in self._calls:
            call.join()
        self.autosave.close()

    @property
    def _folder(self) -> Path:
        known = [self._document.path, self._document.plan_path, *self._preferences.recent]
        return next((path.parent for path in known if path), Path.cwd())

    def _take_typing(self) -> None:
        """A field commits when it loses the focus, and a shortcut does not take that away."""
        if isinstance(field := self._window.focusWidget(), QLineEdit) and field.hasFocus():
            field.clearFocus()
            if keeper := field if field.isVisible() else field.parentWidget():  # a cell's closes
                keeper.setFocus()

    def _replace(self, show: Then) -> None:
        def on_the_ground() -> bool:
            if self._document.in_flight:
                self._document.said.emit("End the flight first.", "warning")
            return not self._document.in_flight

        if on_the_ground():  # and again, since a flight may begin while the question is open
            self.settle_edits(lambda: self._attempt(show) if on_the_ground() else None)

    def _current_plan(self) -> Plan | None:
        if self._document.plan is None or self._document.stale:
            self._document.said.emit(NO_PLAN, "warning")
            return None
        return self._document.plan

    def _save_scenario(self, path: Path, then: Then) -> None:
        document, scenario = self._document, self._document.scenario

        def save() -> None:
            planners.save_scenario(scenario, path)
            document.mark_saved(path, scenario)
            self._preferences.note_recent(path)
            self.remember_fleet()
            if document.plan_is_unsaved:
                self._save_plan(self._beside(path), then)
            else:
                then()

        self._attempt(save)

    def _beside(self, scenario: Path) -> Path:
        """The name for its plan. No file is overwritten but one that this window put there."""
        names = (f"{scenario.stem}.plan{f'-{n}' * (n > 1)}.json" for n in itertools.count(1))
        paths = map(scenario.with_name, names)
        self._own_plan = next(p for p in paths if p == self._own_plan or not p.exists())
        return self._own_plan

    def _save_plan(self, path: Path, then: Then = lambda: None) -> None:
        document = self._document

        def saved() -> None:
            # A flight that is under way keeps the name that it began with.
            if document.plan is plan and not (document.in_flight or document.is_unfinished):
                document.plan_path = path
            if document.plan is plan:
                document.kept_plan, document.file_name = plan, document.file_name or path.name
            self._preferences.note_recent(path)
            document.changed.emit()
            document.said.emit(f"Saved the plan as {path.name}.", "info")
            then()

        if document.path and path.resolve() == document.path.resolve():
            document.said.emit(f"{path.name} holds the scenario; choose another name.", "warning")
        elif plan := self._current_plan():
            self._in_background(lambda: planners.save_plan(plan, path), saved)

    def _ask_name(self, what: str, then: Callable[[Path], object]) -> None:
        start = self._folder / f"{what}.json"
        dialogs.choose_new_file(self._window, f"Save {what}", FILTER, start, then)

    def _in_background(self, work: Then, then: Then) -> None:
        def finished() -> None:
            self._calls.remove(call)
            if call.error:
                self._document.said.emit(call.error, "alert")
            else:
                then()

        self._calls.append(call := Call(work))
        follow(self, call, finished)

    def _attempt(self, work: Then) -> None:
        try:
            work()
        except (InputError, OSError) as error:
            self._document.said.emit(str(error), "alert")
