"""The drones' pads, and the advice on those that cannot be flown from."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QPointF, Qt

from gcs.ui.map.drawing.canvas import DASHED, SOLID, Canvas, pen
from gcs.ui.map.drawing.motion import Labels, colour_of
from gcs.ui.map.drawing.scene import PAD_PX, Scene, world_of
from gcs.ui.widgets import theme
from gcs.units.sentences import for_the_pilot
from planners.site.pads import PadAdvice

MOST_ADVISED = 8
TEXT_OFF_PX = 40


def paint_pads(canvas: Canvas, scene: Scene) -> None:
    """One that the planner chose is dashed. Far out they would only hide their base."""
    if not scene.shows_pads(canvas.view):
        return
    painter, given = canvas.painter, {d.id for d in scene.scenario.drones if d.pad}
    painter.setBrush(Qt.BrushStyle.NoBrush)
    radius_px = min(PAD_PX, 5 / canvas.view.metres_per_px)
    for name, (x, y) in zip(scene.pads, canvas.view.to_screen(scene.pad_points), strict=True):
        painter.setPen(pen(colour_of(scene, name), 2, SOLID if name in given else DASHED))
        painter.drawEllipse(QPointF(x, y), radius_px, radius_px)


def paint_advice(canvas: Canvas, advice: Sequence[PadAdvice]) -> None:
    look, labels = theme.now, Labels(apart_px=400, most_below=2 * MOST_ADVISED)
    for number, entry in enumerate(advice):
        colour = look.danger if entry.stops else look.caution
        world = world_of([entry.place, entry.to or entry.place])
        (x, y), (to_x, to_y) = canvas.view.to_screen(world).tolist()
        if not canvas.on_screen(world).any():
            continue
        canvas.line(world, colour, 2.5)
        canvas.painter.setBrush(theme.faint(colour, 40))
        canvas.painter.drawEllipse(QPointF(x, y), PAD_PX, PAD_PX)
        canvas.painter.setPen(pen(colour, 1.5, DASHED))
        canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
        canvas.painter.drawEllipse(QPointF(to_x, to_y), 9, 9)
        move = f"Move {entry.drone} {entry.move}" if entry.move else f"{entry.drone} has no room"
        for text in (move, f"It {entry.problem}") if number < MOST_ADVISED else ():
            at = labels.place(x, max(y, to_y) + TEXT_OFF_PX)
            canvas.text(*at, for_the_pilot(text), colour, anchor=0.5)
