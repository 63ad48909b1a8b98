"""What a simulated copter is made of."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from mavlink_bridge.dialect import mav

VOLTS = 12.6
HOME_ELEVATION_M = 100.0

# ArduCopter 4.6's defaults, in its own units.
DEFAULT_PARAMETERS = {
    "WPNAV_SPEED": 1000.0,
    "WPNAV_SPEED_UP": 250.0,
    "WPNAV_SPEED_DN": 150.0,
    "WPNAV_ACCEL": 250.0,
    "WPNAV_ACCEL_Z": 100.0,
    "WPNAV_JERK": 1.0,
    "WPNAV_RADIUS": 200.0,
    "LAND_SPEED": 50.0,
    "LAND_ALT_LOW": 1000.0,
    "RTL_ALT": 1500.0,
    "RTL_CLIMB_MIN": 0.0,
    "MIS_RESTART": 0.0,
    "FS_GCS_ENABLE": 0.0,
    "FS_OPTIONS": 16.0,
    "FENCE_ENABLE": 0.0,
    "FENCE_TYPE": 7.0,
    "FENCE_RADIUS": 300.0,
    "FENCE_ALT_MAX": 100.0,
    "BATT_FS_LOW_ACT": 0.0,
}


@dataclass(frozen=True)
class CopterSpec:
    """An aircraft on its pad, with a crew that gives it a full battery after each landing."""

    sysid: int
    lat: float
    lon: float
    battery_wh: float = 60.0
    hover_w: float = 355.0
    cruise_w: float = 355.0
    climb_w: float = 390.0
    top_speed_mps: float = 10.0
    wind_mps: tuple[float, float] = (0.0, 0.0)  # towards east and north
    swap_s: float = 0.0  # infinity: nobody swaps the battery
    recharge_ratio: float = 0.0
    boot_s: float = 42.0  # until it can be armed
    mission_capacity: int = 650
    fence_capacity: int = 70
    mav_type: int = mav.MAV_TYPE_QUADROTOR
    parameters: Mapping[str, float] = field(default_factory=dict)
