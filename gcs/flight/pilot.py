"""Takes one drone through its rounds."""

from __future__ import annotations

import math
from dataclasses import replace

from gcs.flight.airborne.sortie import CALLED_OFF, Airborne
from gcs.flight.battery import Pack, charge_on_the_ground
from gcs.flight.context import Context, DroneState, Script, Stop
from gcs.flight.diverting.diverter import Diverter
from gcs.flight.diverting.redirect import CARRY_ON, Redirect
from gcs.flight.preflight.crate import note_landing
from gcs.flight.preflight.preparation import Preparation
from gcs.flight.readings import vehicle_status
from gcs.flight.status import WAYS_DOWN, DroneStatus, Level, Order, Phase
from gcs.missions.items import MISSION_VERSION
from mavlink_bridge import Vehicle
from mavlink_bridge.telemetry import LINK_LOST_S, StatusText
from planners import InputError, Sortie
from planners.scheduling.rerouting import Aloft
from planners.scheduling.schedule import LAUNCH_GAP_S


class Pilot:
    def __init__(self, context: Context, state: DroneState) -> None:
        self._context, self.state, self._name = context, state, state.drone.id
        self._airborne: Airborne | None = None
        self._script: Script[None] | None = self._work()
        # A sortie from before a restart claims its air before any other drone is looked at.
        if self._name in context.history.launches:
            self._airborne = Airborne(context, state)

    @property
    def idle(self) -> bool:
        return self._script is None

    @property
    def aloft(self) -> bool:
        vehicle = self._context.vehicle(self.state)
        return self._airborne is not None or bool(vehicle and vehicle.telemetry.armed)

    @property
    def diverter(self) -> Diverter | None:
        return self._airborne.control.diverter if self._airborne else None

    @property
    def is_busy(self) -> bool:
        """With an order or a new way, in the air."""
        return bool(self._airborne and self._airborne.control.is_busy)

    def step(self) -> None:
        if vehicle := self._context.vehicle(self.state):
            self._read_reports(vehicle)
            if self._name in self._context.history.lost and vehicle.connected:
                self._take_back(vehicle)
        try:
            if self._script:
                next(self._script)
        except StopIteration:
            self._script = None
        except Stop as stop:
            self.stop(str(stop))

    def order(self, order: Order, to_all: bool) -> None:
        context, state = self._context, self.state
        if order is Order.RETRY:
            if state.phase is Phase.STOPPED:
                context.journal.write("retry", drone=self._name)
                self.start_over()
        elif order is Order.GIVE_UP:
            self._give_up(to_all)
        elif self._airborne:
            self._remember(order)
            self._airborne.control.order(order, to_all)
        elif self._name in context.history.lost:
            self._remember(order)
            context.say(state, f"{order} was not sent: it is lost", Level.WARNING)
        elif self.aloft:
            context.say(
                state, f"{order} was not sent: this flight did not launch it", Level.WARNING
            )
        elif order is Order.RESUME_PART:
            if not to_all:
                context.say(state, f"{order} was not sent: it is on the ground", Level.WARNING)
        elif order in (Order.HOLD, Order.RESUME):
            self._set_held(order is Order.HOLD)
        elif not self.idle:
            context.say(state, f"{order}: it is on the ground, and stays there")
            self.stop(f"kept on the ground by the order to {order}", unfit=False)

    def why_not_redirect(self, from_hold: bool = False) -> str | None:
        if self._airborne is None:
            return "it is not in the air"
        if self._airborne.looking.is_ahead and not from_hold:
            return "it has been sent to look"
        return self._airborne.control.why_not_redirect(from_hold)

    def aloft_now(self, from_hold: bool = False) -> Aloft | None:
        """None while it may not be given a new way."""
        if self._airborne is None or self.why_not_redirect(from_hold):
            return None
        return self._airborne.control.diverter.aloft()

    def redirect(self, job: Redirect) -> None:
        if (reason := self.why_not_redirect(job.from_hold)) or self._airborne is None:
            job.end(reason)
        else:
            self._airborne.control.redirect(job)

    def carry_on(self) -> None:
        """End a look early. The work after it is what it was."""
        job = Redirect(lambda aloft: aloft.rest, CARRY_ON, "ends its look", from_hold=True)
        if not (self._airborne and self._airborne.looking.is_ahead):
            job.end("it has not been sent to look")
        elif self.state.phase is Phase.HOLDING:
            job.end("it is holding; resume it first")
        else:
            self.redirect(job)
        if job.problem:
            self._context.say(self.state, f"carry-on was not sent: {job.problem}", Level.WARNING)

    def start_over(self) -> None:
        """Take up the queue afresh. A sortie in the air is followed to its end first."""
        if self._airborne is None:
            self._abandon_script()
            self.state.phase, self.state.detail, self._script = Phase.WAITING, "", self._work()

    def status(self) -> DroneStatus:
        state, vehicle, history = (
            self.state,
            self._context.vehicle(self.state),
            self._context.history,
        )
        launch, queue = history.launches.get(self._name), history.queue(self._name)
        sortie = launch.sortie if launch else queue[0] if queue else None
        share = vehicle.telemetry.battery_share if vehicle else None
        if state.outlook:
            share = state.outlook.share
        elif vehicle and not self.aloft:
            share = charge_on_the_ground(self._pack(vehicle), vehicle.telemetry)
        return replace(
            vehicle_status(self._context.fleet, state.sysid, self._name, self._context.now_s),
            phase=state.phase,
            detail=state.detail,
            round=sortie.round if sortie else None,
            aloft=self.aloft,
            battery_share=share,
            planned_share=state.planned_share,
            request=state.request if not state.confirmed else None,
            progress=state.progress,
            needs_battery=state.needs_battery,
            outlook=state.outlook,
            alarms=tuple(state.alarms.values()),
            countdown_s=state.countdown_s,
            new_way=self._airborne.new_way if self._airborne else (),
            looking=bool(self._airborne and self._airborne.looking.is_ahead),
            look_left_s=self._airborne.looking.left_s if self._airborne else None,
            part_offered=bool(self._airborne and self._airborne.control.offers_part),
            above_ground_m=self._above_ground_m(vehicle) if vehicle and self.aloft else None,
        )

    def _above_ground_m(self, vehicle: Vehicle) -> float | None:
        site, fix, home = self._context.site, vehicle.telemetry.fix, vehicle.telemetry.home
        if not (site.terrain and fix and home):
            return None
        try:
            home_m, under_m = site.known_ground_m(site.frame.xys([home, fix]))
        except InputError:  # the file has gone, and a read-out must not end the flight
            return None
        return None if math.isnan(home_m - under_m) else float(fix.altitude_m + home_m - under_m)

    def _pack(self, vehicle: Vehicle) -> Pack | None:
        return Pack.of(self.state.drone, self.state.settings, vehicle.telemetry.battery_volts)

    def _give_up(self, to_all: bool) -> None:
        context, vehicle = self._context, self._context.vehicle(self.state)
        if to_all:
            reason = "name the one drone that is down"
        elif self._airborne is None:
            reason = "it is on no sortie"
        elif vehicle and vehicle.connected:
            reason = "it is still heard"
        else:
            self._airborne.give_up()
            text = "given up: no air is kept clear for it. Replan gives its work to the others"
            context.say(self.state, text, Level.WARNING)
            return
        context.say(self.state, f"not given up: {reason}", Level.WARNING)

    def _remember(self, order: Order) -> None:
        """An order stops the next launch even if it comes too late, or cannot be sent."""
        if order in WAYS_DOWN:
            problem = f"kept on the ground by the order to {order}"
            self._context.journal.write("grounded", drone=self._name, problem=problem)
        self._set_held(order is Order.HOLD)

    def _set_held(self, held: bool) -> None:
        if held != (self._name in self._context.history.held):
            self._context.journal.write("held" if held else "released", drone=self._name)

    def _take_back(self, vehicle: Vehicle) -> None:
        """Follow a drone that was called lost again, if it is still on that sortie."""
        context, telemetry = self._context, vehicle.telemetry
        if (
            not telemetry.fix
            or context.now_s - min(telemetry.heartbeat_heard_s, telemetry.fix_heard_s) > 1
        ):
            return
        aloft = telemetry.armed and telemetry.fix.boot_s > context.history.lost[self._name].boot_s
        context.journal.write("found", drone=self._name, aloft=aloft)
        if aloft:
            context.say(self.state, "it is heard again, and still in the air", Level.ALERT)
            self.start_over()
            self._airborne = Airborne(context, self.state)

    def _read_reports(self, vehicle: Vehicle) -> None:
        reports = vehicle.telemetry.reports
        while reports:
            report = reports.popleft()
            if self._airborne and not vehicle.unfit:
                self._airborne.see(vehicle, report)
            if (
                isinstance(report, StatusText)
                and report.is_warning
                and report.text != self.state.last_warning
                and not (self.diverter and self.diverter.expects(report.text))
            ):
                self.state.last_warning = report.text
                self._context.say(
                    self.state,
                    f'the vehicle says "{report.text}"',
                    Level.WARNING,
                    routine=not self.aloft,
                )

    def _work(self) -> Script[None]:
        history, state = self._context.history, self.state
        listen_until_s = self._context.now_s + LINK_LOST_S
        while self._name in history.lost and self._context.now_s < listen_until_s:
            yield  # or a restarted station would finish before it has heard anything
        if self._airborne:
            yield from self._follow(self._airborne)
        while self._name not in history.cut_short and (queue := history.queue(self._name)):
            yield from self._fly(queue[0])
        problem = history.cut_short.get(self._name) or history.unfit.get(self._name)
        state.phase, state.detail = (Phase.STOPPED, problem) if problem else (Phase.DONE, "")

    def _fly(self, sortie: Sortie) -> Script[None]:
        context, state = self._context, self.state
        first_refused_s = None
        while sortie in context.history.queue(self._name):
            yield from Preparation(context, state, sortie).run()
            airborne = self._launch(sortie)
            if (yield from self._follow(airborne)):
                return
            # Vehicles often refuse for a passing reason, such as gyros that are still settling.
            reason = airborne.control.refusal or "it did not take off"
            first_refused_s = first_refused_s or context.now_s
            if (
                airborne.control.refused_for_good
                or context.now_s - first_refused_s > context.patience_s
            ):
                raise Stop(reason)
            context.say(state, f"not launched: {reason}", Level.WARNING)

    def _launch(self, sortie: Sortie) -> Airborne:
        context, vehicle = self._context, self._context.fleet.vehicles[self.state.sysid]
        telemetry, pack = vehicle.telemetry, self._pack(vehicle)
        share = charge_on_the_ground(pack, telemetry)
        assert telemetry.fix
        assert share is not None
        # Both clocks are read as of its last position, which may be some seconds old.
        clock, age_s = context.history.clock, max(context.now_s - telemetry.fix_heard_s, 0)
        details = {
            "round": sortie.round,
            "boot_s": telemetry.fix.boot_s,
            "battery_share": round(share, 4),
            "overcount": round((telemetry.battery_share or share) - share, 4),
            "mission": MISSION_VERSION,
            "cells": pack and pack.cells,
            "clock_s": max(clock.now_s - age_s, 0.0) if clock else 0.0,
        }
        if not context.journal.write("launching", drone=self._name, **details):
            context.journal.write("not launched", drone=self._name)
            raise Stop(
                f"the journal cannot be written ({context.journal.trouble}), so nothing is launched"
            )
        for state in context.states.values():
            self._pause(state)
        context.say(self.state, f"launching round {sortie.round}")
        self.state.last_warning = self.state.pad_moved = ""
        airborne = self._airborne = Airborne(context, self.state)
        airborne.control.launch()
        return airborne

    def _follow(self, airborne: Airborne) -> Script[bool]:
        flown = yield from airborne.run()
        self._airborne = None
        self._pause(self.state)
        if flown and self._name not in self._context.history.lost:
            note_landing(self._context, self.state)
        if not flown and airborne.interfered:
            raise Stop(CALLED_OFF)
        return flown

    def _pause(self, state: DroneState) -> None:
        vehicle = self._context.vehicle(state)
        if vehicle and vehicle.telemetry.fix:
            state.not_before_boot_s = vehicle.telemetry.fix.boot_s + LAUNCH_GAP_S

    def stop(self, problem: str, unfit: bool = True) -> None:
        self._abandon_script()
        self.state.phase, self.state.detail = Phase.STOPPED, problem
        self._context.journal.write(
            "stopped" if unfit else "grounded", drone=self._name, problem=problem
        )
        if unfit:
            self._context.say(self.state, f"stopped: {problem}", Level.ALERT)

    def _abandon_script(self) -> None:
        if self._script:
            self._script.close()
        if vehicle := self._context.vehicle(self.state):
            vehicle.cancel()
        self._script = None
