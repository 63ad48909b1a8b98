"""A plan against its own bound. The proof is not done again; a plan that beats it disproves it."""

from __future__ import annotations

import math
from collections.abc import Iterator

from planners.checker.metrics import served_rounds
from planners.model.bound import Score
from planners.model.jobs import InspectJob
from planners.model.plan import Plan
from planners.model.scenario import Scenario

ROUNDING = 1e-5  # as a share


def gap(plan: Plan) -> float | None:
    """The most by which the plan can fall short of the best possible, as a share of that."""
    if plan.bound is None or plan.bound_basis is None or (reached := _reached(plan)) is None:
        return None
    return gap_between(plan.scenario, plan.bound_basis.score, reached, plan.bound)


def gap_between(scenario: Scenario, score: Score, reached: float, bound: float) -> float:
    """Negative if the bound is beaten."""
    if is_delay(scenario, score):
        reached, bound = (mean_delay_rounds(scenario, one) for one in (reached, bound))
    elif not score.endswith("_s"):
        reached, bound = -reached, -bound
    if math.isclose(reached, bound, rel_tol=ROUNDING, abs_tol=1e-6):
        return 0.0
    return (reached - bound) / max(abs(bound), 1e-9)


def is_delay(scenario: Scenario, score: Score) -> bool:
    """Early weights pay so much for any visit that only the delay tells plans apart."""
    job = scenario.job
    return (
        score == "weighted_coverage"
        and isinstance(job, InspectJob)
        and job.weights == "early"
        and job.rounds > 1
    )


def mean_delay_rounds(scenario: Scenario, weighted_coverage: float) -> float:
    """Under early weights, with each target counted by its value."""
    assert isinstance(scenario.job, InspectJob)
    total = sum(target.value for target in scenario.targets)
    return scenario.job.rounds + 1 - weighted_coverage / (total or 1)


def bound_faults(plan: Plan) -> Iterator[str]:
    if plan.bound_basis and (gap(plan) or 0) < 0:
        score = plan.bound_basis.score
        yield f"The bound of {plan.bound:g} on {score} is false: the plan has {_reached(plan):g}."


def _reached(plan: Plan) -> float | None:
    assert plan.bound_basis
    if plan.bound_basis.score == "value":
        served = served_rounds(plan.sorties)
        return sum(target.value for target in plan.scenario.targets if target.id in served)
    return plan.metrics.get(plan.bound_basis.score)
