"""Small files in the formats that are imported."""

import io
import json
import zipfile

import shapely

SQUARE = [(8.0, 47.0), (8.01, 47.0), (8.01, 47.01), (8.0, 47.01)]


def dicts(imported):
    return [entry.to_dict() for entry in imported.entries]


def places(imported):
    return [(entry.lat, entry.lon) for entry in imported.entries]


def shapes(imported):
    return [shapely.geometry.shape(entry["geometry"]) for entry in dicts(imported)]


def said(imported):
    return " ".join(imported.notes)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def coordinates(tag, vertices):
    text = " ".join(",".join(map(str, vertex)) for vertex in vertices)
    return f"<{tag}><coordinates>{text}</coordinates></{tag}>"


def placemark(name, geometry):
    return f"<Placemark><name>{name}</name>{geometry}</Placemark>"


def geojson(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


def wpl(*rows):
    """Each row is frame, command, first parameter, latitude and longitude."""
    lines = [
        f"{n}\t0\t{f}\t{c}\t{p}\t0\t0\t0\t{y}\t{x}\t30\t1" for n, (f, c, p, y, x) in enumerate(rows)
    ]
    return "\r\n".join(["QGC WPL 110", *lines])
