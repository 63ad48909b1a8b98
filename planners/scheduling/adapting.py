"""The same work, by the same drones in the same order, from where they really stand."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from planners.checker import require_valid
from planners.checker.jobs import survey, watch
from planners.checker.metrics import metrics
from planners.errors import InputError, PlanningError
from planners.flight.forecast import forecast
from planners.flight.timetable import Timetable, UntimedSortie
from planners.model.crate import Charge
from planners.model.plan import Plan, Sortie
from planners.model.scenario import Scenario
from planners.model.schema import Position
from planners.scheduling.pad_legs import on_pads, starting_at
from planners.site.pads import pad_advice
from planners.site.site import Site

KEPT_NOTE = "Adapted to where the drones stand: only the legs to and from their pads have changed."


def require_good_pads(
    scenario: Scenario, places: Mapping[str, Position], beside: Mapping[str, Position] | None = None
) -> None:
    """`beside` has the places of other drones, which are to be kept clear of but not judged."""
    if scenario.ideal:
        raise InputError("physics: an ideal plan has no pads to move; plan with field physics")
    others = {name: place for name, place in (beside or {}).items() if name not in places}
    advice = pad_advice(scenario, {**others, **places})
    if faults := [str(entry) for entry in advice if entry.stops and entry.drone not in others]:
        raise PlanningError(" ".join(faults))


def with_same_routes(
    plan: Plan,
    places: Mapping[str, Position],
    keeping: Collection[str] = (),
    instead_of: Mapping[str, Position] | None = None,
) -> Plan:
    """Raises `PlanningError` unless the result is valid.

    With drones to keep it is under way, so each sortie keeps its pack as well as its round.
    """
    scenario, sorties = on_pads(plan, places, keeping, instead_of)
    kind, charges = scenario.job.kind, list(plan.charges)
    if kind == "watch":
        sorties = list(map(_on_post_as_before, plan.sorties, sorties))
        figures = watch.metrics(sorties)
    else:
        sorties, charges = _in_the_same_order(scenario, sorties, same_packs=bool(keeping))
        figures = (
            survey.metrics(scenario, sorties, len(plan.stations))
            if kind == "survey"
            else metrics(scenario, sorties)
        )
    if "finish_s" in plan.metrics:
        figures["finish_s"] = round(max((s.landed_s for s in sorties), default=0.0), 3)
    # What was proven, bounded or tried beside it held for the old pads.
    void = {"proof", "bound", "bound_basis", "alternatives", "what_if", "charges"}
    adapted = Plan.from_dict(
        {key: getattr(plan, key) for key in plan.model_fields_set - void}
        | {"scenario": scenario, "sorties": sorties, "metrics": plan.metrics | figures}
        | {"notes": list(dict.fromkeys([KEPT_NOTE, *plan.notes]))}
        | ({"charges": charges} if charges else {})
    )
    require_valid(adapted)
    return adapted


def _on_post_as_before(old: Sortie, new: Sortie) -> Sortie:
    was_s, is_s = (next((p.arrive_s for p in s.path if p.hover_s), 0.0) for s in (old, new))
    return starting_at(new, max(new.start_s + was_s - is_s, 0))


def _in_the_same_order(
    scenario: Scenario, sorties: Sequence[Sortie], same_packs: bool
) -> tuple[list[Sortie], list[Charge]]:
    site, timetable, timed = Site(scenario), Timetable(scenario), {}
    for sortie in sorted(sorties, key=lambda sortie: sortie.start_s):
        drone, track = scenario.drone(sortie.drone), forecast(site, sortie).track
        flight = UntimedSortie(drone, sortie.altitude_m, sortie.duration_s, sortie.energy_wh, track)
        launch = None if timetable.dispatch([flight]) else timetable.launches[flight]
        if launch is None or (same_packs and launch.pack != sortie.pack):
            raise PlanningError(f"The pack of {sortie.name} would not be full in time.")
        packed = sortie.replace(pack=launch.pack) if launch.pack else sortie
        timed[sortie.name] = starting_at(packed, launch.start_s)
    return [timed[sortie.name] for sortie in sorties], timetable.charges
