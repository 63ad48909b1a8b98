"""A survey's first plan, for the map while the search has none."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planners.model.plan import Plan
from planners.search.problem import Progress, Search
from planners.survey.assembly import assemble_front
from planners.survey.field.sorties import Flights
from planners.survey.network.costing import build_network
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.front import Outcome
from planners.survey.network.splitting import out_of_reach, split_rows
from planners.survey.rows.row import Row
from planners.survey.rows.unseen import Laid
from planners.survey.solving import solve

MOST_ROWS_SKETCHED = 100
SKETCH_BUDGET = 0.75  # of each battery, which leaves room for what rough costs miss


@dataclass
class Sketch:
    """A checked plan to show while layouts are tried: the first one, hardly searched."""

    search: Search
    plan: Plan | None = None

    def offer(self, fleet: SurveyFleet, rows: list[Row], notes: list[str]) -> None:
        if len(rows) <= MOST_ROWS_SKETCHED and not fleet.router.is_approximate:
            draft = partial(self._make, fleet, rows, notes)
            self.search.tell(Progress("Trying directions for the rows", 0.0, draft=draft))

    def _make(self, fleet: SurveyFleet, rows: list[Row], notes: list[str]) -> Plan:
        from planners.survey.search.trials import first_point

        search = Search(seed=self.search.seed, cancel=self.search.cancel, iterations=1)
        with self.search.paused():
            net = build_network(fleet, rows, np.zeros((0, 2)), search, rough=True)
            if point := first_point(replace(net, budgets=net.budgets * SKETCH_BUDGET), search):
                flights = Flights(fleet, net, rows)
                laid, outcome = Laid(fleet.site, fleet.problem.layers, rows), Outcome([point])
                self.plan = assemble_front(
                    fleet, flights, "best", search.seed, math.inf, notes, laid, outcome
                )
                return self.plan
            # Batteries are short, so it takes cuts, true costs and perhaps stations.
            pieces, lost = split_rows(fleet, rows, search)
            if lost:
                raise out_of_reach(fleet, lost)
            self.plan = solve(fleet, pieces, "best", search, (), notes)
            return self.plan
