"""The window's menus, tool bar and message strip."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QMouseEvent
from PySide6.QtWidgets import (
    QLineEdit,
    QMainWindow,
    QMenu,
    QSizePolicy,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from gcs.formats.exporting import TITLES
from gcs.ui.document import Document
from gcs.ui.export_flow import Exporter
from gcs.ui.files import Files
from gcs.ui.import_flow import Importer
from gcs.ui.map_view import MapView, Tool
from gcs.ui.widgets import label, set_role

MOST_ALERTS = 4
Key = QKeySequence.StandardKey
Entry = tuple[str, Key | str, "Callable[[], object] | Sequence[Entry]"]  # an action or a submenu


class Notice(QWidget):
    """A message over the map. Alerts pile up and stay until clicked; anything else gives way."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.text, self._alerts = label(), list[str]()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.text)
        self.hide()

    def say(self, text: str, role: str = "info") -> None:
        if role == "alert":
            self._alerts = [*(a for a in self._alerts if a != text), text][-MOST_ALERTS:]
        self.text.setText(
            "\n".join([*self._alerts, *[text] * (role != "alert")]) + "   (click to close)"
        )
        set_role(self.text, "alert" if self._alerts else role)
        self.show()

    def relax(self) -> None:
        self.setVisible(bool(self._alerts))

    def clear(self) -> None:
        self._alerts = []
        self.hide()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clear()


class MapBar(QToolBar):
    said = Signal(str, str)
    tool_chosen = Signal(str)  # with its help

    def __init__(self, map_view: MapView) -> None:
        super().__init__("Tools", movable=False)
        self.toggleViewAction().setVisible(False)
        self._map, group = map_view, QActionGroup(self)
        self.tools: dict[Tool, QAction] = {}
        for tool in Tool:
            action = self.tools[tool] = QAction(
                tool.title, group, checkable=True, checked=tool is Tool.SELECT
            )
            action.setShortcut(tool.key)
            action.setToolTip(f"{tool.help} ({tool.key})")
            action.triggered.connect(partial(self._choose, tool))
            self.addAction(action)
        self.addSeparator()
        self.place = QLineEdit(placeholderText="Go to latitude, longitude")
        self.place.setFixedWidth(200)
        self.place.returnPressed.connect(self._go)
        self.addWidget(self.place)
        self.addAction("Fit", map_view.fit)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)

    def _choose(self, tool: Tool) -> None:
        self._map.set_tool(tool)
        self.tool_chosen.emit(tool.help)

    def _go(self) -> None:
        number = r"([-+]?\d+(?:\.\d+)?)"
        match = re.fullmatch(rf"\s*{number}\s*[,;\s]\s*{number}\s*", self.place.text())
        if match and abs(float(match[1])) <= 90 and abs(float(match[2])) <= 180:
            self._map.go_to(float(match[1]), float(match[2]))
            self._map.setFocus()
        else:
            self.said.emit(
                "Type the latitude, then the longitude, in degrees: 46.6552, 7.8431", "warning"
            )


def add_menus(window: QMainWindow, files: Files, document: Document, map_view: MapView) -> None:
    importer, exporter = (
        Importer(window, files, document, map_view),
        Exporter(window, files, document),
    )
    exports = [(f"{title}…", "", partial(exporter.export, kind)) for kind, title in TITLES.items()]
    entries: dict[str, list[Entry]] = {
        "&File": [
            ("&New", Key.New, files.new),
            ("&Open…", Key.Open, files.open),
            ("Open the &example", "", files.open_example),
            ("&Save scenario", Key.Save, files.save),
            ("Save scenario &as…", "Ctrl+Shift+S", files.save_as),
            ("Save &plan…", "", files.save_plan),
            ("&Import…", "Ctrl+I", importer.choose),
            ("E&xport", "", exports),
            ("&Quit", "Ctrl+Q", window.close),
        ],
        "&Edit": [
            ("&Undo", Key.Undo, document.undo),
            ("&Redo", "Ctrl+Shift+Z", document.redo),
            ("Remove the &selection", "", document.remove_selected),
        ],
        "&View": [
            ("Zoom &in", Key.ZoomIn, partial(map_view.zoom, 1)),
            ("Zoom &out", Key.ZoomOut, partial(map_view.zoom, -1)),
            ("&Fit", "F", map_view.fit),
        ],
    }
    for title, actions in entries.items():
        _fill(window.menuBar().addMenu(title), actions)


def _fill(menu: QMenu, entries: Sequence[Entry]) -> None:
    for text, keys, act in entries:
        if callable(act):
            action = menu.addAction(text)
            action.setShortcut(QKeySequence(keys))
            action.triggered.connect(lambda _=False, act=act: act())
        else:
            _fill(menu.addMenu(text), act)
