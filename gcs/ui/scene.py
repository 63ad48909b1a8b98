"""A scenario and its plan in world coordinates, ready to draw and to pick from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from gcs.ui.edits import Item, rings
from gcs.ui.viewport import Viewport, to_world
from planners import Plan, Scenario, Sortie
from planners.frame import Floats

PICK_PX = 10.0


@dataclass(frozen=True)
class Outline:
    item: Item | None  # the boundary is not edited on the map
    name: str
    rings: list[Floats]
    closed: bool


@dataclass(frozen=True)
class Route:
    sortie: Sortie
    drone_place: int
    points: Floats


class Scene:
    def __init__(self, scenario: Scenario, plan: Plan | None) -> None:
        tiles = [t for t in plan.scenario.targets if t.area] if plan else []
        self.targets, self.own_targets = [*scenario.targets, *tiles], len(scenario.targets)
        self.target_points = to_world([(t.lat, t.lon) for t in self.targets])
        self.bases, self.base_points = (
            scenario.bases,
            to_world([(b.lat, b.lon) for b in scenario.bases]),
        )
        shapes = [
            (Item(section, index), entry.id, entry.geometry)
            for section in ("areas", "no_fly")
            for index, entry in enumerate(getattr(scenario, section))
        ]
        self.outlines = [
            Outline(
                item, name, [to_world(ring) for ring in rings(shape)], shape.type != "LineString"
            )
            for item, name, shape in [
                *shapes,
                *[(None, "", scenario.boundary)] * bool(scenario.boundary),
            ]
            if shape
        ]
        self.unserved = {entry.target for entry in plan.unserved} if plan else set()
        self.routes = []
        if plan:
            places = {drone.id: place for place, drone in enumerate(plan.scenario.drones)}
            self.routes = [
                Route(s, places[s.drone], to_world([(p.lat, p.lon) for p in s.path]))
                for s in plan.sorties
            ]

    @property
    def extent(self) -> Floats:
        """What is worth showing: the work and the bases, or failing those the zones."""
        work = [r for o in self.outlines if o.item and o.item.section == "areas" for r in o.rings]
        points = np.vstack(
            [self.base_points, self.target_points, *work, *(r.points for r in self.routes)]
        )
        return (
            points
            if len(points)
            else np.vstack([points, *(r for o in self.outlines for r in o.rings)])
        )

    def pick(self, view: Viewport, x_px: float, y_px: float) -> Item | None:
        """The point or corner under the cursor, or else the shape that it is in."""

        def nearest(world: Floats) -> int | None:
            distances_px = np.linalg.norm(view.to_screen(world) - (x_px, y_px), axis=1)
            return (
                int(distances_px.argmin()) if len(world) and distances_px.min() <= PICK_PX else None
            )

        for section, world in (
            ("targets", self.target_points[: self.own_targets]),
            ("bases", self.base_points),
        ):
            if (index := nearest(world)) is not None:
                return Item(section, index)
        for outline in reversed(self.outlines):
            if outline.item and (corner := nearest(np.vstack(outline.rings))) is not None:
                return Item(outline.item.section, outline.item.index, corner)
        for outline in reversed(self.outlines):
            polygons = [
                shapely.Polygon(view.to_screen(ring)) for ring in outline.rings if outline.closed
            ]
            if outline.item and sum(shapely.contains_xy(p, x_px, y_px) for p in polygons) % 2:
                return outline.item
        return None
