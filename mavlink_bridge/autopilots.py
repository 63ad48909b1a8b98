"""Where autopilots differ: modes, the home item, how a mission starts, and parameter names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import ClassVar

from mavlink_bridge.dialect import mav

MULTIROTORS = frozenset(
    {
        mav.MAV_TYPE_QUADROTOR,
        mav.MAV_TYPE_HEXAROTOR,
        mav.MAV_TYPE_OCTOROTOR,
        mav.MAV_TYPE_TRICOPTER,
        mav.MAV_TYPE_DODECAROTOR,
        mav.MAV_TYPE_DECAROTOR,
        43,  # MAV_TYPE_GENERIC_MULTIROTOR, which older pymavlink releases do not name
    }
)


class Mode(Enum):
    """The modes that a station uses. Every other one means that somebody else is flying."""

    STANDBY = "standby"  # armed on the ground, it stays there
    MISSION = "mission"
    HOLD = "hold"
    RETURN = "return"
    LAND = "land"
    OTHER = "other"


@dataclass(frozen=True)
class Settings:
    """A vehicle's parameters in common terms. None is a value that it did not report."""

    return_altitude_m: float | None = None
    return_climb_m: float = 0
    polygon_fence_on: bool | None = None
    fence_radius_m: float | None = None  # only limits that are switched on
    fence_ceiling_m: float | None = None
    abandons_on_link_loss: bool | None = None
    battery_failsafe_on: bool | None = None
    resume_restarts_mission: bool = False
    battery_mah: float | None = None
    motion: dict[str, float] = field(default_factory=dict)  # under a scenario's drone keys


class Autopilot:
    name: ClassVar[str]
    tested: ClassVar[bool]
    has_home_item: ClassVar[bool]
    starts_by_command: ClassVar[bool]
    bytewise_parameters: ClassVar[bool]
    estimator_message: ClassVar[int]
    modes: ClassVar[Mapping[Mode, int]]
    mode_names: ClassVar[Mapping[int, str]]
    safety_parameters: ClassVar[tuple[str, ...]]
    motion_parameters: ClassVar[Mapping[str, tuple[str, float]]]  # drone key, and factor to SI

    def mode(self, custom_mode: int) -> Mode:
        return {number: mode for mode, number in self.modes.items()}.get(custom_mode, Mode.OTHER)

    def mode_params(self, mode: Mode) -> tuple[float, ...]:
        """The parameters of MAV_CMD_DO_SET_MODE."""
        raise NotImplementedError

    def settings(self, values: Mapping[str, float]) -> Settings:
        raise NotImplementedError

    def _motion(self, values: Mapping[str, float]) -> dict[str, float]:
        known = self.motion_parameters.items()
        return {key: round(values[n] * k, 4) for n, (key, k) in known if values.get(n, 0) > 0}


class ArduCopter(Autopilot):
    name = "ArduCopter"
    tested = True
    has_home_item = True
    starts_by_command = True
    bytewise_parameters = False
    estimator_message = mav.MAVLINK_MSG_ID_EKF_STATUS_REPORT
    # BRAKE, not LOITER: LOITER obeys a throttle stick that rests at the bottom.
    modes: ClassVar = {
        Mode.MISSION: 3,
        Mode.STANDBY: 4,
        Mode.RETURN: 6,
        Mode.LAND: 9,
        Mode.HOLD: 17,
    }
    mode_names: ClassVar = {
        number: entry.name.removeprefix("COPTER_MODE_")
        for number, entry in mav.enums["COPTER_MODE"].items()
    }
    safety_parameters = (
        *("RTL_ALT", "RTL_CLIMB_MIN", "MIS_RESTART", "FS_GCS_ENABLE", "FS_OPTIONS"),
        *("FENCE_ENABLE", "FENCE_TYPE", "FENCE_RADIUS", "FENCE_ALT_MAX"),
        *("BATT_CAPACITY", "BATT_FS_LOW_ACT"),
    )
    motion_parameters: ClassVar = {
        "WPNAV_ACCEL": ("accel_mps2", 0.01),
        "WPNAV_ACCEL_Z": ("vertical_accel_mps2", 0.01),
        "WPNAV_JERK": ("jerk_mps3", 1),
        "WPNAV_RADIUS": ("corner_radius_m", 0.01),
        "WPNAV_SPEED_UP": ("climb_mps", 0.01),
        "WPNAV_SPEED_DN": ("descent_mps", 0.01),
        "LAND_SPEED": ("land_mps", 0.01),
        "LAND_ALT_LOW": ("land_slow_m", 0.01),
        "RTL_ALT": ("return_altitude_m", 0.01),
    }

    def mode_params(self, mode: Mode) -> tuple[float, ...]:
        return mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, self.modes[mode]

    def settings(self, values: Mapping[str, float]) -> Settings:
        get = values.get
        fences = int(get("FENCE_TYPE", 0)) if get("FENCE_ENABLE") else 0
        # FS_GCS_ENABLE 2 is named "continue with mission", but since 4.0 it returns home.
        carries_on = get("FS_GCS_ENABLE") == 0 or bool(int(get("FS_OPTIONS", 0)) & 2)
        return Settings(
            return_altitude_m=values["RTL_ALT"] / 100 if "RTL_ALT" in values else None,
            return_climb_m=get("RTL_CLIMB_MIN", 0) / 100,
            polygon_fence_on=bool(fences & 4) if "FENCE_ENABLE" in values else None,
            fence_radius_m=get("FENCE_RADIUS") if fences & 2 else None,
            fence_ceiling_m=get("FENCE_ALT_MAX") if fences & 1 else None,
            abandons_on_link_loss=not carries_on if "FS_GCS_ENABLE" in values else None,
            battery_failsafe_on=bool(get("BATT_FS_LOW_ACT"))
            if "BATT_FS_LOW_ACT" in values
            else None,
            resume_restarts_mission=bool(get("MIS_RESTART")),
            battery_mah=get("BATT_CAPACITY"),
            motion=self._motion(values),
        )


def _px4_mode(main: int, sub: int = 0) -> int:
    return main << 16 | sub << 24


class Px4(Autopilot):
    """Written from PX4's documentation, and never run against PX4."""

    name = "PX4"
    tested = False
    has_home_item = False
    starts_by_command = False
    bytewise_parameters = True
    estimator_message = mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS
    modes: ClassVar = {
        Mode.STANDBY: _px4_mode(4, 3),
        Mode.HOLD: _px4_mode(4, 3),
        Mode.MISSION: _px4_mode(4, 4),
        Mode.RETURN: _px4_mode(4, 5),
        Mode.LAND: _px4_mode(4, 6),
    }
    mode_names: ClassVar = {
        _px4_mode(1): "MANUAL",
        _px4_mode(2): "ALTITUDE",
        _px4_mode(3): "POSITION",
        **{number: mode.name for mode, number in modes.items()},
    }
    safety_parameters = (
        *("RTL_RETURN_ALT", "NAV_DLL_ACT", "COM_LOW_BAT_ACT", "BAT1_CAPACITY"),
        *("GF_ACTION", "GF_MAX_HOR_DIST", "GF_MAX_VER_DIST"),
    )
    motion_parameters: ClassVar = {
        "MPC_ACC_HOR": ("accel_mps2", 1),
        "MPC_JERK_AUTO": ("jerk_mps3", 1),
        "MPC_Z_V_AUTO_UP": ("climb_mps", 1),
        "MPC_Z_V_AUTO_DN": ("descent_mps", 1),
        "MPC_LAND_SPEED": ("land_mps", 1),
        "RTL_RETURN_ALT": ("return_altitude_m", 1),
    }

    def mode_params(self, mode: Mode) -> tuple[float, ...]:
        number = self.modes[mode]
        return mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, number >> 16 & 255, number >> 24

    def settings(self, values: Mapping[str, float]) -> Settings:
        get = values.get
        acts = get("GF_ACTION", 0) >= 2  # 1 only warns
        return Settings(
            return_altitude_m=get("RTL_RETURN_ALT"),
            polygon_fence_on=acts if "GF_ACTION" in values else None,
            fence_radius_m=(get("GF_MAX_HOR_DIST") or None) if acts else None,
            fence_ceiling_m=(get("GF_MAX_VER_DIST") or None) if acts else None,
            abandons_on_link_loss=bool(get("NAV_DLL_ACT")) if "NAV_DLL_ACT" in values else None,
            battery_failsafe_on=bool(get("COM_LOW_BAT_ACT"))
            if "COM_LOW_BAT_ACT" in values
            else None,
            battery_mah=get("BAT1_CAPACITY"),
            motion=self._motion(values),
        )


def autopilot_for(mav_autopilot: int) -> Autopilot | None:
    known = {mav.MAV_AUTOPILOT_ARDUPILOTMEGA: ArduCopter, mav.MAV_AUTOPILOT_PX4: Px4}
    return known[mav_autopilot]() if mav_autopilot in known else None
