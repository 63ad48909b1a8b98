"""When the fleet cannot scan every site: how far it gets, and what would be enough."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from planners.detect import sites
from planners.errors import PlanningError
from planners.model.scenario import Scenario
from planners.model.schema import counted
from planners.scheduling.schedule import OverLimit
from planners.scheduling.shortage import more_packs, why_impossible
from planners.search.day import courses_of, in_flying_order
from planners.search.engine import improve, prepare
from planners.search.problem import Problem, Route, Search
from planners.search.visits import Workload

BATTERY_FACTORS = 1.1, 1.25, 1.5, 2, 3, 5, 10
TRIAL_ITERATIONS = 8000


def scan_all(work: Workload, search: Search, share: float) -> list[Route]:
    """Routes that do nothing but scan, found as soon as they scan every site."""
    prepare(search)
    return improve(work.only(work.required), search.part(share), first_complete=True)


def too_small(work: Workload, scans: Sequence[Route], search: Search) -> PlanningError:
    """Every remedy that the message names has been tried, and scanned every site."""
    scenario, rounds = work.problem.scenario, len(work.round_weights)
    made = sum(len(work.visits_of(route.stops)) for route in scans)

    def first_enough(trials: Iterable[tuple[str, Scenario]]) -> list[str]:
        for words, changed in trials:
            trial = sites.work(Problem(changed, work.problem.committed))
            quick = Search(seed=search.seed, cancel=search.cancel, iterations=TRIAL_ITERATIONS)
            if trial.is_complete(scan_all(trial, quick, 1.0)):
                return [words]
        return []

    if scenario.has_limits:
        _blame_limits(work, search)
    counts = sorted({rounds + more for more in (1, 2, 3, 5, 8, 13, int(work.required.sum()))})
    remedies = first_enough(
        (f"{count} rounds", scenario.replace(job=scenario.job.replace(rounds=min(count, 10_000))))
        for count in counts
    ) + first_enough(
        (
            f"batteries {factor - 1:.0%} larger",
            scenario.replace(
                drones=[d.replace(battery_wh=d.battery_wh * factor) for d in scenario.drones]
            ),
        )
        for factor in BATTERY_FACTORS
    )
    advice = f" It would be enough to have {', or '.join(remedies)}." if remedies else ""
    return PlanningError(
        "The fleet cannot scan every site: "
        f"the best way found scans {made} of {work.required.sum()} "
        f"in {counted(rounds, 'round')}.{advice}"
    )


def _blame_limits(work: Workload, search: Search) -> None:
    """Raises `OverLimit` if every site could be scanned but for the deadline and the packs."""
    problem, scenario = work.problem, work.problem.scenario
    stocks = tuple(more_packs(battery, len(work.visits)) for battery in scenario.batteries)
    ample = work.under(scenario.model_copy(update={"deadline_s": None, "batteries": stocks}))
    quick = Search(seed=search.seed, cancel=search.cancel, iterations=4 * TRIAL_ITERATIONS)
    routes = in_flying_order(work, improve(ample.only(work.required), quick))
    if work.is_complete(routes):
        flights = [navigator.flight(course) for navigator, course in courses_of(problem, routes)]
        reason = why_impossible(scenario, problem.flying, flights)
        raise OverLimit(f"The fleet cannot scan every site. {reason}")


def method_failed(method: str, work: Workload, search: Search) -> PlanningError:
    """For the paper's methods, which scan only from fixed points and may miss a way."""
    search.report("Working out what would be enough", 1.0)
    scans = scan_all(work, search, 0.3)
    if not work.is_complete(scans):
        return too_small(work, scans, search)
    return PlanningError(
        f"The method {method} found no way to scan every site. The method best finds one."
    )
