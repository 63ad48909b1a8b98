"""Why flights that must all be flown do not fit the day, and the least change that would do."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from planners.flight.timetable import TimedSortie, Timetable, UntimedSortie
from planners.model.crate import Battery
from planners.model.scenario import Scenario
from planners.model.schema import counted

USUAL_CHARGE_S = 3600.0


def why_impossible(
    scenario: Scenario, flying: Sequence[TimedSortie], flights: Sequence[UntimedSortie]
) -> str:
    """Each remedy that is named has been tried on these very flights."""

    def finish_s(changed: Scenario) -> float:
        timetable = Timetable(changed, flying)
        return math.inf if timetable.dispatch(flights) else timetable.finish_s

    def fits(changed: Scenario) -> bool:
        return changed.is_in_time(finish_s(changed))

    cures = list(remedies(scenario, len(flights), fits))
    if (end_s := finish_s(scenario)) < math.inf:
        cures.insert(0, f"a deadline of {math.ceil(end_s)} s")
        cause = (
            f"The deadline of {scenario.deadline_s:g} s cannot be kept: "
            f"the soonest end that was found is at {math.ceil(end_s)} s."
        )
    else:
        short = {flight.drone.battery for flight in Timetable(scenario, flying).dispatch(flights)}
        cause = " ".join(
            too_few(battery, sum(f.drone.battery == battery.id for f in flights))
            for battery in scenario.batteries
            if battery.id in short
        )
        ample = scenario.replace(
            batteries=[more_packs(b, len(flights) * (b.id in short)) for b in scenario.batteries]
        )
        if not cures:
            later = f", and a deadline of {math.ceil(finish_s(ample))} s" * (not fits(ample))
            cures = [f"a full pack for each sortie{later}"]
    return f"{cause}{advice(cures)}"


def too_few(battery: Battery, sorties: int) -> str:
    full = battery.count - len(battery.used)
    return (
        f"There are too few packs of {battery.id}: {counted(sorties, 'sortie')} to fly, with "
        f"{counted(full, 'full pack')} and {counted(battery.chargers, 'charger')}."
    )


def advice(cures: Sequence[str]) -> str:
    return f" It would be enough to have {', or '.join(cures)}." if cures else ""


def more_packs(battery: Battery, count: int) -> Battery:
    return battery.model_copy(update={"count": battery.count + count})


def more_chargers(battery: Battery, count: int) -> Battery:
    charge_s = battery.charge_s or USUAL_CHARGE_S
    return battery.replace(chargers=min(battery.chargers + count, 1000), charge_s=charge_s)


def with_stock(scenario: Scenario, battery: Battery) -> Scenario:
    stocks = tuple(battery if own.id == battery.id else own for own in scenario.batteries)
    return scenario.model_copy(update={"batteries": stocks})


def remedies(scenario: Scenario, most: int, fits: Callable[[Scenario], bool]) -> Iterator[str]:
    """For each kind of thing in the crate, the fewest more that are enough by themselves."""
    for battery in scenario.batteries:
        packs = _fewest(most, lambda n, b=battery: fits(with_stock(scenario, more_packs(b, n))))  # type: ignore[misc]
        if packs:
            yield f"{counted(packs, 'more pack')} of {battery.id}"
        chargers = _fewest(
            battery.count - battery.chargers,
            lambda n, b=battery: fits(with_stock(scenario, more_chargers(b, n))),  # type: ignore[misc]
        )
        if chargers:
            pace = " (taking an hour for a charge)" * (battery.charge_s is None)
            yield f"{counted(chargers, 'more charger')} for {battery.id}{pace}"
    if aloft := scenario.max_aloft:
        more = _fewest(
            len(scenario.drones) - aloft,
            lambda n: fits(scenario.model_copy(update={"max_aloft": aloft + n})),
        )
        if more:
            yield f"{aloft + more} drones in the air at once"


def _fewest(most: int, is_enough: Callable[[int], bool]) -> int | None:
    if most < 1 or not is_enough(most):
        return None
    too_few, enough = 0, most
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return enough
