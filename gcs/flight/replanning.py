"""Plans what is undone while drones fly on, and adopts that plan unless it is outdated by then."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

from gcs.flight.context import Context
from gcs.flight.history import History
from gcs.flight.preflight.crate import restart_clock
from gcs.flight.relocation import in_background
from gcs.flight.status import WAYS_DOWN, Level, Order, Phase
from gcs.wording import counted
from planners import InputError, Plan, PlanningError, Position, Situation, Target, replan
from planners.model.jobs.visiting import VisitingJob
from planners.site.site import Site

_OFF_COURSE = Phase.TAKEN_OVER, Phase.LANDING


@dataclass
class _NewPlan:
    result: Future[Plan]
    flying: list[str]
    without: set[str]
    ways: dict[str, object]  # that those in the air were on
    spared: dict[str, str] | None = None  # if nobody asked for it: who stays down, and why
    outdated: str | None = None  # adopting it would launch drones that were since brought down


class Replanning:
    def __init__(self, context: Context, on_adopted: Callable[[], None]) -> None:
        self._context, self._on_adopted = context, on_adopted
        self._new_plan: _NewPlan | None = None
        self._replanned_for: dict[str, object] = {}  # each drone's way
        self.detection: float | None = None

    def step(self) -> None:
        if self._new_plan:
            self._await(self._new_plan)
        self._begin_if_owed()

    def see_order(self, order: Order) -> None:
        if self._new_plan and order in WAYS_DOWN:
            self._new_plan.outdated = f"The order to {order} came"

    def begin(
        self, targets: Sequence[Target] | None, pads: Mapping[str, Position], unconfirmed: bool
    ) -> None:
        context = self._context
        away = [name for name, state in context.states.items() if state.phase in _OFF_COURSE]
        work, flying = replanning_job(
            context.history,
            without=away,
            targets=targets,
            pads=pads,
            unconfirmed=unconfirmed,
            detection=self.detection,
        )
        self._search(work, flying, away)
        context.say(None, "Planning what is still undone.")
        for state in (context.states[name] for name in flying):
            if not ((vehicle := context.vehicle(state)) and vehicle.connected):
                text = "not heard, but the replan counts on it. If it is down, give it up first"
                context.say(state, text, Level.WARNING)

    def _begin_if_owed(self) -> None:
        """Nobody asked for it, so it moves no pad and takes up no drone that was brought down."""
        context, history = self._context, self._context.history
        owed = {
            name: launch.way
            for name, launch in history.launches.items()
            if launch.owes_replan and launch.on_course and not launch.brought_down
        }
        if context.replanning or all(self._replanned_for.get(n) is way for n, way in owed.items()):
            return
        self._replanned_for |= owed
        spared = history.cut_short | {
            name: "kept on the ground until a retry or a replan"
            for name, launch in history.launches.items()
            if launch.brought_down or not launch.on_course
        }
        work, flying = replanning_job(history, without=spared, detection=self.detection)
        for_now = spared.keys() - history.unfit.keys()
        self._search(partial(_with_fleet_of, history.plan, work, for_now), flying, spared, spared)
        context.say(None, "Planning the rest again around the new way.")

    def _search(
        self,
        work: Callable[[], Plan],
        flying: list[str],
        without: Collection[str],
        spared: dict[str, str] | None = None,
    ) -> None:
        history, self._context.replanning = self._context.history, True
        ways: dict[str, object] = {name: history.launches[name].way for name in flying}
        self._new_plan = _NewPlan(
            in_background(work), flying, {*without, *history.unfit}, ways, spared
        )

    def _await(self, new: _NewPlan) -> None:
        context = self._context
        away = {name for name, state in context.states.items() if state.phase in _OFF_COURSE}
        if gone := {*away, *context.history.unfit} - new.without:
            new.outdated = new.outdated or f"{min(gone)} dropped out"
        launches = context.history.launches
        if turned := [
            name
            for name, way in new.ways.items()
            if name in launches and not (launches[name].on_course and launches[name].way is way)
        ]:
            new.outdated = new.outdated or f"{turned[0]} left its route"
        if not new.result.done():
            return
        context.replanning, self._new_plan = False, None
        if new.outdated and new.spared is not None:
            self._replanned_for = {}
        elif new.outdated:
            text = f"The plan stays as it was. {new.outdated} during the search; replan again."
            context.say(None, text, Level.WARNING)
        else:
            self.adopt(new.result, new.flying, new.spared)

    def adopt(
        self, future: Future[Plan], flying: list[str], spared: Mapping[str, str] | None = None
    ) -> None:
        context = self._context
        try:
            context.journal.adopt(plan := future.result(), flying)
        except Exception as error:  # whatever the planner's trouble, drones are in the air
            known = isinstance(error, PlanningError | InputError)
            context.say(
                None, f"The plan stays as it was. {error if known else repr(error)}", Level.WARNING
            )
            return
        for name, problem in (spared or {}).items():
            context.journal.write("grounded", drone=name, problem=problem)
        context.site.airspace = Site(plan.scenario).airspace  # a new target may be tall
        if context.history.clock:
            restart_clock(context)
        count = len(plan.sorties) - len(flying)
        fate = "with a gap in sight" if plan.scenario.job.kind == "watch" else "cannot be served"
        left = f", {counted(len(plan.left_out), 'target')} {fate}" if plan.left_out else ""
        context.say(None, f"New plan: {counted(count, 'more sortie')}{left}.")
        if beyond := _beyond_the_rounds(context.history):
            context.say(None, beyond, Level.WARNING)
        self._on_adopted()


def _with_fleet_of(before: Plan, work: Callable[[], Plan], names: Collection[str]) -> Plan:
    """These drones get no work in the new plan, but a later one may use them again."""
    plan = work()
    drones = [
        d.replace(available=before.scenario.drone(d.id).available) if d.id in names else d
        for d in plan.scenario.drones
    ]
    return plan.replace(scenario=plan.scenario.replace(drones=drones)) if names else plan


def _beyond_the_rounds(history: History) -> str | None:
    """A new plan counts its rounds from 1, so it may want more batteries than were allowed."""
    scenario, flown = history.plan.scenario, Counter(k.sortie.drone for k in history.flights)
    if not isinstance(job := scenario.job, VisitingJob):
        return None
    more = [
        f"{drone.id} {flown[drone.id] + len(queue)}"
        for drone in scenario.drones
        if (queue := history.queue(drone.id))
        and flown[drone.id] + len(queue) > job.rounds
        and not drone.battery
    ]
    if not more:
        return None
    return (
        f"A new plan counts batteries afresh. You allowed each drone {job.rounds}, and it would "
        f"now use more in all: {', '.join(more)}. Launch only what you have charged batteries for."
    )


def replanning_job(
    history: History,
    *,
    without: Collection[str] = (),
    including: Collection[str] = (),
    targets: Sequence[Target] | None = None,
    pads: Mapping[str, Position] | None = None,
    unconfirmed: bool = False,
    detection: float | None = None,
) -> tuple[partial[Plan], list[str]]:
    """A call to `planners.replan` for the flight as it stands, and who stays on course.

    With `unconfirmed`, work whose pictures are not confirmed is planned again too.
    """
    again = history.unconfirmed_targets if unconfirmed else set()
    again_rows = set(history.unconfirmed_rows if unconfirmed else ())
    flying = [sortie for sortie in history.flying if sortie.drone not in without]
    names = [sortie.drone for sortie in flying]
    situation = Situation(
        served=set(history.served) - again,
        scanned=set(history.scanned) - again,
        imaged=[stretch for stretch in history.imaged if stretch not in again_rows],
        doubted=again_rows,
        now_s=history.clock.at_least_s if history.clock else 0.0,
        flying=flying,
        landed=dict(history.landed),
        without={*without, *history.unfit} - set(including),
        targets=targets,
        pads=pads or {},
        detection=detection,
    )
    return partial(replan, history.plan, situation), names
