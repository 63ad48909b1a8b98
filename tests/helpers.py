"""Scenarios written in metres, and the command line as a user runs it."""

import json
import subprocess
import sys
import time

from pyproj import Proj

import planners

ORIGIN = 47.0, 8.0
SORTIE = [sys.executable, "-m", "gcs"]


def projection(origin=ORIGIN):
    return Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")


def at(x, y, origin=ORIGIN):
    lon, lat = projection(origin)(x, y, inverse=True)
    return {"lat": lat, "lon": lon}


def xy(point, origin=ORIGIN):
    return projection(origin)(point.lon, point.lat)


def polygon(*rings, origin=ORIGIN):
    to_lon_lat = projection(origin)
    coordinates = [[list(to_lon_lat(x, y, inverse=True)) for x, y in [*r, r[0]]] for r in rings]
    return {"type": "Polygon", "coordinates": coordinates}


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def zone(name, *rings, origin=ORIGIN):
    return {"id": name, "geometry": polygon(*rings, origin=origin)}


def drone(name="d1", **keys):
    return {
        "id": name,
        "base": "home",
        "speed_mps": 8,
        "battery_wh": 60,
        "cruise_w": 360,
        "hover_w": 350,
        "altitude_m": 20,
    } | keys


def scenario_data(targets=((0, 100),), origin=ORIGIN, hover_s=2, **keys):
    return {
        "format": "sortie-scenario",
        "version": 1,
        "job": {"kind": "inspect", "rounds": 3},
        "bases": [{"id": "home"} | at(0, 0, origin)],
        "drones": [drone()],
        "targets": [
            {"id": f"t{number}", "hover_s": hover_s} | at(x, y, origin) | dict(*more)
            for number, (x, y, *more) in enumerate(targets, start=1)
        ],
    } | keys


def scenario(*args, **keys):
    return planners.Scenario.from_dict(scenario_data(*args, **keys))


def planned(*args, **keys):
    return planners.plan(scenario(*args, **keys), "gap")


def write_json(path, data):
    path.write_text(json.dumps(data), encoding="utf-8")
    return path


def sortie(*arguments, **options):
    options.setdefault("input", "")
    command = [*SORTIE, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, **options)


def step_until(condition, step, story=("it never happened",)):
    """By the real clock. The story is told if a minute passes."""
    deadline_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline_s, "\n".join(map(str, story))
        step()
