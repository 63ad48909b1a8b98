"""Makes and changes the marks of a flight that is under way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace

from pyproj import Geod

from gcs.flight.context import Context
from gcs.flight.history.marks import Mark, MarkState
from gcs.flight.status import Level
from gcs.units.quantities import distance_text
from planners.model.degrees import Placed

FRESH_S, FAR_M = 3.0, 5000.0


def add_mark(context: Context, place: Placed | None, drone: str | None, note: str) -> None:
    if place is None:
        assert drone
        state = context.states[drone]
        if not (vehicle := context.vehicle(state)) or not (place := vehicle.telemetry.fix):
            context.say(state, "nothing was marked: its place is not known", Level.WARNING)
            return
        if (age_s := context.now_s - vehicle.telemetry.fix_heard_s) > FRESH_S:
            note = f"{note} (where it was last heard, {age_s:.0f} s before)"
    _keep(context, mark := Mark.new(len(context.history.marks) + 1, place, note, drone), "Marked")
    if (away_m := _away_m(context, mark.lat, mark.lon)) > FAR_M and not drone:
        swapped = abs(mark.lon) <= 90 and _away_m(context, mark.lon, mark.lat) <= FAR_M
        advice = "Latitude comes first: are the two swapped?" if swapped else "Check its place."
        text = f"{mark.id} is {distance_text(away_m)} from this flight. {advice}"
        context.say(None, f"{text} If it is wrong, dismiss it and mark again.", Level.WARNING)


def _away_m(context: Context, lat: float, lon: float) -> float:
    """From the nearest base, or point of a route."""
    plans = context.history.plans
    known = [*plans[0].scenario.bases, *(p for plan in plans for s in plan.sorties for p in s.path)]
    lons, lats = [place.lon for place in known], [place.lat for place in known]
    return float(min(Geod(ellps="WGS84").inv([lon] * len(lons), [lat] * len(lats), lons, lats)[2]))


def change_mark(
    context: Context, name: str, note: str | None, state: MarkState | None, add: bool
) -> None:
    if not (mark := context.history.marks.get(name)):
        context.say(None, f"There is no mark {name}.", Level.WARNING)
        return
    noted = mark.with_more(note or "") if add else mark.changed(note)
    if (changed := noted.changed(state=state)) != mark:
        _keep(context, changed, "Changed")


def take_marks(context: Context, marks: Sequence[Mark]) -> None:
    own = context.history.marks
    for mark in marks:
        if own.get(mark.id) != mark:
            context.journal.write("mark", mark=asdict(replace(mark, id=f"M{len(own) + 1}")))


def _keep(context: Context, mark: Mark, verb: str) -> None:
    if context.journal.write("mark", mark=asdict(mark)):
        context.say(None, f"{verb} {mark}")
    else:
        context.say(None, f"Not saved, so write it down: {mark}", Level.ALERT)
