"""Warns of a gap before it opens, and says what would close it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from gcs.flight.context import Context
from gcs.flight.status import Alarm, Level, Phase
from gcs.wording import clock, listed
from planners import Plan
from planners.checker.jobs.watch import Gap
from planners.watch.live.duty import windows
from planners.watch.live.outlook import Outlook
from planners.watch.live.remedies import latest_launch_s, why_unseeable

WARN_AHEAD_S = 300.0  # a forecast beyond this is listed, and not sounded
LAST_CALL_S = 60.0
STEADY_S = 4.0  # for which a gap has to be foreseen, or to be gone
MOST_LISTED = 5
ALIKE_S = 20.0


def first_gaps(gaps: Sequence[Gap]) -> list[Gap]:
    return sorted({gap.target: gap for gap in reversed(gaps)}.values())[:MOST_LISTED]


def together(gaps: Sequence[Gap]) -> dict[Gap, list[Gap]]:
    """A herd's gaps open and close at about one time, and are one warning, under the first name."""
    groups: dict[Gap, list[Gap]] = {}
    for gap in gaps:
        alike = (
            first
            for first in groups
            if max(gap.from_s - first.from_s, abs(gap.to_s - first.to_s)) < ALIKE_S
        )
        groups.setdefault(next(alike, gap), []).append(gap)
    return {
        replace(first, target=min(gap.target for gap in own)): sorted(own, key=lambda g: g.target)
        for first, own in groups.items()
    }


def remedies(plan: Plan, outlook: Outlook) -> dict[str, tuple[bool, str]]:
    """By target: whether its gap lies with the site, and what would close it. Not quick."""
    found = {}
    for gap in first_gaps(outlook.gaps):
        if reason := why_unseeable(plan, outlook.coverage, gap):
            found[gap.target] = True, reason
        elif (by_s := latest_launch_s(plan, outlook.coverage, gap)) > outlook.coverage.times_s[0]:
            found[gap.target] = False, f"One more drone, launched by {clock(by_s)}, would close it."
        else:
            found[gap.target] = False, "One more drone, launched now, would shorten it."
    return found


class GapWarnings:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.lines: tuple[str, ...] = ()
        self.alarms: tuple[Alarm, ...] = ()
        self._since_s: dict[str, float] = {}
        self._said: dict[str, tuple[Level, float]] = {}  # and when the gap was last foreseen

    def update(
        self, outlook: Outlook, cures: dict[str, tuple[bool, str]], on: bool, mending: bool
    ) -> None:
        """While the fleet is `mending` a gap by itself, it is sounded only once it is near."""
        now_s, lines, alarms = float(outlook.coverage.times_s[0]), [], []
        shared = together(first_gaps(outlook.gaps if on else outlook.unfollowed))
        gaps = list(shared)
        near = [gap for gap in gaps if gap.from_s < now_s + WARN_AHEAD_S]
        self._since_s = {gap.target: self._since_s.get(gap.target, now_s) for gap in near}
        for gap in gaps:
            is_open, name = gap.from_s <= now_s, gap.target
            names, to_s = [g.target for g in shared[gap]], max(g.to_s for g in shared[gap])
            when = f"will be out of sight from {clock(gap.from_s)}"
            if is_open:
                when = f"{'are' if names[1:] else 'is'} out of sight"
            cure = self._cure(gap, outlook, cures.get(name), on)
            lines.append(f"{listed(names, MOST_LISTED)} {when} until {clock(to_s)}. {cure}")
            if gap not in near:
                continue
            level, said = Level.ALERT if is_open else Level.WARNING, self._said.get(name)
            stays = not mending or cures.get(name, (False,))[0] or gap.from_s < now_s + LAST_CALL_S
            due = stays and now_s - self._since_s[name] >= STEADY_S
            if due and (not said or (is_open and said[0] is not level)):
                self._context.say(None, lines[-1], level, alarm=f"gap of {name}")
                self._said[name] = level, now_s
            elif said:
                self._said[name] = said[0], now_s
            if name in self._said:
                alarms.append(Alarm(f"gap of {name}", level, lines[-1]))
        for name in [name for name, (_, at_s) in self._said.items() if now_s - at_s > STEADY_S]:
            del self._said[name]
            joined = any(g.target == name for gap in near for g in shared[gap])
            if outlook.coverage.wanted.any() and not joined:
                self._context.say(None, f"No gap is foreseen for {name} in the next minutes.")
        self.lines, self.alarms = tuple(lines), tuple(alarms)

    def _cure(self, gap: Gap, outlook: Outlook, cure: tuple[bool, str] | None, on: bool) -> str:
        history, now_s = self._context.history, outlook.coverage.times_s[0]
        coming = None
        for name, state in self._context.states.items():
            launch, queue = history.launches.get(name), history.queue(name)
            sortie = launch.sortie if launch else queue[0] if queue else None
            if not (sortie and gap.target in sortie.targets and sortie.start_s < gap.to_s):
                continue
            vehicle = self._context.vehicle(state)
            if launch and not (vehicle and vehicle.connected):
                return f"{name} is not heard, and flies the way that it holds."
            if state.phase is Phase.HOLDING or name in history.held:
                return f"{name} is held: resume it."
            if not launch and sortie.start_s < now_s and state.phase is not Phase.COUNTDOWN:
                waits = "confirm its launch" if state.request else state.detail or state.phase
                return f"{name} is overdue: {waits}."
            if on and launch and name in outlook.refusals:
                return f"{name} cannot follow. {outlook.refusals[name]}"
            due_s = windows(sortie).get(gap.target, (-math.inf,))[0]
            if launch and not sortie.diversion and abs(gap.to_s - due_s) < LAST_CALL_S:
                coming = name
        remains = any(
            g.target == gap.target and g.from_s < gap.to_s and gap.from_s < g.to_s
            for g in outlook.gaps
        )
        if cure and cure[0] and remains:
            return cure[1]
        if not on:
            return f"Switching following on would {'shorten' if remains else 'close'} it."
        if coming:
            return f"{coming} is on its way."
        if by := why_left_to_the_operator(self._context):
            return f"Replan to close it: no relief is re-timed unasked while {by}."
        if free := self._free_drone():
            return f"{free} is free, but no plan has been found yet in which it helps. Try Replan."
        return cure[1] if cure else ""

    def _free_drone(self) -> str | None:
        context, history = self._context, self._context.history
        for name, state in context.states.items():
            used = name in {*history.launches, *history.flown, *history.unfit} or history.queue(
                name
            )
            vehicle = context.vehicle(state)
            if state.drone.available and vehicle and vehicle.connected and not used:
                return name
        return None


def why_left_to_the_operator(context: Context) -> str | None:
    """A new plan would put a drone back to work that somebody has taken off it."""
    history = context.history
    off = [
        n for n, launch in history.launches.items() if launch.brought_down or not launch.on_course
    ]
    for names, words in (
        (history.held, "is held"),
        (history.lost, "is lost"),
        (off, "is off its route"),
        (history.cut_short, "has been cut short"),
    ):
        if names:
            return f"{min(names)} {words}"
    return None
