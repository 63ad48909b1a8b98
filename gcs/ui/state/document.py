"""The scenario that is being edited, its plan, and its history of edits."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from gcs.background import operations
from gcs.background.process import Task
from gcs.ui.state import edits, jobs, shape_edits
from gcs.ui.state.edits import Item
from gcs.ui.state.likelihood import LikelihoodReader
from gcs.ui.state.terrain import TerrainReader
from gcs.ui.state.workers import follow
from planners import InputError, Plan, Scenario

UNDO_STEPS = 200
NO_PLAN = "There is no plan for the scenario as it stands. Press Plan first."


class Document(QObject):
    changed = Signal()
    selection_changed = Signal()
    said = Signal(str, str)  # text for the operator, and its role
    unsaid = Signal(str)  # such a text, once it is no longer true

    def __init__(self) -> None:
        super().__init__()
        self.in_flight = False  # something has been launched, so only targets may change
        self.has_flight = False  # launched or not
        self.terrain = TerrainReader(self)
        self.changed.connect(lambda: self.terrain.read(self.scenario))
        self.likelihood = LikelihoodReader(self)
        self.changed.connect(lambda: self.likelihood.read(self.scenario))
        self.reset(jobs.blank())

    def reset(self, scenario: Scenario, path: Path | None = None, saved: bool = True) -> None:
        self.scenario = scenario
        self._saved = scenario if saved else None
        self.path = path
        self.plan_path: Path | None = None
        self.plan: Plan | None = None
        self.kept_plan: Plan | None = None  # one that a file holds, so that it cannot be lost
        self.unfinished: Plan | None = (
            None  # one whose real flight has launched and is not complete
        )
        self.file_name = path.name if path else ""
        self.own_fleet = False  # it was set up here, and not brought by a file or an example
        self.faults: list[str] | None = []  # the checker's; None while it is at work
        self.selection: tuple[Item, ...] = ()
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

    @property
    def is_unfinished(self) -> bool:
        """Such a flight can be gone on with although targets were edited, as they can be in it."""
        if self.plan is None or self.plan is not self.unfinished or self._planned is None:
            return False
        return not self.stale or _same_but_for_targets(self.scenario, self._planned)

    @property
    def plan_is_unsaved(self) -> bool:
        return self.plan is not None and self.plan is not self.kept_plan and not self.stale

    @property
    def title(self) -> str:
        return self.scenario.name or self.file_name or "Untitled"

    @property
    def why_not_flyable(self) -> str | None:
        if self.plan is None or (self.stale and not self.is_unfinished):
            return NO_PLAN
        if self.faults is None:
            return "The plan is still being checked."
        if self.faults:
            return f"The plan cannot be flown: {self.faults[0]}"
        return None if self.plan.sorties else "The plan has no sortie to fly."

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def set_plan(
        self, plan: Plan, of: Scenario, path: Path | None = None, checked: bool = False
    ) -> None:
        self.plan, self._planned, self.plan_path, self.faults = plan, of, path, []
        if checked:
            self.changed.emit()
        else:
            self.check()

    def choose(self, index: int) -> None:
        """Put one of the plan's alternatives in front."""
        if self.in_flight:
            self.said.emit("The plan is being flown. End the flight to choose another.", "warning")
        elif self.plan and self._planned:
            self.set_plan(self.plan.choose(index), self._planned)

    def check(self, then: Callable[[], object] = lambda: None) -> None:
        plan, task = self.plan, Task("tools", operations.check, self.plan)

        def judged() -> None:
            if self.plan is plan:
                self.faults = [task.error] if task.error else task.result
                self.changed.emit()
                then()

        self.faults = None
        follow(self, task, judged)
        self.changed.emit()

    def mark_saved(self, path: Path, scenario: Scenario) -> None:
        self.path, self._saved, self.file_name = path, scenario, path.name
        self.changed.emit()

    def select(self, items: Sequence[Item]) -> None:
        if tuple(items) != self.selection:
            self.selection = tuple(items)
            self.selection_changed.emit()

    def edit(self, change: Callable[[Scenario], Scenario]) -> bool:
        """Apply a change, or report why it is refused and leave everything as it was."""
        before = self.scenario
        try:
            after = change(before)
        except InputError as error:
            self.said.emit(str(error), "warning")
            return False
        if after == before or not self._allowed(after):
            return False
        self._undo.append(before)
        self._redo.clear()
        self._show(after)
        return True

    def remove_selected(self) -> None:
        """One selected corner goes alone; otherwise whole entries go."""
        items = self.selection
        if len(items) == 1 and items[0].corner is not None:
            self.edit(lambda scenario: shape_edits.remove_corner(scenario, items[0]))
        elif items:
            self.edit(lambda scenario: edits.remove(scenario, items))

    def undo(self) -> None:
        if self._undo and self._allowed(self._undo[-1]):
            self._redo.append(self.scenario)
            self._show(self._undo.pop())

    def redo(self) -> None:
        if self._redo and self._allowed(self._redo[-1]):
            self._undo.append(self.scenario)
            self._show(self._redo.pop())

    def _allowed(self, after: Scenario) -> bool:
        if self.in_flight and not _same_but_for_targets(after, self.scenario):
            self.said.emit(
                "During a flight only targets can be changed; Replan then takes them up.",
                "warning",
            )
            return False
        return True

    def _show(self, scenario: Scenario) -> None:
        before, self.scenario = self.scenario, scenario
        sections = {item.section for item in self.selection}
        if any(len(edits.entries(scenario, s)) != len(edits.entries(before, s)) for s in sections):
            self.selection = ()
        elif any(
            item.corner is not None and _corners(item, scenario) != _corners(item, before)
            for item in self.selection
        ):
            self.selection = tuple(item.whole for item in self.selection)
        self.changed.emit()


def _same_but_for_targets(one: Scenario, other: Scenario) -> bool:
    """And for a search's detection probability, which a replan also takes up."""
    if one.likelihood and other.likelihood:
        one = edits.with_likelihood(one, detection=other.likelihood.detection)
    return one.replace(targets=()) == other.replace(targets=())


def _corners(item: Item, scenario: Scenario) -> int:
    entry = item.of(scenario)
    if item.section == "targets":
        return len(entry.track)
    return sum(map(len, shape_edits.rings(entry.geometry)))
