"""The list of a flight's marks, with the selected one's state and note."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractItemView, QApplication, QLineEdit, QPushButton, QWidget

from gcs.flight.history.marks import MOST_NOTE_CHARS, Mark, MarkState
from gcs.ui.map.view import MapView
from gcs.ui.widgets.basic import ChoiceBox, button, column, label, row
from gcs.ui.widgets.tables import Table
from gcs.units.places import place_text

HEADINGS = "Mark", "State", "Time", "Place", "Under", "Note"
HINT = "M marks a sighting at the pointer, and Shift+M under the selected drone."


class MarksPage(QWidget):
    selection_changed = Signal()
    edited = Signal(str, object, object)  # a mark's id, and its new note or state
    under_drone_asked = Signal()
    copied = Signal(str)

    def __init__(self, map_view: MapView) -> None:
        super().__init__()
        self._map, self._chosen, self.live = map_view, "", False
        self.marks: Sequence[Mark] = ()
        self.table, self.state = Table(), ChoiceBox(MarkState)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.note = QLineEdit(placeholderText="Note", maxLength=MOST_NOTE_CHARS)
        self.copy = button("Copy place", self.copy_place, tip="As View > Units has it")
        self.under = button("Mark under drone", self.under_drone_asked.emit, tip="Shift+M")
        for widget, name in (self.table, "Marks"), (self.state, "State"), (self.note, "Note"):
            widget.setAccessibleName(name)
        self.state.setMinimumContentsLength(9)
        self._hint, self._actions = label(HINT, "muted"), list[QPushButton]()
        self._row = row(self.under, self.state, self.note, self.copy)
        self._row.setStretchFactor(self.note, 1)
        self.setLayout(layout := column(self._row, self._hint, self.table, gap_px=4))
        layout.setStretchFactor(self.table, 1)
        self.table.selectionModel().selectionChanged.connect(self._on_row)
        self.table.doubleClicked.connect(self._look)
        self.state.activated.connect(
            lambda: self.edited.emit(self._chosen, None, MarkState(self.state.currentText()))
        )
        self.note.editingFinished.connect(self._commit_note)
        self.note.returnPressed.connect(map_view.setFocus)  # where M marks again
        map_view.mark_clicked.connect(self.select)
        self.reword()

    @property
    def selected(self) -> Mark | None:
        return next((mark for mark in self.marks if mark.id == self._chosen), None)

    def add_action(self, widget: QPushButton) -> None:
        """A button for what a flight under way can do about the selected mark."""
        self._actions.append(widget)
        self._row.addWidget(widget)
        self._refresh()

    def show_marks(self, marks: Sequence[Mark], live: bool) -> None:
        if (tuple(marks), live) != (self.marks, self.live):
            grown = live and len(marks) > len(self.marks)
            self.marks, self.live = tuple(marks), live
            self.reword()
            if grown:
                self.select(marks[-1].id)

    def select(self, name: str) -> None:
        if name != self._chosen:
            self._commit_note()
            self._chosen = name
            self._refresh()
            self.selection_changed.emit()

    def copy_place(self) -> None:
        if mark := self.selected:
            QApplication.clipboard().setText(text := place_text(mark.lat, mark.lon))
            self.copied.emit(f"Copied the place of {mark.id}: {text}")

    def reword(self) -> None:
        cells = [
            (
                m.id,
                m.state.value,
                f"{m.local_time:%H:%M:%S}",
                place_text(m.lat, m.lon),
                m.drone or "",
                m.note,
            )
            for m in self.marks
        ]
        self.table.rows.fill(HEADINGS, len(cells), lambda line, field: cells[line][field])
        self.table.fit_columns(most_px=220)
        self._refresh()

    def _refresh(self) -> None:
        mark = self.selected
        self._chosen = mark.id if mark else ""
        self._hint.setVisible(self.live and not self.marks)
        self.under.setEnabled(self.live)
        for widget in self.state, self.note, self.copy:
            widget.setEnabled(bool(mark))
        for action in self._actions:
            action.setEnabled(bool(mark) and self.live)
        if not (mark and self.note.isModified()):  # news must not wipe what is being typed
            self.note.setText(mark.note if mark else "")
        if mark:
            self.state.setCurrentText(mark.state.value)
            self.table.selectRow(self.marks.index(mark))
        self._map.marks.show(self.marks, self._chosen)

    def _on_row(self) -> None:
        if rows := self.table.chosen_rows():
            self.select(self.marks[rows[0]].id)

    def _look(self) -> None:
        if mark := self.selected:
            self._map.centre_on(mark.lat, mark.lon)

    def _commit_note(self) -> None:
        if self.note.isModified():
            self.note.setModified(False)
            if self.selected:
                self.edited.emit(self._chosen, self.note.text(), None)
