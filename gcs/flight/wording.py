"""A drone's readings, links and forecast in words, the same in the terminal and in the window."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from gcs.flight.status import DroneStatus, Outlook
from gcs.units.places import place_text
from gcs.units.quantities import distance_text, length_text, speed_text
from gcs.units.sentences import in_units
from gcs.wording import clock
from mavlink_bridge.links.routes import LinkQuality
from mavlink_bridge.telemetry import LINK_LOST_S


def link_words(link: LinkQuality) -> str:
    if link.age_s > LINK_LOST_S:
        return f"{link.url} silent for {link.age_s:.0f} s"
    signal = "" if link.signal is None else f", signal {link.signal:.0%}"
    return f"{link.url} {1 - link.loss:.0%} of packets{signal}" + " (spare)" * (not link.in_use)


def outlook_words(outlook: Outlook | None) -> str:
    if outlook is None or outlook.landing_share is None:
        return ""
    landing = f"lands with {max(outlook.landing_share, 0):.0%}"
    if outlook.turn_back_s is None:
        return landing
    when = f"within {clock(outlook.turn_back_s)}" if outlook.turn_back_s else "now"
    return f"{landing}, turn back {when}"


def gps_words(drone: DroneStatus) -> str:
    fixes = {3: "3D", 4: "DGPS", 5: "RTK float", 6: "RTK"}
    if drone.gps_fix_type not in range(3, 9):
        return "GPS no fix"
    return f"GPS {fixes[min(drone.gps_fix_type, 6)]} {drone.satellites}"


def motion_words(drone: DroneStatus) -> list[str]:
    """Its height above its home, its speed over the ground and its heading."""
    if (fix := drone.fix) is None:
        return []
    heading = f"{round(fix.heading_deg) % 360:03}°"
    return [length_text(fix.altitude_m), speed_text(fix.speed_mps), heading]


def height_words(above_home_m: float, above_ground_m: float | None) -> str:
    """On a slope it is the height above the ground that the plan and the ceiling speak of."""
    if above_ground_m is None:
        return length_text(above_home_m)
    return f"{length_text(above_ground_m)} AGL"


def last_place_words(drone: DroneStatus) -> str:
    """For whoever goes to look for it: in degrees too, and with the time's offset."""
    if (fix := drone.fix) is None:
        return f"{drone.id}: no position was heard"
    places = dict.fromkeys(place_text(fix.lat, fix.lon, style) for style in ("", "degrees"))
    when = datetime.fromtimestamp(drone.fix_unix_s or 0, UTC).astimezone()
    height, speed, heading = motion_words(drone)
    return (
        f"{drone.id}: {' = '.join(places)} at {when.isoformat(' ', 'seconds')}, "
        f"{height} above its home, {speed}, heading {heading}"
    )


def fact_lines(drone: DroneStatus) -> dict[str, str]:
    """What the window shows of a vehicle, by heading."""
    fix, tilt, share = drone.fix, drone.attitude, drone.battery_share
    battery = ["not known" if share is None else f"{share:.0%}"]
    battery += [f"{drone.battery_volts:.1f} V"] if drone.battery_volts else []
    facts = {"mode": f"{drone.mode}, {'armed' if drone.aloft else 'disarmed'}"}
    facts["position"] = place_text(fix.lat, fix.lon) if fix else "not known"
    facts |= dict(zip(("height", "speed", "heading"), motion_words(drone), strict=False))
    facts["home"] = (
        "not known" if drone.home_m is None else f"{distance_text(round(drone.home_m))} away"
    )
    if tilt:
        facts["attitude"] = f"roll {round(tilt.roll_deg)}°, pitch {round(tilt.pitch_deg)}°"
    return facts | {"battery": ", ".join(battery), "GPS": gps_words(drone).removeprefix("GPS ")}


def drone_lines(drones: Iterable[DroneStatus]) -> Iterator[str]:
    for drone in drones:
        parts = [f"{drone.id}: {drone.phase}", drone.detail, "" if drone.connected else "no link"]
        if drone.fix:
            parts.append(
                f"at {drone.fix.lat:.5f}, {drone.fix.lon:.5f}, "
                f"{drone.fix.altitude_m:.0f} m higher than its pad"
            )
        if drone.battery_share is not None:
            parts.append(f"battery {drone.battery_share:.0%}")
        if drone.battery_volts:
            parts.append(f"{drone.battery_volts:.1f} V")
        parts += [outlook_words(drone.outlook), *map(link_words, drone.links)]
        parts += [f"{alarm.level.upper()} {alarm.text}" for alarm in drone.alarms]
        yield in_units(", ".join(filter(None, parts)))
        if drone.fix and not drone.connected:
            yield f"Last heard of {last_place_words(drone)}"
