"""What the station adds to the map: vehicles outside a flight, the selected one, and advice."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from gcs.analysis.preview import Marker
from gcs.ui.map.drawing.canvas import Canvas
from gcs.ui.map.drawing.motion import Moment, paint_movers
from gcs.ui.map.drawing.pads import paint_advice
from gcs.ui.map.drawing.scene import Scene, nearest, world_of
from gcs.ui.map.viewport import Viewport
from mavlink_bridge.telemetry.traffic import Aircraft
from planners.site.frame import Floats
from planners.site.pads import PadAdvice

VEHICLE_PX = 13
NEAR_SHARE = 5e-4  # of the world's width: up to 20 km


class Live:
    def __init__(self, repaint: Callable[[], None]) -> None:
        self._repaint, self.selected = repaint, ""
        self.vehicles: Sequence[Marker] = ()
        self.advice: Sequence[PadAdvice] = ()
        self._traffic: Sequence[Aircraft] = ()

    def show_vehicles(self, markers: Sequence[Marker], traffic: Sequence[Aircraft]) -> None:
        if (markers or self.vehicles) and (markers, traffic) != (self.vehicles, self._traffic):
            self.vehicles, self._traffic = markers, traffic
            self._repaint()

    def select(self, name: str) -> None:
        if name != self.selected:
            self.selected = name
            self._repaint()

    def show_advice(self, advice: Sequence[PadAdvice]) -> None:
        if list(advice) != list(self.advice):
            self.advice = advice
            self._repaint()

    def with_vehicles(self, extent: Floats) -> Floats:
        """But none in another country, which would shrink the work to a dot."""
        near = world_of(self.vehicles)
        if len(extent):
            near = near[np.abs(near - extent[0]).max(axis=1) < NEAR_SHARE]
        return np.vstack([extent, near])

    def vehicle_at(self, view: Viewport, x_px: float, y_px: float, flying: Sequence[Marker]) -> str:
        markers = [*flying, *self.vehicles]
        index = nearest(view.to_screen(world_of(markers)), x_px, y_px, VEHICLE_PX)
        return "" if index is None else markers[index].drone

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        paint_advice(canvas, self.advice)
        if self.vehicles:
            paint_movers(canvas, scene, Moment(self.vehicles, traffic=self._traffic), self.selected)
