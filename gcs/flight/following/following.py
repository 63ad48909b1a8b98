"""Hears a watch's targets, looks ahead, and while it is switched on sends the fleet after them."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial

from gcs.flight.context import Context
from gcs.flight.following.gaps import GapWarnings, remedies
from gcs.flight.following.positions import Positions
from gcs.flight.following.retiming import Retiming
from gcs.flight.following.sources import MAP, Located, Source
from gcs.flight.following.steering import Steering
from gcs.flight.following.watchers import Watchers
from gcs.flight.following.wording import limits
from gcs.flight.pilot import Pilot
from gcs.flight.relocation import in_background
from gcs.flight.status import FollowingStatus, Level
from gcs.wording import sentence
from mavlink_bridge.feeds import PositionReport
from planners import Plan, Position, Target
from planners.site.site import Site
from planners.watch.live.coverage import Coverage
from planners.watch.live.outlook import Aim, Outlook, Watcher, look_ahead

LOOK_EVERY_S = 2.0  # of the watch's clock, or before that runs of the station's


@dataclass(frozen=True)
class _Look:
    result: Future[tuple[Outlook, dict[str, tuple[bool, str]]]]
    plan: Plan
    in_the_air: Sequence[Watcher]
    began_s: float


class Following:
    """It lasts as long as its director: a restarted station follows only when asked again."""

    def __init__(
        self,
        context: Context,
        pilots: Mapping[str, Pilot],
        adopt: Callable[[Future[Plan], list[str]], None],
    ) -> None:
        self._context, self._pilots, self.on = context, pilots, False
        self.source: Source | None = None
        self.positions, self._watchers = Positions(context), Watchers(context)
        self._warnings, self._retiming = (
            GapWarnings(context),
            Retiming(context, self._watchers, adopt),
        )
        self._limits = tuple(limits(context.history.plan.scenario))
        self._look: _Look | None = None
        self._looked_s = self._rested_s = -math.inf
        self._steering = Steering(context, pilots, self._watchers, lambda: self.on)
        self._failed = False
        self._aims: Sequence[Aim] = ()

    @property
    def busy(self) -> bool:
        return bool(self._is_due or self._look or self._steering.busy or self._retiming.running)

    def switch(self, on: bool) -> None:
        context = self._context
        if on and context.history.plan.scenario.ideal:
            text = "Following needs field physics, and this plan keeps no margins. It stays off."
            context.say(None, text, Level.WARNING)
        elif on:
            self.on, self._looked_s = True, -math.inf
            context.say(None, "Following is on, within these limits:")
            for line in self._limits:
                context.say(None, f"  {line}")
        elif self.on:
            self.on = False
            context.say(None, "Following is off: each drone flies the way that it holds.")

    def report(self, target: str, place: Position) -> None:
        self.positions.hear(Located(target, PositionReport(place.lat, place.lon), MAP))
        self._looked_s = -math.inf

    def tracks(self, given: Sequence[Target] | None) -> Sequence[Target] | None:
        """For a replan that the operator asks for: their tracks, moved to where targets report."""
        if given is not None:
            known = {name: tracker.target for name, tracker in self.positions.trackers.items()}
            self.positions.use(t if t.track else known.get(t.id, t) for t in given)
        return self.positions.forecast() if self.positions.any_heard else given

    def step(self) -> None:
        context, positions = self._context, self.positions
        for heard in self.source.read(positions.clock_s) if self.source else ():
            positions.hear(heard)
        positions.note_silence()
        self._steering.step(positions.clock_s)
        self._retiming.step(self.on)
        self._retiming.note_landings(self.on, positions.clock_s)
        if (look := self._look) and look.result.done():
            # The links get at least half of a slow computer.
            self._look, self._rested_s = None, 2 * time.monotonic() - look.began_s
            self._act(look)
        if not (self.on or positions.any_heard):  # nothing would keep them up to date
            self._warnings.lines, self._warnings.alarms = (), ()
        free = not (self._look or self._steering.busy or context.replanning)
        if self._is_due and free and context.now_s >= self._rested_s:
            self._looked_s = self._now_s
            self._begin_look()

    def status(self) -> FollowingStatus:
        positions = self.positions
        return FollowingStatus(
            on=self.on,
            limits=self._limits,
            targets=positions.status(),
            feeds=tuple(self.source.troubles.items()) if self.source else (),
            ignored=tuple(positions.ignored.items()),
            last_ignored=positions.last_ignored,
            gaps=self._warnings.lines,
            alarms=(*positions.alarms(), *self._warnings.alarms),
        )

    @property
    def _now_s(self) -> float:
        return self.positions.clock_s if self._context.history.clock else self._context.now_s

    @property
    def _is_due(self) -> bool:
        wanted = (self.on or self.positions.any_heard) and not self._context.site.scenario.ideal
        return wanted and abs(self._now_s - self._looked_s) >= LOOK_EVERY_S

    @property
    def _reported(self) -> set[str]:
        return {target.id for target in self.positions.status()}

    def _begin_look(self) -> None:
        context, plan = self._context, self._context.history.plan
        alofts = {name: self._pilots[name].aloft_now() for name in context.history.launches}
        in_the_air = self._watchers.in_the_air(alofts)
        watchers = [*in_the_air, *self._watchers.on_the_ground()]
        targets, now_s = self.positions.forecast(), self.positions.clock_s
        work = partial(_looked, plan, targets, now_s, watchers, self._reported, self._aims)
        self._look = _Look(in_background(work), plan, in_the_air, context.now_s)

    def _act(self, look: _Look) -> None:
        history = self._context.history
        if error := look.result.exception():  # whatever the trouble, drones are in the air
            if not self._failed:
                text = f"The look ahead failed, so no drone is redirected: {error!r}"
                self._context.say(None, text, Level.ALERT)
            self._failed = True
            return
        self._failed = False
        outlook, cures = look.result.result()
        self._aims = outlook.aims
        flying = {name: launch.sortie for name, launch in history.launches.items()}
        if look.plan is not history.plan or any(
            flying.get(w.sortie.drone) is not w.sortie for w in look.in_the_air
        ):
            return
        if self.on and not self._context.replanning:
            # A search for reliefs builds on the ways that are flown, so those are settled first.
            settling = bool(outlook.gaps) and self._retiming.may_help
            for name, move in outlook.moves.items():
                if move.urgent or not self._retiming.running:
                    self._steering.send(name, move, move.urgent or settling)
            if not (outlook.moves or self._steering.busy) and len(look.in_the_air) == len(flying):
                self._retiming.consider(outlook, look.in_the_air, self._reported)
        stuck = {
            name: text for name, text in self._steering.problems.items() if name in outlook.moves
        }
        if stuck:  # the outlook counts on moves that do not come about
            refusals = {name: sentence(text) for name, text in stuck.items()}
            outlook = replace(outlook, gaps=outlook.unfollowed, refusals=refusals)
        self._warnings.update(
            outlook, cures, self.on, self.on and self._retiming.may_help and not stuck
        )


def _looked(
    plan: Plan,
    targets: Sequence[Target],
    now_s: float,
    watchers: Sequence[Watcher],
    reported: Collection[str],
    aims: Sequence[Aim],
) -> tuple[Outlook, dict[str, tuple[bool, str]]]:
    coverage = Coverage(Site(plan.scenario.replace(targets=targets)), targets, now_s)
    outlook = look_ahead(plan, coverage, watchers, reported, aims)
    return outlook, remedies(plan, outlook)
