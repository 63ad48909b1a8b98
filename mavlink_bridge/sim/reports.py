"""The telemetry messages of a simulated copter."""

from __future__ import annotations

import math
from collections.abc import Callable

from mavlink_bridge.dialect import Message, mav
from mavlink_bridge.sim.flight import CopterMode, Flight
from mavlink_bridge.sim.spec import HOME_ELEVATION_M, VOLTS

_SENSORS = 0x2F | mav.MAV_SYS_STATUS_PREARM_CHECK
_EKF_GOOD, _EKF_WITHOUT_GPS = 831, 167  # the flags that ArduCopter sends


def _degrees_e7(flight: Flight, of_home: bool = False) -> tuple[int, int]:
    lat, lon = flight.body.lat_lon(flight.home if of_home else flight.body.position)
    return (round(lat * 1e7), round(lon * 1e7)) if flight.has_gps else (0, 0)


def _milliseconds(flight: Flight) -> int:
    return round(flight.boot_s * 1000) % 2**32


def _centiamps(flight: Flight) -> int:
    return min(round(flight.body.power_w / VOLTS * 100), 32767)


def _heartbeat(flight: Flight) -> Message:
    base_mode = 89 | mav.MAV_MODE_FLAG_SAFETY_ARMED * flight.armed
    state = mav.MAV_STATE_STANDBY if flight.body.on_ground else mav.MAV_STATE_ACTIVE
    firmware = mav.MAV_AUTOPILOT_ARDUPILOTMEGA
    return mav.MAVLink_heartbeat_message(
        flight.spec.mav_type, firmware, base_mode, flight.mode, state, 3
    )


def _position(flight: Flight) -> Message:
    body = flight.body
    east, north, up = (round(value * 100) for value in body.velocity)
    heights_mm = round((body.position.up + HOME_ELEVATION_M) * 1000), round(body.position.up * 1000)
    return mav.MAVLink_global_position_int_message(
        _milliseconds(flight),
        *_degrees_e7(flight),
        *heights_mm,
        north,
        east,
        -up,
        int(body.heading_deg * 100),
    )


def _status(flight: Flight) -> Message:
    armable = flight.has_estimate and not flight.lacks_fence
    healthy = _SENSORS if armable else _SENSORS & ~mav.MAV_SYS_STATUS_PREARM_CHECK
    battery = round(VOLTS * 1000), _centiamps(flight), int(flight.body.charge * 100)
    return mav.MAVLink_sys_status_message(_SENSORS, _SENSORS, healthy, 0, *battery, *[0] * 6)


def _battery(flight: Flight) -> Message:
    body, cells = flight.body, [round(VOLTS * 1000), *[0xFFFF] * 9]
    used = round(body.used_wh / VOLTS * 1000), round(body.used_wh * 36)  # mAh and hectojoules
    return mav.MAVLink_battery_status_message(
        0, 0, 0, 0x7FFF, cells, _centiamps(flight), *used, int(body.charge * 100)
    )


def _gps(flight: Flight) -> Message:
    fix_type, satellites = (3, 10) if flight.has_gps else (1, 0)
    place = *_degrees_e7(flight), round((flight.body.position.up + HOME_ELEVATION_M) * 1000)
    return mav.MAVLink_gps_raw_int_message(
        _milliseconds(flight) * 1000, fix_type, *place, 121, 200, 0, 0, satellites
    )


def _estimator(flight: Flight) -> Message:
    flags = _EKF_GOOD if flight.has_estimate else _EKF_WITHOUT_GPS
    return mav.MAVLink_ekf_status_report_message(flags, 0, 0, 0, 0, 0)


def _current(flight: Flight) -> Message:
    total, running = max(len(flight.mission) - 1, 0), flight.mode == CopterMode.AUTO
    state = mav.MISSION_STATE_ACTIVE if running else mav.MISSION_STATE_NOT_STARTED
    state = state if total else mav.MISSION_STATE_NO_MISSION
    return mav.MAVLink_mission_current_message(flight.seq, total, state, int(running))


def _landed_state(flight: Flight) -> Message:
    state = mav.MAV_LANDED_STATE_ON_GROUND if flight.body.on_ground else mav.MAV_LANDED_STATE_IN_AIR
    return mav.MAVLink_extended_sys_state_message(mav.MAV_VTOL_STATE_MC, state)


def _attitude(flight: Flight) -> Message:
    yaw = math.radians((flight.body.heading_deg + 180) % 360 - 180)
    return mav.MAVLink_attitude_message(_milliseconds(flight), 0, 0, yaw, 0, 0, 0)


def _hud(flight: Flight) -> Message:
    body = flight.body
    speed_mps, height_m = math.hypot(*body.velocity[:2]), body.position.up + HOME_ELEVATION_M
    return mav.MAVLink_vfr_hud_message(
        speed_mps, speed_mps, int(body.heading_deg), 35 * flight.armed, height_m, body.velocity.up
    )


def _home(flight: Flight) -> Message:
    place = *_degrees_e7(flight, of_home=True), round(HOME_ELEVATION_M * 1000)
    return mav.MAVLink_home_position_message(*place, 0, 0, 0, [1, 0, 0, 0], 0, 0, 0)


def _version(flight: Flight) -> Message:
    can = mav.MAV_PROTOCOL_CAPABILITY_MISSION_INT | mav.MAV_PROTOCOL_CAPABILITY_MAVLINK2
    can |= mav.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
    # Version 4.6.2, marked as a development build.
    return mav.MAVLink_autopilot_version_message(can, 0x04060200, 0, 0, 0, *[[0] * 8] * 3, 0, 0, 0)


REPORTS: dict[int, Callable[[Flight], Message]] = {
    mav.MAVLINK_MSG_ID_HEARTBEAT: _heartbeat,
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: _position,
    mav.MAVLINK_MSG_ID_SYS_STATUS: _status,
    mav.MAVLINK_MSG_ID_BATTERY_STATUS: _battery,
    mav.MAVLINK_MSG_ID_GPS_RAW_INT: _gps,
    mav.MAVLINK_MSG_ID_EKF_STATUS_REPORT: _estimator,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT: _current,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: _landed_state,
    mav.MAVLINK_MSG_ID_ATTITUDE: _attitude,
    mav.MAVLINK_MSG_ID_VFR_HUD: _hud,
    mav.MAVLINK_MSG_ID_HOME_POSITION: _home,
    mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION: _version,
}
# As on a vehicle whose stream rates are set; a station may ask for more.
DEFAULT_INTERVALS_S = {
    mav.MAVLINK_MSG_ID_HEARTBEAT: 1.0,
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 0.5,
    mav.MAVLINK_MSG_ID_SYS_STATUS: 1.0,
    mav.MAVLINK_MSG_ID_GPS_RAW_INT: 1.0,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT: 1.0,
}
ON_REQUEST_ONLY = mav.MAVLINK_MSG_ID_HOME_POSITION, mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION
