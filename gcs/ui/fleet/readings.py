"""A vehicle's row and card, in words."""

from __future__ import annotations

from datetime import datetime

from gcs.flight import DroneStatus, Level, Phase
from gcs.flight.wording import gps_words, height_words, motion_words, outlook_words
from gcs.ui.map.drawing.motion import STALE_S, staleness
from gcs.units.places import place_text
from gcs.units.quantities import distance_text
from gcs.units.sentences import for_the_pilot
from gcs.wording import capitalised, clock

BEHIND_PLAN = 0.05  # of a battery
_EXPLAINED = (
    *(Phase.WAITING, Phase.COUNTDOWN, Phase.STOPPED, Phase.TAKEN_OVER),
    *(Phase.IDLE, Phase.ARMED),
)


def needs_a_battery(drone: DroneStatus) -> bool:
    return drone.phase is Phase.WAITING and drone.needs_battery


def is_low(drone: DroneStatus, reserve: float) -> bool:
    share, planned = drone.battery_share, drone.planned_share if drone.aloft else None
    return share is not None and (share <= reserve or share < (planned or 0) - BEHIND_PLAN)


def state_words(drone: DroneStatus) -> str:
    on_round = drone.round and drone.phase not in (Phase.DONE, Phase.STOPPED)
    stale = staleness(drone.link_age_s, drone.connected)
    if drone.looking and drone.phase is Phase.FLYING and not stale:
        left_s = drone.look_left_s
        return "going to look" if left_s is None else f"looking, {clock(left_s)} left"
    return stale.upper() or (f"{drone.phase}, round {drone.round}" if on_round else drone.phase)


def concern(drone: DroneStatus) -> tuple[str, str]:
    """What keeps it waiting or is wrong with it, and the role of a label that says so."""
    explained = drone.detail if drone.phase in _EXPLAINED or drone.countdown_s is not None else ""
    lines = [*(alarm.text for alarm in drone.alarms), explained]
    text = "\n".join(for_the_pilot(capitalised(line)) for line in lines if line)
    if any(alarm.level is Level.ALERT for alarm in drone.alarms):
        return text, "alert"
    urgent = explained and (needs_a_battery(drone) or drone.phase is not Phase.WAITING)
    return text, "warning" if urgent or drone.alarms else "muted"


def readings(drone: DroneStatus) -> dict[str, str]:
    fix, share = drone.fix, drone.battery_share
    stale = staleness(drone.link_age_s, drone.connected)
    quality = f"{1 - drone.links[0].loss:.0%}" if drone.links else f"{drone.link_age_s or 0:.1f} s"
    spares = sum(link.age_s < STALE_S for link in drone.links[1:])
    volts = f" {drone.battery_volts:.1f} V" if drone.battery_volts else ""
    seen = f"Last heard at {datetime.fromtimestamp(drone.fix_unix_s or 0):%H:%M:%S}" * bool(fix)
    height = [height_words(fix.altitude_m, drone.above_ground_m)] if fix else []
    flying = drone.progress is not None and drone.aloft
    return {
        "state": state_words(drone),
        "mode": "  ".join([drone.mode, *height, *motion_words(drone)[1:]]),
        "gps": "" if stale else gps_words(drone),
        "link": "" if stale else f"link {quality}" + f" +{spares}" * bool(spares),
        "battery": "Battery not known" if share is None else f"Battery {share:.0%}{volts}",
        "home": "" if drone.home_m is None else f"home {distance_text(round(drone.home_m))}",
        "outlook": seen if stale else outlook_words(drone.outlook).capitalize(),
        "progress": f"route {drone.progress:.0%}" if flying else "",
        "place": place_text(fix.lat, fix.lon) if fix else "No position yet",
    }
