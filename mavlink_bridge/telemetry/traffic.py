"""Other aircraft, as the vehicles' ADS-B receivers report them."""

from __future__ import annotations

from dataclasses import dataclass

from mavlink_bridge.dialect import Message, mav, printable

FORGOTTEN_S = 15.0
MOST_AIRCRAFT = 500


@dataclass(frozen=True)
class Aircraft:
    name: str
    lat: float
    lon: float
    amsl_m: float | None
    speed_mps: float
    course_deg: float
    climb_mps: float


class Traffic:
    def __init__(self) -> None:
        self._heard: dict[int, tuple[float, Aircraft]] = {}

    def update(self, message: Message, now_s: float) -> None:
        flags, icao = message.flags, message.ICAO_address
        if not flags & mav.ADSB_FLAGS_VALID_COORDS or abs(message.lat) > 90e7:
            return
        moving = bool(
            flags & mav.ADSB_FLAGS_VALID_VELOCITY and flags & mav.ADSB_FLAGS_VALID_HEADING
        )
        callsign = printable(message.callsign).strip()
        self._heard.pop(icao, None)
        self._heard[icao] = (
            now_s - message.tslc,
            Aircraft(
                name=callsign or f"{icao:06X}",
                lat=message.lat / 1e7,
                lon=message.lon / 1e7,
                amsl_m=message.altitude / 1e3 if flags & mav.ADSB_FLAGS_VALID_ALTITUDE else None,
                speed_mps=message.hor_velocity / 100 * moving,
                course_deg=message.heading / 100,
                climb_mps=message.ver_velocity / 100 * moving,
            ),
        )
        if len(self._heard) > MOST_AIRCRAFT:
            del self._heard[next(iter(self._heard))]

    def aircraft(self, now_s: float) -> tuple[Aircraft, ...]:
        return tuple(one for at_s, one in self._heard.values() if now_s - at_s < FORGOTTEN_S)
