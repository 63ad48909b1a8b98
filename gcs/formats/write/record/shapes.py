"""What a map of a record shows, as the plain points, lines and polygons that any program opens."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import shapely

from gcs.flight import MarkState
from gcs.flight.history.trail import heard_stretches
from gcs.formats.write.antimeridian import cut_line, cut_surface, parts_of
from gcs.formats.write.plan_maps import drone_colour
from gcs.records.record import FlightRecord
from gcs.records.summary import missing_words, patch_words, sight_words, size_text, sortie_words
from gcs.units.places import place_text
from gcs.wording import clock
from planners.model.shapes import Polygon, Vertex
from planners.site.airspace import zone_heights
from planners.site.frame import Geometry, LocalFrame

LEFT, DONE, DOUBTED, OUTLINE = "d0188f", "12924a", "b8860b", "17222b"
MARK_COLOURS = {
    MarkState.OPEN: "ffb703",
    MarkState.CLUE: "0f5c94",
    MarkState.FOUND: "b3261e",
    MarkState.DISMISSED: "8d979e",
}
ZONE = "d62828"
SMOOTH_M, ZONES_WITHIN_M = 0.1, 5000.0


@dataclass(frozen=True)
class Item:
    role: str
    group: str
    name: str
    description: str
    colour: str
    kind: str  # Point, LineString or Polygon
    vertices: Sequence[Vertex]  # longitude first; a polygon's run anticlockwise, and close
    times: tuple[datetime, ...] = ()  # one for each vertex, if any


def items(record: FlightRecord) -> list[Item]:
    """What was not done comes first."""
    parts = _ground, _gaps, _targets, _marks, _missing, _last_known, _zones, _tracks
    return [item for part in parts for item in part(record)]


def _ground(record: FlightRecord) -> Iterator[Item]:
    if not (ground := record.ground):
        return
    for role, group, colour, shapes in (
        ("ground left", f"Not {ground.verb}", LEFT, [p.left for p in ground.patches]),
        (
            "ground not confirmed",
            "No picture confirmed",
            DOUBTED,
            [p.unconfirmed for p in ground.patches],
        ),
        ("ground done", ground.verb.capitalize(), DONE, [p.done for p in ground.patches]),
    ):
        for patch, shape in zip(ground.patches, shapes, strict=True):
            pieces = sorted(_pieces(shape), key=lambda piece: (-piece.area, -piece.length))
            for number, piece in enumerate(pieces, start=1):
                name = f"{group}: {patch.name}" + f" {number}" * (len(pieces) > 1)
                text = f"{size_text(piece)}. In all: {patch_words(ground, patch)}."
                for kind, vertices in _in_degrees(record.site.frame, piece):
                    yield Item(role, group, name, text, colour, kind, vertices)


def _pieces(shape: Geometry) -> Iterator[Geometry]:
    """Polygons are cut until they have no holes: GPX has none, and a filled hole would lie."""
    if not shape.area:
        lines = shapely.get_parts(shapely.line_merge(shape))
        yield from lines[shapely.length(lines) > SMOOTH_M]
        return
    waiting = list(shapely.get_parts(shape.simplify(SMOOTH_M)))
    while waiting:
        if not (piece := waiting.pop()).area:
            continue
        if not piece.interiors:
            yield piece
            continue
        xs = sorted((ring.bounds[0] + ring.bounds[2]) / 2 for ring in piece.interiors)
        (west, south, east, north), x = piece.bounds, xs[len(xs) // 2]
        halves = shapely.box([west - 1, x], south - 1, [x, east + 1], north + 1)
        waiting += list(shapely.get_parts(shapely.intersection(piece, halves)))


def _in_degrees(frame: LocalFrame, piece: Geometry) -> Iterator[tuple[str, list[Vertex]]]:
    stored = frame.shape(piece)
    if isinstance(stored, Polygon):
        yield from (("Polygon", list(rings[0])) for rings in parts_of(cut_surface(stored)))
    else:
        line = frame.lat_lon(shapely.get_coordinates(piece))[:, ::-1].tolist()
        yield from (("LineString", part) for part in parts_of(cut_line(line)))


def _gaps(record: FlightRecord) -> Iterator[Item]:
    for target, sight in record.report.sight.items():
        for gap in sight.gaps:
            name = f"{target} {gap.kind}, {clock(gap.from_s)} to {clock(gap.to_s)}"
            way = [(lon, lat) for lat, lon in gap.way]
            still = len(set(way)) == 1
            for part in [way[:1]] if still else parts_of(cut_line(way)):
                kind = "Point" if still else "LineString"
                yield Item("sight gap", "Gaps in sight", name, sight_words(sight), LEFT, kind, part)


def _targets(record: FlightRecord) -> Iterator[Item]:
    for fate in sorted(record.targets, key=lambda fate: fate.state == "served"):
        if fate.state != "taken out" and fate.id not in record.report.sight:
            role, colour = ("target done", DONE) if fate.state == "served" else ("target", LEFT)
            text = "; ".join(filter(None, [fate.state, fate.detail]))
            group = fate.state.capitalize()
            yield Item(role, group, fate.id, text, colour, "Point", [(fate.lon, fate.lat)])


def _marks(record: FlightRecord) -> Iterator[Item]:
    for mark in record.marks:
        name, colour, at = f"{mark.id} {mark.state}", MARK_COLOURS[mark.state], (mark.lon, mark.lat)
        yield Item("mark", "Marks", name, str(mark), colour, "Point", [at], (mark.local_time,))


def _missing(record: FlightRecord) -> Iterator[Item]:
    for flown in record.missing:
        if place := flown.last_place:
            name, text = f"{flown.sortie.drone} last heard", missing_words(flown)
            at, times = [(place.lon, place.lat)], (flown.silent.local_time,) if flown.silent else ()
            yield Item("missing drone", "Missing drones", name, text, ZONE, "Point", at, times)


def _last_known(record: FlightRecord) -> Iterator[Item]:
    if (search := record.plans[-1].scenario.likelihood) and (place := search.last_known):
        name, text = "Last known place", place_text(place.lat, place.lon)
        yield Item("last known place", name, name, text, OUTLINE, "Point", [(place.lon, place.lat)])


def _zones(record: FlightRecord) -> Iterator[Item]:
    """Of every plan, but only near the flight: a scenario may hold a whole country's."""
    frame, patches = record.site.frame, record.ground.patches if record.ground else []
    routes = [shapely.multipoints(frame.xys(s.path)) for plan in record.plans for s in plan.sorties]
    around = shapely.GeometryCollection([*routes, *(p.whole for p in patches)]).convex_hull
    for zone in {z.id: z for plan in record.plans for z in plan.scenario.no_fly}.values():
        if (shape := frame.geometry(zone.geometry)).distance(around) < ZONES_WITHIN_M:
            name = f"No-fly: {zone.id}"
            text = f"No-fly zone{zone_heights(zone.floor_m, zone.top_m)}"
            for piece in _pieces(shape):
                for kind, vertices in _in_degrees(frame, piece):
                    yield Item("no-fly zone", "No-fly zones", name, text, ZONE, kind, vertices)


def _tracks(record: FlightRecord) -> Iterator[Item]:
    """No line is drawn across a silence, or across the date line."""
    for flown in record.sorties:
        colour, text = drone_colour(record.plans[0], flown.sortie.drone), sortie_words(flown)
        for stretch in heard_stretches(flown.fixes):
            for rows in np.split(stretch, np.flatnonzero(np.abs(np.diff(stretch[:, 2])) > 180) + 1):
                if len(rows) > 1:
                    way = [(lon, lat) for lat, lon in rows[:, 1:3].tolist()]
                    times = tuple(flown.launched + timedelta(seconds=s) for s in rows[:, 0])
                    yield Item(
                        "flown track", "Tracks", flown.name, text, colour, "LineString", way, times
                    )
