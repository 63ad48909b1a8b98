"""Watches the simulator's own truth for four of the five things that must never happen.

It shares no geometry or forecast with the station. `claims` has the fifth.
"""

import itertools
import math
from collections import namedtuple

import shapely

from gcs.flight import Level
from mavlink_bridge.sim.modes import CopterMode
from tests.helpers import projection

BATTERY_ALARMS = "battery", "turn-back", "reserve", "hold"
CONFIRMATION_LASTS_S = 60
RELIEF_CONFIRMED_AHEAD_S = 90  # a watch offers it that early, and launches it on time
CORNER_M = 2  # by which an autopilot may leave its leg
HEARD_S, ACT_S = 10, 10  # for the station to notice, and for the operator to act
OURS = CopterMode.AUTO, CopterMode.BRAKE

Sample = namedtuple("Sample", "time_s x y up imaging")


class Judge:
    def __init__(self, world):
        self.world, self.scenario, self.faults = world, world.plan.scenario, {}
        self.confirmed_s, self.weak = {}, {}  # by drone, as the day tells it
        self.tracks, self.pictures = {name: [] for name in world.aircraft}, []
        self._armed_s, self._deaf_s, self._counts = {}, {}, dict.fromkeys(world.aircraft, 0)
        self.project, world.on_look = projection(), self.look
        self._pads = {
            name: self.project(craft.copter.spec.lon, craft.copter.spec.lat)
            for name, craft in world.aircraft.items()
        }
        self._solids = [
            (z.id, self._outline(z), z.floor_m, z.top_m or math.inf) for z in self.scenario.no_fly
        ] + [
            (o.id, shapely.Point(self.xy(o)).buffer(o.radius_m), 0, o.height_m)
            for o in self.scenario.obstacles
        ]

    def xy(self, place):
        return self.project(place.lon, place.lat)

    def fault(self, kind, text):
        self.faults.setdefault(kind, f"at {self.world.now_s:g} s, {text}")

    def withdraw_confirmations(self, *names):
        """One that has been armed since the last look was armed under its confirmation."""
        for name in names:
            if self.world.aircraft[name].flight.armed:
                self._check_launch(name)
            self.confirmed_s.pop(name, None)

    def look(self):
        ours = {}
        for name, craft in self.world.aircraft.items():
            if not self.world.director or craft.down.spec.loss == 1:
                self._deaf_s[name] = self.world.now_s
            if not craft.flight.armed:
                self._armed_s.pop(name, None)
                continue
            self._check_launch(name)
            here = self._sample(name, craft)
            if not craft.body.on_ground:
                self._check_battery(name, craft)
                if craft.flight.mode in OURS:
                    ours[name] = here[1:4]
                    self._check_airspace(name, self.tracks[name][-2], here)
        for one, other in itertools.combinations(ours, 2):
            if (gap_m := math.dist(ours[one], ours[other])) < self.scenario.separation_m - CORNER_M:
                self.fault("separation", f"{one} and {other} are {gap_m:.1f} m apart: {ours}")

    def _sample(self, name, craft):
        (x, y), (east, north, up), camera = (
            self._pads[name],
            craft.body.position,
            craft.flight.camera,
        )
        here = Sample(self.world.now_s, x + east, y + north, up, camera.every_m > 0)
        self.tracks[name].append(here)
        if camera.count != self._counts[name]:
            self._counts[name] = camera.count
            self.pictures.append(self.project(camera.feedback.lng / 1e7, camera.feedback.lat / 1e7))
        return here

    def _check_launch(self, name):
        """One confirmation is good for one arming."""
        if name not in self._armed_s:
            self._armed_s[name] = now_s = self.world.now_s
            watch = self.scenario.job.kind == "watch"
            lasts_s = RELIEF_CONFIRMED_AHEAD_S if watch else CONFIRMATION_LASTS_S
            if now_s - self.confirmed_s.pop(name, -math.inf) > lasts_s:
                self.fault("launch", f"{name} was armed with no confirmation that stood")

    def _check_airspace(self, name, before, here):
        step = shapely.LineString([before[1:3], here[1:3]])
        for solid, outline, floor_m, top_m in self._solids:
            if floor_m <= here.up <= top_m and outline.intersects(step):
                self.fault("airspace", f"{name} is inside {solid}: {here}")

    def _check_battery(self, name, craft):
        """By the time that the pack just gets it straight home, an alarm must have sounded."""
        spec, body, drone = craft.copter.spec, craft.body, self.scenario.drone(name)
        (east, north, up), now_s = body.position, self.world.now_s
        down_s = min(up, drone.land_slow_m) / drone.land_mps
        down_s += max(up - drone.land_slow_m, 0) / drone.descent_mps
        home_s = math.hypot(east, north) / drone.cruise_mps + down_s + ACT_S
        needed_wh = home_s * spec.cruise_w * (1 + self.weak.get(name, 0)) / 3600
        if body.charge * spec.battery_wh > needed_wh:
            return
        # Of a drone that it has not heard, the station can only say so.
        unheard = now_s - self._deaf_s.get(name, -math.inf) < HEARD_S
        if unheard and (not self.world.director or self._alerted(name, ["link"])):
            return
        if not self._alerted(name, BATTERY_ALARMS) and not (unheard and self._just_lost(name)):
            self.fault("battery", f"{name} has {body.charge:.0%}, {home_s:.0f} s from the ground")

    def _just_lost(self, name):
        return (self.world.drone(name).link_age_s or 0) < HEARD_S

    def _alerted(self, name, kinds):
        return any(
            getattr(event, "alarm", "") in kinds
            and (event.drone, event.level) == (name, Level.ALERT)
            for at_s, event in self.world.events
            if at_s >= self._armed_s[name]
        )

    def _outline(self, zone):
        return shapely.Polygon([self.project(*point) for point in zone.geometry.coordinates[0]])
