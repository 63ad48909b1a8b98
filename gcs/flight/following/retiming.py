"""Plans the reliefs again for a forecast. The new plan is taken only if it shortens the gaps."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from gcs.flight.context import Context
from gcs.flight.following.gaps import why_left_to_the_operator
from gcs.flight.following.watchers import GETTING_READY_S, Watchers, reliefs
from gcs.flight.relocation import in_background
from gcs.flight.status import Level, Phase
from gcs.wording import clock, listed
from planners import Plan, PlanningError, Situation, Sortie, replan
from planners.checker.jobs.watch import Gap
from planners.watch.live.outlook import LEAST_GAP_S, Outlook, Watcher, look_ahead

SEARCH_S = 1.0
AHEAD_S = 900.0  # a gap beyond this rests on too long a guess
LEAST_WAIT_S, MOST_WAIT_S = 20.0, 120.0
WORTH_A_SORTIE_S = 10.0  # of sight won
ABOUT_TO_LAUNCH_S = 10.0
IN_TIME_S = 90.0  # from a launch to a gap, for the reliefs to be re-timed after that launch
HALF_TRUSTED_S = 180.0  # a second of a gap this far ahead counts half, as the forecast may be off


class Retiming:
    def __init__(
        self,
        context: Context,
        watchers: Watchers,
        adopt: Callable[[Future[Plan], list[str]], None],
    ) -> None:
        self._context, self._watchers, self._adopt = context, watchers, adopt
        self._gap_in_s, self._flying = 0.0, set[str]()
        self._job: tuple[Future[Plan], tuple[object, ...]] | None = None
        self._tried_s, self._wait_s, self._tried_for = -math.inf, LEAST_WAIT_S, 0.0
        self._absent = set[str]()
        self.in_vain = False  # the last search found nothing better

    @property
    def running(self) -> bool:
        return self._job is not None

    @property
    def may_help(self) -> bool:
        return not (self.in_vain or why_left_to_the_operator(self._context))

    def consider(
        self, outlook: Outlook, in_the_air: Sequence[Watcher], reported: Collection[str]
    ) -> None:
        context, history = self._context, self._context.history
        now_s, unseen_s = float(outlook.coverage.times_s[0]), _unseen_s(outlook.gaps)
        if not outlook.gaps or outlook.gaps[0].from_s > now_s + AHEAD_S:
            self.in_vain = False
            return
        worse = unseen_s > 2 * self._tried_for
        waited = now_s - self._tried_s > (LEAST_WAIT_S if worse else self._wait_s)
        absent = {
            name
            for name, state in context.states.items()
            if name not in history.launches and not (history.queue(name) or name in history.flown)
            if not ((vehicle := context.vehicle(state)) and vehicle.connected)
        }
        waited |= not self._absent <= absent  # a drone has been switched on since
        # One that is still climbing has yet to be aimed, and a search would take its old way.
        climbing = any(watcher.on_its_pad for watcher in in_the_air)
        self._gap_in_s = outlook.gaps[0].from_s - now_s
        if self._job or climbing or not waited or not self._is_calm():
            return
        situation = Situation(
            flying=[_on_the_clock(watcher) for watcher in in_the_air],
            landed=dict(history.landed),
            without=absent | history.unfit.keys(),
            targets=outlook.coverage.targets,
            now_s=now_s,
        )
        ready_s = {
            name: max(self._watchers.ready_s(state), now_s + GETTING_READY_S * bool(history.clock))
            for name, state in context.states.items()
        }
        queued = sum(len(history.queue(name)) for name in context.states)
        work = partial(
            _better, history.plan, situation, outlook, in_the_air, ready_s, reported, queued
        )
        self._job = in_background(work), self._standing()
        self._tried_s, self._tried_for, self._absent = now_s, unseen_s, absent

    def step(self, on: bool) -> None:
        if not (self._job and self._job[0].done()):
            return
        (result, standing), self._job, context = self._job, None, self._context
        if error := result.exception():
            if not (isinstance(error, PlanningError) or self.in_vain):
                context.say(None, f"The reliefs could not be re-timed: {error!r}", Level.WARNING)
            self.in_vain, self._wait_s = True, min(2 * self._wait_s, MOST_WAIT_S)
        elif on and standing == self._standing() and self._is_calm():
            self.in_vain, self._wait_s = False, LEAST_WAIT_S
            self._adopt(result, list(context.history.launches))
            if context.history.plan is result.result():
                ahead = [s for name in context.states for s in context.history.queue(name)]
                ahead.sort(key=lambda sortie: sortie.start_s)
                times = listed([f"{s.drone} at {clock(s.start_s)}" for s in ahead]) or "none"
                context.say(None, f"The reliefs are re-timed for the forecast: {times}.")
        else:
            self._tried_s = -math.inf

    def note_landings(self, on: bool, now_s: float) -> None:
        """A re-timing counts on a fresh battery, and only a sortie to come asks for one."""
        context, history = self._context, self._context.history
        landed, self._flying = self._flying - history.launches.keys(), set(history.launches)
        for name in sorted(landed & history.landed.keys()) if on else ():
            state, targets = context.states[name], history.plan.scenario.targets
            ready_s = now_s + state.drone.turnaround_s(history.landed[name].duration_s)
            wanted = any(leg.to_s > ready_s for target in targets for leg in target.track)
            if wanted and not (history.queue(name) or name in history.unfit | history.cut_short):
                text = "swap its battery: it has no sortie left, but may be needed as a relief"
                context.say(state, text, Level.WARNING)

    def _can_wait(self) -> bool:
        """A new plan undoes a confirmation, so a later gap waits until after that launch."""
        return any(
            state.confirmed and (state.countdown_s or 0) + IN_TIME_S < self._gap_in_s
            for state in self._context.states.values()
        )

    def _standing(self) -> tuple[object, ...]:
        history = self._context.history
        flying = [(name, launch.sortie) for name, launch in history.launches.items()]
        return id(history.plan), flying, set(history.unfit), set(history.taken)

    def _is_calm(self) -> bool:
        context = self._context
        busy = any(
            state.phase in (Phase.COUNTDOWN, Phase.LAUNCHING)
            or (state.countdown_s is not None and state.countdown_s < ABOUT_TO_LAUNCH_S)
            for state in context.states.values()
        )
        turning = any(launch.next_way for launch in context.history.launches.values())
        busy = busy or self._can_wait()
        return not (busy or turning or context.replanning or why_left_to_the_operator(context))


def _better(
    plan: Plan,
    now: Situation,
    outlook: Outlook,
    in_the_air: Sequence[Watcher],
    ready_s: dict[str, float],
    reported: Collection[str],
    queued: int,
) -> Plan:
    new, flying = replan(plan, now, time_limit=SEARCH_S), {s.drone for s in now.flying}
    # One that is not heard now may be later.
    was = {drone.id: drone.available for drone in plan.scenario.drones}
    drones = [drone.replace(available=was[drone.id]) for drone in new.scenario.drones]
    new = new.replace(scenario=new.scenario.replace(drones=drones))
    watchers = [replace(watcher, short=False) for watcher in in_the_air]
    for name, from_s in ready_s.items():
        watchers += reliefs(new, new.sorties_of(name)[name in flying :], from_s)
    after = look_ahead(new, outlook.coverage, watchers, reported)
    more = len(new.sorties) - len(flying) - queued
    if _unseen_s(outlook.gaps) - _unseen_s(after.gaps) < max(LEAST_GAP_S, more * WORTH_A_SORTIE_S):
        raise PlanningError("No plan was found with shorter gaps.")
    if _weighed_s(after) > _weighed_s(outlook):
        raise PlanningError("It would open a gap soon, to close one that is less certain.")
    return new


def _unseen_s(gaps: Sequence[Gap]) -> float:
    return sum(gap.to_s - gap.from_s for gap in gaps)


def _weighed_s(outlook: Outlook) -> float:
    def weighed_s(until_s: float) -> float:
        return HALF_TRUSTED_S * math.log1p((until_s - outlook.coverage.times_s[0]) / HALF_TRUSTED_S)

    return sum(weighed_s(gap.to_s) - weighed_s(gap.from_s) for gap in outlook.gaps)


def _on_the_clock(watcher: Watcher) -> Sortie:
    sortie = watcher.sortie
    late_s = round(max(watcher.late_s, -sortie.start_s), 3)
    path = [point.replace(arrive_s=point.arrive_s + late_s) for point in sortie.path]
    return sortie.replace(start_s=sortie.start_s + late_s, path=path)
