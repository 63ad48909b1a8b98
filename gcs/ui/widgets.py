"""Small widgets. Labels and message boxes are plain text, so a name is never markup."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QElapsedTimer, Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QLabel, QMessageBox, QPushButton, QScrollArea, QWidget

SURE_FOR_MS, DOUBLE_CLICK_MS = 3000, 400


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def button(text: str, on_click: Callable[[], object], role: str = "", tip: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("role", role)
    widget.setToolTip(tip)
    widget.clicked.connect(lambda: on_click())
    return widget


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """Widgets side by side; None is stretch."""
    layout = QHBoxLayout()
    layout.setSpacing(4)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return layout


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setWidget(content)
    return area


def ask(parent: QWidget, text: str, *choices: str) -> str | None:
    """The choice that was clicked, or None for Cancel, which is the default."""
    box = QMessageBox(
        QMessageBox.Icon.Warning, "Sortie", "", QMessageBox.StandardButton.Cancel, parent
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    buttons = [box.addButton(choice, QMessageBox.ButtonRole.AcceptRole) for choice in choices]
    box.setDefaultButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    return next(
        (c for c, b in zip(choices, buttons, strict=True) if b is box.clickedButton()), None
    )


class OrderButton(QPushButton):
    """Takes no key presses. If `guarded`, it acts on a second click that is not a double click."""

    def __init__(self, text: str, act: Callable[[], object], tip: str, guarded: bool) -> None:
        super().__init__(text)
        self._text, self._act, self._guarded = text, act, guarded
        self._since_asked = QElapsedTimer()
        self._timer = QTimer(self, singleShot=True, interval=SURE_FOR_MS)
        self._timer.timeout.connect(self._relax)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setToolTip(tip)
        self.clicked.connect(self._on_click)

    def _on_click(self) -> None:
        if self._guarded and not self._timer.isActive():
            self._timer.start()
            self._since_asked.start()
            self.setText("Sure?")
            set_role(self, "armed")
        elif not self._guarded or self._since_asked.hasExpired(DOUBLE_CLICK_MS):
            self._relax()
            self._act()

    def _relax(self) -> None:
        self._timer.stop()
        self.setText(self._text)
        set_role(self, "")
