"""The answers to a reader's question, as buttons and fields."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gcs.formats.read.features import Choice, Question
from gcs.formats.read.geometry.circles import MOST_RADIUS_M
from gcs.ui.widgets.basic import button, label, row
from gcs.wording import capitalised

MOST_BUTTONS = 5
_METRES = {  # the prompt, the range, and a value that opens no airspace if it is left as it is
    "buffer_m": ("Take all ground within ", 1, MOST_RADIUS_M, 30),
    "highest_ground_m": ("Highest ground above sea level, wherever you fly ", -430, 8849, 8849),
}
_PROMPTS = {
    "crs": ("Projection ", "Its code, such as EPSG:27700"),
    "encoding": ("Encoding ", "Such as cp1250, cp1251 or shift_jis"),
}


class QuestionBox(QWidget):
    answered = Signal(object)  # fields of `Options`

    def __init__(self) -> None:
        super().__init__()
        self._layout, self.page = QVBoxLayout(self), QWidget()
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(self.page)

    def ask(self, question: Question, headers: Sequence[str]) -> None:
        self._show([self._choices(question.choices), self._typed(question.typed, headers)])

    def offer(self, choices: Sequence[Choice], typed: str) -> None:
        """Ways to overrule what the import took for granted. None of them has to be used."""
        rows = [self._choices(choices), self._typed(typed, ())]
        if rows[0]:
            rows[0].insert(0, label("Or read it so: ", wrap=False))
        if any(rows):
            self._show(rows)

    def _show(self, rows: Sequence[Sequence[QWidget]]) -> None:
        self.page.hide()
        self.page.deleteLater()
        self.page = QWidget()
        layout = QVBoxLayout(self.page)
        layout.setContentsMargins(0, 0, 0, 0)
        for widgets in filter(None, rows):
            layout.addLayout(row(*widgets, None))
        self._layout.addWidget(self.page)
        self.show()

    def _choices(self, choices: Sequence[Choice]) -> list[QWidget]:
        texts = [capitalised(choice.label[:80]) for choice in choices]
        if len(choices) <= MOST_BUTTONS:
            return [
                self._button(text, partial(dict, choice.settings))
                for text, choice in zip(texts, choices, strict=True)
            ]
        box = QComboBox()
        box.addItems(texts)
        return [box, self._button("Use this", lambda: choices[box.currentIndex()].settings)]

    def _typed(self, key: str, headers: Sequence[str]) -> list[QWidget]:
        if key == "columns":
            boxes = {"lat": QComboBox(), "lon": QComboBox()}
            for index, box in enumerate(boxes.values()):
                box.addItems([h or f"column {n}" for n, h in enumerate(headers, start=1)])
                box.setCurrentIndex(index)
            use = self._button(
                "Use these",
                lambda: {"columns": {k: str(b.currentIndex() + 1) for k, b in boxes.items()}},
            )
            north, east = label("Latitude ", wrap=False), label("  Longitude ", wrap=False)
            return [north, boxes["lat"], east, boxes["lon"], use]
        if key in _METRES:
            prompt, least, most, usual = _METRES[key]
            metres = QDoubleSpinBox(suffix=" m", decimals=0, minimum=least, maximum=most)
            metres.setValue(usual)
            use = self._button("Use this", lambda: {key: metres.value()})
            return [label(prompt, wrap=False), metres, use]
        if key not in _PROMPTS:
            return []
        text = QLineEdit(placeholderText=_PROMPTS[key][1])
        text.setMinimumWidth(260)
        use = self._button("Use this", lambda: {key: text.text().strip() or None})
        text.returnPressed.connect(use.click)
        return [label(_PROMPTS[key][0], wrap=False), text, use]

    def _button(self, text: str, settings: Callable[[], object]) -> QPushButton:
        widget = button(text, lambda: self.answered.emit(settings()))
        widget.setAutoDefault(False)
        return widget
