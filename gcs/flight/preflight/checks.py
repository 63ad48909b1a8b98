"""What must hold at the moment of a launch. These functions only look; they send nothing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gcs.flight.battery import VOLTAGE_DOUBT, Pack, charge_on_the_ground, size_wh
from gcs.flight.context import Context, DroneState
from gcs.flight.preflight.audit.finding import Finding, fault, passed, unknown, warning
from mavlink_bridge import Vehicle
from planners.flight.forecast import Forecast
from planners.flight.separation import near_segments
from planners.site.pads import offset_words

AT_PAD_M = 4.0
FRESH_S = 3.0
LEAST_GPS_FIX = 3
CARRIED_MPS = 0.5
BATTERY_ROUNDING = 0.01  # vehicles report whole percent, rounded down
TRACKING_SLACK_M = 0.5
STRAY_CLEARANCE_M = 30.0  # around a pad, for an aircraft whose route is not known
_DEAF = (
    "it is heard but answers nothing: check the radio's uplink, the signing key, "
    "and that SYSID_ENFORCE is 0 or SYSID_MYGCS is 255"
)


@dataclass(frozen=True)
class Blocker:
    """What is in the way of a launch."""

    reason: str
    passes: bool = False  # by itself, so the wait for it is not limited
    needs_battery: bool = False


def why_not_ready(
    context: Context, state: DroneState, flight: Forecast, loaded: bool
) -> Blocker | None:
    """The first thing that waiting, or the ground crew, has yet to put right."""
    if (vehicle := context.vehicle(state)) is None:
        return Blocker(context.fleet.why_silent(state.sysid))
    reason = _why_not_fit(context, state, vehicle, loaded) or _why_not_on_its_pad(
        context, vehicle, flight
    )
    return Blocker(reason) if reason else _why_not_charged(state, vehicle, flight)


def _why_not_fit(context: Context, state: DroneState, vehicle: Vehicle, loaded: bool) -> str | None:
    telemetry, said = vehicle.telemetry, f" ({state.last_warning})" * bool(state.last_warning)
    if not vehicle.connected:
        return "the link is lost"
    if clash := context.fleet.clash(state.sysid):
        return clash
    fresh = telemetry.fix and context.now_s - telemetry.fix_heard_s <= FRESH_S
    failed = " and ".join(telemetry.health.failed_sensors)
    unanswered_s = context.now_s - vehicle.first_heard_s
    reasons = {
        _DEAF: not telemetry.has_answered and unanswered_s > FRESH_S,
        f"no GPS fix yet{said}": telemetry.gps_fix_type < LEAST_GPS_FIX or not fresh,
        f"no position estimate yet{said}": not telemetry.estimator_ok,
        "it has not reported its health lately": not vehicle.health_is_known,
        "it has not reported its home": telemetry.home is None,
        # Even a vehicle whose own checks are off reports these.
        f"its {failed} failed": failed,
        "its safety switch is on": loaded and telemetry.health.safety_switch_on,
        # They fail until an enabled fence has been uploaded.
        f"its own pre-arm checks fail{said}": loaded and not telemetry.prearm_ok,
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def _why_not_on_its_pad(context: Context, vehicle: Vehicle, flight: Forecast) -> str | None:
    fix = vehicle.telemetry.fix
    assert fix
    east_m, north_m = context.site.frame.xy(fix) - flight.points[0, :2]
    if math.hypot(east_m, north_m) > AT_PAD_M:
        pad = context.site.frame.describe(flight.points[0])
        return f"it stands {offset_words(east_m, north_m)} of its pad at {pad}"
    return "it is being moved" if math.hypot(fix.speed_mps, fix.climb_mps) > CARRIED_MPS else None


def _why_not_charged(state: DroneState, vehicle: Vehicle, flight: Forecast) -> Blocker | None:
    telemetry, drone = vehicle.telemetry, state.drone
    pack = Pack.of(drone, state.settings, telemetry.battery_volts)
    if (share := charge_on_the_ground(pack, telemetry)) is None:
        # Until its settings are read; the audit then says which of them is at fault.
        return Blocker("it does not report its battery") if state.settings else None
    needed = min(flight.timeline.energy_wh / size_wh(drone, pack) + drone.reserve, 1)
    # With no count to go by, a full pack must pass although a sensor reads a little low.
    doubt = VOLTAGE_DOUBT / 2 if telemetry.battery_share is None else BATTERY_ROUNDING
    if share >= needed - doubt:
        return None
    has = f"{share:.0%}"
    if pack and telemetry.battery_volts and share != telemetry.battery_share:
        has = f"about {share:.0%} by its voltage ({pack.describe(telemetry.battery_volts)})"
    reason = f"swap the battery: it has {has} and needs {needed:.0%} with reserve"
    return Blocker(reason, needs_battery=True)


def live_findings(vehicle: Vehicle, way_checked: bool) -> Iterator[Finding]:
    """For a vehicle in which `why_not_ready` has found nothing."""
    telemetry = vehicle.telemetry
    yield passed("GPS", f"its GPS ({telemetry.satellites} satellites) and estimator are good")
    if telemetry.health.prearm:
        yield passed("pre-arm", "it reports that its own pre-arm checks pass")
    else:
        yield unknown("pre-arm", "it reports no result of its own pre-arm checks")
    yield passed("pad", "it stands on its pad")
    yield passed("charge", "its charge is enough for this sortie")
    if way_checked:
        yield passed("way", "the way is clear of other drones")
    else:
        yield unknown("way", "whether the way is clear of other drones is checked when it is due")


def why_not_clear(
    context: Context, state: DroneState, vehicle: Vehicle, flight: Forecast
) -> Blocker | None:
    """Whether any part of this sortie comes near what is left of another, by live telemetry."""
    assert vehicle.telemetry.fix
    way = flight.track.points.copy()
    way[:2, :2] = context.site.frame.xy(vehicle.telemetry.fix)  # it climbs from where it stands
    least_m = context.site.scenario.separation_m - TRACKING_SLACK_M
    claimed = {
        s.sysid: s for s in context.states.values() if s.way_ahead is not None and s is not state
    }
    for other in claimed.values():
        assert other.way_ahead is not None
        if len(near_segments(way, other.way_ahead, least_m)[0]):
            return Blocker(f"the way is not clear of {other.drone.id}", passes=True)
    for sysid, stray in context.fleet.vehicles.items():
        fix = stray.telemetry.fix
        if (
            sysid in claimed
            or stray is vehicle
            or not (stray.telemetry.armed and stray.connected and fix)
        ):
            continue
        place = context.place(fix, way[0, 2])
        over_pad = math.dist(place[:2], way[0, :2]) < STRAY_CLEARANCE_M
        if over_pad or len(near_segments(way, np.array([place, place]), least_m)[0]):
            return Blocker(
                f"the way is not clear of system {sysid}, which is flying no known route"
            )
    return None


def review_sortie(context: Context, state: DroneState, flight: Forecast) -> Iterator[Finding]:
    """What the terrain file leaves in doubt, and what a plan with ideal physics overlooked."""
    drone = state.drone
    for doubt in context.site.terrain.warnings if context.site.terrain else ():
        yield warning(doubt, doubt)
    if not context.site.scenario.ideal:
        return
    yield warning("ideal", "planned with ideal physics, so with no margin around no-fly zones")
    if flight.timeline.energy_wh > drone.usable_wh:
        text = f"a real flight needs {flight.timeline.energy_wh:.1f} Wh of {drone.usable_wh:.1f} Wh"
        yield fault("ideal energy", f"{text}; plan again with field physics")
    sharers = [
        s.drone.id for s in context.states.values() if s.drone.landing_base == drone.landing_base
    ]
    if len(sharers) > 1 and not context.journal.simulated:
        text = f"{' and '.join(sharers)} share one pad; plan again with field physics"
        yield fault("ideal pads", text)
