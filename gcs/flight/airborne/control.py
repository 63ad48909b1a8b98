"""Who is flying a drone that has been launched, and the orders that the station gives it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from gcs.flight.airborne.permission import Permission
from gcs.flight.context import Context, DroneState, Script, finish
from gcs.flight.diverting.diverter import Diverter
from gcs.flight.diverting.redirect import RECALL, RESUME_PART, Redirect
from gcs.flight.preflight.checks import AT_PAD_M
from gcs.flight.progress.energy import EnergyForecast
from gcs.flight.progress.follower import Follower
from gcs.flight.status import WAYS_DOWN, Level, Order, Phase
from gcs.wording import counted
from mavlink_bridge import BridgeError, Interrupted, Mode, NoAnswer, Refused, Vehicle
from mavlink_bridge.errors import HomeLocked
from mavlink_bridge.items import first_difference
from mavlink_bridge.protocol.exchanges import PATIENCE_S
from planners import InputError, PlanningError
from planners.model.plan import PathPoint
from planners.scheduling.rerouting.aloft import Aloft, up_to, work_ends

STILL_MPS, STOP_WAIT_S = 0.5, 10.0
NEW_WAY = "the new way"
BUSY = "it is being given a new way"
_GOES_ON = "; it is on a checked mission that ends at its pad"
_AIMS = {
    Order.HOLD: Mode.HOLD,
    Order.RESUME: Mode.MISSION,
    Order.RESUME_PART: Mode.HOLD,
    Order.RECALL: Mode.HOLD,
    Order.LAND: Mode.LAND,
    Order.RTL: Mode.RETURN,
}


class Control:
    """Runs one order at a time. It never acts on its own, except to read the mission."""

    def __init__(
        self,
        context: Context,
        state: DroneState,
        follower: Follower,
        energy: EnergyForecast,
        on_turn: Callable[[], None],
    ) -> None:
        self._context, self._state = context, state
        self._launch = launch = context.history.launches[state.drone.id]
        self._follower, self._energy = follower, energy
        self.diverter = Diverter(context, state, follower, energy, on_turn)
        self._job: Redirect | None = None
        self._permission = Permission(context, state, follower, energy)
        self._script: Script[None] | None = None
        # Besides the mission, the modes that this station may have chosen.
        self._ours = {_AIMS[Order(launch.order)]} if launch.order else set()
        self._took_off_s = -math.inf if launch.took_off else math.inf
        self.doing: str | None = None
        self.verified = False
        self.refusal: str | None = None
        self.refused_for_good = False
        self.quiet_since_s = context.now_s

    @property
    def vehicle(self) -> Vehicle:
        return self._context.fleet.vehicles[self._state.sysid]

    @property
    def taken_over(self) -> bool:
        # The last heartbeat may be older than the take-off.
        starting = self.vehicle.telemetry.heartbeat_heard_s <= self._took_off_s
        ours = self._ours | {Mode.MISSION} | ({Mode.STANDBY} if starting else set())
        return not any(map(self.vehicle.is_in, ours))

    @property
    def is_homeward(self) -> bool:
        stored = self._launch.stored
        return stored == "way home" or (stored == "part" and not self._energy.work_ahead())

    @property
    def offers_part(self) -> bool:
        outlook, holding = self._state.outlook, self._state.phase is Phase.HOLDING
        return bool(holding and outlook and outlook.falls_short and self._energy.part_that_fits())

    def launch(self) -> None:
        self.verified = True
        self._begin("launch", finish(self.vehicle.launch(from_home=True)))

    def order(self, order: Order, to_all: bool, cause: str | None = None) -> None:
        """Carry out an order, or say why not."""
        vehicle = self._context.vehicle(self._state)
        if order in (Order.RESUME, Order.RESUME_PART) and vehicle and vehicle.is_in(Mode.HOLD):
            order = Order.RECALL if self.is_homeward else order
        if self._job and order not in (Order.RESUME, Order.RESUME_PART):
            self._give_up(f"the order to {order} came")  # even if that cannot be sent
        elif self._job:
            self._context.say(self._state, f"{order} was not sent: {BUSY}", Level.WARNING)
            return
        taken_over = bool(vehicle and self.taken_over)
        if reason := self._permission.why_not(order, to_all, taken_over, self.verified):
            self._context.say(self._state, f"{order} was not sent: {reason}", Level.WARNING)
            return
        self._ours |= {self.vehicle.mode, _AIMS[order]} - {Mode.OTHER}
        self._write("order", order=order.value)
        if order in (*WAYS_DOWN, Order.RESUME_PART):
            self._write("cause", cause=cause or f"the order to {order}")
        self._context.say(self._state, f"{order} ordered")
        if not self.vehicle.connected:
            text = f"it is not heard; if it is within {PATIENCE_S:g} s, {order} is sent again"
            self._context.say(self._state, text, Level.WARNING)
        scripts = {Order.RECALL: self._come_home, Order.RESUME_PART: self._fly_part}
        self._begin(order, scripts[order]() if order in scripts else self._switch(_AIMS[order]))

    def why_not_redirect(self, from_hold: bool = False) -> str | None:
        if self._script or self._launch.next_way:
            return f"it is busy with {self.doing}" if self._script and not self._job else BUSY
        taken_over = bool(self._context.vehicle(self._state) and self.taken_over)
        return self._permission.why_not_redirect(from_hold, taken_over, self.verified)

    @property
    def is_busy(self) -> bool:
        return bool(self._script or self._launch.next_way)

    def redirect(self, job: Redirect) -> None:
        if reason := self.why_not_redirect(job.from_hold):
            job.end(reason)
            return
        self._job = job
        self._begin(NEW_WAY, self._redirect(job))

    def close(self) -> None:
        if self._job:
            self._job.end("its sortie is over")

    def _give_up(self, reason: str) -> None:
        """A command that is on its way may still take effect; the diverter goes on looking."""
        self.vehicle.cancel()
        self._end(reason)

    def _end(self, problem: str | None) -> None:
        if self._job:
            self._job.end(problem)
        self._script = self.doing = self._job = None

    def step(self) -> None:
        vehicle = self._context.vehicle(self._state)
        if vehicle is None or vehicle.unfit:
            return
        if self._launch.took_off:
            self._took_off_s = min(self._took_off_s, self._context.now_s)
        if self.taken_over and not self._context.fleet.is_shared(self._state.sysid):
            self._ours = set()
        self.diverter.step(sending=self._script is not None)
        unread = not self.verified or None in (self._state.settings, self._state.fence)
        if self._script is None and unread and vehicle.connected:
            self._script, self.doing = self._verify(), "reading its mission"
        if self._script is None:
            return
        self.quiet_since_s = self._context.now_s
        try:
            next(self._script)
        except StopIteration:
            self._end(None)
        except (BridgeError, PlanningError, InputError) as error:
            if self.doing == "launch":
                self.refusal, self.refused_for_good = str(error), isinstance(error, HomeLocked)
            elif not (self._job and self._job.quiet and isinstance(error, PlanningError)):
                goes_on = bool(self._job) and vehicle.is_in(Mode.MISSION)
                level, fate = (Level.WARNING, _GOES_ON) if goes_on else (Level.ALERT, "")
                text = f"{self.doing} failed: {str(error).rstrip('.')}{fate}"
                self._context.say(self._state, text, level)
            self._end(str(error))

    def _begin(self, doing: str, script: Script[None]) -> None:
        self._script, self.doing = script, doing
        self.step()

    def _switch(self, mode: Mode) -> Script[None]:
        vehicle = self.vehicle
        self._ours.add(mode)
        orders = {
            Mode.HOLD: vehicle.hold,
            Mode.LAND: vehicle.land,
            Mode.RETURN: vehicle.return_to_launch,
        }
        yield from finish(
            orders[mode]() if mode in orders else vehicle.resume(self._follower.mission.speed_mps)
        )
        self._ours = {mode}
        if mode is Mode.MISSION and not self.is_homeward:
            yield from self._point_camera()

    def _point_camera(self) -> Script[None]:
        """The hold has let go of the gimbal."""
        try:
            if self._follower.mission.pitch_deg is not None:
                yield from finish(self.vehicle.point_camera(self._follower.mission.pitch_deg))
        except Refused:  # it has none
            pass
        except NoAnswer:
            text = "it is back on its mission, but may not have pointed its camera again"
            self._context.say(self._state, text, Level.WARNING)

    def _come_home(self) -> Script[None]:
        # Even if it was last seen on its pad: it may have left while it was not heard.
        yield from self._stop()
        pads = self._follower.forecast.points[[0, -1], :2]
        if min(math.dist(self._follower.place[:2], pad) for pad in pads) < AT_PAD_M:
            yield from self._switch(Mode.LAND)
        else:
            yield from self._from_hold(
                Redirect(lambda aloft: (), RECALL, "is on its way home", True)
            )

    def _fly_part(self) -> Script[None]:
        """Its own work as far as the battery goes, and from there the way home."""
        count = len(self._energy.part_that_fits())

        def stops(aloft: Aloft) -> Sequence[PathPoint]:
            return up_to(aloft.rest, work_ends(aloft.rest)[:count][-1])

        yield from self._stop()
        text = f"flies {counted(count, 'stop')} more and comes home"
        yield from self._from_hold(Redirect(stops, RESUME_PART, text))

    def _redirect(self, job: Redirect) -> Script[None]:
        flying = self.vehicle.is_in(Mode.MISSION)
        if flying and (yield from self.diverter.beside(job, self._require_flying)):
            return
        if not job.may_stop:
            raise PlanningError(
                "it would have to stop for the upload, and stay there if the link dropped; "
                "that is so with PX4, a full mission store, or MIS_RESTART"
            )
        if flying:
            self._write("order", order=Order.HOLD.value)
        try:
            yield from self._stop()
            yield from self.diverter.in_place(job, self._require_holding)
        except PlanningError:  # from where it stopped; its mission has not been touched
            if flying and not self._permission.why_not(Order.RESUME, False, self.taken_over, True):
                yield from self._go_on()
            raise
        yield from self._go_on()

    def _go_on(self) -> Script[None]:
        self._write("order", order=Order.RESUME.value)
        if self._state.drone.id in self._context.history.held:
            self._write("released")
        yield from self._switch(Mode.MISSION)

    def _from_hold(self, job: Redirect) -> Script[None]:
        yield from self.diverter.in_place(job, self._require_holding)
        yield from self._switch(Mode.MISSION)

    def _stop(self) -> Script[None]:
        yield from self._switch(Mode.HOLD)
        held_s = self._context.now_s
        while not self._is_still(held_s):
            if self._context.now_s - held_s > STOP_WAIT_S:
                raise Interrupted("it does not report standing still")
            yield
        self._require_holding()

    def _require_flying(self) -> None:
        if not self.vehicle.is_in(Mode.MISSION):
            self.vehicle.cancel()
            raise Interrupted(f"the vehicle was switched to {self.vehicle.mode_name}")

    def _is_still(self, since_s: float) -> bool:
        telemetry = self.vehicle.telemetry
        return bool(
            telemetry.fix
            and telemetry.fix_heard_s > since_s
            and telemetry.fix.speed_mps < STILL_MPS
        )

    def _require_holding(self) -> None:
        if not self.vehicle.is_in(Mode.HOLD):
            raise Interrupted(f"the vehicle was switched to {self.vehicle.mode_name}")

    def _verify(self) -> Script[None]:
        """After a restart, make sure that the item counter counts this sortie's items."""
        unverified = not self.verified and self._launch.is_followed
        if unverified and (doubt := (yield from self._doubt_about_mission())):
            self._write("stored", mission="unknown")
            self._context.say(self._state, doubt, Level.ALERT)
        self.verified = True
        self._state.settings = yield from finish(self.vehicle.read_settings())
        if self._state.fence is None:
            try:
                self._state.fence = yield from finish(self.vehicle.read_fence())
            except NoAnswer:
                raise
            except BridgeError:  # it has no fence store, or MAVLink 1
                self._state.fence = []

    def _doubt_about_mission(self) -> Script[str | None]:
        vehicle = self.vehicle
        try:
            stored = yield from finish(vehicle.read_mission())
        except NoAnswer:
            if vehicle.telemetry.armed or not vehicle.connected:
                raise
            return "it is on the ground, and heard, but its mission cannot be read"
        # Other ways may lie beside it, and a way's first item is where the drone was at first.
        items, first = (
            vehicle.autopilot.adapt(self._follower.mission.items),
            self._launch.first_item,
        )
        skipped = int(self._launch.way is not None)
        difference = first_difference(items[skipped:], stored[first + skipped : first + len(items)])
        return difference and f"it holds another mission: {difference}"

    def _write(self, event: str, **fields: object) -> None:
        self._context.journal.write(event, drone=self._state.drone.id, **fields)
