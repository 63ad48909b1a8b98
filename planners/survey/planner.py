"""From areas to the rows that are quickest to fly, and on to their plan."""

from __future__ import annotations

from collections.abc import Sequence

from planners.errors import Cancelled
from planners.model.plan import Plan
from planners.model.scenario import Scenario
from planners.search.problem import Problem, Search
from planners.survey.field.pads import pads_between_rows
from planners.survey.field.territories import dividable
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.splitting import out_of_reach, split_rows
from planners.survey.network.warm_start import Visit, visits_of
from planners.survey.rows.areas import row_layouts
from planners.survey.rows.unseen import Laid
from planners.survey.sketch import Sketch
from planners.survey.solving import solve

LEAST_SHARE = 0.25  # of the time, which the search gets however long the trials took


def plan_survey(
    scenario: Scenario, algorithm: str, search: Search, warm: Plan | None, said: Sequence[str] = ()
) -> Plan:
    sketch = Sketch(search)
    try:
        return _plan(scenario, algorithm, search, warm, said, sketch)
    except Cancelled:
        if sketch.plan is None:
            raise
        return sketch.plan


def _plan(
    scenario: Scenario,
    algorithm: str,
    search: Search,
    warm: Plan | None,
    said: Sequence[str],
    sketch: Sketch,
) -> Plan:
    with search.preparing():
        search.report("Laying out the rows", 0.0)
        fleet = SurveyFleet(Problem(scenario))
        layouts = dividable(fleet, row_layouts(fleet.site, fleet.problem.layers))
        layout, tried = next(layouts), list[Visit]()
        Laid(fleet.site, fleet.problem.layers, layout.rows).require_rows()
    if algorithm == "best":
        sketch.offer(fleet, layout.rows, [*said, *layout.notes])
        with search.paused():
            from planners.survey.search.trials import quickest
        layout, tried = quickest(fleet, layout, layouts, search)
        search.time_limit_s *= max(search.spent / (1 - LEAST_SHARE), 1)
    with search.preparing():
        whole, notes = layout.rows, [*said, *layout.notes]
        if moved := pads_between_rows(fleet.problem, whole):
            fleet = SurveyFleet(Problem(moved))
            notes.append("Pads at a base were moved out from under the rows.")
        rows, lost = split_rows(fleet, whole, search)
    if not rows:
        raise out_of_reach(fleet, lost)
    if scenario.targets:
        notes.append("A survey images areas and lines; the scenario's targets are left out.")
    if len(rows) > len(whole):
        notes.append(
            f"To fit the batteries, the rows are flown in {len(rows)} pieces, not {len(whole)}."
        )
    visits = visits_of(fleet, warm.sorties) if warm else []
    return solve(fleet, rows, algorithm, search, tried or visits, notes, lost=lost)
