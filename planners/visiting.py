"""Planning and replanning for the jobs that visit targets: inspect, collect and detect."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planners.bounds.beside import Bounder
from planners.checker.metrics import metrics, served_rounds
from planners.errors import PlanningError
from planners.flight.navigator import Stop
from planners.model.jobs import InspectJob, VisitingJob
from planners.model.plan import Plan, Sortie, WhatIf
from planners.model.scenario import Scenario
from planners.model.situation import Situation
from planners.scheduling.assembly import checked_plan
from planners.scheduling.planner import Planner
from planners.scheduling.replanning import (
    as_first_round,
    obstacles_left,
    remaining_day,
    remaining_fleet,
)
from planners.scheduling.schedule import Hop, OverLimit, schedule
from planners.scheduling.shortage import why_impossible
from planners.scheduling.what_if import main_search, with_trials
from planners.search.day import courses_of, in_flying_order, within_limits
from planners.search.engine import prepare
from planners.search.problem import Problem, Route, Search, Solution
from planners.search.unserved import why_not_visited
from planners.search.visits import Workload

Method = Callable[[Workload, Search], Solution]


@dataclass(frozen=True)
class Visiting:
    """`work` starts with one visit for each target, in their order: the one that serves it."""

    methods: Mapping[str, tuple[Method, str]]
    prepare: Callable[[Scenario], tuple[Scenario, list[str]]]  # and notes for the operator
    work: Callable[[Problem], Workload]

    @property
    def planner(self) -> Planner:
        return Planner(
            {name: line for name, (_, line) in self.methods.items()}, self._plan, self._replan
        )

    def _plan(self, scenario: Scenario, algorithm: str, search: Search, warm: Plan | None) -> Plan:
        scenario, notes = self.prepare(scenario)
        work = self.work(Problem(scenario))
        setup_s = search.spent * search.time_limit_s
        earlier = warm.sorties if warm else ()
        if algorithm != "best":
            return self._solve(work, algorithm, search, earlier, notes)[1]
        prepare(search)

        def trial(changed: Scenario, quick: Search, entry: WhatIf) -> WhatIf:
            own, quick.warm_starts = work.under(changed), [] if entry.drones else [routes]
            return _figures(own, self.methods[algorithm][0](own, quick).routes, entry)

        with Bounder(work, search) as bounder:
            main = bounder.main_search(main_search(scenario, algorithm, search))
            routes, plan = self._solve(work, algorithm, main, earlier, notes)
            bounder.planned(plan)
            return bounder.bounded(with_trials(plan, search, trial, setup_s))

    def _replan(self, plan: Plan, now: Situation, algorithm: str, search: Search) -> Plan:
        scenario, job = plan.scenario, plan.scenario.job
        assert isinstance(job, VisitingJob)
        in_the_air = {name for sortie in now.flying for name in sortie.targets}
        being_served = served_rounds(now.flying).keys()
        undone = [
            t for t in now.targets or scenario.targets if t.id not in {*now.served, *being_served}
        ]
        unscanned = [
            t
            for t in now.targets or scenario.targets
            if job.kind == "detect" and t.id not in now.scanned
        ]
        kept = {
            t.id: t
            for t in [*undone, *unscanned, *(t for t in scenario.targets if t.id in in_the_air)]
        }
        # A drone that took on more in the air may have left other sorties with nothing to do.
        idle = not undone and all(t.id in in_the_air or not t.needs_scan for t in unscanned)
        if idle and not (in_the_air and any(sortie.diversion for sortie in now.flying)):
            raise PlanningError(
                "Nothing is left to plan: every target is served or being flown to."
            )
        if now.flying and job.rounds == 1:  # the sorties in the air take the first round
            job = job.replace(
                objective=scenario.objective,
                rounds=2,
                **{"weights": "early"} if isinstance(job, InspectJob) else {},
            )
        targets = [
            target.replace(
                **{"needs_scan": False} if target.id in now.scanned else {},
                **{"needs_look": False} if target.id in now.served and job.kind == "detect" else {},
            )
            for target in kept.values()
        ]
        # The tiles of areas are among the targets already.
        rest = scenario.replace(
            job=job,
            drones=remaining_fleet(plan, now),
            targets=targets,
            areas=[],
            **remaining_day(plan, now),
        )
        if obstacles := obstacles_left(scenario, kept):
            rest = rest.replace(obstacles=obstacles)
        problem = Problem(self.prepare(rest)[0], [as_first_round(sortie) for sortie in now.flying])
        ahead = [
            s for s in plan.sorties if s not in now.flying and set(s.targets) - set(now.served)
        ]
        warm = [
            sortie.replace(round=number)
            for navigator in problem.navigators
            for number, sortie in enumerate(
                (s for s in ahead if s.drone == navigator.drone.id), problem.first_round(navigator)
            )
        ]
        return self._solve(self.work(problem), algorithm, search, warm, [])[1]

    def _solve(
        self,
        work: Workload,
        algorithm: str,
        search: Search,
        warm: Sequence[Sortie],
        notes: list[str],
    ) -> tuple[Sequence[Route], Plan]:
        frame = work.problem.site.frame

        def draft(routes: Sequence[Route]) -> Plan:
            return assemble(work, Solution(algorithm, routes), search.seed, notes)

        search.to_plan = draft
        warm_routes = [
            Route(
                s.drone, s.round, tuple(Stop(frame.xy(p), p.hover_s, p.do) for p in s.path if p.do)
            )
            for s in warm
        ]
        search.warm_starts = [warm_routes] * bool(warm_routes)
        solution = self.methods[algorithm][0](work, search)
        return solution.routes, assemble(work, solution, search.seed, notes)


def _figures(work: Workload, routes: Sequence[Route], entry: WhatIf) -> WhatIf:
    """Of routes on the true timetable, without the cost of making a plan of them."""
    routes, timetable = within_limits(work, routes), work.problem.timetable()
    timetable.dispatch([n.flight(course) for n, course in courses_of(work.problem, routes)])
    made = [visit for route in routes for visit in work.visits_of(route.stops)]
    served = [visit for visit in made if visit < len(work.problem.scenario.targets)]
    value = float(work.values[served].sum())
    return entry.replace(served=len(served), value=value, finish_s=round(timetable.finish_s, 3))


def assemble(work: Workload, solution: Solution, seed: int = 0, notes: Sequence[str] = ()) -> Plan:
    """Time the routes, account for every target, and check the result."""
    problem, scenario = work.problem, work.problem.scenario
    routes = within_limits(work, solution.routes)
    if work.is_complete(solution.routes) and not work.is_complete(routes):
        routes = in_flying_order(work, solution.routes)  # so that the schedule says what is short
    proof = solution.proof
    if proof and work.worth(routes) < work.worth(solution.routes):  # the day's limits cut them
        proof = proof.replace(optimal=False, gap=None)
    elif proof and proof.scope and scenario.objective == "time":
        proof = proof.replace(scope=f"{proof.scope}, in value served and not in time taken")
    hops = [
        Hop(navigator, route.round, course)
        for route, (navigator, course) in zip(routes, courses_of(problem, routes), strict=True)
    ]
    try:
        timed = schedule(problem, hops)
    except OverLimit as error:
        raise OverLimit(
            f"{error} That is for the sorties of {solution.algorithm}, which must scan every site; "
            "the method best searches within the limits."
        ) from None
    sorties = timed.sorties
    served = served_rounds(sorties)
    left = [index for index, target in enumerate(scenario.targets) if target.id not in served]
    unserved = [
        {"target": scenario.targets[index].id, "reason": reason}
        for index, reason in zip(left, why_not_visited(work, left, routes), strict=True)
    ]
    if not any(sortie.targets for sortie in sorties):
        reasons = "; ".join(f"{entry['target']}: {entry['reason']}" for entry in unserved[:3])
        raise PlanningError(f"No target can be served ({reasons}).{_least_change(work)}")
    return checked_plan(
        problem,
        [*solution.notes, *notes],
        algorithm=solution.algorithm,
        seed=seed,
        proof=proof,
        metrics=metrics(scenario, sorties),
        sorties=sorties,
        charges=timed.charges or None,
        unserved=unserved,
    )


def _least_change(work: Workload) -> str:
    """What it would take to fly the shortest sortie that there is, if only the day forbids it."""
    problem, visits, options = work.problem, np.arange(len(work.visits)), []
    for navigator in problem.navigators if problem.scenario.has_limits else ():
        first = problem.first_round(navigator) == 1
        places = work.nearest_places(navigator, visits, first)
        reach = work.reach(navigator, visits, first, places)
        best = int(np.where(reach.possible, reach.alone_wh, np.inf).argmin())
        course = navigator.course(work.stops([best], places[[best]]), first)
        options += [navigator.flight(course)] if course and reach.possible[best] else []
    if not options:
        return ""
    shortest = min(options, key=lambda flight: flight.duration_s)
    timetable = problem.timetable()
    if not timetable.dispatch([shortest]) and problem.scenario.is_in_time(timetable.finish_s):
        return ""
    return f" Even for one: {why_impossible(problem.scenario, problem.flying, [shortest])}"
