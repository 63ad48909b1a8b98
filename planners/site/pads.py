"""Pads where the drones stand, and what to do about those that cannot be flown from."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

import numpy as np

from planners.errors import InputError
from planners.model.degrees import Placed, east_north_deg
from planners.model.drone import Drone
from planners.model.scenario import PAD_RANGE_M, Base, Scenario
from planners.model.schema import Position, nearest
from planners.site.frame import Floats
from planners.site.layers import assign_layers
from planners.site.layout import LEAST_PAD_SPACING_M, TRACK_ERROR_M
from planners.site.site import Site

COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
NEAR_BASE_M = PAD_RANGE_M - 0.5
FARTHEST_ADVICE_M = 300
SPARE_M = 2  # nobody paces out a distance exactly, and a GPS wanders
_BEARINGS = np.radians(45 * np.arange(len(COMPASS)))
_WAYS = np.column_stack([np.sin(_BEARINGS), np.cos(_BEARINGS)])


@dataclass(frozen=True)
class PadAdvice:
    drone: str
    place: Position
    problem: str  # worded to follow the drone's name
    stops: bool  # no plan can be made; otherwise launches only wait for each other
    move: str = ""  # such as "8 m north"; empty if no place nearby would do
    to: Position | None = None

    def __str__(self) -> str:
        remedy = f"Move it {self.move}" if self.move else "No place nearby would do"
        return f"{self.drone} {self.problem}. {remedy}."


def offset_words(east_m: float, north_m: float) -> str:
    side = COMPASS[round(math.atan2(east_m, north_m) / (math.pi / 4)) % len(COMPASS)]
    return f"{math.hypot(east_m, north_m):.0f} m {side}"


def metres_between(one: Placed, other: Placed) -> float:
    """For places near each other."""
    return math.hypot(*east_north_deg(one, other)) * 111_250


def with_pads(
    scenario: Scenario, places: Mapping[str, Position], centred: bool = False
) -> Scenario:
    """With the pads at these places. A base follows its drones, or another is added.

    It stays where it is if that is near enough, unless it is to be `centred` among them.
    """
    for name in places:
        if name not in scenario.sysids:
            raise InputError(f"unknown drone {name!r}; {nearest(name, scenario.sysids)}")
    drones = [_on(d, places[d.id]) if d.id in places else d for d in scenario.drones]
    bases = [_following(base, drones, centred) for base in scenario.bases]
    for index, drone in enumerate(drones):
        own = next(base for base in bases if base.id == drone.base)
        if drone.pad is None or metres_between(own, drone.pad) <= NEAR_BASE_M:
            continue
        near = [base for base in bases if metres_between(base, drone.pad) <= NEAR_BASE_M]
        if not near:
            taken = {base.id for base in bases}
            name = next(f"base{n}" for n in count(len(bases) + 1) if f"base{n}" not in taken)
            near = [Base(id=name, lat=drone.pad.lat, lon=drone.pad.lon)]
            bases += near
        stays = {"landing": None} if drone.landing == drone.base else {}
        drones[index] = drone.replace(base=near[0].id, **stays)
    return scenario.replace(bases=bases, drones=drones)


def pad_advice(scenario: Scenario, places: Mapping[str, Position] | None = None) -> list[PadAdvice]:
    """For the pads that the scenario gives, or for the drones at `places` instead.

    Each move allows for those before it, so that all can be made. Of two that are too close, the
    later in `places` is moved.
    """
    scenario = with_pads(scenario, places or {})
    pads = {drone.id: drone.pad for drone in scenario.drones if drone.pad}
    if scenario.ideal or not pads:
        return []
    site = Site(scenario, list(pads.values()), any_base=True)
    points = site.frame.xys(list(pads.values()))
    try:
        layers = assign_layers(site)[0]
    except InputError:  # planning will say why
        layers = {drone.id: drone.altitude_m for drone in scenario.drones}
    xy, advice, given = dict(zip(pads, points, strict=True)), [], list(places or ())
    names = [name for name in pads if name not in given] + given
    barred = {name: site.why_no_launch(xy[name], layers[name]) for name in names}
    settled: list[str] = []
    for name in sorted(names, key=lambda name: barred[name] is not None):
        gap_m, other = min(((math.dist(xy[name], xy[o]), o) for o in settled), default=(1e9, ""))
        settled.append(name)
        if barred[name]:
            problem, stops = f"stands {barred[name]}", True
        elif gap_m < scenario.separation_m + TRACK_ERROR_M:
            stops = gap_m < scenario.separation_m
            outcome = f"pads must be {scenario.separation_m:g} m apart"
            outcome = outcome if stops else "each would wait for the other"
            problem = f"stands {gap_m:.1f} m from {other}: {outcome}"
        else:
            continue
        others = np.reshape([xy[o] for o in names if o != name], (-1, 2))
        if (spot := _free_spot(site, xy[name], layers[name], others)) is None:
            advice.append(PadAdvice(name, pads[name], problem, stops))
            continue
        move, xy[name] = offset_words(*(spot - xy[name])), spot
        advice.append(PadAdvice(name, pads[name], problem, stops, move, site.frame.position(spot)))
    return advice


def _on(drone: Drone, place: Position) -> Drone:
    returns = drone.landing_pad and drone.landing_base == drone.base
    return drone.replace(pad=place, **{"landing_pad": None} if returns else {})


def _following(base: Base, drones: list[Drone], always: bool) -> Base:
    """At the pad in the middle, since the ground between pads may be closed."""
    pads = [d.pad for d in drones if d.pad and d.base == base.id]
    pads += [d.landing_pad for d in drones if d.landing_pad and d.landing_base == base.id]

    def out_of_reach(place: Placed) -> int:
        return sum(metres_between(place, pad) > NEAR_BASE_M for pad in pads)

    if not pads:
        return base
    middle = min(pads, key=lambda p: (out_of_reach(p), sum(metres_between(p, o) for o in pads)))
    better = always or out_of_reach(middle) < out_of_reach(base)
    return base.replace(lat=middle.lat, lon=middle.lon) if better else base


def _free_spot(site: Site, xy: Floats, altitude_m: float, others: Floats) -> Floats | None:
    """The nearest along a point of the compass, so that the words for it are exact."""
    spacing_m = max(LEAST_PAD_SPACING_M, site.scenario.separation_m + TRACK_ERROR_M + SPARE_M)
    spots = xy + np.arange(1, FARTHEST_ADVICE_M)[:, None, None] * _WAYS
    clear = site.can_launch(spots.reshape(-1, 2), altitude_m).reshape(spots.shape[:2])
    clear[SPARE_M:] &= clear[:-SPARE_M].copy()
    gaps_m = np.linalg.norm(spots[:, :, None] - others, axis=3).min(axis=2, initial=np.inf)
    found = spots[clear & (gaps_m >= spacing_m)]
    return np.asarray(found[0]) if len(found) else None
