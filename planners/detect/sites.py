"""Sites as visits: a close look that is worth something, and a scan that is required."""

from __future__ import annotations

import numpy as np

from planners.errors import InputError, PlanningError
from planners.model.jobs import DetectJob
from planners.model.scenario import Scenario
from planners.model.schema import first_few
from planners.search.problem import Problem
from planners.search.unserved import impossible
from planners.search.visits import Visit, Workload


def with_sites(scenario: Scenario) -> tuple[Scenario, list[str]]:
    if not scenario.targets:
        raise InputError("targets: there is nothing to scan; add a site")
    return scenario, ["Areas play no part in a detect job."] * bool(scenario.areas)


def work(problem: Problem) -> Workload:
    """With n sites, visit i is the close look at site i and visit n + i is its scan."""
    scenario = problem.scenario
    assert isinstance(scenario.job, DetectJob)
    sites = list(enumerate(scenario.targets))
    looks = [Visit(index, "inspect", site.hover_s, site.value) for index, site in sites]
    scans = [Visit(index, "scan", site.scan_s, required=site.needs_scan) for index, site in sites]
    range_m = scenario.usable_range_m(scenario.job.range_m)
    ranges_m = [0.0 if site.needs_look else -1.0 for _, site in sites]
    ranges_m += [range_m if site.needs_scan else -1.0 for _, site in sites]
    result = Workload(problem, looks + scans, scenario.job.round_weights, np.array(ranges_m))
    if reasons := impossible(result, np.flatnonzero(result.required).tolist()):
        listed = [
            f"{sites[index - len(sites)][1].id}: {reason}" for index, reason in reasons.items()
        ]
        raise PlanningError(
            "Not every site can be scanned, "
            f"even by a sortie of its own ({'; '.join(first_few(listed, 3))}). "
            "Remove those sites, or put right what is named."
        )
    return result
