"""What fewer drones would cost, and what one more pack, charger, pilot or ten minutes would buy."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from planners.checker.crate import most_at_once
from planners.errors import PlanningError
from planners.model.plan import Plan, WhatIf
from planners.model.scenario import Scenario
from planners.model.schema import counted
from planners.scheduling.shortage import more_chargers, more_packs, with_stock
from planners.search.problem import Progress, Search

SHARE, SHARE_WITH_LIMITS = 0.22, 0.33  # of the time limit
MOST_OVER_S = 0.3  # beyond it, if the main search ran late
LONGER_S = 600.0
MOST_FLEETS = 8
ITERATIONS_PER_TARGET, LEAST_ITERATIONS, MOST_ITERATIONS = 12, 2000, 8000

# Plans a changed scenario, and fills in the figures of the entry.
Trial = Callable[[Scenario, Search, WhatIf], WhatIf]


@dataclass(frozen=True)
class _Allowance:
    """Cancels a trial when the caller does, or when the time for trials is up."""

    search: Search
    ends_s: float

    def is_set(self) -> bool:
        return self.search.cancelled or time.monotonic() > self.ends_s


def main_search(scenario: Scenario, algorithm: str, search: Search) -> Search:
    """The search, less the time for trials if there may be any."""
    return (
        search.first(max(1 - _share(scenario) - search.spent, SHARE))
        if _is_wanted(scenario, algorithm)
        else search
    )


def with_trials(plan: Plan, search: Search, trial: Trial, setup_s: float) -> Plan:
    """As many trials as there is time for, the most telling first. Each takes `setup_s` or more."""
    changes = [*_fuller_crates(plan), *_smaller_fleets(plan)]
    if not changes or not _is_wanted(plan.scenario, plan.algorithm):
        return plan
    own_s = _share(plan.scenario) * search.time_limit_s
    left_s = math.inf if search.iterations else max(search.left_s, min(own_s, MOST_OVER_S))
    allowance, found = _Allowance(search, time.monotonic() + left_s), []
    size = len(plan.scenario.targets)
    iterations = min(max(ITERATIONS_PER_TARGET * size, LEAST_ITERATIONS), MOST_ITERATIONS)
    tried = 0
    for entry, scenario in changes:
        if allowance.is_set() or allowance.ends_s - time.monotonic() < setup_s:
            break
        search.tell(Progress(f"Trying it with {entry.change}", 1.0))
        quick = Search(seed=search.seed, cancel=allowance, is_trial=True)
        quick.iterations = min(iterations, search.iterations or iterations)
        with suppress(PlanningError):
            result = _no_worse(plan, trial(scenario, quick, entry))
            # A trial that was cut short would make the change look worth less than it is.
            found += [result] * (not allowance.is_set())
        tried += not allowance.is_set()
    if search.cancelled:
        return plan
    found.sort(key=lambda entry: len(entry.drones))
    skipped = [entry.change for entry, _ in changes[tried:]]
    notes = [f"There was no time to try it with {', '.join(skipped)}; raise the time limit."]
    return plan.model_copy(
        update={"what_if": tuple(found), "notes": (*plan.notes, *notes * bool(skipped))}
    )


def _share(scenario: Scenario) -> float:
    return SHARE_WITH_LIMITS if scenario.has_limits else SHARE


def _is_wanted(scenario: Scenario, algorithm: str) -> bool:
    several = sum(drone.available for drone in scenario.drones) > 1
    return algorithm == "best" and (
        scenario.has_limits or (several and scenario.objective == "time")
    )


def _no_worse(plan: Plan, entry: WhatIf) -> WhatIf:
    """The plan itself can still be flown with more in the crate."""
    served = {t.id for t in plan.scenario.targets} - {left.target for left in plan.unserved}
    value = sum(target.value for target in plan.scenario.targets if target.id in served)
    if entry.value is None:
        return entry if entry.drones else entry.replace(finish_s=min(entry.finish_s, plan.finish_s))
    own = round(value, 6), len(served), -plan.finish_s
    if entry.drones or (round(entry.value, 6), entry.served or 0, -entry.finish_s) > own:
        return entry
    return entry.replace(value=value, served=len(served), finish_s=plan.finish_s)


def _fuller_crates(plan: Plan) -> Iterator[tuple[WhatIf, Scenario]]:
    """Only of what the plan has run out of."""
    scenario, flying = plan.scenario, sum(drone.available for drone in plan.scenario.drones)

    def entry(change: str) -> WhatIf:
        return WhatIf(change=change, finish_s=0)

    if scenario.deadline_s and plan.unserved:
        later = scenario.model_copy(update={"deadline_s": scenario.deadline_s + LONGER_S})
        yield entry("ten more minutes"), later
    for battery in scenario.batteries:
        flown = sum(scenario.drone(s.drone).battery == battery.id for s in plan.sorties)
        if flown and flown >= battery.count - len(battery.used):
            more = with_stock(scenario, more_packs(battery, 1))
            yield entry(f"one more pack of {battery.id}"), more
            if battery.chargers < battery.count:
                pace = " that takes an hour" * (battery.charge_s is None)
                more = with_stock(scenario, more_chargers(battery, 1))
                yield entry(f"one more charger for {battery.id}{pace}"), more
    aloft, _ = most_at_once([(sortie.start_s, sortie.landed_s) for sortie in plan.sorties])
    if scenario.max_aloft == aloft < flying:
        yield (
            entry("one more in the air at once"),
            scenario.model_copy(update={"max_aloft": aloft + 1}),
        )


def _smaller_fleets(plan: Plan) -> Iterator[tuple[WhatIf, Scenario]]:
    """The drones that do least are left at home first."""
    scenario, tasks = plan.scenario, Counter[str]()
    for sortie in plan.sorties:
        tasks[sortie.drone] += sortie.tasks
    if scenario.objective != "time" or len(tasks) < 2:
        return
    busiest = [name for name, _ in tasks.most_common()]
    counts = range(len(tasks) - 1, 0, -1)
    for count in dict.fromkeys([*counts[:: len(counts) // MOST_FLEETS + 1], 1]):
        names = tuple(drone.id for drone in scenario.drones if drone.id in busiest[:count])
        entry = WhatIf(change=counted(count, "drone"), drones=names, finish_s=0)
        yield entry, scenario.flying_only(names)
