"""The figures that a plan is judged by, computed from its sorties alone."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from statistics import fmean

from planners.checker.probability import covered
from planners.model.jobs import InspectJob, VisitingJob
from planners.model.plan import Plan, Sortie
from planners.model.scenario import Scenario


@dataclass(frozen=True)
class Coverage:
    """Bartolini et al.'s four metrics (their equations 1 to 4), each after round 1, 2 and so on."""

    in_round: list[int]
    weighted: list[float]  # counts the targets' values, which the paper does not have
    total: list[int]
    accumulative: list[int]


def coverage(plan: Plan) -> Coverage:
    return _coverage(plan.scenario, plan.sorties)


def served_rounds(sorties: Sequence[Sortie]) -> dict[str, int]:
    """The round in which each served target is served. A scan alone does not serve."""
    return {
        action.target: sortie.round
        for sortie in sorties
        for point in sortie.path
        for action in point.do
        if action.target and action.action != "scan"
    }


def metrics(scenario: Scenario, sorties: Sequence[Sortie]) -> dict[str, int | float]:
    rounds, job = served_rounds(sorties), scenario.job
    finish_s = round(max((sortie.landed_s for sortie in sorties), default=0.0), 3)
    if not isinstance(job, InspectJob):
        return {
            "served": len(rounds),
            "value": sum(t.value for t in scenario.targets if t.id in rounds),
            "finish_s": finish_s,
        }
    if scenario.likelihood:
        swept = covered(scenario, sorties)
        return {
            "probability": round(swept.total, 7),
            "mean_delay_s": round(swept.mean_s, 3),
            "served": len(rounds),
            "finish_s": finish_s,
        }
    figures = _coverage(scenario, sorties)
    delays_s = [point.arrive_s for sortie in sorties for point in sortie.path for _ in point.do]
    return {
        "served": figures.total[-1],
        "weighted_coverage": figures.weighted[-1],
        "accumulative_coverage": figures.accumulative[-1],
        # An unserved target waits one round past the last; the mean in seconds leaves it out.
        "mean_delay_rounds": fmean(
            [rounds.get(t.id, job.rounds + 1) for t in scenario.targets] or [0]
        ),
        "mean_delay_s": round(fmean(delays_s or [0]), 3),
        "finish_s": finish_s,
    }


def metric_faults(
    plan: Plan, figures: Mapping[str, float], optional: Container[str]
) -> Iterator[str]:
    """Where the plan's own metrics differ from those worked out afresh."""
    for key, true in figures.items():
        if key not in plan.metrics:
            if key not in optional:
                yield f"metrics.{key} is missing."
        elif not math.isclose(plan.metrics[key], true, rel_tol=1e-3, abs_tol=1e-6):
            yield f"metrics.{key} says {plan.metrics[key]:g}, but the sorties give {true:g}."


def _coverage(scenario: Scenario, sorties: Sequence[Sortie]) -> Coverage:
    assert isinstance(scenario.job, VisitingJob)
    weights, rounds = scenario.job.round_weights, served_rounds(sorties)
    counts, values = [0] * len(weights), [0.0] * len(weights)
    for target in scenario.targets:
        if target.id in rounds:
            counts[rounds[target.id] - 1] += 1
            values[rounds[target.id] - 1] += target.value * weights[rounds[target.id] - 1]
    total = list(accumulate(counts))
    return Coverage(counts, list(accumulate(values)), total, list(accumulate(total)))
