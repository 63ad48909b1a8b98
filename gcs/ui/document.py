"""The scenario that is being edited, its plan, and its history of edits."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from gcs.ui import edits
from gcs.ui.edits import Item
from planners import InputError, Plan, Scenario

UNDO_STEPS = 200


class Document(QObject):
    changed = Signal()
    selection_changed = Signal()
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.in_flight = False
        self.reset(edits.blank())

    def reset(self, scenario: Scenario, path: Path | None = None) -> None:
        self.scenario = self._saved = scenario
        self.path = path
        self.plan_path: Path | None = None
        self.plan: Plan | None = None
        self.selected: Item | None = None
        self._planned: Scenario | None = None
        self._undo: deque[Scenario] = deque(maxlen=UNDO_STEPS)
        self._redo: list[Scenario] = []
        self.changed.emit()

    @property
    def modified(self) -> bool:
        return self.scenario is not self._saved

    @property
    def stale(self) -> bool:
        """Whether the scenario has changed since it was planned."""
        return self.plan is not None and self.scenario is not self._planned

    def set_plan(self, plan: Plan, of: Scenario, path: Path | None = None) -> None:
        self.plan, self._planned, self.plan_path = plan, of, path
        self.changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.path, self._saved = path, self.scenario
        self.changed.emit()

    def select(self, item: Item | None) -> None:
        if item != self.selected:
            self.selected = item
            self.selection_changed.emit()

    def edit(self, change: Callable[[Scenario], Scenario]) -> bool:
        """Apply a change, or report why it is refused and leave everything as it was."""
        before = self.scenario
        try:
            after = change(before)
        except InputError as error:
            self.refused.emit(str(error))
            self.changed.emit()  # fields go back to the values that hold
            return False
        if after == before or not self._allowed(after):
            return False
        self._undo.append(before)
        self._redo.clear()
        self._show(after)
        return True

    def remove_selected(self) -> None:
        if item := self.selected:
            self.edit(lambda scenario: edits.remove(scenario, item))

    def undo(self) -> None:
        if self._undo and self._allowed(self._undo[-1]):
            self._redo.append(self.scenario)
            self._show(self._undo.pop())

    def redo(self) -> None:
        if self._redo and self._allowed(self._redo[-1]):
            self._undo.append(self.scenario)
            self._show(self._redo.pop())

    def _allowed(self, after: Scenario) -> bool:
        if self.in_flight and after.replace(targets=()) != self.scenario.replace(targets=()):
            self.refused.emit(
                "During a flight only targets can be changed; Replan then takes them up."
            )
            self.changed.emit()
            return False
        return True

    def _show(self, scenario: Scenario) -> None:
        item, before, self.scenario = self.selected, self.scenario, scenario
        if item and len(getattr(scenario, item.section)) != len(getattr(before, item.section)):
            self.selected = None
        self.changed.emit()
