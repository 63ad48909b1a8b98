"""What clicks and drags on the map do to the scenario."""

from __future__ import annotations

from collections.abc import Collection
from enum import Enum, auto
from typing import Protocol

import numpy as np
from pyproj import Geod
from PySide6.QtCore import QObject, QPointF, QRectF, Signal

from gcs.ui.map.drawing.canvas import DASHED, Canvas, pen
from gcs.ui.map.drawing.motion import Moment
from gcs.ui.map.drawing.scene import PAD_PX, PICK_PX, Scene, nearest, world_of
from gcs.ui.map.tools import DRAWN, Tool
from gcs.ui.map.viewport import Viewport, to_world
from gcs.ui.state import edits, shape_edits
from gcs.ui.state.document import Document
from gcs.ui.state.edits import POINT_SECTIONS, Item, LatLon
from gcs.ui.widgets import theme
from gcs.units.quantities import distance_text
from planners import Scenario

LEAST_EDIT_ZOOM = 10
_EARTH = Geod(ellps="WGS84")


class Shown(Protocol):
    """What the map shows now, against which a click is read."""

    view: Viewport
    scene: Scene
    moment: Moment


class Grip(Enum):
    ENTRIES = auto()
    CORNER = auto()
    NEW_CORNER = auto()
    BOX = auto()
    PAD = auto()
    TARGET = auto()  # a moving one, in flight


class Editor(QObject):
    tool_changed = Signal()
    corrected = Signal(str, float, float)  # a moving target, and where it really is
    marked = Signal(float, float)
    pad_dragged = Signal(str, float, float)  # its drone, and where to

    def __init__(self, parent: QObject, shown: Shown, document: Document) -> None:
        super().__init__(parent)
        self._map, self._document = shown, document
        self.tool, self.sketch = Tool.SELECT, list[LatLon]()
        self.taken_names: Collection[str] = ()  # a new target must not inherit an old one's fate
        self.grip: Grip | None = None
        self._gripped: list[Item] = []
        self._gripped_in: Scenario | None = None
        self._correcting: str | None = None
        self._pad = self._dragged = ""

    def set_tool(self, tool: Tool) -> None:
        self.tool, self.sketch, self._correcting = tool, [], None
        self.tool_changed.emit()

    def press(self, at: QPointF, shift: bool) -> None:
        """Take hold of what a drag from here would move. With no grip, a drag pans."""
        self.grip, self._gripped_in = None, self._document.scenario
        if self.tool is not Tool.SELECT:
            return
        item, selection = self._pick(at), self._document.selection
        pad = (
            None
            if self._document.in_flight
            else self._map.scene.pad_at(self._map.view, at.x(), at.y())
        )
        if shift:
            self.grip = Grip.BOX
        elif name := self._moving_target(at):
            self.grip, self._dragged = Grip.TARGET, name
        elif after := self._midpoint(at):
            self.grip, self._gripped = Grip.NEW_CORNER, [after]
        elif item and item.corner is not None:
            self.grip, self._gripped = Grip.CORNER, [item]
        elif pad and not (item and item.section in POINT_SECTIONS):
            self.grip, self._pad = Grip.PAD, pad
        elif item and (item in selection or item.section in POINT_SECTIONS):
            self.grip, self._gripped = (
                Grip.ENTRIES,
                list(selection) if item in selection else [item],
            )

    def drop(self, start: QPointF, end: QPointF) -> None:
        document, grip, items, place = self._document, self.grip, self._gripped, self._place(end)
        self.grip = None
        if grip is Grip.BOX:
            box = np.array([start.toTuple(), end.toTuple()])
            document.select(self._map.scene.within(self._map.view, box))
        elif document.scenario is not self._gripped_in:  # changed under the hand, as by Undo
            return
        elif grip is Grip.TARGET:
            self.corrected.emit(self._dragged, *place)
        elif grip is Grip.PAD:
            (lat, lon), pad = self._place(start), self._map.scene.pads[self._pad]
            moved = edits.position((pad.lat + place[0] - lat, pad.lon + place[1] - lon))
            self.pad_dragged.emit(self._pad, moved["lat"], moved["lon"])
        elif grip is Grip.ENTRIES:
            lat, lon = self._place(start)
            document.edit(lambda s: shape_edits.shift(s, items, (place[0] - lat, place[1] - lon)))
            document.select(items)
        elif grip:
            reshape = shape_edits.move_corner if grip is Grip.CORNER else shape_edits.insert_corner
            item = items[0]
            if document.edit(lambda scenario: reshape(scenario, item, place)):
                corner = (item.corner or 0) + (grip is Grip.NEW_CORNER)
                document.select([Item(item.section, item.index, corner)])

    def click(self, at: QPointF, shift: bool) -> None:
        document, place, tool = self._document, self._place(at), self.tool
        if self.grip is Grip.NEW_CORNER:
            self.drop(at, at)
        elif self.grip is Grip.PAD and self._pad in document.scenario.sysids:
            document.select([Item("drones", list(document.scenario.sysids).index(self._pad))])
        elif tool is Tool.SELECT:
            self._select(self._pick(at), shift)
        elif tool is Tool.RULER:
            self.sketch.append(place)
        elif tool is Tool.MARK:
            self.marked.emit(*place)
        elif tool is Tool.CORRECT:
            self._correct(at)
        elif self._map.view.zoom < LEAST_EDIT_ZOOM:
            text = "Zoom in on your site first: at this scale a click is kilometres wide."
            document.said.emit(text, "warning")
        elif tool is Tool.BASE:
            document.edit(lambda scenario: edits.add_base(scenario, place))
        elif tool is Tool.LAST_KNOWN:
            if document.edit(lambda scenario: edits.set_last_known(scenario, place)):
                document.select([Item("last_known")])
        elif tool is Tool.SITE:
            document.edit(lambda scenario: edits.add_site(scenario, place))
        elif tool is Tool.TARGET:
            document.edit(lambda scenario: edits.add_target(scenario, place, self.taken_names))
        elif DRAWN[tool][1] == 3 <= len(self.sketch) and self._near(self.sketch[0], at):
            self.finish()
        elif not (self.sketch and self._near(self.sketch[-1], at)):
            self.sketch.append(place)
        self.grip = None

    def finish(self) -> None:
        if self.tool not in DRAWN or not self.sketch:
            return
        (section, fewest), document, corners = DRAWN[self.tool], self._document, self.sketch
        if len(corners) < fewest:
            document.said.emit(f"This shape needs at least {fewest} corners.", "warning")
            return
        self.sketch = []
        if self.tool is not Tool.TRACK:
            document.edit(lambda s: shape_edits.add_shape(s, section, corners, closed=fewest == 3))
        elif document.edit(lambda s: shape_edits.add_track(s, corners, self.taken_names)):
            document.select([Item("targets", len(document.scenario.targets) - 1)])

    def escape(self) -> None:
        if self.sketch or self.grip:
            self.sketch, self.grip, self._correcting = [], None, None
        elif self.tool is not Tool.SELECT:
            self.set_tool(Tool.SELECT)
        else:
            self._document.select([])

    def paint(self, canvas: Canvas, start: QPointF | None, cursor: QPointF) -> None:
        """What is being drawn, measured, or dragged from `start`."""
        look, painter = theme.now, canvas.painter
        if self.sketch:
            colour = {Tool.NO_FLY: look.zone, Tool.AREA: look.area}.get(self.tool, look.ink)
            world = to_world(places := [*self.sketch, self._place(cursor)])
            if DRAWN.get(self.tool, ("", 0))[1] == 3:
                painter.setPen(pen(theme.faint(colour, 90), 1))
                painter.setBrush(theme.faint(colour, 25))
                painter.drawPolygon(canvas.polygon(world))
            canvas.line(world, colour, 2, DASHED)
            canvas.dots(world, (colour, 9))
            canvas.text(cursor.x() + 14, cursor.y() + 16, measured(places), look.ink)
        elif start is not None and self.grip is Grip.BOX:
            painter.setPen(pen(look.accent, 1))
            painter.setBrush(theme.faint(look.accent, 30))
            painter.drawRect(QRectF(start, cursor))
        elif start is not None and self.grip is Grip.TARGET:
            ends = to_world([self._place(start), self._place(cursor)])
            canvas.line(ends, look.ink, 2, DASHED)
            canvas.dots(ends[1:], (look.ink, 16), (theme.SELECTED, 12))
        elif start is not None and self.grip is Grip.PAD and self._pad in self._map.scene.pads:
            ((x, y),) = canvas.view.to_screen(world_of([self._map.scene.pads[self._pad]])).tolist()
            painter.setPen(pen(look.ink, 2, DASHED))
            painter.setBrush(theme.faint(theme.SELECTED, 90))
            painter.drawEllipse(QPointF(x, y) + cursor - start, PAD_PX, PAD_PX)
        elif start is not None and self.grip and self._document.scenario is self._gripped_in:
            self._paint_ghost(canvas, start, cursor)

    def _paint_ghost(self, canvas: Canvas, start: QPointF, cursor: QPointF) -> None:
        scene, first = self._map.scene, self._gripped[0]
        here = to_world(self._place(cursor))
        offset, outline = here - to_world(self._place(start)), scene.outline(first)
        if outline and self.grip is Grip.ENTRIES:
            for ring in outline.rings:
                closed = np.vstack([ring, ring[: int(outline.closed)]])
                canvas.line(closed + offset, theme.now.ink, 2, DASHED)
        elif outline:
            corners, corner = outline.corners, first.corner or 0
            for other in corner - (self.grip is Grip.CORNER), corner + 1:
                if outline.closed or 0 <= other < len(corners):
                    ends = np.vstack([corners[other % len(corners)], here])
                    canvas.line(ends, theme.now.ink, 2, DASHED)
        else:
            points = [
                scene.points[i.section][i.index] for i in self._gripped if i.section in scene.points
            ]
            here = np.reshape(points, (-1, 2)) + offset
        canvas.dots(here, (theme.now.ink, 12), (theme.SELECTED, 9))

    def _select(self, item: Item | None, shift: bool) -> None:
        selection = self._document.selection
        if item and shift:
            others = [i.whole for i in selection if i.section == item.section]
            others = [other for other in others if other != item.whole]
            self._document.select(
                others + [item.whole] * (len(others) == len(selection) or not others)
            )
        elif not shift:
            self._document.select([item] if item else [])

    def _correct(self, at: QPointF) -> None:
        if name := self._correcting:
            self.set_tool(Tool.SELECT)
            self.corrected.emit(name, *self._place(at))
            return
        targets = self._document.scenario.targets
        present = self._map.moment.target_places(targets)
        places = present + [(t.id, place) for t in targets for place in t.track or [t]]
        screen = self._map.view.to_screen(world_of(place for _, place in places))
        if (index := nearest(screen, at.x(), at.y())) is None:
            self._document.said.emit("First click the target that is somewhere else.", "info")
        else:
            self._correcting, place = places[index]
            self.sketch = [(place.lat, place.lon)]

    def _moving_target(self, at: QPointF) -> str:
        scenario = self._document.scenario
        if not (self._document.in_flight and scenario.job.kind == "watch"):
            return ""
        present = self._map.moment.target_places(self._map.scene.watched)
        screen = self._map.view.to_screen(world_of(place for _, place in present))
        return "" if (index := nearest(screen, at.x(), at.y())) is None else present[index][0]

    def _midpoint(self, at: QPointF) -> Item | None:
        """The selected shape's corner that comes before the plus sign under the cursor."""
        selection = self._document.selection
        if len(selection) == 1 and (outline := self._map.scene.outline(selection[0])):
            corners, screen = outline.midpoints(self._map.view)
            if (index := nearest(screen, at.x(), at.y())) is not None:
                return Item(outline.item.section, outline.item.index, corners[index])
        return None

    def _pick(self, at: QPointF) -> Item | None:
        return self._map.scene.pick(self._map.view, at.x(), at.y())

    def _near(self, place: LatLon, at: QPointF) -> bool:
        ((x, y),) = self._map.view.to_screen(to_world(place))
        return (QPointF(x, y) - at).manhattanLength() < PICK_PX

    def _place(self, at: QPointF) -> LatLon:
        return self._map.view.lat_lon(at.x(), at.y())


def measured(places: list[LatLon]) -> str:
    """The length of a line on the ellipsoid, and the bearing of its last leg."""
    lats, lons = zip(*places, strict=True)
    bearings_deg, _, lengths_m = _EARTH.inv(lons[:-1], lats[:-1], lons[1:], lats[1:])
    return f"{distance_text(sum(lengths_m))}, {round(bearings_deg[-1]) % 360}°"
