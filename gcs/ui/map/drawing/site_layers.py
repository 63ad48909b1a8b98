"""The map's layers for the site: the relief, areas and zones, tall things, and unseen ground."""

from __future__ import annotations

import numpy as np
from pyqtgraph.functions import arrayToQPath
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter, QPainterPath

from gcs.analysis.likelihood import COLOUR, Heat
from gcs.analysis.relief import Relief
from gcs.ui.map.drawing.canvas import DASHED, FAR_PX, SOLID, Canvas, pen
from gcs.ui.map.drawing.scene import Outline, Scene
from gcs.ui.map.viewport import to_world
from gcs.ui.widgets import theme
from gcs.units.sentences import in_units
from planners.model.jobs.likelihood import RING_SHARES
from planners.site.frame import Floats

MOST_LABELS, MOST_FILLED, MOST_RINGS = 60, 300, 300
SMALL_SHAPE_PX = 70


def relief(canvas: Canvas, shown: Relief | Heat) -> None:
    (left, top), (right, bottom) = canvas.view.to_screen(to_world(shown.corners)).tolist()
    if 0 < right - left < FAR_PX:
        rows, columns, _ = shown.pixels.shape
        image = QImage(shown.pixels.data, columns, rows, QImage.Format.Format_RGBA8888)
        canvas.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        canvas.painter.drawImage(QRectF(QPointF(left, top), QPointF(right, bottom)), image)


def last_known(canvas: Canvas, scene: Scene) -> None:
    """With its rings, each marked with the share that is found within it."""
    if not (place := scene.scenario.likelihood and scene.scenario.likelihood.last_known):
        return
    world, colour = scene.points["last_known"], "#c9a6f0" if theme.now.dark else COLOUR
    ((x, y),) = canvas.view.to_screen(world).tolist()
    for share, radius_m in zip(RING_SHARES, place.rings_m, strict=True):
        if 20 < (radius_px := radius_m / canvas.view.metres_per_px) < FAR_PX / 4:
            canvas.painter.setPen(pen(colour, 1))
            canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
            canvas.painter.drawEllipse(QPointF(x, y), radius_px, radius_px)
            canvas.text(x, y - radius_px, f"{share:.0%}", colour, anchor=0.5)
    canvas.dots(world, (theme.now.card, 19), (colour, 15), (theme.now.card, 5))
    canvas.text(x + 12, y, "last known", colour)


def outlines(canvas: Canvas, scene: Scene) -> None:
    """A zone with a floor is not hatched, as there is room under it. A town is only outlined."""
    painter, look = canvas.painter, theme.now
    seen = scene.outlines_within(canvas.view, 0, 0, canvas.view.width_px, canvas.view.height_px)
    if len(zones := [o for o in seen if o.item.section == "no_fly"]) > MOST_FILLED:
        _hairlines(canvas, zones)
        seen = [outline for outline in seen if outline.item.section != "no_fly"]
    for outline in seen:
        section = outline.item.section
        if section == "targets":
            canvas.line(outline.corners, look.muted, 1.5, DASHED)
            canvas.dots(outline.corners, (look.muted, 7))
            continue
        colour = {"no_fly": look.zone, "areas": look.area}.get(section, look.ink)
        path = _path(canvas, outline.rings, outline.closed)
        aloft = section == "no_fly" and scene.scenario.no_fly[outline.item.index].floor_m > 0
        if section == "areas" and (width_m := scene.scenario.areas[outline.item.index].width_m):
            band = pen(theme.faint(colour, 28), min(width_m / canvas.view.metres_per_px, FAR_PX))
            band.setCapStyle(Qt.PenCapStyle.FlatCap)
            painter.strokePath(path, band)
        if outline.closed and section != "boundary":
            painter.fillPath(path, theme.faint(colour, 12 if aloft else 28))
        if section == "no_fly" and not aloft:
            painter.fillPath(path, QBrush(theme.faint(colour, 90), Qt.BrushStyle.BDiagPattern))
        small = path.boundingRect().width() < 20 * canvas.view.width_px  # Qt would dash all of it
        style = DASHED if aloft and small else SOLID
        painter.strokePath(path, pen(colour, 2 if outline.closed else 4, style))


def outline_names(canvas: Canvas, scene: Scene) -> None:
    """In the middle of what is seen of a shape, or just above one that its name would hide."""
    colours, view = {"no_fly": theme.now.zone, "areas": theme.now.area}, canvas.view
    seen = scene.outlines_within(view, 0, 0, view.width_px, view.height_px)
    screen = QRectF(0, 0, view.width_px, view.height_px)
    for outline in seen if len(seen) <= MOST_LABELS else ():
        if colour := colours.get(outline.item.section):
            box = canvas.polygon(outline.corners).boundingRect().adjusted(-1, -1, 1, 1) & screen
            y_px = box.center().y() if box.width() > SMALL_SHAPE_PX else box.top() - 10
            canvas.text(box.center().x(), y_px, in_units(outline.name), colour, anchor=0.5)


def solids(canvas: Canvas, scene: Scene) -> None:
    """Around each tall thing, the air that a route keeps out of below its top."""
    seen = np.flatnonzero(canvas.on_screen(scene.solid_points)).tolist()
    for index in seen if len(seen) <= MOST_RINGS else ():
        solid, world = scene.solids[index], scene.solid_points[[index]]
        canvas.circles(world, solid.radius_m + scene.scenario.margin_m, theme.now.zone, 34)
        if len(seen) <= MOST_LABELS:
            ((x, y),) = canvas.view.to_screen(world).tolist()
            canvas.text(x + 8, y + 10, in_units(f"{solid.height_m:.4g} m tall"), theme.now.zone)


def unseen(canvas: Canvas, scene: Scene) -> None:
    for rings, closed in scene.unseen:
        path = _path(canvas, rings, closed)
        if closed:
            canvas.painter.fillPath(path, theme.faint(theme.SELECTED, 170))
        canvas.painter.strokePath(path, pen(theme.SELECTED, 1.5 if closed else 6))


def _path(canvas: Canvas, rings: list[Floats], closed: bool) -> QPainterPath:
    path = QPainterPath()
    for ring in rings:
        path.addPolygon(canvas.polygon(np.vstack([ring, ring[:1]]) if closed else ring))
    return path


def _hairlines(canvas: Canvas, zones: list[Outline]) -> None:
    rings = [ring for zone in zones for ring in zone.rings]
    sizes = np.array([len(ring) for ring in rings])
    ends = np.cumsum(sizes)
    order = np.insert(np.arange(ends[-1]), ends, ends - sizes)  # each back to its first corner
    screen = np.clip(canvas.view.to_screen(np.concatenate(rings))[order], -FAR_PX, FAR_PX)
    joined = np.ones(len(screen), dtype=np.int32)
    joined[np.cumsum(sizes + 1) - 1] = 0
    canvas.painter.strokePath(arrayToQPath(*screen.T, joined), pen(theme.now.zone, 0))
