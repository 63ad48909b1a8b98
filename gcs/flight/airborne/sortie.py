"""One sortie from the order to arm until it is over."""

from __future__ import annotations

import math
import time
from dataclasses import asdict

import numpy as np

from gcs.flight.airborne.cause import Causes
from gcs.flight.airborne.control import NEW_WAY, Control
from gcs.flight.airborne.monitor import Monitor
from gcs.flight.airborne.pace import Pace
from gcs.flight.context import Context, DroneState, Script, field_forecast
from gcs.flight.history.silence import LastHeard
from gcs.flight.preflight.checks import AT_PAD_M
from gcs.flight.progress.evidence import Evidence
from gcs.flight.progress.feedback import Feedback
from gcs.flight.progress.follower import Follower
from gcs.flight.progress.looking import Looking
from gcs.flight.progress.trail_writer import TrailWriter
from gcs.flight.status import WAYS_DOWN, Level, Order, Phase
from gcs.missions.items import Mission, sortie_mission
from mavlink_bridge import Mode, Picture, Vehicle
from mavlink_bridge.telemetry import Reached, Report, StatusText
from planners import Position, Sortie
from planners.flight.forecast import Forecast
from planners.site.frame import Floats

AIRBORNE_M = 1.5
SETTLE_S = 2.0  # heartbeats from before an order may arrive for this long
LAST_FIX_WAIT_S = 5.0
CAUSE_WAIT_S = 1.0  # a failsafe's words may follow its change of mode
IDLE_ARMED_S = 60.0
ROUNDS_WAIT = "its further rounds wait for a retry or a replan"
CALLED_OFF = "the launch was called off"
_ON_A_WAY = Phase.LAUNCHING, Phase.FLYING, Phase.HOLDING, Phase.RECALLED
_PHASES = {Mode.RETURN: Phase.RETURNING, Mode.LAND: Phase.LANDING}


class Airborne:
    """Follows the launch that the journal holds for a drone, whichever station gave it."""

    def __init__(self, context: Context, state: DroneState) -> None:
        self._context, self._state = context, state
        self._launch = launch = context.history.launches[state.drone.id]
        mission, flight = self._mission_and_forecast(launch.sortie)
        self._follower = Follower(launch.sortie, mission, flight, launch.boot_s)
        if launch.way:
            self._follower.follow(launch.sortie, mission, flight, launch.way["boot_s"])
        self._monitor = Monitor(context, state, launch, self._follower)
        self._gauge = self._monitor.energy.gauge
        self.control = Control(context, state, self._follower, self._monitor.energy, self._turn)
        self._feedback: Feedback | None = None
        self._gather_evidence()
        self._next_air: tuple[object, Floats] | None = None
        self._trail = TrailWriter(context, launch)
        self._causes, self._taken_over_s = Causes(), math.inf
        self._recalled = False  # by this station itself, which does so only once
        self._pad, self._landing_pad = flight.track.points[[0, -1]]
        self._disarmed_s = math.inf
        self._heard: bool | None = None  # as the journal was last told
        self._given_up = False
        self.interfered = False  # by an order other than hold, or by the pilot
        state.phase, state.detail = Phase.LAUNCHING, ""
        state.way_ahead = self._claimed_air()

    def run(self) -> Script[bool]:
        """The result is False if the drone never left the ground."""
        try:
            while (flown := self._step()) is None:
                yield
            return flown
        finally:
            self.control.close()
            self._state.way_ahead = self._state.planned_share = self._state.progress = None
            self._state.way_home = None
            self._state.outlook, self._state.alarms = None, {}

    def give_up(self) -> None:
        """The operator knows that it is down, and does not wait until it is overdue."""
        self._given_up = True

    def see(self, vehicle: Vehicle, report: Report) -> None:
        if isinstance(report, StatusText):
            self._causes.hear(report.text, self._context.now_s)
            return
        if self._context.fleet.is_shared(self._state.sysid):
            return
        if isinstance(report, Picture):
            if self._feedback:
                self._feedback.hear(report)
            return
        if isinstance(report, Reached):
            self._see_item(vehicle.item_index(report.seq) + 1)
            return
        self._follower.see_place(self._context.place(report, self._pad[2]), report.boot_s)
        self._trail.see(report)
        self.looking.see(report.boot_s)
        self._monitor.link.see_clock(report.boot_s)
        if not self._launch.took_off and report.altitude_m > AIRBORNE_M and vehicle.telemetry.armed:
            home = vehicle.telemetry.home
            self._write("took off", home=home and asdict(home))
            self._context.say(self._state, f"round {self._launch.sortie.round} took off")

    def _mission_and_forecast(self, sortie: Sortie) -> tuple[Mission, Forecast]:
        site, first_release = self._context.site, self._launch.first_release
        mission = sortie_mission(site.scenario, sortie, first_release)
        return mission, field_forecast(site, sortie, self._state.drone)

    def _gather_evidence(self) -> None:
        context, state, launch, follower = self._context, self._state, self._launch, self._follower
        if self._feedback:
            self._feedback.follow()
        elif follower.mission.pitch_deg is not None:
            self._feedback = self._monitor.camera = Feedback(context, state, launch, follower)
        self.looking = Looking(context, launch, follower)
        self.new_way = _new_way(launch.sortie)
        self._pace = Pace(launch, follower)
        self._evidence = Evidence(context, state, launch, follower, self._feedback)

    def _turn(self) -> None:
        """The vehicle is on its new way. The old one counts for as far as it was seen flown."""
        launch, way, follower = self._launch, self._launch.next_way, self._follower
        assert way
        self.looking.close()
        self._evidence.close()
        self._evidence.credit_the_unfinished()
        told = {key: way[key] for key in ("purpose", "text", "dropped")} | way["details"]
        self._write("diverted", lat=way["path"][1]["lat"], lon=way["path"][1]["lon"], **told)
        follower.follow(launch.sortie, *self._mission_and_forecast(launch.sortie), way["boot_s"])
        if fix := self.control.vehicle.telemetry.fix:
            follower.see_place(self._context.place(fix, self._pad[2]), fix.boot_s)
        self._monitor.energy.follow()
        self._gather_evidence()

    def _see_item(self, index: int | None) -> None:
        launch = self._launch
        if index is not None and self.control.verified and launch.is_followed:
            own = index - launch.first_item
            if own < len(self._follower.mission.items) or not (launch.way or launch.next_way):
                self._follower.see_item(own)

    def _step(self) -> bool | None:
        context, control = self._context, self.control
        control.step()
        self._trail.step()
        vehicle = context.vehicle(self._state)
        self._note_silence(vehicle)
        if self._monitor.link.given_up(self._gauge.lowest_share) or self._given_up:
            return self._over(f"it is lost; last heard at {self._place()}", False, "lost")
        if vehicle is None or not vehicle.connected or vehicle.unfit:
            return None
        if self._monitor.is_confused():
            return None
        self._see_item(vehicle.current_item)
        if self._feedback and control.verified:
            self._feedback.step(vehicle)
        self._credit()
        if not vehicle.telemetry.armed:
            return self._on_the_ground(vehicle)
        self._disarmed_s = math.inf
        self._show_phase(vehicle)
        waited = context.now_s - self._taken_over_s > CAUSE_WAIT_S
        if waited or self._causes.is_plain(vehicle, self._taken_over_s):
            self._note_takeover(vehicle)
        if self._state.phase not in (Phase.LAUNCHING, Phase.FLYING, Phase.HOLDING):
            self._evidence.credit_the_unfinished()  # now, for a replan that does not wait
        # One that was held just above its pad must stay within reach of orders.
        idle = not (self._launch.took_off or vehicle.telemetry.in_air)
        if idle and context.now_s - control.quiet_since_s > IDLE_ARMED_S:
            return self._over("it is armed but does not take off", at_pad=False)
        if self._launch.took_off:
            self._monitor.look(vehicle, placed=control.verified and vehicle.progress_is_known)
            self._recall_if_it_must(vehicle)
            self._keep_pace(vehicle)
        elif vehicle.telemetry.in_air and not vehicle.is_in(Mode.MISSION):
            self._monitor.look(vehicle, placed=False)
        return None

    def _note_silence(self, vehicle: Vehicle | None) -> None:
        if not (vehicle and (fix := vehicle.telemetry.fix)) or vehicle.connected == self._heard:
            return
        self._heard = vehicle.connected
        if self._heard:
            self._write("heard")
        else:
            unix_s = time.time() - (self._context.now_s - vehicle.telemetry.fix_heard_s)
            self._write("silent", **LastHeard(fix, round(unix_s, 1)).to_record())

    def _keep_pace(self, vehicle: Vehicle) -> None:
        control = self.control
        on_course = self._state.phase is Phase.FLYING and self._launch.stored == "sortie"
        known = control.verified and vehicle.progress_is_known and vehicle.mode_is_known
        if on_course and known and control.doing is None:
            self._pace.keep(vehicle)

    def _recall_if_it_must(self, vehicle: Vehicle) -> None:
        ours = self._state.phase in (Phase.FLYING, Phase.HOLDING) and vehicle.mode_is_known
        wanted = self._context.auto_recall and self._monitor.must_turn_back and not self._recalled
        if wanted and ours and self.control.doing in (None, NEW_WAY):
            self._recalled, text = (
                True,
                "at its point of no return, so it is recalled automatically",
            )
            self._context.say(self._state, text, Level.ALERT)
            self.control.order(Order.RECALL, False, "the automatic recall for its battery")

    def _note_takeover(self, vehicle: Vehicle) -> None:
        if self._taken_over_s < math.inf:
            cause = self._causes.of_takeover(vehicle, self._taken_over_s, self._gauge.lowest_share)
            self._taken_over_s = math.inf
            self._write("cause", cause=cause)
            self._context.say(self._state, f"it left its mission after {cause}", Level.WARNING)

    def _show_phase(self, vehicle: Vehicle) -> None:
        state, launch = self._state, self._launch
        before, state.detail = state.phase, ""
        if self.control.taken_over:
            state.phase, state.detail, self.interfered = Phase.TAKEN_OVER, vehicle.mode_name, True
            if before is not Phase.TAKEN_OVER:
                self._taken_over_s = self._context.now_s
                self._write("taken over", mode=vehicle.mode_name)
                text = (
                    f"the pilot or a failsafe switched to {vehicle.mode_name}; Sortie stands back"
                )
                self._context.say(state, text, Level.ALERT)
        elif not launch.took_off:
            state.phase = Phase.LAUNCHING
        elif self.control.doing == Order.RECALL:
            state.phase = Phase.RECALLED
        elif vehicle.is_in(Mode.MISSION):
            state.phase = Phase.RECALLED if self.control.is_homeward else Phase.FLYING
            state.detail = "descending" if self._follower.descending else self.looking.words
        else:
            state.phase = _PHASES.get(vehicle.mode, Phase.HOLDING)
        state.way_ahead, state.way_home = self._claimed_air(), self._way_home()
        state.progress = self._follower.plan_clock_s / self._follower.forecast.timeline.duration_s

    def _claimed_air(self) -> Floats:
        """While it is not known which of two ways it is on, both."""
        air, launch = self._present_air(), self._launch
        if not (way := launch.next_way):
            return air
        if not self._next_air or self._next_air[0] is not way:
            points = self._context.site.points(sortie := launch.on_way(way))
            self._next_air = way, np.vstack([points[sortie.first_point :], self._landing_pad])
        return np.vstack([air[::-1], self._next_air[1]])

    def _way_home(self) -> Floats | None:
        """Until its way is laid out it stays where it is, and that way is checked in its turn."""
        launch = self._launch
        if self.control.doing != Order.RECALL or self.control.taken_over:
            return None
        if launch.next_way and self._next_air:
            return self._next_air[1]
        if launch.stored == "way home":
            return self._follower.way_ahead
        # One that is not seen to hold may not have heard, and flies on.
        holds = self.control.vehicle.is_in(Mode.HOLD)
        return np.tile(self._follower.place, (2, 1)) if holds else None

    def _present_air(self) -> Floats:
        here, phase, followed = self._follower.place, self._state.phase, self._launch.is_followed
        if followed and phase in _ON_A_WAY and self.control.doing != Order.RECALL:
            return self._follower.way_ahead
        # Off its route it may come down where it is, or fly straight home.
        below, over_pad = np.append(here[:2], self._pad[2]), np.append(self._pad[:2], here[2])
        air = np.vstack([below, here, over_pad, self._pad])
        if followed and self.control.vehicle.mode not in _PHASES:
            # A recall may not get through, and a pilot may hand it back to its mission.
            return np.vstack([self._follower.way_ahead[::-1], air])
        return air

    def _credit(self) -> None:
        # Until it is known which way it is on, its track says nothing about either.
        if self.control.verified and not self._launch.next_way:
            self._evidence.credit(on_mission=self._state.phase is Phase.FLYING)

    def _on_the_ground(self, vehicle: Vehicle) -> bool | None:
        context, control, launch, telemetry = (
            self._context,
            self.control,
            self._launch,
            vehicle.telemetry,
        )
        self._disarmed_s = min(self._disarmed_s, context.now_s)
        unsettled = (
            not launch.took_off and telemetry.heartbeat_heard_s - control.quiet_since_s < SETTLE_S
        )
        # One that still reports flying may share its system id with one on the ground.
        unplaced = telemetry.fix_heard_s < self._disarmed_s or self._seems_aloft(vehicle)
        unplaced &= context.now_s - self._disarmed_s < LAST_FIX_WAIT_S
        if unsettled or unplaced or not control.verified:
            return None
        vehicle.cancel()
        self.interfered |= control.taken_over or launch.brought_down or launch.order in WAYS_DOWN
        restarted = telemetry.fix is None or telemetry.fix.boot_s < launch.boot_s
        started = not vehicle.is_in(Mode.STANDBY)  # a mission leaves that mode
        if not (launch.took_off or restarted) and (not started or self._follower.unbroken):
            # Only a pilot or a crash disarms a drone that has started, so it is not tried again.
            self.interfered |= started or launch.order is not None
            self._write("not launched", problem=CALLED_OFF if self.interfered else None)
            return False
        self._note_disarming(vehicle)
        if self.interfered and context.site.scenario.job.kind == "watch":
            vehicle.stop_video()  # the mission may never have come to its own item for that
        off_m = math.dist(self._follower.place[:2], self._landing_pad[:2])
        if off_m > 2 * AT_PAD_M:
            return self._over(
                f"it landed {off_m:.0f} m from its pad, at {self._place()}", at_pad=False
            )
        if (
            launch.took_off
            and launch.stored in ("sortie", "part")
            and not launch.next_way
            and vehicle.is_in(Mode.MISSION)
            and not restarted
        ):
            self._follower.see_own_landing()
            self._credit()
        asking = not restarted and context.now_s - self._disarmed_s < LAST_FIX_WAIT_S
        if self._evidence.awaits_pictures and asking:
            return None
        self._evidence.close()
        if missed := self._evidence.missed:
            why = f" ({count} for want of pictures)" if (count := self._evidence.unpictured) else ""
            problem = f"it landed with {missed} of its stops or rows not shown as done{why}"
            return self._over(problem, at_pad=True)
        if self.interfered and context.history.queue(self._state.drone.id):
            return self._over(ROUNDS_WAIT, at_pad=True)
        return self._over(None, at_pad=True)

    def _seems_aloft(self, vehicle: Vehicle) -> bool:
        fix, place = vehicle.telemetry.fix, self._follower.place
        ground_m = self._context.site.known_ground_m(place[None, :2])[0]
        return bool(fix and (fix.speed_mps > 1 or place[2] - ground_m > 2 * AT_PAD_M))

    def _note_disarming(self, vehicle: Vehicle) -> None:
        now_s, causes = self._context.now_s, self._launch.causes
        if self.control.taken_over and not causes:  # it was not heard until it was down
            self._taken_over_s = min(self._taken_over_s, now_s)
        self._note_takeover(vehicle)
        cause = self._causes.of_disarming(now_s, self._gauge.lowest_share)
        if cause and not any(known.startswith(cause) for known in causes):
            self._write("cause", cause=cause)

    def _over(self, problem: str | None, at_pad: bool, event: str = "over") -> bool:
        context, name = self._context, f"round {self._launch.sortie.round}"
        share = self._gauge.lowest_share
        self.looking.close()
        if problem and self._launch.causes:
            problem = f"after {', then '.join(dict.fromkeys(self._launch.causes))}, {problem}"
        self._evidence.close()
        self._evidence.credit_the_unfinished()
        self._trail.flush()
        self._write(event, problem=problem, at_pad=at_pad, battery_share=share)
        if problem:
            context.say(
                self._state,
                f"{name} ended early: {problem}",
                Level.WARNING if at_pad else Level.ALERT,
            )
        else:
            context.say(
                self._state,
                f"{name} landed" + f" with {share:.0%} battery" * bool(self._state.outlook),
            )
        return True

    def _place(self) -> str:
        return self._context.site.frame.describe(self._follower.place)

    def _write(self, event: str, **fields: object) -> None:
        self._context.journal.write(event, drone=self._state.drone.id, **fields)


def _new_way(sortie: Sortie) -> tuple[Position, ...]:
    points = sortie.path[sortie.first_point :] if sortie.diversion else ()
    return tuple(Position(lat=point.lat, lon=point.lon) for point in points)
