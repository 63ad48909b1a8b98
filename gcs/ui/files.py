"""The File menu's work: opening and saving, without ever dropping unsaved edits unasked."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

import planners
from gcs.flight.journal import interrupted_plan
from gcs.folders import demo_scenario, flights_folder
from gcs.ui import edits
from gcs.ui.document import Document
from gcs.ui.widgets import ask
from planners import InputError, Plan, PlanningError, Scenario
from planners.storage import load

FILTER = "Sortie files (*.json)"
NO_PLAN = "There is no plan for the scenario as it stands. Press Plan first."


class Files(QObject):
    opened = Signal()
    said = Signal(str, str)  # text, and its role

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document

    def new(self) -> None:
        if self.may_discard():
            self.show_document(edits.blank(), None)

    def open_example(self) -> None:
        if self.may_discard():
            self.show_document(planners.load_scenario(demo_scenario()), None)

    def open(self) -> None:
        if self.may_discard() and (
            name := QFileDialog.getOpenFileName(self._window, "Open", "", FILTER)[0]
        ):
            self._attempt(lambda: self.show_document(load(name), Path(name)))

    def show_document(self, content: Scenario | Plan, path: Path | None) -> None:
        if isinstance(content, Scenario):
            self._document.reset(content, path)
        else:
            areas = {area.id for area in content.scenario.areas}
            scenario = content.scenario.replace(
                targets=[t for t in content.scenario.targets if t.area not in areas]
            )
            self._document.reset(scenario)  # with no path, so that Save cannot overwrite the plan
            self._document.set_plan(content, scenario, path)
        self.opened.emit()

    def offer_unfinished_flight(self) -> None:
        """A plan that was never saved lives only in its flight's folder."""

        def offer() -> None:
            if plan := interrupted_plan(flights_folder()):
                self.show_document(plan, None)
                text = (
                    "The last flight was interrupted with drones in the air. "
                    "Press Fly and connect to go on with it."
                )
                self.said.emit(text, "warning")

        self._attempt(offer)

    def save(self) -> bool:
        return self._save_scenario(
            self._document.path or self._ask_name("Save scenario", "scenario.json")
        )

    def save_as(self) -> bool:
        return self._save_scenario(self._ask_name("Save scenario", "scenario.json"))

    def save_plan(self) -> None:
        document = self._document
        if (plan := document.plan) is None or document.stale:
            self.said.emit(NO_PLAN, "warning")
        elif (path := self._ask_name("Save plan", "plan.json")) and self._attempt(
            lambda: planners.save_plan(plan, path)
        ):
            # A flight that is under way keeps the name that it began with.
            document.plan_path = document.plan_path if document.in_flight else path
            self.said.emit(f"Saved {path}", "info")

    def may_discard(self) -> bool:
        if self._document.in_flight:
            self.said.emit("End the flight first.", "warning")
            return False
        return self.settle_edits()

    def settle_edits(self) -> bool:
        if not self._document.modified:
            return True
        choice = ask(
            self._window, "The scenario has changes that are not saved.", "Save", "Discard"
        )
        return choice == "Discard" or (choice == "Save" and self.save())

    def _save_scenario(self, path: Path | None) -> bool:
        if path is None or not self._attempt(
            lambda: planners.save_scenario(self._document.scenario, path)
        ):
            return False
        self._document.mark_saved(path)
        return True

    def _ask_name(self, title: str, name: str) -> Path | None:
        folder = self._document.path.parent if self._document.path else Path.cwd()
        chosen = QFileDialog.getSaveFileName(self._window, title, str(folder / name), FILTER)[0]
        return Path(chosen) if chosen else None

    def _attempt(self, work: Callable[[], object]) -> bool:
        try:
            work()
        except (InputError, PlanningError) as error:
            self.said.emit(str(error), "alert")
            return False
        return True
