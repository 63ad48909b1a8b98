"""A plan as KML, with routes, zones and tall targets at their heights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gcs.formats import ROLE_KEY
from gcs.formats.write.antimeridian import cut_line, parts_of
from gcs.formats.write.plan_facts import sortie_facts, writable
from gcs.formats.write.plan_maps import MapFeature, drone_colour, ground_marks, stops
from planners import Plan
from planners.site.site import Site

_SHAPE_COLOURS = {
    "no-fly zone": "c62828",
    "area": "2a7ab0",
    "unseen ground": "ffb703",
    "boundary": "17222b",
}
_OVER_GROUND = "relativeToGround"
# KML's absolute heights are above sea level, so those above the ellipsoid cannot be given so.
_FRAMES = {
    None: (_OVER_GROUND, "above the take-off point, drawn as if the ground were flat"),
    "sea level": ("absolute", "above sea level, by the plan's elevation model"),
    "unknown": ("absolute", "above sea level, taking the plan's elevation model to be so"),
    "ellipsoid": (_OVER_GROUND, "above the ground of the plan's elevation model"),
}


def kml(plan: Plan) -> str:
    site, root = Site(plan.scenario), Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _named(root, "Document", plan.scenario.name or "Sortie plan")
    mode, frame = _FRAMES[site.terrain.datum if site.terrain else None]
    # Descriptions are shown as HTML, so no text of the user's goes into one.
    SubElement(document, "description").text = f"Routes are drawn in metres {frame}."
    for role, marks in groupby(ground_marks(plan), key=lambda mark: mark.role):
        plural = role not in ("boundary", "unseen ground")
        folder = _named(document, "Folder", role.capitalize() + "s" * plural)
        for mark in marks:
            _on_ground(_placemark(folder, mark, _SHAPE_COLOURS.get(role)), mark)
    for sortie in plan.sorties:
        folder, colour = _named(document, "Folder", sortie.name), drone_colour(plan, sortie.drone)
        points = site.points(sortie)
        heights_m, pads_m = points[:, 2], site.ground_m(points[[0, -1], :2]).tolist()
        if mode == _OVER_GROUND:
            heights_m, pads_m = heights_m - site.ground_m(points[:, :2]), [0, 0]
        air = [(p.lon, p.lat, z) for p, z in zip(sortie.path, heights_m.tolist(), strict=True)]
        line = cut_line([(*air[0][:2], pads_m[0]), *air, (*air[-1][:2], pads_m[1])])
        route = MapFeature("sortie", sortie.name, line, sortie_facts(plan, sortie))
        _draw(_placemark(folder, route, colour), route, mode)
        for index, stop in stops(sortie):
            aloft = replace(stop, geometry={"type": "Point", "coordinates": air[index]})
            _draw(_placemark(folder, aloft, colour), aloft, mode)
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _named(parent: Element, tag: str, name: str) -> Element:
    element = SubElement(parent, tag)
    SubElement(element, "name").text = writable(name)
    return element


def _placemark(folder: Element, mark: MapFeature, colour: str | None) -> Element:
    placemark = _named(folder, "Placemark", mark.name)
    if colour:
        style, bgr = SubElement(placemark, "Style"), colour[4:] + colour[2:4] + colour[:2]
        if mark.role == "stop":  # its target already has a label
            SubElement(SubElement(style, "IconStyle"), "scale").text = "0.5"
            SubElement(SubElement(style, "LabelStyle"), "scale").text = "0"
        line = SubElement(style, "LineStyle")
        SubElement(line, "color").text = "ff" + bgr
        SubElement(line, "width").text = "3"
        fill = "00" if mark.role == "boundary" else "50"
        SubElement(SubElement(style, "PolyStyle"), "color").text = fill + bgr
    data = SubElement(placemark, "ExtendedData")
    for key, value in ({ROLE_KEY: mark.role} | mark.facts).items():
        # Viewers show these values as HTML too.
        text = writable(str(value)).replace("&", "&amp;").replace("<", "&lt;")
        SubElement(SubElement(data, "Data", name=key), "value").text = text
    return placemark


def _on_ground(placemark: Element, mark: MapFeature) -> None:
    """What stands on the ground is drawn up to its top, and a shelf at its floor."""
    floor_m = mark.facts.get("floor_m")
    height_m = floor_m or mark.facts.get("top_m") or max(mark.facts.get("height_m", 0), 0)
    if height_m:
        _draw(placemark, mark, _OVER_GROUND, height_m, extrude=not floor_m)
    else:
        _draw(placemark, mark)


def _draw(
    placemark: Element, mark: MapFeature, mode: str = "", height_m: float = 0, extrude: bool = False
) -> None:
    kind, parts = mark.geometry["type"].removeprefix("Multi"), parts_of(mark.geometry)
    parent = SubElement(placemark, "MultiGeometry") if len(parts) > 1 else placemark
    for part in parts:
        element = SubElement(parent, kind)
        if extrude:
            SubElement(element, "extrude").text = "1"
        if mode:
            SubElement(element, "altitudeMode").text = mode
        lines = part if kind == "Polygon" else [part if kind == "LineString" else [part]]
        for index, line in enumerate(lines):
            holder = element
            if kind == "Polygon":
                side = SubElement(element, "innerBoundaryIs" if index else "outerBoundaryIs")
                holder = SubElement(side, "LinearRing")
            _coordinates(holder, [(*vertex, height_m) for vertex in line] if height_m else line)


def _coordinates(parent: Element, vertices: Sequence[Sequence[float]]) -> None:
    SubElement(parent, "coordinates").text = " ".join(
        ",".join(f"{value:.{decimals}f}" for value, decimals in zip(v, (8, 8, 2), strict=False))
        for v in vertices
    )
