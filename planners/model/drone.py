"""One aircraft: what it is, what it draws and how it moves."""

from __future__ import annotations

import json
from functools import cache
from importlib import resources
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from planners.model.camera import Camera
from planners.model.schema import Flag, Id, Model, NonNegative, Position, Positive, Whole, nearest

# Only the ratio of battery to power matters when the operator knows just the flight time.
NOMINAL_BATTERY_WH = 100.0
# Makers quote flight time in a hover or at the best speed, so cruising is taken as dearer.
CRUISE_OVER_HOVER = 1.1

Rate = Annotated[Positive, Field(ge=0.1, le=100)]


@cache
def presets() -> dict[str, dict[str, Any]]:
    """The bundled drone presets by name, each with its `title`, `source` and `drone` keys."""
    text = resources.files("sortie_assets").joinpath("presets.json").read_text(encoding="utf-8")
    return dict(json.loads(text))


class Drone(Model):
    """A drone of the fleet. The motion defaults are ArduCopter's."""

    shorthands: ClassVar[tuple[str, ...]] = ("preset", "endurance_min")

    id: Id
    """Its name, which no other drone has."""
    base: Id
    """The base that it takes off from."""
    speed_mps: Rate
    """Its cruising speed over the ground."""
    battery_wh: Positive
    """What a full pack holds."""
    cruise_w: Positive
    """The power that it draws when cruising."""
    hover_w: Positive
    """The power that it draws in a hover."""
    altitude_m: Positive
    """The height asked for. It may be moved to a free layer, or lowered under a zone."""
    reserve: Annotated[NonNegative, Field(lt=1)] = 0.2
    """The share of the battery that is never planned."""
    landing: Id | None = None
    """The base that it lands at, if not its own. On a survey, only at the end."""
    sysid: Annotated[Whole, Field(ge=1, le=254)] | None = None
    """Its MAVLink system id; by default its place in the list, from 1. 255 is the station."""
    storage_mb: NonNegative | None = None
    """Collect: what it can carry on one sortie. Without it there is no limit."""
    battery: Id | None = None
    """The stock of packs that it draws on; else its own, without limit."""
    swap_s: NonNegative = 0
    """Its time on the ground after each sortie."""
    recharge_ratio: NonNegative = 0
    """This share of the sortie's duration is added to `swap_s`."""
    hover_w_per_m: NonNegative = 0
    """Added to every power, for each metre of height."""
    climb_w: Positive | None = None
    """The power that it draws in a climb; by default 1.2 times `hover_w`."""

    available: Flag = True
    """If false it keeps its pad and layer, but gets no sortie."""
    pad: Position | None = None
    """Where it stands, within 50 m of its base. Without it the plan chooses."""
    landing_pad: Position | None = None
    """Likewise, at the base that it lands at."""
    keep_altitude: Flag = False
    """If true it gets no other layer than `altitude_m`. A replan sets this."""
    transit_altitude_m: Positive | None = None
    """Written by a plan: its layer to and from the rows of a survey from one height."""
    max_altitude_m: Positive | None = None
    """Its own ceiling."""
    return_altitude_m: NonNegative = 15
    """The height of an emergency return: `RTL_ALT`."""
    radio_range_m: Positive | None = None
    """The slant distance from its base that it never exceeds."""
    cells: Annotated[Whole, Field(ge=1, le=24)] | None = None
    """In series, for judging a pack by its voltage. Without it they are told from the voltage."""
    chemistry: Literal["lipo", "lihv", "li-ion"] = "lipo"
    """Likewise for judging a pack by its voltage."""
    camera: Flag = True
    """Whether missions point and fire it. A camera given here is stored as `own_camera`."""
    camera_fov_deg: Annotated[Positive, Field(lt=180)] | None = None
    """Its camera's narrow angle, which limits a swath and what a watch sees."""
    max_mission_items: Annotated[Whole, Field(ge=8, le=65535)] = 650
    """What its autopilot holds."""
    own_camera: Camera | None = None
    """In place of the job's."""

    top_speed_mps: Rate = 10.0
    """The airspeed that it reaches at full lean. Raise it for a faster drone."""
    top_speed_power_ratio: Annotated[Positive, Field(ge=1, le=5)] | None = None
    """Its power at that airspeed over `hover_w`, which sets what wind costs; by default 1.24."""
    max_wind_mps: NonNegative | None = None
    """In more wind than this it stays home."""
    accel_mps2: Rate = 2.5
    """`WPNAV_ACCEL`."""
    vertical_accel_mps2: Rate = 1.0
    """`WPNAV_ACCEL_Z`."""
    jerk_mps3: Rate = 1.0
    """`WPNAV_JERK`."""
    corner_radius_m: Positive = 2.0
    """`WPNAV_RADIUS`."""
    climb_mps: Rate = 2.5
    """`WPNAV_SPEED_UP`."""
    descent_mps: Rate = 1.5
    """`WPNAV_SPEED_DN`."""
    land_mps: Rate = 0.5
    """Its descent below `land_slow_m`: `LAND_SPEED`."""
    land_slow_m: NonNegative = 10
    """`LAND_ALT_LOW`."""
    spool_up_s: NonNegative = 3.7
    """From arming to lift-off. The default was measured on SITL."""
    shutdown_s: NonNegative = 3.5
    """From touchdown to disarming. The default was measured on SITL."""

    @property
    def usable_wh(self) -> float:
        return self.battery_wh * (1 - self.reserve)

    @property
    def cruise_mps(self) -> float:
        """The ground speed that missions ask for."""
        return min(self.speed_mps, self.top_speed_mps)

    @property
    def landing_base(self) -> str:
        return self.landing or self.base

    def turnaround_s(self, duration_s: float) -> float:
        """Time on the ground after a sortie of this length."""
        return self.swap_s + self.recharge_ratio * duration_s

    @classmethod
    def _prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        if isinstance(data.get("camera"), dict | Camera):
            data["own_camera"] = data.pop("camera")
        preset: dict[str, Any] = {}
        if "preset" in data:
            name = str(data.pop("preset"))
            if name not in presets():
                raise ValueError(f"unknown preset {name!r}; {nearest(name, presets())}")
            preset = presets()[name]["drone"]
        if "endurance_min" not in data:
            return preset | data
        minutes = data.pop("endurance_min")
        if type(minutes) not in (int, float) or not 0 < minutes < 1e4:
            raise ValueError(f"endurance_min must be a positive number of minutes, not {minutes!r}")
        if "hover_w" in data:
            raise ValueError("give endurance_min or hover_w, not both")
        known = {"battery_wh": NOMINAL_BATTERY_WH, "speed_mps": 8.0} | preset | data
        if type(known["battery_wh"]) not in (int, float) or not 0 < known["battery_wh"] < 1e12:
            raise ValueError(f"battery_wh must be a positive number, not {known['battery_wh']!r}")
        hover_w = known["battery_wh"] * 60 / minutes
        return known | {"hover_w": hover_w, "cruise_w": hover_w * CRUISE_OVER_HOVER} | data
