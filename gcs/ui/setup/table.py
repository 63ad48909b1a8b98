"""The targets or the drones as a table, in step with the map."""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import groupby
from typing import Any

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent, QShortcut
from PySide6.QtWidgets import QAbstractItemView, QApplication, QWidget

from gcs.ui.map.drawing.canvas import pen
from gcs.ui.setup import pasting
from gcs.ui.setup.entry_fields import fields_of
from gcs.ui.setup.values import Field
from gcs.ui.state import edits
from gcs.ui.state.document import Document
from gcs.ui.state.edits import Item
from gcs.ui.widgets import theme
from gcs.ui.widgets.basic import column, label, say
from gcs.ui.widgets.tables import EDIT, Index, Rows, Table
from gcs.units import preference
from gcs.units.preference import Units
from planners import InputError, Scenario

_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_TYPING_MODIFIERS = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.KeypadModifier

# The key that a Mac labels "delete" is Backspace.
REMOVING_KEYS = [Qt.Key.Key_Delete, *[Qt.Key.Key_Backspace] * (sys.platform == "darwin")]


class _Cells(Rows):
    def __init__(self, write: Callable[[int, int, str], None]) -> None:
        super().__init__()
        self._write = write

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        self._write(index.row(), index.column(), str(value))
        return True


class EntryTable(Table):
    """What is typed into one of several selected rows goes into them all."""

    def __init__(self, document: Document, section: str) -> None:
        super().__init__(_Cells(self._write))
        self.wrong: tuple[int, int] | None = None
        self._document, self._section = document, section
        self._fields: list[Field] = []
        self._shape: tuple[str, int, Units] | None = None
        self._following = False
        self.problem = label(role="problem")
        self.page = QWidget()
        self.page.setLayout(column(self, self.problem, gap_px=2))
        self.setShowGrid(True)
        self.setEditTriggers(
            QAbstractItemView.EditTrigger.DoubleClicked
            | QAbstractItemView.EditTrigger.EditKeyPressed
            | QAbstractItemView.EditTrigger.AnyKeyPressed
        )
        # While the table shows, wherever the focus is: a click on it would select a row.
        QShortcut(QKeySequence.StandardKey.Paste, self, self.paste)
        self.selectionModel().selectionChanged.connect(self._on_rows)
        document.changed.connect(self._refresh)
        document.selection_changed.connect(self._follow)
        self._refresh()

    def event(self, event: QEvent) -> bool:
        """Typing belongs to the cell, not to the map's one-letter shortcuts."""
        if isinstance(event, QKeyEvent) and event.type() is QEvent.Type.ShortcutOverride:
            held = event.modifiers() & ~_TYPING_MODIFIERS
            if (event.text() and not held) or event.matches(QKeySequence.StandardKey.SelectAll):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in REMOVING_KEYS:
            self._document.edit(lambda scenario: edits.remove(scenario, self._items()))
        elif event.key() == Qt.Key.Key_Escape:
            self._document.select([])
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab goes from cell to cell only while rows are selected, so it is never a trap."""
        self.setTabKeyNavigation(self.selectionModel().hasSelection())
        return super().focusNextPrevChild(forward)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Whole rows are selected, so a frame tells which cell takes the typing, or refused it."""
        super().paintEvent(event)
        typing = self.hasFocus() and self.selectionModel().hasSelection()
        frames = [(self.currentIndex(), theme.now.accent)] * typing
        frames += [(self.rows.index(*self.wrong), theme.now.danger)] if self.wrong else []
        with QPainter(self.viewport()) as painter:
            for index, colour in frames:
                painter.setPen(pen(colour, 2))
                painter.drawRect(self.visualRect(index).adjusted(1, 1, -1, -1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._spread_columns()

    def _spread_columns(self) -> None:
        """Each as wide as its heading, and what is left shared among them."""
        needs_px = [self.fontMetrics().horizontalAdvance(f.heading) + 14 for f in self._fields]
        spare_px = max(self.viewport().width() - sum(needs_px), 0) // max(len(needs_px), 1)
        for number, need_px in enumerate(needs_px):
            self.setColumnWidth(number, need_px + spare_px)

    def copy(self) -> None:
        columns = range(len(self._fields))
        cells = [[self._text(row, column) for column in columns] for row in self.chosen_rows()]
        headings = [field.heading for field in self._fields]
        QApplication.clipboard().setText(pasting.as_text([headings, *cells]))

    def paste(self) -> None:
        """Over the selected rows, or with none selected, as new rows."""
        rows, column = self.chosen_rows(), max(self.currentIndex().column(), 0)

        def change(scenario: Scenario) -> Scenario:
            cells = pasting.cells_of(QApplication.clipboard().text())
            if rows and [len(row) for row in cells] == [1]:
                return self._fields[column].write(scenario, self._section, rows, cells[0][0])
            at = (rows[0], column) if rows else (self.rows.rowCount(), 0)
            return pasting.paste(scenario, self._section, self._fields, cells, at)

        self._attempt(change, "Nothing was pasted")

    def _write(self, row: int, column: int, text: str) -> None:
        field, rows = self._fields[column], self.chosen_rows()
        rows = rows if row in rows and not field.unique else [row]
        if rows != [row] or text != self._text(row, column):
            self._attempt(
                lambda scenario: field.write(scenario, self._section, rows, text),
                f"{field.title} of {self._text(row, 0)} is not changed",
                (row, column),
            )

    def _attempt(
        self, change: Callable[[Scenario], Scenario], lead: str, at: tuple[int, int] | None = None
    ) -> None:
        try:
            after = change(self._document.scenario)
        except InputError as error:
            self.wrong = at
            say(self.problem, f"{lead}: {error}.")
            self.viewport().update()
        else:
            self._document.edit(lambda _: after)

    def _text(self, row: int, column: int) -> str:
        scenario = self._document.scenario
        entries = edits.entries(scenario, self._section)
        return self._fields[column].text(scenario, entries[row]) if row < len(entries) else ""

    def _items(self) -> list[Item]:
        return [Item(self._section, row) for row in self.chosen_rows()]

    def _refresh(self) -> None:
        scenario = self._document.scenario
        shape = scenario.job.kind, len(edits.entries(scenario, self._section)), preference.now
        self.wrong = None
        say(self.problem, "")
        if shape != self._shape:
            self._shape, self._fields = shape, fields_of(self._section, shape[0])
            colour = int if self._section == "drones" else None
            self.rows.fill([field.heading for field in self._fields], shape[1], self._text, colour)
            self._spread_columns()
        self._follow()
        self.viewport().update()

    def _on_rows(self) -> None:
        if not self._following:
            self._document.select(self._items())

    def _follow(self) -> None:
        rows = sorted(i.index for i in self._document.selection if i.section == self._section)
        if rows == self.chosen_rows():
            return
        spans, cell = QItemSelection(), self.rows.index
        for _, pairs in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            run = [row for _, row in pairs]
            spans.select(cell(run[0], 0), cell(run[-1], len(self._fields) - 1))
        self._following, flag = True, QItemSelectionModel.SelectionFlag
        self.selectionModel().select(spans, flag.ClearAndSelect)
        if rows:
            self.selectionModel().setCurrentIndex(cell(rows[0], 0), flag.NoUpdate)
        self._following = False
