"""What floats over the map: the tools, go to, zoom, and the choice of tiles."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QLineEdit, QMenu, QToolButton, QWidget

from gcs.formats.read.places import place_of
from gcs.ui.map.tiles import sources
from gcs.ui.map.tiles.sources import SOURCES, Source
from gcs.ui.map.tools import Tool, offered
from gcs.ui.map.view import MapView
from gcs.ui.state.document import Document
from gcs.ui.state.preferences import Preferences
from gcs.ui.widgets import dialogs
from gcs.ui.widgets.basic import button, column, framed, icon_button, label, row, say
from gcs.ui.widgets.icons import set_icon
from gcs.ui.widgets.notice import Notice
from planners import InputError
from planners.site.frame import Floats

TOOL_PX = QSize(58, 40)
NARROW_PX = 720
MAP_FILES = "Maps (*.mbtiles *.tif *.tiff)"


class MapControls(QObject):
    def __init__(
        self, map_view: MapView, document: Document, preferences: Preferences, notice: Notice
    ) -> None:
        super().__init__(map_view)
        self._map, self._document, self._preferences = map_view, document, preferences
        self._notice, self._scenario = notice, document.scenario
        self.tools: dict[Tool, QToolButton] = {}
        self._group, self._read_only, self._fit_file = QActionGroup(self), False, False
        self._rail = framed(column(*map(self._tool_button, Tool), gap_px=0, margin_px=3), "card")
        self.place = QLineEdit(placeholderText="Go to a place")
        self.place.setFixedWidth(150)
        self.place.setToolTip("Degrees, MGRS or UTM (Ctrl+G)")
        self.place.returnPressed.connect(self._go)
        self.source_menu = QMenu("&Map source", map_view)
        self.source_menu.aboutToShow.connect(self._list_sources)
        layers = icon_button("layers", lambda: None, "Map source")
        layers.setMenu(self.source_menu)
        layers.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        looking = row(
            self.place,
            icon_button("minus", partial(map_view.zoom, -1), "Zoom out (-)"),
            icon_button("plus", partial(map_view.zoom, 1), "Zoom in (+)"),
            icon_button("fit", map_view.fit, "Show everything (F)"),
            layers,
            gap_px=1,
            margin_px=3,
        )
        # Messages float too, so that the map does not shift under the cursor when one appears.
        layout, top = QGridLayout(map_view), Qt.AlignmentFlag.AlignTop
        self._layout, self._narrow = layout, False
        layout.setSizeConstraint(QGridLayout.SizeConstraint.SetNoConstraint)
        layout.setContentsMargins(8, 8, 8, 8)
        layout.addWidget(self._rail, 0, 0, 2, 1, top)
        layout.addWidget(notice, 0, 1, 2, 1, top)
        layout.addWidget(framed(looking, "card"), 0, 2, top)
        layout.setColumnStretch(1, 1)
        layout.setRowStretch(1, 1)
        for floating in map_view.findChildren(QWidget):  # a near miss must not edit the map
            floating.setAttribute(
                Qt.WidgetAttribute.WA_NoMousePropagation, floating.parent() is map_view
            )
            floating.setCursor(floating.cursor())
        document.changed.connect(self._refresh)
        document.changed.connect(self._on_change)
        map_view.editor.tool_changed.connect(self._refresh)
        map_view.tiles.failed.connect(lambda text: document.said.emit(text, "warning"))
        map_view.tiles.file_opened.connect(self._on_file)
        map_view.installEventFilter(self)
        self._restore_source()
        self._refresh()

    def set_read_only(self, read_only: bool) -> None:
        self._read_only = read_only
        self._refresh()

    def eventFilter(self, watched: QObject, event: object) -> bool:
        if isinstance(event, QResizeEvent):
            if (narrow := event.size().width() < NARROW_PX) != self._narrow:
                self._narrow, top = narrow, Qt.AlignmentFlag.AlignTop  # a message needs the width
                self._layout.removeWidget(self._notice)
                self._layout.addWidget(self._notice, narrow, 1, 2 - narrow, 1 + narrow, top)
            self._refresh()
        return False

    def use(self, source: Source) -> None:
        self._fit_file = True
        self._map.tiles.use(source)
        if not source.file:
            self._preferences.set(tiles=asdict(source))

    def _tool_button(self, tool: Tool) -> QToolButton:
        action = QAction(tool.title, self._group, checkable=True)
        action.setShortcut(tool.key)
        action.setToolTip(f"{tool.title} ({tool.key}): {tool.help}")
        action.triggered.connect(lambda: self._map.editor.set_tool(tool))
        set_icon(action, tool.icon)
        widget = self.tools[tool] = QToolButton()
        widget.setDefaultAction(action)
        widget.setProperty("role", "tool")
        widget.setIconSize(QSize(20, 20))
        widget.setAccessibleName(tool.title)
        return widget

    def _refresh(self) -> None:
        document, editor = self._document, self._map.editor
        tools = offered(document.scenario.job_name, document.in_flight, document.has_flight)
        tools = (Tool.SELECT, Tool.RULER) if self._read_only else tools
        if editor.tool not in tools:
            editor.set_tool(Tool.SELECT)
        roomy = self._map.height() > TOOL_PX.height() * len(tools) + 24
        styles = Qt.ToolButtonStyle
        for tool, widget in self.tools.items():
            widget.setVisible(tool in tools)
            widget.defaultAction().setEnabled(tool in tools)
            widget.defaultAction().setChecked(tool is editor.tool)
            widget.setFixedSize(TOOL_PX if roomy else QSize(30, 26))
            widget.setToolButtonStyle(
                styles.ToolButtonTextUnderIcon if roomy else styles.ToolButtonIconOnly
            )

    def _on_change(self) -> None:
        before, self._scenario = self._scenario, self._document.scenario
        # In flight a warning is about the drones, and an edit does not answer it.
        if before is not self._scenario and not self._document.in_flight:
            self._notice.drop_warning()

    def _go(self) -> None:
        try:
            self._map.go_to(*place_of(self.place.text()))
        except ValueError:
            text = (
                "That is no place. Type the latitude, then the longitude: 46.6552, 7.8431; "
                "MGRS: 32T MS 11486 67493; or UTM: 32T 411486 5167493"
            )
            self._document.said.emit(text, "warning")
            return
        if not self._document.in_flight:
            self._notice.drop_warning()
        self._map.setFocus()

    def _list_sources(self) -> None:
        menu, tiles = self.source_menu, self._map.tiles
        menu.clear()
        choose_file = partial(dialogs.choose_file, self._map.window(), "Map file", MAP_FILES)
        own = bool(tiles.source.url) and tiles.source not in SOURCES
        for title, act, current in (
            *((s.title, partial(self.use, s), s == tiles.source) for s in SOURCES),
            ("Your own server…", lambda: ServerDialog(self._map, self).show(), own),
            ("MBTiles or GeoTIFF file…", lambda: choose_file(self._use_file), tiles.source.file),
            ("Work offline", self._toggle_offline, tiles.offline),
        ):
            action = menu.addAction(title)
            action.triggered.connect(lambda _=False, act=act: act())
            action.setCheckable(True)
            action.setChecked(bool(current))
        menu.insertSeparator(menu.actions()[-1])

    def _use_file(self, path: Path) -> None:
        self.use(Source(path.name, file=str(path.resolve())))

    def _toggle_offline(self) -> None:
        self._map.tiles.offline ^= True
        self._map.redraw()

    def _on_file(self, extent: Floats) -> None:
        self._preferences.set(tiles=asdict(self._map.tiles.source))
        if self._fit_file and not len(self._map.scene.extent):
            self._map.look(self._map.view.fitted(extent))

    def _restore_source(self) -> None:
        stored, usual = self._preferences.get("tiles", dict[str, object]()), asdict(sources.GRID)
        sound = {k: type(v) for k, v in stored.items()} == {k: type(v) for k, v in usual.items()}
        if sound and not sources.from_environment():
            source = Source(**stored)  # type: ignore[arg-type]
            if source.file:  # nothing is fetched while it opens
                self._map.tiles.use(sources.GRID)
            self._map.tiles.use(source)


class ServerDialog(QDialog):
    def __init__(self, map_view: MapView, controls: MapControls) -> None:
        super().__init__(map_view.window())
        self._controls, source = controls, map_view.tiles.source
        own = source if source.url and source not in SOURCES else sources.GRID
        self.url = QLineEdit(own.url, placeholderText="https://tiles.example.org/{z}/{x}/{y}.png")
        self.credit = QLineEdit(own.credit, placeholderText="The credit that its terms ask for")
        self.problem, use = label(role="problem"), button("Use", self._use, "primary")
        self.setWindowTitle("Your own tile server")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        fields = label("Address"), self.url, self.problem, label("Credit"), self.credit
        choices = row(None, button("Cancel", self.reject), use)
        self.setLayout(column(*fields, choices, margin_px=14))
        self.problem.hide()
        use.setDefault(True)

    def _use(self) -> None:
        try:
            self._controls.use(sources.own_server(self.url.text().strip(), self.credit.text()))
        except InputError as error:
            say(self.problem, str(error))
        else:
            self.accept()
