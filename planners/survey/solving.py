"""From rows to a checked plan that holds the whole front."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from planners.errors import Cancelled, PlanningError
from planners.model.plan import Plan, Unseen
from planners.scheduling.what_if import MOST_OVER_S
from planners.search.problem import LEAST_KEPT_S, Progress, Search
from planners.survey.assembly import Unflyable, assemble_front, unproven
from planners.survey.field.sorties import Flights
from planners.survey.methods import run_method
from planners.survey.network.costing import build_network
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.front import Outcome, knee, pair_of
from planners.survey.network.graph import Network, Point
from planners.survey.network.joins import with_joins
from planners.survey.network.reach import usable_chargers
from planners.survey.network.splitting import sites_for
from planners.survey.network.warm_start import Visit, warm_orders
from planners.survey.rows.row import Row
from planners.survey.rows.unseen import Laid

MOST_ROWS_HALVED = 200
RETRIES, RETRY_SHARE, RETRY_BUDGET = 2, 0.3, 0.9


def solve(
    fleet: SurveyFleet,
    rows: list[Row],
    algorithm: str,
    search: Search,
    warm: Sequence[Visit],
    notes: list[str],
    unseen: Sequence[Unseen] = (),
    lost: Sequence[Row] = (),
) -> Plan:
    """A search that ends with nothing to fly is run again, on shorter rows or smaller budgets."""
    share, failure = 1.0, None
    laid = Laid(fleet.site, fleet.problem.layers, rows, lost, unseen)
    for _ in range(RETRIES + 1):
        with search.preparing():
            net = with_joins(
                build_network(fleet, rows, sites_for(fleet, rows), search), fleet, rows
            )
        _require_ways_home(fleet, net)
        net = replace(net, budgets=net.budgets * share)
        flights = Flights(fleet, net, rows)
        due_s = math.inf if search.iterations else search.due_s + MOST_OVER_S
        assemble = partial(
            assemble_front, fleet, flights, algorithm, search.seed, due_s, notes, laid
        )
        orders = warm_orders(net, warm)
        outcome = run_method(algorithm, net, search, _Reporter(search, assemble), orders)
        if share < 1 or not fleet.site.scenario.ideal:
            outcome = unproven(outcome)
        if outcome.points:
            search.tell(Progress("Checking the front", 1.0))
            try:
                return assemble(outcome)
            except Unflyable as error:
                share, failure = share * RETRY_BUDGET, error
        elif search.cancelled:
            raise Cancelled("Planning was stopped before there was a plan.")
        elif algorithm != "best" or len(rows) > MOST_ROWS_HALVED:
            break
        else:
            rows = [half for row in rows for half in row.cut(2)]
        search = replace(search, time_limit_s=search.time_limit_s * RETRY_SHARE)
    limit = fleet.job.max_stations
    within = "" if limit is None else f" within job.max_stations ({limit})"
    cure = "Allow more stations" if algorithm == "best" else "Allow more time, or use best"
    raise failure or PlanningError(f"{algorithm} found no way to image every row{within}. {cure}.")


def _require_ways_home(fleet: SurveyFleet, net: Network) -> None:
    for index, drone in enumerate(fleet.drones):
        if net.must_fly[index] and not len(usable_chargers(net, index, net.sites.tolist())):
            raise PlanningError(
                f"{drone.id} has no way back to base {drone.landing_base}. Plan without it."
            )


@dataclass
class _Reporter:
    """Tells of each better front, and ends the search early enough to cost and check it."""

    search: Search
    assemble: Callable[[Outcome], Plan]
    each_s: float | None = None
    kept_back_s: float = 0.0

    def __call__(self, front: Sequence[Point], spent: float) -> None:
        search, chosen = self.search, front[knee([pair_of(point) for point in front])]
        if self.each_s is None and not search.iterations and search.left_s > 2 * LEAST_KEPT_S:
            began_s = time.monotonic()
            with suppress(PlanningError):
                self.assemble(Outcome([chosen]))
            self.each_s = time.monotonic() - began_s
        if (more_s := (self.each_s or 0) * len(front) - self.kept_back_s) > 0:
            search.shorten(more_s)
            self.kept_back_s += more_s
        draft = partial(self.assemble, Outcome(front))
        search.tell(Progress("Searching", min(spent, 1.0), chosen.longest_s, draft))
