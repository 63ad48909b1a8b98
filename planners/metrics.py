"""The figures that a plan is judged by, computed from its sorties alone."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean

from planners.jobs import InspectJob
from planners.plans import Sortie
from planners.scenario import Scenario


def inspect_metrics(scenario: Scenario, sorties: Sequence[Sortie]) -> dict[str, int | float]:
    """Bartolini et al.'s equations 2, 3 and 7. An unserved target waits one round past the last."""
    job = scenario.job
    assert isinstance(job, InspectJob)
    weights = job.round_weights
    rounds = {name: sortie.round for sortie in sorties for name in sortie.targets}
    served = [target for target in scenario.targets if target.id in rounds]
    delays = [rounds.get(target.id, job.rounds + 1) for target in scenario.targets]
    return {
        "served": len(served),
        "weighted_coverage": sum(t.value * weights[rounds[t.id] - 1] for t in served),
        "mean_delay_rounds": fmean(delays) if delays else 0.0,
    }
