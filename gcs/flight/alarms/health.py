"""Alarms from a vehicle's own reports. They need no plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from gcs.flight.battery import Pack
from gcs.flight.status import Alarm, Level
from mavlink_bridge import Vehicle
from mavlink_bridge.links.routes import LinkQuality
from mavlink_bridge.telemetry import LINK_LOST_S

# Each pair is where a warning begins, and an alert.
CELL_ABOVE_EMPTY_VOLTS = 0.2, 0.0  # under load
VARIANCE = 0.5, 0.8  # ArduCopter's failsafe acts at the second
VIBRATION_MPS2 = 30.0, 60.0
LEAST_GPS_FIX, LEAST_SATELLITES, MOST_HDOP = 3, 6, 2.5
MOST_LOSS = 0.5


def health_alarms(vehicle: Vehicle, pack: Pack | None) -> Iterator[Alarm]:
    telemetry, health = vehicle.telemetry, vehicle.telemetry.health
    if not vehicle.health_is_known:
        text = "its battery, GPS or estimator is no longer reported, so they are not watched"
        yield Alarm("telemetry", Level.WARNING, text)
        return
    if pack and (volts := telemetry.battery_volts):
        above = volts / pack.cells - pack.chemistry.empty_volts
        limits = -CELL_ABOVE_EMPTY_VOLTS[0], -CELL_ABOVE_EMPTY_VOLTS[1]
        yield from _graded("voltage", -above, limits, f"low voltage: {pack.describe(volts)}")
    if telemetry.gps_fix_type < LEAST_GPS_FIX or health.gps_glitch:
        yield Alarm("GPS", Level.ALERT, "its GPS glitches" if health.gps_glitch else "no GPS fix")
    elif telemetry.satellites < LEAST_SATELLITES or (health.hdop or 0) > MOST_HDOP:
        hdop = f", HDOP {health.hdop:.1f}" if health.hdop else ""
        yield Alarm("GPS", Level.WARNING, f"weak GPS: {telemetry.satellites} satellites{hdop}")
    if not telemetry.estimator_ok:
        yield Alarm("estimator", Level.ALERT, "its estimator has lost its position")
    elif health.variance is not None:
        text = f"its estimator and its sensors disagree (variance {health.variance:.1f})"
        yield from _graded("estimator", health.variance, VARIANCE, text)
    if health.vibration_mps2 is not None:
        text = f"high vibration: {health.vibration_mps2:.0f} m/s²"
        yield from _graded("vibration", health.vibration_mps2, VIBRATION_MPS2, text)
    if health.failed_sensors:
        yield Alarm("sensor", Level.ALERT, f"its {' and '.join(health.failed_sensors)} failed")
    if health.radio_lost:
        yield Alarm("radio", Level.WARNING, "it has lost its pilot's radio")
    if health.fence_breached:
        yield Alarm("fence", Level.ALERT, "it is outside its fence")


def link_alarms(links: Sequence[LinkQuality]) -> Iterator[Alarm]:
    if links and links[0].loss > MOST_LOSS:
        yield Alarm("weak link", Level.WARNING, f"weak link: {links[0].loss:.0%} of packets lost")
    if silent := [link.url for link in links[1:] if link.age_s > LINK_LOST_S]:
        text = f"{', '.join(silent)} is silent; orders go by {links[0].url}"
        yield Alarm("spare link", Level.WARNING, text)


def _graded(kind: str, value: float, limits: tuple[float, float], text: str) -> Iterator[Alarm]:
    if value >= limits[0]:
        yield Alarm(kind, Level.ALERT if value >= limits[1] else Level.WARNING, text)
