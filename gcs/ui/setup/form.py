"""A form over one entry or several. A value that is refused is explained at its field."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from gcs.ui.setup.values import Field
from gcs.ui.state import edits
from gcs.ui.state.document import Document
from gcs.ui.widgets.basic import ChoiceBox, label, plain_tip, say, set_role
from planners import InputError

TITLE_PX, UNIT_PX = 132, 34
MIXED = "various"
TO_READ_MS = 1500


class Form(QWidget):
    def __init__(
        self, document: Document, section: str, fields: Sequence[Field], rows: Sequence[int] = (0,)
    ) -> None:
        super().__init__()
        self._document, self._section, self._fields, self._rows = document, section, fields, rows
        self._refusal, self._unread = "", QTimer(self, singleShot=True, interval=TO_READ_MS)
        self.editors = {field.title: self._editor(field) for field in fields}
        self.problems = {field.title: label(role="problem") for field in fields}
        self._captions = {
            field.title: (label(field.title, wrap=False), label(field.unit, "muted", wrap=False))
            for field in fields
        }
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.setColumnMinimumWidth(0, TITLE_PX)
        layout.setColumnMinimumWidth(2, UNIT_PX)
        layout.setColumnStretch(1, 1)
        for number, field in enumerate(fields):
            editor, (title, unit) = self.editors[field.title], self._captions[field.title]
            for place, widget in enumerate((title, editor, unit)):
                widget.setToolTip(plain_tip(field.tip))
                layout.addWidget(widget, 2 * number, place)
            layout.addWidget(self.problems[field.title], 2 * number + 1, 0, 1, 3)
        self.refresh()

    def refresh(self) -> None:
        scenario = self._document.scenario
        everything = edits.entries(scenario, self._section)
        entries = [everything[row] for row in self._rows]
        for field in self._fields:
            editor, shown = self.editors[field.title], bool(field.when(entries[0]))
            for widget in editor, *self._captions[field.title]:
                widget.setVisible(shown)
            self._mark(field, "")
            self._captions[field.title][1].setText(field.shown_unit)
            editor.setAccessibleName(field.heading)
            text = field.text(scenario, entries[0])
            mixed = any(field.text(scenario, entry) != text for entry in entries[1:])
            if isinstance(editor, QComboBox):
                editor.clear()
                editor.setPlaceholderText(MIXED if mixed else text)
                editor.addItems(list(field.choices(scenario)) if field.choices else [])
                editor.setCurrentIndex(-1 if mixed else editor.findText(text))
            elif not (editor.isModified() and editor.hasFocus()):
                editor.setPlaceholderText(MIXED if mixed else field.blank)
                editor.setText("" if mixed else text)
                editor.setCursorPosition(0)

    def retire(self) -> None:
        """Go away without committing: the entry that the fields point at may be gone."""
        for editor in self.editors.values():
            editor.blockSignals(True)
        self.hide()
        self.deleteLater()

    def focusNextPrevChild(self, next: bool) -> bool:
        """A value is entered before Tab moves on, since it may bring up the next field."""
        if isinstance(line := self.focusWidget(), QLineEdit):
            line.editingFinished.emit()
        return super().focusNextPrevChild(next)

    def follow_on(self, before: Form) -> None:
        """Tab goes by the order of making, unless it is told."""
        for one, other in pairwise([*before.editors.values(), *self.editors.values()]):
            self.setTabOrder(one, other)

    def hideEvent(self, event: QHideEvent) -> None:
        """Plan or Done both commits a field and hides it; its refusal must still be seen."""
        if self._unread.isActive():
            self._unread.stop()
            document, text = self._document, self._refusal
            # Later, since what hides the form may also clear the messages.
            QTimer.singleShot(0, document, lambda: document.said.emit(text, "warning"))

    def _editor(self, field: Field) -> QLineEdit | QComboBox:
        if field.choices:
            box = ChoiceBox()
            box.textActivated.connect(partial(self._commit, field))
            return box
        line = QLineEdit()

        def finished() -> None:
            if line.isModified():
                line.setModified(False)
                self._commit(field, line.text())

        line.editingFinished.connect(finished)
        return line

    def _commit(self, field: Field, text: str) -> None:
        try:
            after = field.write(self._document.scenario, self._section, self._rows, text)
        except InputError as error:
            self.refresh()
            self._mark(field, f"Not changed: {error}.")
            self._refusal = f"{field.title} is not changed: {error}."
            self._unread.start()
            return
        self._unread.stop()
        if not self._document.edit(lambda _: after):
            self.refresh()

    def _mark(self, field: Field, problem: str) -> None:
        say(self.problems[field.title], problem)
        set_role(self.editors[field.title], "wrong" if problem else "")
