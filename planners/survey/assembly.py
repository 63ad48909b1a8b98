"""A front is costed in full, and becomes a checked plan."""

from __future__ import annotations

import time

from planners.cancelling import cancellable
from planners.errors import PlanningError
from planners.model.plan import Alternative, Plan
from planners.scheduling.assembly import checked_plan
from planners.scheduling.schedule import OverLimit
from planners.survey.field.choice import choose, may_add_stations
from planners.survey.field.sorties import Flights
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.front import Outcome, Pair, nondominated, pair_of
from planners.survey.rows.unseen import Laid

LEAST_CHOICES = 2  # are costed however late it is, where stations are only on offer
AS_MODELLED = 1e-4  # a route that is longer than its model said by less than this is only rounded


class Unflyable(PlanningError):
    """No point of a front holds once it is costed in full."""


@cancellable(None)  # a search that was stopped still gets its best plan
def assemble_front(
    fleet: SurveyFleet,
    flights: Flights,
    algorithm: str,
    seed: int,
    due_s: float,
    notes: list[str],
    laid: Laid,
    outcome: Outcome,
) -> Plan:
    scenario, choices, reasons, failures = fleet.site.scenario, list[Alternative](), [], []
    for point in nondominated(outcome.points, pair_of):
        is_late = time.monotonic() > due_s
        if is_late and len(choices) >= LEAST_CHOICES and not may_add_stations(scenario):
            reasons.append("There was no time to cost more stations; raise the time limit.")
            outcome = unproven(outcome)
            break
        try:
            choices.append(flights.choice(point))
        except PlanningError as error:
            if isinstance(error, OverLimit) and not (choices or may_add_stations(scenario)):
                raise
            reasons.append(str(error))
            failures.append(error)
        if reasons or _pair(choices[-1])[1] > point.longest_s * (1 + AS_MODELLED):
            outcome = unproven(outcome)
    if not choices:
        raise failures[0] if isinstance(failures[0], OverLimit) else Unflyable(reasons[0])
    front = nondominated(choices, _pair)
    unseen = laid.unseen([choice.sorties for choice in front])
    chosen = front.pop(choose(scenario, front))
    dropped = [f"A choice was left out of the front. {reason}" for reason in dict.fromkeys(reasons)]
    return checked_plan(
        fleet.problem,
        [*outcome.notes, *notes, *dropped],
        algorithm=algorithm,
        seed=seed,
        proof=outcome.proof,
        metrics=chosen.metrics,
        sorties=chosen.sorties,
        charges=chosen.charges or None,
        stations=chosen.stations,
        unseen=unseen or None,
        alternatives=front,
    )


def _pair(choice: Alternative) -> Pair:
    return int(choice.metrics["stations"]), choice.metrics["longest_route_s"]


def unproven(outcome: Outcome) -> Outcome:
    """Estimates err on the safe side, so a bound on them can lie above a route that is flown."""
    if (proof := outcome.proof) is None:
        return outcome
    note = "The front is the best for the model's estimated costs; a quicker one may exist."
    notes = [*outcome.notes, *[note] * proof.optimal]
    return Outcome(outcome.points, notes, proof.replace(optimal=False, bound=None, gap=None))
