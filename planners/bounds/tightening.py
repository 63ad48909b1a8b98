"""Bounds on a visiting job's value and finish. Each that is yielded is true, and no looser."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from planners.bounds.network import Network
from planners.bounds.relaxation import Prices, Relaxation
from planners.search.milp.linear import LinearProgram
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints

PATIENCE, WORTHWHILE = 6, 5e-4  # so many solutions must together gain this share
MOST_SOLUTIONS = 400
FIRST_TRY = 0.75  # of a known finish; a floor under that would be of no use
ROUNDING = 1e-7  # share of a sum that floating point may have lost


def most_worth(
    work: Workload, program: LinearProgram, stopped: Callable[[], bool]
) -> Iterator[float]:
    """On `Work.worth`, which is a weighted sum of the value served by the end of each round."""
    visits = np.flatnonzero(work.values > 0)
    values, deadline_s = work.values[visits], work.problem.scenario.deadline_s or math.inf
    # A round counts as no worse than any later one.
    weights = np.maximum.accumulate(work.round_weights[::-1])[::-1]
    steps = weights - np.append(weights[1:], 0)
    rounds = np.flatnonzero(steps) + 1
    most = np.full(len(rounds), values.sum())
    net = Network(work, visits, deadline_s + 1e-3)
    relaxation = Relaxation(net, values, program)
    for index, count in enumerate(rounds.tolist()):
        days, history = net.days(count, deadline_s + 1e-3), []
        while prices := relaxation.tighten(days, stopped):
            for later in range(index, len(rounds)):
                own = days if later == index else net.days(rounds[later], deadline_s + 1e-3)
                bound = _attainable(prices.bound(own), values)
                if bound >= values.sum():
                    break
                most[later] = min(most[later], bound)
            yield float((most * steps[rounds - 1]).sum())
            history.append(relaxation.estimate)
            is_near = most[index] <= relaxation.estimate * (1 + WORTHWHILE)
            is_all = relaxation.estimate >= values.sum() * (1 - ROUNDING)
            if relaxation.is_settled or _has_stalled(history, is_near, is_all):
                break
        if not prices or most[index] >= values.sum():
            return


def least_finish_s(
    work: Workload,
    visits: Ints,
    known_s: float,
    program: LinearProgram,
    stopped: Callable[[], bool],
) -> Iterator[float]:
    """Of a plan that makes these visits, given one that ends at `known_s`.

    Prices that leave some visit out by a time prove that no plan ends by then. The next prices are
    sought for the latest time that the last ones rule out.
    """
    net, rounds = Network(work, visits, known_s), len(work.round_weights)
    relaxation = Relaxation(net, np.ones(len(visits)), program)
    tried_s, least_s, history = FIRST_TRY * known_s, 0.0, []

    def rules_out(prices: Prices, finish_s: float) -> bool:
        return prices.bound(net.days(rounds, finish_s)) < len(visits) * (1 - ROUNDING)

    while prices := relaxation.tighten(net.days(rounds, tried_s), stopped):
        if rules_out(prices, tried_s):
            late_s = known_s
            while late_s - tried_s > known_s * WORTHWHILE / 4:
                middle_s = (tried_s + late_s) / 2
                ruled_out = rules_out(prices, middle_s)
                tried_s, late_s = (middle_s, late_s) if ruled_out else (tried_s, middle_s)
            least_s = tried_s
        elif relaxation.is_settled:
            return
        yield least_s
        history.append(least_s)
        if _has_stalled(history, True, True):
            return


def _has_stalled(history: list[float], is_near: bool, is_all: bool) -> bool:
    """While a solution serves all, cuts that change nothing yet may still be adding up."""
    patience = PATIENCE * (3 if is_all else 1)
    if len(history) <= patience or len(history) >= MOST_SOLUTIONS or not is_near:
        return len(history) >= MOST_SOLUTIONS
    return abs(history[-1] - history[-1 - patience]) <= WORTHWHILE * history[-1]


def _attainable(bound: float, values: Floats) -> float:
    """Whole values have a whole sum."""
    bound += ROUNDING * float(values.sum())
    return float(math.floor(bound)) if (values % 1 == 0).all() else bound
