"""What an autopilot says of the pictures that it takes."""

from __future__ import annotations

import math
from dataclasses import dataclass

from mavlink_bridge.dialect import Message

FEEDBACK = "CAMERA_FEEDBACK", "CAMERA_IMAGE_CAPTURED"


@dataclass(frozen=True)
class Picture:
    """The latest picture. Asked before the first, an autopilot answers with a count of 0."""

    count: int  # since the autopilot was switched on
    utc_s: float | None
    lat: float
    lon: float
    altitude_m: float  # above home
    amsl_m: float
    heading_deg: float

    @classmethod
    def from_message(cls, message: Message) -> Picture | None:
        """None for a second camera, a failed capture, or figures that are no numbers."""
        if message.get_type() == "CAMERA_FEEDBACK":
            # With a wire from the hot shoe it counts exposures, and without one only its triggers.
            count, usable = message.completed_captures or message.img_idx, message.cam_idx == 0
            time_us, lon = message.time_usec, message.lng
            measures = message.alt_rel, message.alt_msl, message.yaw % 360
        else:
            count, usable = message.image_index + 1, message.capture_result != 0
            time_us, lon, (w, x, y, z) = message.time_utc, message.lon, message.q
            yaw_deg = math.degrees(math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)))
            measures = message.relative_alt / 1e3, message.alt / 1e3, yaw_deg % 360
        lat, lon = message.lat / 1e7, lon / 1e7
        if not (
            usable and all(map(math.isfinite, measures)) and abs(lat) <= 90 and abs(lon) <= 180
        ):
            return None
        altitude_m, amsl_m, heading_deg = (round(value, 2) for value in measures)
        return cls(count, time_us / 1e6 or None, lat, lon, altitude_m, amsl_m, heading_deg)
