"""A record's map as inline SVG, over a picture of the operator's own map if there is one."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from gcs.flight.history.marks import Mark
from gcs.flight.history.trail import heard_stretches
from gcs.formats.write.briefing_figures import MOST_LABELS, WIDTH_PX, Sheet, escaped, svg
from gcs.formats.write.plan_maps import drone_colour
from gcs.formats.write.record.shapes import DONE, DOUBTED, LEFT, MARK_COLOURS, ZONE
from gcs.records.record import FlightRecord
from gcs.units.places import place_text
from planners.site.frame import Floats, Geometry

HEIGHT_PX, PRINT_DENSITY = 560, 2
NEAR_M = 500.0
# Hatched, so that it is told from what was done on a printer without colour too.
_HATCH = (
    '<defs><pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse" '
    f'patternTransform="rotate(45)"><rect width="6" height="6" fill="#{LEFT}" opacity=".15"/>'
    f'<rect width="1.4" height="6" fill="#{LEFT}"/></pattern></defs>'
)
STYLE = f"""
.left {{ fill: url(#hatch); stroke: #{LEFT} }} .done {{ fill: #{DONE}40 }}
.doubted {{ fill: #{DOUBTED}70 }} .outline {{ stroke: #17222b }} .trail {{ stroke-width: 1.1 }}
.left-line {{ stroke: #{LEFT}; stroke-width: 5; stroke-linecap: round }}
.done-line {{ stroke: #{DONE}; stroke-width: 4 }}
.doubted-line {{ stroke: #{DOUBTED}; stroke-width: 4 }}
.served {{ fill: #{DONE}; stroke: white }}
.unserved {{ fill: white; stroke: #{LEFT}; stroke-width: 2 }}
.lead {{ font-size: 15px; font-weight: 600; margin: 8px 0 }}
"""


@dataclass(frozen=True)
class Backdrop:
    jpeg: bytes
    corners: Floats  # latitude and longitude of its top left, top right and bottom left
    credit: str


# Given the latitudes and longitudes that it must cover, and about how many pixels wide to be.
Painter = Callable[[Floats, int], Backdrop | None]


def record_map(record: FlightRecord, painter: Painter | None) -> str:
    site, frame, ground = record.site, record.site.frame, record.ground
    patches = ground.patches if ground else []
    trails = [
        (flown, frame.from_lon_lat(rows[:, 2:0:-1].tolist()))
        for flown in record.sorties
        for rows in heard_stretches(flown.fixes)
    ]
    tracks = [frame.xys(target.track) for target in site.scenario.targets if target.track]
    gaps = [
        frame.from_lon_lat([(lon, lat) for lat, lon in gap.way])
        for sight in record.report.sight.values()
        for gap in sight.gaps
    ]
    last_known = [s.last_known] if (s := site.scenario.likelihood) and s.last_known else []
    extent = [frame.xys([*site.scenario.bases, *record.targets, *last_known]), *tracks, *gaps]
    extent += [xy for _, xy in trails]
    # The outer ring may be so wide that what was searched would be a blot.
    cropped = bool(last_known and trails and not site.scenario.areas)
    extent += [shapely.get_coordinates(p.whole) for p in patches if not cropped]
    marks = _near(record, np.vstack(extent))
    sheet = Sheet(np.vstack([*extent, *map(frame.xy, marks)]), WIDTH_PX, HEIGHT_PX)
    corners = frame.lat_lon(sheet.xy(np.array([(0, 0), (1, 0), (0, 1), (1, 1)]) * sheet.size))
    backdrop = painter(corners, PRINT_DENSITY * WIDTH_PX) if painter else None
    parts = [_HATCH, *([_image(record, sheet, backdrop)] if backdrop else [])]
    for patch in patches:
        for style, shape in (
            ("done", patch.done),
            ("doubted", patch.unconfirmed),
            ("left", patch.left),
        ):
            parts += _drawn(sheet, shape, style)
        parts += [sheet.shape(patch.whole, "outline")] if patch.whole.area else []
    parts += [sheet.shape(zone, "zone") for zone in sheet.within(site.zones).values()]
    parts += [f'<path class="drawn" d="{sheet.line(xy)}"/>' for xy in tracks]
    for flown, xy in trails:
        colour = drone_colour(record.plans[0], flown.sortie.drone)
        parts.append(f'<path class="trail" stroke="#{colour}" d="{sheet.line(xy)}"/>')
    parts += [f'<path class="left-line" d="{sheet.line(xy)}"/>' for xy in gaps]
    parts += [*_points(record, sheet, marks), sheet.scale_bar()]
    credit = f"Map: {backdrop.credit}" if backdrop else "No stored map covers this place."
    places = f"Top left {place_text(*corners[0])}, bottom right {place_text(*corners[3])}."
    places += " Nothing beyond this map was searched." * cropped
    if far := [mark.id for mark in record.marks if mark not in marks]:
        places += f" Too far off to be drawn: {', '.join(far)}."
    figure = svg(sheet.size[0], sheet.size[1], "map", parts)
    return f'{figure}{_legend(record)}<p class="muted">{escaped(f"{places} {credit}")}</p>'


def _near(record: FlightRecord, extent: Floats) -> list[Mark]:
    """The marks that can be drawn without shrinking the flight to less than a third or so."""
    low, high = extent.min(axis=0), extent.max(axis=0)
    reach_m, frame = max(float((high - low).max()), NEAR_M), record.site.frame
    return [
        mark
        for mark in record.marks
        if (np.abs(frame.xy(mark) - (low + high) / 2) < (high - low) / 2 + reach_m).all()
    ]


def _image(record: FlightRecord, sheet: Sheet, backdrop: Backdrop) -> str:
    origin, right, down = sheet.px(
        record.site.frame.from_lon_lat(backdrop.corners[:, ::-1].tolist())
    )
    matrix = " ".join(
        f"{n:.6f}" for n in (*(right - origin) / 1e3, *(down - origin) / 1e3, *origin)
    )
    return (
        f'<image width="1000" height="1000" preserveAspectRatio="none" '
        f'transform="matrix({matrix})" '
        f'href="data:image/jpeg;base64,{base64.b64encode(backdrop.jpeg).decode()}"/>'
    )


def _drawn(sheet: Sheet, shape: Geometry, style: str) -> list[str]:
    if shape.area:
        return [sheet.shape(shape, style)]
    lines = [shapely.get_coordinates(part) for part in shapely.get_parts(shape) if part.length]
    return [f'<path class="{style}-line" d="{sheet.line(xy)}"/>' for xy in lines]


def _points(record: FlightRecord, sheet: Sheet, marks: list[Mark]) -> Iterator[str]:
    frame, patches = record.site.frame, record.ground.patches if record.ground else []
    for patch in patches if 1 < len(patches) <= MOST_LABELS else ():
        yield sheet.label(np.array(patch.whole.representative_point().coords[0]), patch.name)
    shown = [fate for fate in record.targets if fate.state != "taken out"]
    for fate, xy in zip(shown, frame.xys(shown), strict=True):
        (x, y), style = sheet.px(xy), "served" if fate.state == "served" else "unserved"
        radius = 3.5 if len(shown) <= 300 else 2
        yield f'<circle class="{style}" cx="{x:.1f}" cy="{y:.1f}" r="{radius}"/>'
        if len(shown) <= MOST_LABELS:
            yield sheet.label(xy, fate.id)
    for base in record.site.scenario.bases:
        x, y = sheet.px(frame.xy(base))
        yield f'<path class="base" d="M{x - 4.5:.1f} {y - 4.5:.1f}h9v9h-9z"/>'
        yield sheet.label(frame.xy(base), base.id, "strong")
    if (search := record.site.scenario.likelihood) and search.last_known:
        x, y = sheet.px(frame.xy(search.last_known))
        yield f'<path class="rule" d="M{x - 5:.1f} {y - 5:.1f}l10 10m0 -10l-10 10"/>'
        yield sheet.label(frame.xy(search.last_known), "last known", "strong")
    for flown in record.missing:
        if place := flown.last_place:
            x, y = sheet.px(xy := frame.from_lon_lat([(place.lon, place.lat)])[0])
            yield f'<path style="fill:#{ZONE};stroke:white" d="M{x:.1f} {y - 8:.1f}l7 13h-14z"/>'
            yield sheet.label(xy, f"{flown.sortie.drone} last heard", "strong")
    for mark in marks:
        x, y = sheet.px(frame.xy(mark))
        paint = f"fill:#{MARK_COLOURS[mark.state]};stroke:#17222b"
        yield f'<path style="{paint}" d="M{x:.1f} {y:.1f}v-18l12 4.5l-12 4.5"/>'
        yield sheet.label(sheet.xy(np.array([x + 8, y - 5])), f"{mark.id} {mark.state}", "strong")


def _legend(record: FlightRecord) -> str:
    ground, states = record.ground, {fate.state for fate in record.targets}
    verb = ground.verb if ground else ""
    signs = {
        f"hatched: not {verb}": ground,
        f"green: {verb}": ground,
        "ochre: no picture confirmed": ground and ground.unconfirmed_m2,
        "thick pink: a gap in sight": record.report.out_of_sight_s,
        "grey: planned track": record.report.sight,
        "○ not served": "not served" in states,
        "● served": "served" in states,
        "flag: mark": record.marks,
        "red: no-fly": record.site.scenario.no_fly,
        "■ base": True,
    }
    keys = [
        f'<span class="key" style="background:#{drone_colour(record.plans[0], name)}"></span>'
        f"{escaped(name)}"
        for name in dict.fromkeys(flown.sortie.drone for flown in record.sorties)
    ]
    shown = " · ".join(sign for sign, present in signs.items() if present)
    return f'<p class="muted">{shown}{" · as flown:" * bool(keys)} {" ".join(keys)}</p>'
