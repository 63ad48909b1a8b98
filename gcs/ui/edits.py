"""Changes to a scenario. Each returns a new, validated one or raises `InputError`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from planners import InputError, Scenario

LatLon = tuple[float, float]

NEW_DRONE = {"endurance_min": 20, "altitude_m": 30, "swap_s": 60}
NEW_TARGET_HOVER_S = 5
NEW_SWATH_M = 40
_PREFIXES = {"bases": "base", "drones": "d", "targets": "t", "areas": "area", "no_fly": "zone"}


@dataclass(frozen=True)
class Item:
    """An entry of a scenario; for a shape, perhaps a corner, counted through all rings."""

    section: str
    index: int
    corner: int | None = None

    def of(self, scenario: Scenario) -> Any:
        return getattr(scenario, self.section)[self.index]


def blank() -> Scenario:
    return Scenario.from_dict({"job": {"kind": "inspect", "rounds": 4}, "bases": [], "drones": []})


def rings(geometry: Any) -> list[list[LatLon]]:
    """A shape's outlines and holes without their closing corner, or its one line."""
    if geometry.type == "LineString":
        return [[(lat, lon) for lon, lat, *_ in geometry.coordinates]]
    return [
        [(lat, lon) for lon, lat, *_ in ring[:-1]] for part in geometry.polygons for ring in part
    ]


def add_base(scenario: Scenario, place: LatLon) -> Scenario:
    """The first base comes with a drone, since no plan can be made without one."""
    scenario = _append(scenario, "bases", _position(place))
    return scenario if scenario.drones else add_drone(scenario)


def add_target(scenario: Scenario, place: LatLon, taken: Iterable[str] = ()) -> Scenario:
    hover_s = scenario.targets[-1].hover_s if scenario.targets else NEW_TARGET_HOVER_S
    return _append(scenario, "targets", _position(place) | {"hover_s": hover_s}, taken)


def add_shape(scenario: Scenario, section: str, corners: Sequence[LatLon]) -> Scenario:
    ring = [[round(lon, 7), round(lat, 7)] for lat, lon in corners]
    if section == "areas" and getattr(scenario.job, "swath_m", 0) is None:
        scenario = scenario.replace(job=scenario.job.replace(swath_m=NEW_SWATH_M))
    return _append(scenario, section, {"geometry": {"type": "Polygon", "coordinates": [ring]}})


def add_drone(scenario: Scenario, preset: str | None = None) -> Scenario:
    """A preset, or a copy of the last drone, at the newest base."""
    if not scenario.bases:
        raise InputError("Place a base first, for the drone to fly from.")
    entry: dict[str, Any] = dict(NEW_DRONE)
    if preset:
        entry = {"preset": preset, "altitude_m": entry["altitude_m"], "swap_s": entry["swap_s"]}
    elif scenario.drones:
        own = "id", "pad", "landing", "landing_pad"
        entry = {
            key: value for key, value in scenario.drones[-1].to_dict().items() if key not in own
        }
    sysid = min(set(range(1, 256)) - set(scenario.sysids.values()))
    return _append(scenario, "drones", entry | {"base": scenario.bases[-1].id, "sysid": sysid})


def change(scenario: Scenario, item: Item, **changes: Any) -> Scenario:
    before = item.of(scenario)
    entries = list(getattr(scenario, item.section))
    entries[item.index] = after = before.replace(**changes)
    sections = {item.section: entries}
    if item.section == "bases" and after.id != before.id:
        sections["drones"] = [
            drone.replace(
                **{k: after.id for k in ("base", "landing") if getattr(drone, k) == before.id}
            )
            for drone in scenario.drones
        ]
    return scenario.replace(**sections)


def move(scenario: Scenario, item: Item, place: LatLon) -> Scenario:
    if item.corner is None:
        return change(scenario, item, **_position(place))
    geometry = item.of(scenario).geometry.to_dict()
    line = geometry["type"] == "LineString"
    parts = {"LineString": [[geometry["coordinates"]]], "Polygon": [geometry["coordinates"]]}
    corner = item.corner
    for ring in (r for part in parts.get(geometry["type"], geometry["coordinates"]) for r in part):
        count = len(ring) - (not line)
        if 0 <= corner < count:
            ring[corner] = [round(place[1], 7), round(place[0], 7)]
            ring[-1] = ring[-1] if line else ring[0]
        corner -= count
    return change(scenario, item, geometry=geometry)


def remove(scenario: Scenario, item: Item) -> Scenario:
    name, entries = item.of(scenario).id, list(getattr(scenario, item.section))
    if item.section == "bases":
        if users := [d.id for d in scenario.drones if name in (d.base, d.landing)]:
            raise InputError(
                f"Base {name} is used by {', '.join(users)}; move or remove them first."
            )
    elif item.section == "drones":  # the others keep the system ids that their places gave them
        entries = [drone.replace(sysid=scenario.sysids[drone.id]) for drone in entries]
    del entries[item.index]
    return scenario.replace(**{item.section: entries})


def _position(place: LatLon) -> dict[str, Any]:
    return {"lat": round(place[0], 7), "lon": round(place[1], 7)}


def _append(
    scenario: Scenario, section: str, entry: dict[str, Any], taken: Iterable[str] = ()
) -> Scenario:
    entries = getattr(scenario, section)
    names, number = {*taken, *(other.id for other in entries)}, len(entries) + 1
    while (name := f"{_PREFIXES[section]}{number}") in names:
        number += 1
    return scenario.replace(**{section: [*entries, {"id": name} | entry]})
