"""The map's layers that telemetry does not move: the grid, the targets and the routes."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor

from gcs.ui.map.drawing.canvas import DASHED, SOLID, Canvas, pen
from gcs.ui.map.drawing.scene import Outline, Route, Scene
from gcs.ui.map.viewport import Viewport
from gcs.ui.state.edits import POINT_SECTIONS, Item
from gcs.ui.widgets import icons, theme
from gcs.units.quantities import distance_text, round_length_m
from gcs.wording import clock
from planners import Scenario

MOST_LABELS, MOST_RANGES, CROWD = 60, 150, 300
MOST_WIDE_POINTS = 700  # more route points than this are joined by hairlines
SCALE_BAR_PX, NAME_ROOM_PX = 140, 36
ROUND_STYLES = SOLID, DASHED, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine


def grid(canvas: Canvas) -> None:
    """What shows where there are no tiles. One square is the length of the scale bar."""
    painter, view = canvas.painter, canvas.view
    painter.fillRect(0, 0, view.width_px, view.height_px, QColor(theme.now.basemap))
    # Taken at a latitude that moves in steps, so that the lines hold still during a pan.
    metres_per_px = Viewport(y=round(view.y, 3), zoom=view.zoom).metres_per_px
    step_px = round_length_m(SCALE_BAR_PX * view.metres_per_px) / metres_per_px
    left_px = (view.width_px / 2 - view.x * view.world_px) % step_px
    top_px = (view.height_px / 2 - view.y * view.world_px) % step_px
    for x in np.arange(left_px, view.width_px, step_px):
        painter.fillRect(round(x), 0, 1, view.height_px, QColor(theme.now.grid))
    for y in np.arange(top_px, view.height_px, step_px):
        painter.fillRect(0, round(y), view.width_px, 1, QColor(theme.now.grid))


def routes(
    canvas: Canvas, drawn: Sequence[Route], chosen: Collection[str], faint: bool, cased: bool
) -> None:
    """Colour tells the drone and the dashes tell the round. `chosen` ones stand out."""
    wide = sum(len(route.points) for route in drawn) <= MOST_WIDE_POINTS
    for route in sorted(drawn, key=lambda route: route.name in chosen):
        colour, active = theme.drone_colour(route.drone_place), route.name in chosen
        alpha = 45 if chosen and not active else 120 if faint else 255
        if not wide and not (active and len(chosen) == 1):
            canvas.line(route.points, theme.faint(colour, alpha), 0)
            continue
        if cased and alpha > 100:
            canvas.line(route.points, theme.faint(theme.now.card, 150), 5)
        style = SOLID if len(route.rows) else ROUND_STYLES[(route.round - 1) % len(ROUND_STYLES)]
        width_px = (1 if len(route.rows) else 2) + active
        canvas.line(route.points, theme.faint(colour, alpha), width_px, style)
        canvas.segments(route.rows, theme.faint(colour, alpha), 4)
        canvas.dots(route.stops, (theme.faint(colour, alpha), 8))
        canvas.dots(route.points[[0, -1]], (theme.now.card, 10), (colour, 7))


def target_px(canvas: Canvas, scene: Scene) -> float:
    return 13 if canvas.on_screen(scene.points["targets"]).sum() < CROWD else 4


def reach_m(scenario: Scenario) -> float:
    """How far along the ground a target is in range; a sensor, of the lowest drone."""
    range_m: float = getattr(scenario.job, "range_m", 0)
    if scenario.job.kind != "collect":
        return range_m
    lowest_m = min((drone.altitude_m for drone in scenario.drones), default=0)
    return math.sqrt(max(range_m**2 - lowest_m**2, 0))


def ranges(canvas: Canvas, scene: Scene) -> None:
    world = scene.points["targets"]
    seen = world[canvas.on_screen(world)]
    if (range_m := reach_m(scene.scenario)) and len(seen) <= MOST_RANGES:
        canvas.circles(seen, range_m, theme.now.area, fill_alpha=12)


def targets(canvas: Canvas, scene: Scene) -> None:
    look, world = theme.now, scene.points["targets"]
    seen = canvas.on_screen(world)
    left_out = np.zeros(len(world), dtype=bool)
    left_out[scene.numbers_of(scene.unserved)] = True
    if (size_px := target_px(canvas, scene)) < 8:
        canvas.dots(world[~left_out], (look.ink, size_px - 1))
        canvas.dots(world[left_out], (theme.faint(look.muted, 110), size_px - 1))
        return
    canvas.dots(world[~left_out], (look.ink, size_px - 1), (look.card, size_px - 5))
    for colour, width_px in (look.card, 5), (look.muted, 2.5):
        canvas.painter.setPen(pen(colour, width_px))
        for x, y in canvas.view.to_screen(world[left_out & seen]).tolist():
            for slope in -4, 4:
                canvas.painter.drawLine(QPointF(x - 4, y - slope), QPointF(x + 4, y + slope))
    named = np.flatnonzero(seen[: scene.own_targets])
    if len(named) <= MOST_LABELS and not scene.moving:
        screen = canvas.view.to_screen(world)
        for index in named:
            x, y = screen[index]
            # A name gives way to the target that it would hide.
            if not (np.abs(screen[seen] - (x + 22, y - 10)) < (16, 10)).all(axis=1).any():
                canvas.text(x + 8, y - 10, scene.targets[index].id, look.muted)


def landmarks(canvas: Canvas, scene: Scene) -> None:
    """Bases, the sites where a station may stand, and the stations of the plan."""
    painter, look = canvas.painter, theme.now
    for world, icon, ink, paper in (
        (scene.points["sites"], "site", look.muted, look.card),
        (scene.stations, "site", "black", theme.SELECTED),
        (scene.points["bases"], "base", look.ink, look.card),
    ):
        for x, y in canvas.view.to_screen(world[canvas.on_screen(world)]).tolist():
            painter.setPen(pen(ink, 1) if icon == "site" else Qt.PenStyle.NoPen)
            painter.setBrush(QColor(paper))
            painter.drawRoundedRect(QRectF(x - 11, y - 11, 22, 22), 5, 5)
            half_px = 9 if icon == "site" else 14
            icons.draw(
                painter, icon, ink, QRectF(x - half_px, y - half_px, 2 * half_px, 2 * half_px)
            )
    places = canvas.view.to_screen(scene.points["bases"])
    for base, (x, y) in zip(scene.scenario.bases, places, strict=True):
        if (np.abs(places - (x, y)).max(axis=1) < NAME_ROOM_PX).sum() == 1:
            canvas.text(x, y + 22, base.id, look.ink, anchor=0.5)


def selected_points(canvas: Canvas, scene: Scene, selection: Sequence[Item]) -> None:
    for section in POINT_SECTIONS:
        world = scene.points[section]
        chosen = [i.index for i in selection if i.section == section and i.index < len(world)]
        size_px = target_px(canvas, scene) * 1.9 if section == "targets" else 36
        canvas.dots(
            world[chosen], (theme.SELECTED, size_px if len(chosen) > 1 else max(size_px, 24))
        )


def handles(canvas: Canvas, scene: Scene, outline: Outline, corner: int | None) -> None:
    """The selected shape's corners, and between them the places to add one."""
    painter, look = canvas.painter, theme.now
    painter.setPen(pen(look.ink, 1))
    painter.setBrush(QColor(look.card))
    for x, y in outline.midpoints(canvas.view)[1].tolist():
        painter.drawEllipse(QPointF(x, y), 6, 6)
        painter.drawLine(QPointF(x - 3, y), QPointF(x + 3, y))
        painter.drawLine(QPointF(x, y - 3), QPointF(x, y + 3))
    if corner is not None:
        canvas.dots(outline.corners[[corner]], (look.ink, 19), (look.card, 15))
    canvas.dots(outline.corners, (look.ink, 12), (theme.SELECTED, 9))
    if outline.item.section == "targets" and len(outline.corners) <= MOST_LABELS:
        track = scene.targets[outline.item.index].track
        for leg, (x, y) in zip(track, canvas.view.to_screen(outline.corners), strict=True):
            canvas.text(x, y + 18, f"{clock(leg.from_s)} to {clock(leg.to_s)}", look.ink, 0.5)


def crosshair(canvas: Canvas, middle: QPointF) -> None:
    painter = canvas.painter
    for colour, width_px in (theme.now.card, 4), (theme.now.ink, 1.5):
        painter.setPen(pen(colour, width_px))
        for way in QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1):
            painter.drawLine(middle + way * 5, middle + way * 16)


def legend(canvas: Canvas, credit: str) -> None:
    view, look = canvas.view, theme.now
    metres = round_length_m(SCALE_BAR_PX * view.metres_per_px)
    left_px, y_px = 84, view.height_px - 12
    right_px = left_px + metres / view.metres_per_px
    corners = (left_px, y_px - 5), (left_px, y_px), (right_px, y_px), (right_px, y_px - 5)
    for colour, width_px in (look.card, 5), (look.ink, 2):
        canvas.painter.setPen(pen(colour, width_px))
        canvas.painter.drawPolyline([QPointF(*corner) for corner in corners])
    canvas.text(left_px + 5, y_px - 12, distance_text(metres), look.ink)
    for number, line in enumerate(reversed(credit.splitlines())):
        canvas.text(view.width_px - 4, view.height_px - 11 - 15 * number, line, look.muted, 1)
