"""What moves on the map: drones, their trails, moving targets, and the work as it gets done."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPolygonF

from gcs.analysis.preview import Marker, Preview, footprint_m, places_at
from gcs.flight import DroneStatus, Status
from gcs.flight.history.shots import Pose
from gcs.flight.status import LiveTarget
from gcs.flight.wording import height_words
from gcs.ui.map.drawing.canvas import DASHED, FAR_PX, Canvas, pen
from gcs.ui.map.drawing.painting import MOST_LABELS, target_px
from gcs.ui.map.drawing.scene import Scene, world_of
from gcs.ui.map.viewport import to_world
from gcs.ui.widgets import theme
from gcs.units.quantities import length_text
from gcs.wording import listed
from mavlink_bridge.telemetry.traffic import Aircraft
from planners import Plan, Position, Target
from planners.model.degrees import Placed
from planners.site.frame import Floats

STALE_S, OLD_REPORT_S = 3.0, 10.0
TRAIL_POINTS, ALL_TRAIL_POINTS, MOST_WIDE_TRAILS = 250, 2500, 6
NAME_WIDTH_PX, NAME_HEIGHT_PX, MOST_NAMES_BELOW = 80, 16, 4
TRAIL_STEP = 6e-8  # of the world's width: about 2 m
_ARROW = QPolygonF([QPointF(0, -13), QPointF(9, 10), QPointF(0, 5), QPointF(-9, 10)])
_WING = (2, -11), (2, -4), (13, 3), (2, 2), (2, 8), (5, 12)
_AEROPLANE = QPolygonF([QPointF(x, y) for x, y in (*_WING, *((-x, y) for x, y in _WING[::-1]))])
TRAFFIC_AHEAD_S = 30.0
HERD_PX = 40
_TICK = QPointF(-3.2, 0), QPointF(-1, 2.6), QPointF(3.4, -2.4)


@dataclass(frozen=True)
class Moment:
    """How things stand at one time of a preview, a flight or a replay."""

    markers: Sequence[Marker] = ()
    served: frozenset[str] = frozenset()
    scanned: frozenset[str] = frozenset()
    imaged: tuple[tuple[Position, Position], ...] = ()
    clock_s: float | None = None
    traffic: Sequence[Aircraft] = ()
    pictures: tuple[Pose, ...] | None = None  # a preview has none, and shows its rows instead
    unconfirmed_targets: frozenset[str] = frozenset()
    unconfirmed_rows: tuple[tuple[Position, Position], ...] = ()
    reported: Sequence[LiveTarget] = ()

    def target_places(self, targets: Sequence[Target]) -> list[tuple[str, Placed]]:
        """Where each was last reported, or else where its track has it."""
        known: dict[str, list[Placed]] = {target.id: [target] for target in self.reported}
        time_s = self.clock_s or 0
        return [(t.id, place) for t in targets for place in known.get(t.id) or places_at(t, time_s)]

    @property
    def marks(self) -> tuple[object, ...]:
        doubts = self.unconfirmed_targets, self.unconfirmed_rows
        return self.served, self.scanned, self.imaged, self.pictures, *doubts

    def follows(self, before: Moment) -> bool:
        """Whether its marks can be painted on top of the earlier one's."""
        pictures = before.pictures or ()
        return (
            before.served <= self.served
            and before.scanned <= self.scanned
            and before.unconfirmed_targets <= self.unconfirmed_targets
            and self.imaged[: len(before.imaged)] == before.imaged
            and self.unconfirmed_rows[: len(before.unconfirmed_rows)] == before.unconfirmed_rows
            and (self.pictures or ())[: len(pictures)] == pictures
        )

    @classmethod
    def previewed(cls, preview: Preview, time_s: float) -> Moment:
        done = preview.served(time_s), preview.scanned(time_s), preview.imaged(time_s)
        return cls(preview.markers(time_s), *done, time_s)

    @classmethod
    def flown(cls, status: Status) -> Moment:
        markers = [m for drone in status.drones if (m := marker_of(drone, status.plan))]
        done = status.served, status.scanned, status.imaged
        evidence = status.pictures, status.unconfirmed_targets, status.unconfirmed_rows
        reported = status.following.targets if status.following else ()
        return cls(markers, *done, status.clock_s, status.traffic, *evidence, reported=reported)


def marker_of(drone: DroneStatus, plan: Plan | None = None) -> Marker | None:
    if (fix := drone.fix) is None:
        return None
    stale = staleness(drone.link_age_s, drone.connected)
    height_m = fix.altitude_m if drone.above_ground_m is None else drone.above_ground_m
    radius_m = footprint_m(plan, drone.id, height_m) if plan and drone.aloft else 0.0
    place = fix.lat, fix.lon, fix.altitude_m, fix.heading_deg
    return Marker(drone.id, *place, drone.aloft, stale, radius_m, drone.above_ground_m)


def colour_of(scene: Scene, drone: str) -> QColor:
    """Grey for a vehicle that is none of the scenario's."""
    known = drone in scene.places
    return theme.drone_colour(scene.places[drone]) if known else QColor(theme.now.muted)


def staleness(age_s: float | None, connected: bool) -> str:
    if age_s is None:
        return "not heard yet"
    if age_s < STALE_S:
        return "" if connected else "no link"
    return f"no link for {age_s:.0f} s"


class Trails:
    """Where each drone has lately been. Their length is bounded, and shared among the fleet."""

    def __init__(self) -> None:
        self.points: dict[str, Floats] = {}

    def extend(self, markers: Sequence[Marker]) -> None:
        most = min(TRAIL_POINTS, ALL_TRAIL_POINTS // max(len(markers), 1))
        for marker, place in zip(markers, _world(markers), strict=True):
            trail = self.points.get(marker.drone, np.empty((0, 2)))
            if marker.aloft and (not len(trail) or abs(trail[-1] - place).sum() > TRAIL_STEP):
                self.points[marker.drone] = np.vstack([trail[1 - most :], place])

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        for name, trail in self.points.items():
            colour = theme.drone_colour(scene.places.get(name, 0))
            if len(scene.places) > MOST_WIDE_TRAILS:
                canvas.line(trail, colour, 0)
            else:  # Qt strokes many short lines far faster than one long one that crosses itself
                canvas.segments(np.repeat(trail, 2, axis=0)[1:-1], colour, 3)


class Labels:
    """Drones that are close together, as over a base, get their names one below the other."""

    def __init__(self, apart_px: float = NAME_WIDTH_PX, most_below: int = MOST_NAMES_BELOW) -> None:
        self._apart_px, self._most_below = apart_px, most_below
        self._taken: list[tuple[float, float]] = []

    def place(self, x_px: float, y_px: float) -> tuple[float, float]:
        free_px = y_px
        for taken_px in sorted(y for x, y in self._taken if abs(x - x_px) < self._apart_px):
            if abs(taken_px - free_px) < NAME_HEIGHT_PX:
                free_px = taken_px + NAME_HEIGHT_PX
        if free_px - y_px <= self._most_below * NAME_HEIGHT_PX:  # further off, whose would it be?
            y_px = free_px
        self._taken.append((x_px, y_px))
        return x_px, y_px


def paint_progress(canvas: Canvas, scene: Scene, now: Moment, before: Moment) -> None:
    """What has been done since `before`. A served target is ticked as well as green."""
    look, world, size_px = theme.now, scene.points["targets"], target_px(canvas, scene)
    by_swath = now.pictures is None or scene.scenario.likelihood
    if by_swath and (fresh := now.imaged[len(before.imaged) :]):
        swath_m = scene.swath_m
        width_px = min(max(swath_m / canvas.view.metres_per_px, 5), canvas.view.width_px)
        ends = world_of(end for stretch in fresh for end in stretch)
        canvas.segments(ends, theme.faint(look.served, 70), width_px)
    if now.pictures is not None:
        scene.coverage.paint(canvas, now.pictures[len(before.pictures or ()) :])
        if fresh := now.unconfirmed_rows[len(before.unconfirmed_rows) :]:
            ends = world_of(end for stretch in fresh for end in stretch)
            canvas.segments(ends, theme.faint(look.caution, 190), 7)
    scanned = world[scene.numbers_of(now.scanned - before.scanned - now.served)]
    canvas.dots(scanned, (look.served, size_px + 1), (look.card, size_px * 0.4))
    doubted = world[scene.numbers_of(now.unconfirmed_targets - before.unconfirmed_targets)]
    canvas.dots(doubted, (look.caution, size_px + 2), (look.card, size_px * 0.4))
    served = world[scene.numbers_of(now.served - before.served - now.unconfirmed_targets)]
    canvas.dots(served, (look.served, size_px + 2 * (size_px > 8)))
    if size_px > 8:
        canvas.painter.setPen(pen(look.card, 1.6))
        for x, y in canvas.view.to_screen(served[canvas.on_screen(served)]).tolist():
            canvas.painter.drawPolyline([QPointF(x, y) + corner for corner in _TICK])


def paint_movers(canvas: Canvas, scene: Scene, moment: Moment, selected: str = "") -> None:
    painter, look, world = canvas.painter, theme.now, _world(moment.markers)
    colours = [colour_of(scene, m.drone) for m in moment.markers]
    for marker, place, colour in zip(moment.markers, world, colours, strict=True):
        if marker.footprint_m and not marker.stale:
            canvas.circles(place[None], marker.footprint_m, colour, fill_alpha=40)
    if (moment.clock_s is not None or moment.reported) and scene.scenario.job.kind == "watch":
        _paint_targets(canvas, scene, moment)
    if moment.traffic:
        _paint_traffic(canvas, moment.traffic)
    screen = canvas.view.to_screen(world).tolist()
    labels = Labels()
    for marker, (x, y), colour in zip(moment.markers, screen, colours, strict=True):
        painter.save()
        painter.translate(x, y)
        if marker.drone == selected:
            painter.setPen(pen(look.ink, 1))
            painter.setBrush(theme.faint(theme.SELECTED, 150))
            painter.drawEllipse(QPointF(), 14, 14)
        if marker.stale:
            painter.setPen(pen(look.danger, 1.5, DASHED))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QPointF(), 19, 19)
        painter.rotate(marker.heading_deg)
        if not marker.aloft:
            painter.scale(0.7, 0.7)
        painter.setPen(pen(look.muted if marker.stale else look.card, 2))
        painter.setBrush(QColor(look.card) if marker.stale else colour)
        painter.drawPolygon(_ARROW)
        painter.restore()
        if marker.stale and marker.aloft:
            text = f"{marker.drone}: {marker.stale}"
            canvas.text(*labels.place(x + 20, y + 14), text, look.danger)
        elif marker.aloft:
            words = height_words(marker.altitude_m, marker.above_ground_m)
            height = f" {words}" * (len(screen) <= MOST_WIDE_TRAILS)
            canvas.text(*labels.place(x + 13, y + 14), marker.drone + height, look.ink)
        elif scene.shows_pads(canvas.view):
            canvas.text(x, y - 22, marker.drone, look.ink, anchor=0.5)


def _paint_traffic(canvas: Canvas, traffic: Sequence[Aircraft]) -> None:
    """Each with a line to where it will be in half a minute."""
    painter, look = canvas.painter, theme.now
    world = to_world([(aircraft.lat, aircraft.lon) for aircraft in traffic])
    for aircraft, (x, y) in zip(traffic, canvas.view.to_screen(world).tolist(), strict=True):
        ahead_px = aircraft.speed_mps * TRAFFIC_AHEAD_S / canvas.view.metres_per_px
        if max(abs(x), abs(y), ahead_px) > FAR_PX:
            continue
        painter.save()
        painter.translate(x, y)
        painter.rotate(aircraft.course_deg)
        painter.setPen(pen(look.danger, 1.5))
        painter.drawLine(QPointF(), QPointF(0, -ahead_px))
        painter.setPen(pen(look.card, 1.5))
        painter.setBrush(QColor(look.danger))
        painter.drawPolygon(_AEROPLANE)
        painter.restore()
        height = (
            "height not known"
            if aircraft.amsl_m is None
            else f"{length_text(aircraft.amsl_m)} AMSL"
        )
        canvas.text(x + 15, y + 14, f"{aircraft.name} {height}", look.danger)


def _paint_targets(canvas: Canvas, scene: Scene, moment: Moment) -> None:
    present, ages = moment.target_places(scene.watched), {}
    for target in moment.reported:
        canvas.line(to_world(target.way_ahead), theme.now.ink, 2, DASHED)
        age_s = (moment.clock_s or 0) - target.clock_s
        ages[target.id] = f", {age_s:.0f} s ago" if age_s > OLD_REPORT_S else ", live"
    world = world_of(place for _, place in present)
    canvas.dots(world, (theme.now.ink, 16), (theme.SELECTED, 12))
    if len(present) <= MOST_LABELS:
        herds: dict[tuple[float, float, str], list[str]] = {}  # names that would hide each other
        for (name, _), (x, y) in zip(present, canvas.view.to_screen(world).tolist(), strict=True):
            age = ages.get(name, "")
            near = (k for k in herds if k[2] == age and math.dist(k[:2], (x, y)) < HERD_PX)
            herds.setdefault(next(near, (x, y, age)), []).append(name)
        for (x, y, age), names in herds.items():
            canvas.text(
                x + 8, y - 10 - 12 * (len(names) > 1), listed(names, 3) + age, theme.now.ink
            )


def _world(markers: Sequence[Marker]) -> Floats:
    return to_world([(marker.lat, marker.lon) for marker in markers])
