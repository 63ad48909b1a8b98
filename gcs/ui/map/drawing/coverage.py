"""A flight's coverage, from where its pictures were really taken."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from PySide6.QtCore import Qt

from gcs.flight.history.shots import Pose, ground_shown
from gcs.ui.map.drawing.canvas import Canvas
from gcs.ui.map.viewport import to_world
from gcs.ui.widgets import theme
from planners import InputError, Scenario
from planners.site.frame import Floats
from planners.site.site import Site

ALPHA = 12  # of one picture, so that the ground darkens with each further view of it


class Coverage:
    """It keeps the footprints, since the map paints all of them again whenever it moves."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._outlines: dict[Pose, Floats] = {}

    def paint(self, canvas: Canvas, poses: Sequence[Pose]) -> None:
        if not poses:
            return
        self._cast([pose for pose in poses if pose not in self._outlines])
        canvas.painter.setPen(Qt.PenStyle.NoPen)
        canvas.painter.setBrush(theme.faint(theme.now.served, ALPHA))
        for pose in poses:
            canvas.painter.drawPolygon(canvas.polygon(self._outlines.get(pose, np.zeros((0, 2)))))
        canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
        canvas.dots(to_world([(pose.lat, pose.lon) for pose in poses]), (theme.now.served, 4))

    def _cast(self, poses: list[Pose]) -> None:
        if poses and (site := self._site):
            corners, owners = shapely.get_coordinates(ground_shown(site, poses), return_index=True)
            world = to_world(site.frame.lat_lon(corners)) if len(corners) else corners
            rings = np.split(world, np.searchsorted(owners, np.arange(1, len(poses))))
            self._outlines |= zip(poses, rings, strict=True)

    @cached_property
    def _site(self) -> Site | None:
        try:
            return Site(self._scenario)
        except InputError:  # a replay whose terrain file is gone
            return None
