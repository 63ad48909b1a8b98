"""Makes a new way, checks it, and puts a vehicle on it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gcs.flight.context import Context, DroneState, Script, finish
from gcs.flight.diverting.braking import braking_m
from gcs.flight.diverting.clearance import Limits
from gcs.flight.diverting.redirect import FOLLOW, RECALL, RESUME_PART, Redirect
from gcs.flight.progress.energy import EnergyForecast
from gcs.flight.progress.follower import Follower
from gcs.flight.status import Level
from gcs.missions.items import sortie_mission
from mavlink_bridge import Interrupted, Vehicle
from planners import PlanningError, Position
from planners.scheduling.rerouting import Aloft, Way, reroute, way_through
from planners.scheduling.rerouting.aloft import work_ahead
from planners.scheduling.rerouting.way import along_own_route
from planners.site.frame import Floats, nearest_shares

FRESH_S = 2.0
ON_HEIGHT_M = 1.0
TRIES, JUMPS = 3, 6
JUMP_WAIT_S, ECHO_S = 1.5, 10.0
_STORED = {RECALL: "way home", RESUME_PART: "part"}


class Diverter:
    """A drone that flies gets the way beside its mission, and one that holds in place of it."""

    def __init__(
        self,
        context: Context,
        state: DroneState,
        follower: Follower,
        energy: EnergyForecast,
        on_turn: Callable[[], None],
    ) -> None:
        self._context, self._state, self._follower, self._energy = context, state, follower, energy
        self._launch, self._on_turn = context.history.launches[state.drone.id], on_turn
        self._jumped_s, self._wrote_s = context.now_s, -math.inf

    @property
    def _vehicle(self) -> Vehicle:
        return self._context.fleet.vehicles[self._state.sysid]

    @property
    def limits(self) -> Limits:
        return Limits(self._state.settings, self._state.fence)

    @property
    def share_per_wh(self) -> float:
        return self._energy.share_per_wh

    def aloft(self, braking: bool = False) -> Aloft:
        """With `braking`, at the place where it would come to rest if it were turned now."""
        context, follower, launch = self._context, self._follower, self._launch
        fix, drone = self._vehicle.telemetry.fix, self._state.drone
        assert fix
        takeoff_m = follower.forecast.track.points[0, 2]
        place = context.place(fix, takeoff_m)
        rest = work_ahead(
            context.site, launch.sortie, follower.next_point, place, follower.hovered_s
        )
        if braking:
            course = math.radians(fix.course_deg)
            place[:2] += braking_m(drone, fix.speed_mps) * np.array(
                [np.sin(course), np.cos(course)]
            )
        at = context.site.frame.position(place)
        others = {
            name: other.way_ahead
            for name, other in context.states.items()
            if other is not self._state and other.way_ahead is not None
        }
        return Aloft(
            sortie=launch.sortie,
            next_point=follower.next_point,
            place=Position(lat=round(at.lat, 9), lon=round(at.lon, 9)),
            altitude_m=self._height_m(place) - takeoff_m,
            flown_s=fix.boot_s - launch.boot_s,
            spare_wh=self._energy.spare_wh,
            rest=rest,
            clock_s=context.history.clock.now_s if context.history.clock else 0.0,
            others=others | self._strays(takeoff_m),
        )

    def expects(self, text: str) -> bool:
        """Whether these words of the vehicle's are only its answer to a way being written."""
        lately = self._context.now_s - self._wrote_s < ECHO_S
        return lately and text == self._vehicle.autopilot.says_when_written

    def checked(self, job: Redirect) -> Way:
        """A recall is never refused: the drone has to come down somehow."""
        aloft = self.aloft()
        way = reroute(self._context.history.plan, aloft, job.stops(aloft))
        if job.purpose != RECALL:
            self._require_clear(job, aloft, way)
        elif way.faults and (doubts := self._doubts(aloft, way)):
            # The others have been kept clear of the route that it is on.
            own = along_own_route(self._context.site, aloft) if self._launch.is_followed else None
            if own and not own.faults:
                return own
            advice = ". If both near that place at once, hold one" * ("yet to fly" in doubts[0])
            self._context.say(self._state, f"on its way home it {doubts[0]}{advice}", Level.WARNING)
        return way

    def _doubts(self, aloft: Aloft, way: Way) -> list[str]:
        """About a way home. Others that are being recalled claim more air than they will use."""
        states = self._context.states
        meant = {name: s.way_home for name, s in states.items() if s.way_home is not None}
        others = {name: meant.get(name, claimed) for name, claimed in aloft.others.items()}
        faults = way_through(self._context.site, replace(aloft, others=others), way.onward).faults
        return [fault for fault in faults if "its reserve" not in fault]

    def in_place(self, job: Redirect, require_holding: Callable[[], None]) -> Script[None]:
        way = self.checked(job)
        # An upload overwrites the mission, so a failed one leaves nothing to resume.
        self._write("stored", mission="unknown")
        self._announce(job, way, 0, jumps=False)
        items = sortie_mission(self._context.site.scenario, way.sortie).items
        yield from finish(self._vehicle.upload_mission(items))
        self._turn()
        require_holding()

    def beside(self, job: Redirect, require_flying: Callable[[], None]) -> Script[bool]:
        """The mission that it flies stays whole until one command moves it to the other.

        False if this vehicle cannot take a way like that. Nothing has then been changed.
        """
        launch, vehicle, settings = self._launch, self._vehicle, self._state.settings
        for tries_left in reversed(range(TRIES)):
            way = self.checked(job)
            items = sortie_mission(self._context.site.scenario, way.sortie).items
            end = launch.first_item + len(self._follower.mission.items)
            first = 0 if len(items) <= launch.first_item else end
            # With MIS_RESTART, a pilot's switch would start whatever lies at the front.
            restarts = not settings or settings.resume_restarts_mission is not False
            full = 1 + first + len(items) > self._state.drone.max_mission_items
            if restarts or full or not vehicle.autopilot.writes_in_part:
                return False
            task = vehicle.write_items(items, first)
            while not task.done:
                self._wrote_s = self._context.now_s
                require_flying()
                yield
            task.result()
            try:
                yield from self._jump(job, way, first, require_flying)
                return True
            except PlanningError:  # it has flown on meanwhile
                while launch.next_way:
                    yield
                if launch.first_item == first:
                    return True
                if not tries_left:
                    raise
        raise AssertionError

    def step(self, sending: bool) -> None:
        """The item counter tells which way it is on, also after a silence or a restart."""
        vehicle, way, now_s = self._vehicle, self._launch.next_way, self._context.now_s
        if way and not (way["jumps"] or sending):  # its upload was broken off
            self._write("way withdrawn")
        if not (way and way["jumps"] and vehicle.telemetry.armed and vehicle.progress_is_known):
            return
        index, heard_s = vehicle.current_item, now_s - vehicle.item_age_s
        if index is not None and 0 < index - way["first_item"] < way["items"]:
            self._turn()
        elif heard_s - self._jumped_s > 2 * JUMP_WAIT_S:
            self._write("way withdrawn")

    def _jump(
        self, job: Redirect, way: Way, first: int, require_flying: Callable[[], None]
    ) -> Script[None]:
        context, launch, vehicle = self._context, self._launch, self._vehicle
        for _ in range(JUMPS):
            require_flying()
            telemetry = vehicle.telemetry
            if context.now_s - min(telemetry.fix_heard_s, telemetry.heartbeat_heard_s) < FRESH_S:
                aloft = self.aloft(braking=True)
                self._require_clear(job, aloft, way := way_through(context.site, aloft, way.onward))
                self._announce(job, way, first, jumps=True)
                vehicle.jump_to_item(first + 1)
                self._jumped_s = context.now_s
            until_s = context.now_s + JUMP_WAIT_S
            while context.now_s < until_s:
                yield
                if launch.first_item == first:
                    return
        raise Interrupted("it does not show that it has taken the new way")

    def _require_clear(self, job: Redirect, aloft: Aloft, way: Way) -> None:
        if faults := self.limits.faults(self._context.site, aloft, way):
            raise PlanningError(f"on that way it {faults[0]}")
        job.approve(aloft, way)

    def _announce(self, job: Redirect, way: Way, first_item: int, jumps: bool) -> None:
        """From here on the new way's air is claimed too."""
        launch, sortie, fix = self._launch, way.sortie, self._vehicle.telemetry.fix
        assert fix
        undone = Counter(p.do for k, p in enumerate(launch.sortie.path) if k not in launch.done)
        del undone[()]
        dropped = (undone - Counter(point.do for point in way.onward)).total()
        changed = sortie.replace(
            path=[p.replace(arrive_s=max(p.arrive_s - sortie.start_s, 0)) for p in sortie.path]
        ).to_dict()
        written = self._write(
            "way",
            purpose=job.purpose,
            text=job.text,
            quiet=job.quiet,
            details=dict(job.details),
            stored=_STORED.get(job.purpose, "sortie"),
            dropped=dropped * (job.purpose != FOLLOW),
            jumps=jumps,
            first_item=first_item,
            items=len(sortie_mission(self._context.site.scenario, sortie).items),
            boot_s=fix.boot_s,
            path=changed["path"][way.turn - 1 :],
            **{key: changed[key] for key in ("diversion", "duration_s", "energy_wh")},
        )
        if not written and job.purpose != RECALL and jumps:
            self._write("way withdrawn")
            raise Interrupted(f"the journal cannot be written ({self._context.journal.trouble})")
        self._state.way_ahead = np.vstack([self._follower.way_ahead[::-1], way.points])
        self._state.way_home = way.points if job.purpose == RECALL else None

    def _turn(self) -> None:
        way = self._launch.next_way
        assert way
        self._on_turn()
        if not way["quiet"]:
            self._context.say(self._state, way["text"])

    def _height_m(self, place: Floats) -> float:
        """That of its leg, if it is only as far off that as a drone always is."""
        start, end = self._follower.forecast.track.points[self._follower.next_point :][:2]
        planned_m = start[2] + nearest_shares(place - start, end - start) * (end[2] - start[2])
        return float(planned_m if abs(planned_m - place[2]) < ON_HEIGHT_M else place[2])

    def _strays(self, takeoff_m: float) -> dict[str, Floats]:
        """Of a vehicle that flies no known route, only its place can be kept clear of."""
        known = {s.sysid for s in self._context.states.values() if s.way_ahead is not None}
        return {
            f"system {sysid}": np.tile(self._context.place(fix, takeoff_m), (2, 1))
            for sysid, vehicle in self._context.fleet.vehicles.items()
            if sysid not in known and vehicle.connected and vehicle.telemetry.armed
            if (fix := vehicle.telemetry.fix)
        }

    def _write(self, event: str, **fields: object) -> bool:
        return self._context.journal.write(event, drone=self._state.drone.id, **fields)
