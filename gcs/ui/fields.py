"""The fields that the Set up panel shows, in the operator's words."""

from __future__ import annotations

from typing import Any

from gcs.ui import edits
from gcs.ui.edits import Item
from gcs.ui.form import Field
from planners import Drone, InputError, Scenario


def _own(title: str, key: str, **options: Any) -> Field:
    return Field(title, lambda s: getattr(s, key), lambda s, v: s.replace(**{key: v}), **options)


def _job(title: str, key: str, **options: Any) -> Field:
    def write(scenario: Scenario, value: Any) -> Scenario:
        return scenario.replace(job=scenario.job.replace(**{key: value}))

    return Field(title, lambda s: getattr(s.job, key, None), write, **options)


def _wind(title: str, key: str) -> Field:
    def write(scenario: Scenario, value: float | None) -> Scenario:
        wind = scenario.wind.to_dict() if scenario.wind else {"speed_mps": 0, "from_deg": 0}
        return scenario.replace(wind=None if value is None else wind | {key: value})

    return Field(title, lambda s: getattr(s.wind, key, None), write, blank="calm")


def _terrain(scenario: Scenario, file: str) -> Scenario:
    known = scenario.terrain.to_dict() if scenario.terrain else {}
    return scenario.replace(terrain=known | {"file": file} if file else None)


def _entry(item: Item, title: str, key: str, **options: Any) -> Field:
    return Field(
        title,
        lambda s: getattr(item.of(s), key),
        lambda s, v: edits.change(s, item, **{key: v}),
        **options,
    )


JOB = [
    _own("Name", "name", kind=str),
    _job("Rounds", "rounds", kind=int),
    _job("Tile size (m)", "swath_m", blank="for areas"),
    _wind("Wind (m/s)", "speed_mps"),
    _wind("Wind from (°)", "from_deg"),
]
AIRSPACE = [
    _own("Zone margin (m)", "margin_m"),
    _own("Separation (m)", "separation_m"),
    _own("Ceiling (m)", "ceiling_m"),
    Field(
        "Terrain file",
        lambda s: s.terrain and s.terrain.file,
        _terrain,
        kind=str,
        blank="flat ground",
    ),
    _own("Physics", "physics", kind=str, choices=lambda _: ("field", "ideal")),
]


def endurance_min(drone: Drone) -> float:
    return round(drone.battery_wh / drone.hover_w * 60, 1)


def fields_of(item: Item) -> list[Field]:
    fields = [_entry(item, "Name", "id", kind=str)]
    if item.section in ("bases", "targets"):
        fields += [_entry(item, "Latitude", "lat"), _entry(item, "Longitude", "lon")]
    if item.section == "targets":
        fields += [_entry(item, "Hover (s)", "hover_s"), _entry(item, "Value", "value")]
    return fields + (_drone_fields(item) if item.section == "drones" else [])


def _drone_fields(item: Item) -> list[Field]:
    def set_endurance(scenario: Scenario, minutes: float) -> Scenario:
        if not minutes > 0:
            raise InputError("the flight time must be more than 0")
        drone = item.of(scenario)
        factor = drone.battery_wh * 60 / minutes / drone.hover_w
        powers = {key: getattr(drone, key) for key in ("hover_w", "cruise_w", "climb_w")}
        return edits.change(
            scenario, item, **{k: round(w * factor, 2) for k, w in powers.items() if w}
        )

    def set_sysid(scenario: Scenario, sysid: int) -> Scenario:
        return edits.change(scenario, item, sysid=sysid)

    return [
        _entry(item, "Base", "base", kind=str, choices=lambda s: [base.id for base in s.bases]),
        Field("System id", lambda s: s.sysids[item.of(s).id], set_sysid, kind=int),
        Field("Flight time (min)", lambda s: endurance_min(item.of(s)), set_endurance),
        _entry(item, "Speed (m/s)", "speed_mps"),
        _entry(item, "Top speed (m/s)", "top_speed_mps"),
        _entry(item, "Height above pad (m)", "altitude_m"),
        _entry(item, "Reserve (0 to 1)", "reserve"),
        _entry(item, "Battery swap (s)", "swap_s"),
        _entry(item, "Battery (Wh)", "battery_wh"),
        _entry(item, "Hover power (W)", "hover_w"),
        _entry(item, "Cruise power (W)", "cruise_w"),
    ]
