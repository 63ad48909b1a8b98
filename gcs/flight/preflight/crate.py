"""The limits of the day in flight: the most aloft, the turns on a pack, and the deadline."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict

from gcs.crew import after_landing, pack_of, sharing_its_pack
from gcs.flight.context import Context, DroneState
from gcs.flight.history.clock import PlanClock
from gcs.flight.preflight.audit.finding import Finding, passed, unknown, warning
from gcs.flight.status import Level, Phase
from gcs.wording import clock, listed
from planners import Sortie

ON_TIME_S = 1.0


def why_not_its_turn(context: Context, sortie: Sortie) -> str | None:
    """Places in the air go in the plan's order, so that packs come free in that order too."""
    history, scenario = context.history, context.history.plan.scenario
    going = {
        name
        for name, state in context.states.items()
        if state.phase is not Phase.STOPPED and name not in {*history.held, *history.cut_short}
    }
    for other in sharing_its_pack(history.plan, sortie):
        flying = (
            other.drone in history.launches
            and history.launches[other.drone].sortie.name == other.name
        )
        due = other.drone in going and other in history.queue(other.drone)
        if other.drone != sortie.drone and (flying or (due and other.start_s < sortie.start_s)):
            return f"its {pack_of(history.plan, sortie)} flies {other.name} first"
    if scenario.max_aloft is None:
        return None
    armed = {
        name
        for name, state in context.states.items()
        if (vehicle := context.vehicle(state)) and vehicle.telemetry.armed
    }
    aloft = {*history.launches, *armed} - {sortie.drone}
    if len(aloft) >= scenario.max_aloft:
        return f"at most {scenario.max_aloft} may be in the air, and {listed(sorted(aloft))} fly"
    ahead = [
        name
        for name in sorted(going - aloft - {sortie.drone})
        if (queue := history.queue(name)) and queue[0].start_s < sortie.start_s
    ]
    if len(aloft) + len(ahead) >= scenario.max_aloft:
        return f"at most {scenario.max_aloft} may be in the air, and {listed(ahead)} may go first"
    return None


def crate_findings(context: Context, sortie: Sortie) -> Iterator[Finding]:
    plan = context.history.plan
    if sortie.pack:
        text = f"the plan has {pack_of(plan, sortie)} in it; only the crew can see which is fitted"
        yield unknown("pack", text)
    if late := _lateness(context, sortie):
        yield warning("deadline", late)
    elif plan.scenario.deadline_s:
        yield passed("deadline", "launched now, it is planned to be down by the deadline")


def note_launch(context: Context, state: DroneState, sortie: Sortie) -> None:
    """The first lift-off starts the clock that a deadline and the chargers run on."""
    if not context.history.clock:
        restart_clock(context)
    if late := _lateness(context, sortie):
        context.say(state, late, Level.WARNING)


def restart_clock(context: Context) -> None:
    """A new plan counts from now, but for a watch, whose targets keep their times."""
    scenario = context.history.plan.scenario
    if scenario.job.kind != "watch" and (scenario.deadline_s or scenario.batteries):
        context.journal.write("clock", clock=asdict(PlanClock.starting(context.fleet)))


def note_landing(context: Context, state: DroneState) -> None:
    sortie = context.history.landed.get(state.drone.id)
    if sortie and (words := after_landing(context.history.plan, sortie)):
        context.say(state, words)


def _lateness(context: Context, sortie: Sortie) -> str | None:
    deadline_s, running = context.history.plan.scenario.deadline_s, context.history.clock
    late_s = (running.now_s if running else 0) + sortie.duration_s - (deadline_s or float("inf"))
    if late_s < ON_TIME_S:
        return None
    return f"it would be down {clock(late_s)} after the deadline; a replan keeps to it"
