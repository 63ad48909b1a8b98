"""The ways that drones were given in the air, and the one on offer."""

from __future__ import annotations

from collections.abc import Callable

from gcs.flight import Offer, Status
from gcs.ui.map.drawing.canvas import DASHED, Canvas
from gcs.ui.map.drawing.motion import colour_of
from gcs.ui.map.drawing.scene import Scene, world_of
from gcs.ui.widgets import theme
from planners import Position


class WayLayer:
    def __init__(self, repaint: Callable[[], None]) -> None:
        self._repaint = repaint
        self.taken: dict[str, tuple[Position, ...]] = {}
        self.offer: Offer | None = None

    def show(self, status: Status | None) -> None:
        taken = {d.id: d.new_way for d in status.drones if d.new_way} if status else {}
        if (taken, offer := status.offer if status else None) != (self.taken, self.offer):
            self.taken, self.offer = taken, offer
            self._repaint()

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        for name, way in self.taken.items():
            canvas.line(world := world_of(way), theme.faint(theme.now.card, 200), 6)
            canvas.line(world, colour_of(scene, name), 3)
        if self.offer:
            canvas.line(world := world_of(self.offer.way), theme.SELECTED, 8)
            canvas.line(world, colour_of(scene, self.offer.drone), 3, DASHED)
