"""What a map of a plan shows, and that as GeoJSON."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from gcs.formats import ROLE_KEY
from gcs.formats.write.antimeridian import cut_line, cut_surface, parts_of
from gcs.formats.write.plan_facts import (
    doings,
    sortie_facts,
    stations,
    target_facts,
    zone_facts,
)
from planners import Plan, Position, Sortie
from planners.model.shapes import LineString, Shape

DRONE_COLOURS = "0072b2", "d55e00", "8e44ad", "b8860b", "2aa5c9", "cc79a7", "4d4d4d", "7a4b20"


@dataclass(frozen=True)
class MapFeature:
    role: str
    name: str
    geometry: dict[str, Any]
    facts: dict[str, Any]


def drone_colour(plan: Plan, drone: str) -> str:
    return DRONE_COLOURS[list(plan.scenario.sysids).index(drone) % len(DRONE_COLOURS)]


def geojson(plan: Plan) -> str:
    """Heights are properties, since a third coordinate would mean height above the ellipsoid."""
    marks = list(ground_marks(plan))
    for sortie in plan.sorties:
        air = zip(sortie.path, sortie.altitudes_m, strict=True)
        route = cut_line([(point.lon, point.lat, height_m) for point, height_m in air])
        heights = [round(vertex[2], 2) for part in parts_of(route) for vertex in part]
        facts = sortie_facts(plan, sortie) | {"heights_above_takeoff_m": heights}
        marks.append(MapFeature("sortie", sortie.name, _line(sortie.path), facts))
        marks += [mark for _, mark in stops(sortie)]
    features = [
        {
            "type": "Feature",
            "properties": {ROLE_KEY: mark.role, "name": mark.name} | mark.facts,
            "geometry": mark.geometry,
        }
        for mark in marks
    ]
    rows = ",\n".join(json.dumps(f, ensure_ascii=False, allow_nan=False) for f in features)
    return f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n'


def _point(place: Position) -> dict[str, Any]:
    return {"type": "Point", "coordinates": (place.lon, place.lat)}


def _line(places: Sequence[Position]) -> dict[str, Any]:
    return cut_line([(place.lon, place.lat) for place in places])


def _shape(shape: Shape) -> dict[str, Any]:
    if isinstance(shape, LineString):
        return cut_line([vertex[:2] for vertex in shape.coordinates])
    return cut_surface(shape)


def ground_marks(plan: Plan) -> Iterator[MapFeature]:
    scenario = plan.scenario
    if scenario.boundary:
        yield MapFeature("boundary", "boundary", _shape(scenario.boundary), {})
    yield from (
        MapFeature(
            "area",
            area.id,
            _shape(area.geometry),
            area.model_dump(include={"value"}, exclude_defaults=True),
        )
        for area in scenario.areas
    )
    for unseen in plan.unseen:
        why = {"reason": unseen.reason}
        yield from (
            MapFeature("unseen ground", unseen.area, _shape(part), why) for part in unseen.parts
        )
    for zone in scenario.no_fly:
        limits = {key: value for key, value in zone_facts(zone).items() if value is not None}
        yield MapFeature("no-fly zone", zone.id, _shape(zone.geometry), limits)
    for obstacle in scenario.obstacles:
        size = {"height_m": obstacle.height_m, "radius_m": obstacle.radius_m}
        yield MapFeature("obstacle", obstacle.id, _point(obstacle), size)
    yield from (MapFeature("base", base.id, _point(base), {}) for base in scenario.bases)
    for number, station in enumerate(stations(plan), start=1):
        yield MapFeature("station", f"station{number}", _point(station), {})
    for target, facts in zip(scenario.targets, target_facts(plan), strict=True):
        kept = {
            k: v for k, v in facts.items() if k not in ("id", "lat", "lon") and v not in ("", None)
        }
        yield MapFeature("target", target.id, _point(target), kept)
    for target in scenario.targets:
        if len(track := target.track) > 1:
            times = {"from_s": track[0].from_s, "to_s": track[-1].to_s}
            yield MapFeature("target track", target.id, _line(track), times)


def stops(sortie: Sortie) -> Iterator[tuple[int, MapFeature]]:
    for index, (point, height_m) in enumerate(zip(sortie.path, sortie.altitudes_m, strict=True)):
        if point.do:
            facts = {
                "drone": sortie.drone,
                "round": sortie.round,
                "arrive_s": round(point.arrive_s, 1),
                "hover_s": round(point.hover_s, 1),
                "height_above_takeoff_m": round(height_m, 2),
            }
            yield index, MapFeature("stop", doings(point), _point(point), facts)
