"""A form over typed fields. A value that is refused is explained at the field that holds it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from gcs.ui.document import Document
from gcs.ui.widgets import label
from planners import InputError, Scenario


@dataclass(frozen=True)
class Field:
    title: str
    read: Callable[[Scenario], Any]
    write: Callable[[Scenario, Any], Scenario]
    kind: type = float
    choices: Callable[[Scenario], Sequence[str]] | None = None
    blank: str = ""  # what an empty field means, if it may be empty


class Form(QWidget):
    def __init__(self, document: Document, fields: Sequence[Field]) -> None:
        super().__init__()
        self._document, self._fields = document, fields
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(4)
        self.editors: dict[str, QLineEdit | QComboBox] = {}
        self.problems = {field.title: label(role="warning") for field in fields}
        for field in fields:
            self.editors[field.title] = editor = self._editor(field)
            self._layout.addRow(field.title, editor)
            self._layout.addRow(self.problems[field.title])
        self.refresh()

    def refresh(self) -> None:
        scenario = self._document.scenario
        for field in self._fields:
            editor, value = self.editors[field.title], field.read(scenario)
            self._layout.setRowVisible(self.problems[field.title], False)
            if isinstance(editor, QComboBox):
                editor.clear()
                editor.addItems(list(field.choices(scenario)) if field.choices else [])
                editor.setCurrentText(str(value))
            else:
                editor.setText(
                    "" if value is None else f"{value:.10g}" if field.kind is float else str(value)
                )
                editor.setCursorPosition(0)

    def retire(self) -> None:
        """Go away without committing: the entry that the fields point at may be gone."""
        for editor in self.editors.values():
            editor.blockSignals(True)
        self.hide()
        self.deleteLater()

    def _editor(self, field: Field) -> QLineEdit | QComboBox:
        if field.choices:
            box = QComboBox()
            box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            box.textActivated.connect(partial(self._commit, field))
            return box
        line = QLineEdit(placeholderText=field.blank)
        line.editingFinished.connect(
            lambda: self._commit(field, line.text()) if line.isModified() else None
        )
        return line

    def _commit(self, field: Field, text: str) -> None:
        try:
            after = field.write(self._document.scenario, _parse(field, text.strip()))
        except InputError as error:
            self.refresh()
            self.problems[field.title].setText(f"Not changed: {error}")
            self._layout.setRowVisible(self.problems[field.title], True)
            return
        if not self._document.edit(lambda _: after):
            self.refresh()


def _parse(field: Field, text: str) -> Any:
    if field.kind is str or (not text and field.blank):
        return text if field.kind is str else None
    try:
        return field.kind(text.replace(",", "."))
    except ValueError:
        wanted = "a whole number" if field.kind is int else "a number"
        raise InputError(f"{text!r} is not {wanted}") from None
