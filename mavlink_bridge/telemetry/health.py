"""What a vehicle reports of its sensors, its estimator and its own checks."""

from __future__ import annotations

import math
from dataclasses import dataclass

from mavlink_bridge.dialect import Message, mav

_POSITION = mav.EKF_ATTITUDE | mav.EKF_VELOCITY_HORIZ | mav.EKF_POS_HORIZ_ABS | mav.EKF_POS_VERT_ABS
_ARDUPILOT_GLITCH = 1 << 15
_SENSORS = {
    mav.MAV_SYS_STATUS_SENSOR_3D_GYRO: "gyro",
    mav.MAV_SYS_STATUS_SENSOR_3D_ACCEL: "accelerometer",
    mav.MAV_SYS_STATUS_SENSOR_3D_MAG: "compass",
    mav.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE: "barometer",
}


@dataclass
class Health:
    """None is something that it has not reported."""

    prearm: bool | None = None  # also None if it makes no checks
    safety_switch_on: bool = False
    radio_lost: bool = False
    fence_breached: bool = False
    failed_sensors: tuple[str, ...] = ()
    hdop: float | None = None
    has_position: bool = False
    gps_glitch: bool = False
    variance: float | None = None  # the estimator's worst; at 1 it rejects the measurement
    vibration_mps2: float | None = None

    def update(self, name: str, message: Message) -> None:
        if name == "SYS_STATUS":
            self._take_sensors(message)
        elif name == "GPS_RAW_INT":
            self.hdop = message.eph / 100 if 0 < message.eph < 0xFFFF else None
        elif name == "EKF_STATUS_REPORT":
            # PX4 raises the same flag whenever it is at rest, so there it tells nothing.
            unaided = message.flags & mav.EKF_CONST_POS_MODE
            self.has_position = message.flags & _POSITION == _POSITION and not unaided
            self.gps_glitch = bool(message.flags & _ARDUPILOT_GLITCH)
            self.variance = _worst(
                message.velocity_variance,
                message.pos_horiz_variance,
                message.pos_vert_variance,
                message.compass_variance,
            )
        elif name == "ESTIMATOR_STATUS":
            self.has_position = message.flags & _POSITION == _POSITION
            self.gps_glitch = bool(message.flags & mav.ESTIMATOR_GPS_GLITCH)
            self.variance = _worst(
                message.vel_ratio,
                message.pos_horiz_ratio,
                message.pos_vert_ratio,
                message.mag_ratio,
            )
        elif name == "VIBRATION":
            self.vibration_mps2 = _worst(
                message.vibration_x, message.vibration_y, message.vibration_z
            )

    def _take_sensors(self, message: Message) -> None:
        enabled = message.onboard_control_sensors_enabled
        healthy = message.onboard_control_sensors_health
        failing, check = enabled & ~healthy, mav.MAV_SYS_STATUS_PREARM_CHECK
        self.prearm = bool(healthy & check) if (enabled | healthy) & check else None
        disabled = message.onboard_control_sensors_present & ~enabled
        self.safety_switch_on = bool(disabled & mav.MAV_SYS_STATUS_SENSOR_MOTOR_OUTPUTS)
        self.radio_lost = bool(failing & mav.MAV_SYS_STATUS_SENSOR_RC_RECEIVER)
        self.fence_breached = bool(failing & mav.MAV_SYS_STATUS_GEOFENCE)
        self.failed_sensors = tuple(name for bit, name in _SENSORS.items() if failing & bit)


def _worst(*values: float) -> float | None:
    return max(filter(math.isfinite, values), default=None)
