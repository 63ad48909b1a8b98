"""What each job demands of a plan, on top of its being flyable."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from planners.jobs import InspectJob
from planners.metrics import inspect_metrics
from planners.plans import Plan
from planners.site import Site

OVER_TARGET_M = 0.05
HOVER_SLACK_S = 0.01


def _inspect(site: Site, plan: Plan) -> Iterator[str]:
    job = plan.scenario.job
    assert isinstance(job, InspectJob)
    targets = {target.id: target for target in plan.scenario.targets}
    seen: set[str] = set()
    for sortie in plan.sorties:
        for index, point in enumerate(sortie.path):
            needed_s = 0.0
            for action in point.do:
                if action.action != "inspect" or action.target is None:
                    yield f"{sortie.name} point {index} does something other than inspect a target."
                    continue
                target = targets[action.target]
                off_m = math.dist(site.frame.xy(point), site.frame.xy(target))
                if off_m > OVER_TARGET_M:
                    yield f"{sortie.name} inspects {target.id} from {off_m:.1f} m away."
                if target.id in seen:
                    yield f"{sortie.name} inspects {target.id} a second time."
                seen.add(target.id)
                needed_s += target.hover_s
            if point.hover_s < needed_s - HOVER_SLACK_S:
                yield (
                    f"{sortie.name} hovers {point.hover_s:g} s of {needed_s:g} s at point {index}."
                )
    yield from _accounted_for(plan, seen)
    if late := [sortie for sortie in plan.sorties if sortie.round > job.rounds]:
        yield f"{late[0].name} is beyond the job's {job.rounds} rounds."
    else:
        yield from _metrics_agree(plan, inspect_metrics(plan.scenario, plan.sorties))


def _accounted_for(plan: Plan, served: set[str]) -> Iterator[str]:
    unserved = {entry.target for entry in plan.unserved}
    for target in plan.scenario.targets:
        if target.id in served and target.id in unserved:
            yield f"Target {target.id} is served, yet listed as unserved."
        elif target.id not in served and target.id not in unserved:
            yield f"Target {target.id} is neither served nor listed as unserved."


def _metrics_agree(plan: Plan, true: dict[str, int | float]) -> Iterator[str]:
    for key in "served", "weighted_coverage", "mean_delay_rounds":
        if key not in plan.metrics:
            yield f"metrics.{key} is missing."
    for key, stated in plan.metrics.items():
        if key in true and not math.isclose(stated, true[key], rel_tol=1e-3, abs_tol=1e-6):
            yield f"metrics.{key} says {stated:g}, but the sorties give {true[key]:g}."


RULES: dict[str, Callable[[Site, Plan], Iterator[str]]] = {"inspect": _inspect}
