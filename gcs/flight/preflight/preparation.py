"""From the pad to the order to launch: wait, audit, upload, verify, confirm, count down."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from gcs.crew import flies_recharged, pack_of
from gcs.flight.battery import Pack, charge_on_the_ground, size_wh
from gcs.flight.context import Context, DroneState, Script, Stop
from gcs.flight.preflight import checks, crate
from gcs.flight.preflight.audit import Intent, Verdict
from gcs.flight.preflight.audit.finding import warning
from gcs.flight.preflight.checks import Blocker
from gcs.flight.preflight.countdown import Countdown
from gcs.flight.preflight.loading import Loader
from gcs.flight.preflight.timetable import OFFER_S, PREPARE_S, LaunchTimes
from gcs.flight.status import COUNTDOWN_S, LaunchRequest, Level, Phase
from gcs.wording import work_of
from mavlink_bridge import BridgeError, Mode, NoAnswer, Vehicle
from planners import Sortie

CONFIRMATION_WAIT_S = 1800.0
CONFIRMED_FOR_S = 5.0  # until the countdown has to begin
SWAP_WAIT_S = 600.0  # on top of twice the planned turnaround
STEADY_S = 10.0  # ready for so long, before a launch that nobody is asked about
TWIN_WATCH_S = 1.5  # long enough to hear a second vehicle with the same system id


class Preparation:
    """Gets one sortie ready. `run` ends with the countdown at zero, or raises `Stop`."""

    def __init__(self, context: Context, state: DroneState, sortie: Sortie) -> None:
        self._context, self._state, self._sortie = context, state, sortie
        plan = context.history.plan
        intent = Intent.among(context.site, sortie, plan.sorties)
        self._flight, self._loader = intent.flight, Loader(context, state, intent)
        self._timetable = LaunchTimes(context, state, sortie)
        self._ready_boot_s = math.inf
        self._patience_s = context.patience_s
        if flown := [s for s in plan.sorties_of(sortie.drone) if s.round < sortie.round]:
            self._patience_s += SWAP_WAIT_S + 2 * state.drone.turnaround_s(flown[-1].duration_s)
        self._pack = pack_of(plan, sortie)
        self._recharged = flies_recharged(plan, sortie)
        if self._recharged:  # its pack may be on a charger, or waiting for one, all this while
            self._patience_s += SWAP_WAIT_S + 2 * (
                sortie.start_s - (flown[-1].landed_s if flown else 0)
            )

    def run(self) -> Script[None]:
        context, state, loader = self._context, self._state, self._loader
        if self._sortie.diversion:
            raise Stop(f"{self._sortie.name} was given its way in the air, and cannot be launched")
        loader.note(checks.review_sortie(context, state, self._flight))
        if self._pack:
            when = ", once it is charged" * self._recharged
            context.say(state, f"fit {self._pack} for round {self._sortie.round}{when}")
        failing_s = math.inf
        while True:
            try:
                if (yield from self._attempt()):
                    return
            except NoAnswer as silence:  # a dropout, or the crew has pulled the battery
                failing_s = context.now_s if loader.verified_s > failing_s else failing_s
                failing_s = min(failing_s, context.now_s)
                if context.now_s - failing_s > self._patience_s:
                    raise Stop(str(silence)) from None
                context.say(state, f"{silence}; trying again", Level.WARNING, routine=True)
            except BridgeError as error:
                raise Stop(str(error)) from None
            finally:
                state.request = state.countdown_s = None
                state.confirmed = state.needs_battery = False

    @property
    def _vehicle(self) -> Vehicle:
        return self._context.fleet.vehicles[self._state.sysid]

    def _attempt(self) -> Script[bool]:
        """False if something came up on the way; a confirmation does not outlive that."""
        state, loader = self._state, self._loader
        if not loader.loaded:
            yield from self._until_ready(loaded=False)
            state.phase, state.detail = Phase.UPLOADING, f"round {self._sortie.round}"
            yield from loader.load()
        yield from self._until_ready(loaded=True)
        if loader.is_stale or self._vehicle.current_item != 0:
            state.phase, state.detail = Phase.UPLOADING, "reading the mission back again"
            if not (yield from loader.verify()) or self._obstacle():
                return False
        state.phase, state.detail = Phase.READY, f"round {self._sortie.round}"
        if not (self._context.auto_confirm or (yield from self._confirmed())):
            return False
        reason = yield from self._count_down()
        if reason and (state.phase is Phase.COUNTDOWN or not self._context.auto_confirm):
            self._context.say(state, f"the countdown is off: {reason}", Level.WARNING, routine=True)
        return reason is None

    def _confirmed(self) -> Script[bool]:
        context, state, asked_s = self._context, self._state, self._context.now_s
        state.request = self._request()
        for _ in self._loader.keep_verifying():
            yield
            if self._obstacle():
                break
            if state.confirmed:
                state.request = None
                return True
            if context.now_s - asked_s > CONFIRMATION_WAIT_S:
                minutes = CONFIRMATION_WAIT_S / 60
                raise Stop(f"the launch was not confirmed within {minutes:.0f} minutes")
        return False

    def _count_down(self) -> Script[str | None]:
        """Why it was broken off, if it was. A last reading runs beside it, and never delays it."""
        context, vehicle, loader = self._context, self._vehicle, self._loader
        confirmed_s = context.now_s
        yield from loader.finish(vehicle.stand_by())
        if context.now_s - confirmed_s > CONFIRMED_FOR_S and not context.auto_confirm:
            return "it took too long to answer"
        countdown, began_s = Countdown(context, self._state, self._timetable), context.now_s
        for _ in loader.keep_verifying(at_once=not context.auto_confirm):
            over = countdown.step()
            if obstacle := self._obstacle():
                return obstacle.reason
            if not vehicle.is_in(Mode.STANDBY):
                return f"it was switched to {vehicle.mode_name}"
            # Only a sped-up simulator gets to zero this early by the station's clock.
            if over and not (loader.reading and context.now_s - began_s < COUNTDOWN_S):
                self._timetable.note_launch()
                crate.note_launch(context, self._state, self._sortie)
                return None
            yield
        return "something on the vehicle has changed"

    def _obstacle(self, loaded: bool = True) -> Blocker | None:
        context, state = self._context, self._state
        vehicle = context.vehicle(state)
        if reason := self._timetable.why_wait(PREPARE_S):
            return Blocker(reason, passes=True)
        if vehicle and vehicle.unfit:
            raise Stop(f"system {state.sysid} {vehicle.unfit}")
        if vehicle and vehicle.connected and not context.fleet.clash(state.sysid):
            self._loader.require_disarmed()
        if obstacle := checks.why_not_ready(context, state, self._flight, loaded):
            self._ready_boot_s = math.inf
            fit = f"; fit {self._pack}" * bool(self._pack and obstacle.needs_battery)
            return replace(obstacle, reason=obstacle.reason + fit)
        if state.drone.id in context.history.held:
            return Blocker("held on the ground until you resume it")
        if not loaded:
            return None
        if self._is_unsteady():
            return Blocker(f"it has to stay ready for {STEADY_S:g} s", passes=True)
        if reason := self._timetable.why_wait(OFFER_S):
            return Blocker(reason, passes=True)
        if context.replanning:
            return Blocker("a new plan is being made", passes=True)
        if state.drone.id in context.awaiting_offer:
            return Blocker("a drone in the air may take its work", passes=True)
        if self._timetable.is_early(0):  # until then others may yet clear the way
            return None
        if reason := crate.why_not_its_turn(context, self._sortie):
            return Blocker(reason, passes=True)
        return checks.why_not_clear(context, state, self._vehicle, self._flight)

    def _is_unsteady(self) -> bool:
        """Whoever has just released its safety switch or fitted its pack still has a hand on it."""
        context, fix = self._context, self._vehicle.telemetry.fix
        assert fix
        self._ready_boot_s = min(self._ready_boot_s, fix.boot_s)
        unattended = context.auto_confirm and not context.journal.simulated
        return unattended and fix.boot_s - self._ready_boot_s < STEADY_S

    def _until_ready(self, loaded: bool) -> Script[None]:
        context, state = self._context, self._state
        since_s = said_s = context.now_s
        said = ""
        while (obstacle := self._obstacle(loaded)) or self._just_met():
            wait = obstacle or Blocker("listening", passes=True)
            reason = state.detail = wait.reason
            state.phase, state.needs_battery = Phase.WAITING, wait.needs_battery
            # Say each kind of reason once, not each change in its numbers.
            if re.sub(r"\d", "", reason) != said and context.now_s - said_s > 0.5 and obstacle:
                said, said_s = re.sub(r"\d", "", reason), context.now_s
                context.say(state, f"waiting: {reason}")
            held = state.drone.id in context.history.held
            limit_s = CONFIRMATION_WAIT_S if held else self._patience_s
            since_s = context.now_s if wait.passes else since_s
            if context.now_s - since_s > limit_s:
                raise Stop(f"gave up after {limit_s:.0f} s: {reason}")
            yield
        state.needs_battery = False

    def _just_met(self) -> bool:
        return self._context.now_s - self._vehicle.first_heard_s < TWIN_WATCH_S

    def _request(self) -> LaunchRequest:
        live = checks.live_findings(self._vehicle, way_checked=not self._timetable.is_early(0))
        findings = [
            *live,
            *crate.crate_findings(self._context, self._sortie),
            *self._loader.findings,
        ]
        if moved := self._state.pad_moved:
            text = f"its pad was moved {moved}: it launches from where it stands, and lands there"
            findings.insert(0, warning("pad moved", text))
        lines = {v: tuple(str(f) for f in findings if f.verdict is v) for v in Verdict}
        return LaunchRequest(
            ticket=next(self._context.tickets),
            drone=self._state.drone.id,
            summary=self._summary(),
            warnings=lines[Verdict.FAILED],
            passed=lines[Verdict.PASSED],
            unknown=lines[Verdict.UNKNOWN],
            due_s=self._timetable.due_s,
        )

    def _summary(self) -> str:
        sortie, timeline, state = self._sortie, self._flight.timeline, self._state
        telemetry = self._vehicle.telemetry
        pack = Pack.of(state.drone, state.settings, telemetry.battery_volts)
        share = charge_on_the_ground(pack, telemetry) or 0
        left = share - timeline.energy_wh / size_wh(state.drone, pack)
        frame = "the ground" if self._context.site.terrain else "its pad"
        return (
            f"{sortie.name} (system {state.sysid}): {work_of(sortie)}, "
            f"{timeline.duration_s / 60:.1f} min, {sortie.work_altitude_m:g} m above {frame}, "
            f"battery {share:.0%} now and about {left:.0%} on landing"
            f"{f'; it lands {sortie.lands_away_m:.0f} m from here' * bool(sortie.lands_away_m)}"
            f"{self._timetable.promise()}"
        )
