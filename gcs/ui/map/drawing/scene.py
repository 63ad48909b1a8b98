"""A scenario and its plan in world coordinates, ready to draw and to pick from."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from gcs.ui.map.drawing.coverage import Coverage
from gcs.ui.map.viewport import Viewport, to_world
from gcs.ui.state.edits import Item, entries
from gcs.ui.state.shape_edits import rings
from planners import InputError, PathPoint, Plan, Position, Scenario, Target, Zone
from planners.model.degrees import DEGREE_M, Placed
from planners.model.imaging import sweep_m
from planners.model.jobs.likelihood import LastKnown
from planners.model.scenario import Obstacle
from planners.site.airspace import zone_heights
from planners.site.frame import Floats

PICK_PX, EDGE_PX = 10.0, 6.0
ROOM_FOR_A_CORNER_PX = 36.0
PAD_PX, COARSEST_PADS_M_PER_PX = 18.0, 0.7


def world_of(places: Iterable[Placed]) -> Floats:
    return to_world([(place.lat, place.lon) for place in places])


@dataclass(frozen=True)
class Outline:
    """An area, a zone, the boundary, a line or a target's track."""

    item: Item
    name: str
    rings: list[Floats]
    closed: bool

    @property
    def corners(self) -> Floats:
        return np.vstack(self.rings)

    @cached_property
    def box(self) -> tuple[float, float, float, float]:
        """Its middle, and half its width and height. One across the date line spans the world."""
        xs, ys = zip(*(corner for ring in self.rings for corner in ring.tolist()), strict=True)
        west, east, north, south = min(xs), max(xs), min(ys), max(ys)
        half = (east - west) / 2 if east - west < 0.5 else 1.0
        return (west + east) / 2, (north + south) / 2, half, (south - north) / 2

    def midpoints(self, view: Viewport) -> tuple[list[int], Floats]:
        """Where on the screen a corner can be added, each with the corner that it would follow."""
        numbers, places, first = [], [], 0
        for ring in map(view.to_screen, self.rings):
            after = np.roll(ring, -1, axis=0)
            roomy = np.linalg.norm(after - ring, axis=1) > ROOM_FOR_A_CORNER_PX
            roomy[-1] &= self.closed
            numbers += (np.flatnonzero(roomy) + first).tolist()
            places.append((ring + after)[roomy] / 2)
            first += len(ring)
        return numbers, np.vstack(places)


@dataclass(frozen=True)
class Route:
    name: str
    drone_place: int
    round: int
    points: Floats
    stops: Floats  # where it hovers away from its target
    rows: Floats  # the ends of the legs that are imaged or escort a target, in pairs


class Scene:
    def __init__(
        self,
        scenario: Scenario,
        plan: Plan | None,
        flown: bool = False,
        before: Scene | None = None,
    ) -> None:
        """The zones of the scene `before` are used again, since there may be thousands."""
        self.scenario, kind = scenario, scenario.job.kind
        own = () if kind == "survey" else scenario.targets
        tiles = [t for t in plan.scenario.targets if t.area] if plan else []
        self.targets, self.own_targets = [*own, *tiles], len(own)
        # A plan writes out the tracks that its job only implies.
        written = {t.id: t for t in plan.scenario.targets} if plan and kind == "watch" else {}
        steady = getattr(scenario.job, "steady", False)
        self.watched = [written.get(t.id, t) if steady or not t.track else t for t in own]
        self.points = {
            "targets": world_of(self.targets),
            "bases": world_of(scenario.bases),
            "sites": world_of(entries(scenario, "sites")),
            "last_known": world_of(entries(scenario, "last_known")),
        }
        same = before is not None and before.scenario.no_fly == scenario.no_fly
        self._zones: list[Outline] = (
            before._zones if before and same else _outlines(scenario, "no_fly")
        )
        self.outlines = [
            *_outlines(scenario, "boundary"),
            *_outlines(scenario, "areas"),
            *self._zones,
        ]
        self.outlines += [
            Outline(Item("targets", index), target.id, [world_of(target.track)], closed=False)
            for index, target in enumerate(own if kind == "watch" else ())
            if target.track
        ]
        shown = plan.scenario if plan and flown else scenario
        tall = [target for target in scenario.targets if target.height_m > 0 and not target.track]
        self.solids: list[Target | Obstacle] = [] if scenario.ideal else [*tall, *shown.obstacles]
        self.solid_points = world_of(self.solids)
        self.unseen = [
            (list(map(to_world, rings(part))), part.type != "LineString")
            for entry in (plan.unseen if plan else ())
            for part in entry.parts
        ]
        self.coverage = Coverage(shown)
        # In flight a watch's targets are named where they are now, and a gap is no place.
        self.flown, self.moving = flown, flown and kind == "watch"
        self.unserved = {e.target for e in plan.left_out} if plan and not self.moving else set()
        # A replan lists the stations that already stand as bases.
        own_bases = {base.id for base in scenario.bases}
        standing = (
            [b for b in plan.scenario.bases if flown and b.id not in own_bases] if plan else []
        )
        self.stations = world_of([*plan.stations, *standing] if plan and kind == "survey" else ())
        self.places = {d.id: n for n, d in enumerate((plan.scenario if plan else scenario).drones)}
        self.reserves = {drone.id: drone.reserve for drone in shown.drones}
        firsts = {s.drone: s.path[0] for s in reversed(plan.sorties)} if plan else {}
        self.first_pads = {name: Position(lat=p.lat, lon=p.lon) for name, p in firsts.items()}
        self.pads = {
            drone.id: pad
            for drone in (() if scenario.ideal else shown.drones)
            if (pad := drone.pad or self.first_pads.get(drone.id))
        }
        self.pad_points = world_of(self.pads.values())
        self.routes = [
            Route(
                sortie.name,
                self.places[sortie.drone],
                sortie.round,
                points := world_of(sortie.path),
                points[[_is_stop(p) and kind not in ("inspect", "survey") for p in sortie.path]],
                points[
                    [
                        index + end
                        for index, point in enumerate(sortie.path[:-1])
                        if point.do and (kind == "survey" or point.speed_mps)
                        for end in (0, 1)
                    ]
                ],
            )
            for sortie in (plan.sorties if plan else ())
        ]

    @cached_property
    def swath_m(self) -> float:
        """Of an imaged leg; 0 if that is not known."""
        with suppress(InputError):
            if self.scenario.likelihood:
                return sweep_m(self.scenario)
        return getattr(self.scenario.job, "spacing_m", 0)

    @cached_property
    def _target_numbers(self) -> dict[str, int]:
        return {target.id: number for number, target in enumerate(self.targets)}

    def numbers_of(self, names: Collection[str]) -> list[int]:
        known = self._target_numbers
        return [known[name] for name in names if name in known]

    @property
    def extent(self) -> Floats:
        """What is worth showing: the work and the bases, or failing those the zones."""
        work = [o.corners for o in self.outlines if o.item.section in ("areas", "targets")]
        for place in entries(self.scenario, "last_known") if not (work or self.routes) else ():
            work.append(to_world(ring_corners(place)))
        points = np.vstack([*self.points.values(), *work, *(r.points for r in self.routes)])
        return points if len(points) else np.vstack([points, *(o.corners for o in self.outlines)])

    def outlines_within(
        self, view: Viewport, left_px: float, top_px: float, right_px: float, bottom_px: float
    ) -> list[Outline]:
        """Those whose bounds meet a box of the screen."""
        middles, halves_px = view.to_screen(self._boxes[:, :2]), self._boxes[:, 2:] * view.world_px
        meets = (middles + halves_px >= (left_px - EDGE_PX, top_px - EDGE_PX)) & (
            middles - halves_px <= (right_px + EDGE_PX, bottom_px + EDGE_PX)
        )
        return [self.outlines[index] for index in np.flatnonzero(meets.all(axis=1)).tolist()]

    @cached_property
    def _boxes(self) -> Floats:
        return np.reshape([outline.box for outline in self.outlines], (-1, 4))

    def shows_pads(self, view: Viewport) -> bool:
        return view.metres_per_px <= COARSEST_PADS_M_PER_PX

    def pad_at(self, view: Viewport, x_px: float, y_px: float) -> str | None:
        index = nearest(view.to_screen(self.pad_points), x_px, y_px, PAD_PX + 3)
        return list(self.pads)[index] if index is not None and self.shows_pads(view) else None

    def outline(self, item: Item) -> Outline | None:
        return next((outline for outline in self.outlines if outline.item == item.whole), None)

    def pick(self, view: Viewport, x_px: float, y_px: float) -> Item | None:
        """The point or corner under the cursor, or else the shape that it is on or in."""
        tracks = [o for o in self.outlines if o.item.section == "targets"]
        for outline in tracks:
            if (corner := nearest(view.to_screen(outline.corners), x_px, y_px)) is not None:
                return Item("targets", outline.item.index, corner)
        for section, world in self._editable_points():
            if (index := nearest(view.to_screen(world), x_px, y_px)) is not None:
                return Item(section, index)
        near = self.outlines_within(
            view, x_px - PICK_PX, y_px - PICK_PX, x_px + PICK_PX, y_px + PICK_PX
        )
        for outline in reversed(near):
            if (corner := nearest(view.to_screen(outline.corners), x_px, y_px)) is not None:
                return Item(outline.item.section, outline.item.index, corner)
        cursor = shapely.Point(x_px, y_px)
        for outline in reversed(near):
            on_screen = [view.to_screen(ring) for ring in outline.rings if len(ring) > 1]
            line = shapely.LinearRing if outline.closed else shapely.LineString
            filled = outline.closed and outline.item.section != "boundary"
            if any(line(ring).distance(cursor) < EDGE_PX for ring in on_screen) or (
                filled and sum(shapely.Polygon(ring).contains(cursor) for ring in on_screen) % 2
            ):
                return outline.item
        return None

    def within(self, view: Viewport, corners_px: Floats) -> list[Item]:
        """The targets in a box of the screen."""
        screen = view.to_screen(self.points["targets"][: self.own_targets])
        inside = (screen >= corners_px.min(axis=0)) & (screen <= corners_px.max(axis=0))
        return [Item("targets", index) for index in np.flatnonzero(inside.all(axis=1)).tolist()]

    def _editable_points(self) -> Iterable[tuple[str, Floats]]:
        return (self.points | {"targets": self.points["targets"][: self.own_targets]}).items()


def ring_corners(place: LastKnown) -> list[tuple[float, float]]:
    lat_deg = place.rings_m[-1] / DEGREE_M
    lon_deg = lat_deg / max(np.cos(np.radians(place.lat)), 0.05)
    return [(place.lat + way * lat_deg, place.lon + way * lon_deg) for way in (-1, 1)]


def _is_stop(point: PathPoint) -> bool:
    return bool(point.do) and (point.speed_mps is None or point.hover_s > 0)


def _outlines(scenario: Scenario, section: str) -> list[Outline]:
    shapes = [(entry, rings(entry.geometry)) for entry in entries(scenario, section)]
    every = [ring for _, own in shapes for ring in own]
    corners = to_world([corner for ring in every for corner in ring])
    drawn = iter(np.split(corners, np.cumsum([len(ring) for ring in every], dtype=int)))
    return [
        Outline(
            Item(section, index),
            entry.id
            + (f", worth {entry.value:.3g}" if getattr(entry, "value", 1) != 1 else "")
            + (zone_heights(entry.floor_m, entry.top_m) if isinstance(entry, Zone) else ""),
            [next(drawn) for _ in own],
            closed=entry.geometry.type != "LineString",
        )
        for index, (entry, own) in enumerate(shapes)
    ]


def nearest(screen: Floats, x_px: float, y_px: float, within_px: float = PICK_PX) -> int | None:
    distances_px = np.linalg.norm(screen - (x_px, y_px), axis=1)
    return int(distances_px.argmin()) if len(screen) and distances_px.min() <= within_px else None
