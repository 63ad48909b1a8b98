"""A watch on the simulator, whose clock waits for the station, judged by the simulator's truth."""

import math
import time
from contextlib import contextmanager
from functools import cache

import numpy as np

import planners
from gcs.flight.following.sources import Located
from mavlink_bridge.feeds import PositionReport
from mavlink_bridge.sim.airframe import STEP_S
from planners import Position
from tests.gcs.field import field
from tests.helpers import at, box, drone, scenario, xy, zone

WOOD = box(-150, 190, 150, 400)
FROM_S, TO_S = 60, 330


@cache
def watch_plan(battery_wh=32, to_s=TO_S):
    """One cow at (0, 100), south of a wood. The smaller battery needs a relief."""
    cow = {"id": "cow", "track": [at(0, 100) | {"from_s": FROM_S, "to_s": to_s}]}
    fleet = [drone(f"d{n}", battery_wh=battery_wh, swap_s=20) for n in (1, 2, 3)]
    job = {"kind": "watch", "fov_deg": 80, "altitudes_m": [30]}
    watch = scenario([(0, 100, cow)], job=job, drones=fleet, no_fly=[zone("wood", WOOD)])
    return planners.plan(watch, iterations=300)


class Pasture:
    """It is the cow's feed too."""

    most_s, silent_from_s = 700, math.inf

    def __init__(self, day, truth, noise_m, seed):
        self.day, self.truth, self.troubles = day, truth, {}
        self.tracks = {}  # by system id: the watch's clock, x, y, height and charge
        self._noise_m, self._rng, self._told_s = noise_m, np.random.default_rng(seed), -1

    @property
    def clock_s(self):
        clock = self.day.journal.history.clock
        return self.day.copter().flight.boot_s - clock.boots_s["1"] if clock else 0

    def read(self, clock_s):
        if self._told_s + 1 <= clock_s < self.silent_from_s:
            self._told_s = clock_s
            place = self.truth(clock_s) + self._rng.normal(0, self._noise_m, 2)
            yield Located("cow", PositionReport(**at(*place)), "collar")

    def until(self, condition):
        while not condition():
            assert self.day.copter().flight.boot_s < self.most_s, self.log
            self.day.director.step()
            director = self.day.director
            following = director._following
            if following and (following._look or time.monotonic() < following._rested_s):
                self.run(0)  # or a busy machine would follow worse
                continue
            talking = not self.clock_s or any(
                d.phase == "uploading" for d in director.status.drones
            )
            self.run(0.125 if director.is_looking_ahead else 0.5 if talking else 4)

    def run(self, seconds):
        simulator = self.day.simulator
        with simulator.paused(1):
            for channel in simulator._channels:
                channel.run(set(), time.monotonic(), round(seconds / STEP_S))
        for sysid in simulator.urls:
            flight = self.day.copter(sysid).flight
            if flight.armed:
                body = flight.body
                lat, lon = body.lat_lon(body.position)
                row = self.clock_s, *xy(Position(lat=lat, lon=lon)), body.position.up, body.charge
                self.tracks.setdefault(sysid, []).append(row)

    def to_the_end(self):
        self.until(lambda: self.day.director.status.finished)

    def in_sight(self, from_s=FROM_S, to_s=TO_S):
        times_s = np.arange(from_s, to_s)
        cow, seen = np.array([self.truth(t) for t in times_s]), np.zeros(len(times_s), bool)
        for track in map(np.array, self.tracks.values()):
            x, y, up = (np.interp(times_s, track[:, 0], track[:, k], 0, 0) for k in (1, 2, 3))
            seen |= np.hypot(x - cow[:, 0], y - cow[:, 1]) < up * math.tan(math.radians(40))
        return seen.mean()

    @property
    def log(self):
        return "\n".join(map(str, self.day.events))


@contextmanager
def pasture(folder, plan, truth, *, follow=True, noise_m=1.0, seed=0, **options):
    with field(folder, plan, speedup=1e-9, **options) as day:
        day.director.listen(watched := Pasture(day, truth, noise_m, seed))
        day.director.follow(follow)
        yield watched
