"""The record of a whole flight, across its replans and restarts. Every report is made from it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from gcs.flight import Mark, Report
from gcs.flight.history.journal import JOURNAL_NAME, find_flight, read_records, replay
from gcs.flight.history.report import report_of
from gcs.folders import flights_folder
from gcs.records.flown import FlownSortie, Logbook, fill_trails, same_route
from gcs.records.ground import Ground, ground_of
from gcs.records.targets import Fate, fates
from planners import InputError, Plan, Scenario, Sortie, load_plan
from planners.site.site import Site


@dataclass(frozen=True)
class FlightRecord:
    began: datetime
    simulated: bool
    site: Site  # of the first plan; all shapes are in its frame
    plans: list[Plan]
    report: Report
    ground: Ground | None
    targets: list[Fate]
    marks: list[Mark]
    sorties: list[FlownSortie]
    not_flown: list[Sortie]  # of the last plan
    notes: list[str]  # what could not be found out
    so_far: datetime | None = None  # when it was made, if the flight was known to go on

    @property
    def title(self) -> str:
        return self.site.scenario.name or "Flight"

    @property
    def missing(self) -> list[FlownSortie]:
        """Those whose drone is lost, or was in the air and silent when the record was made."""
        return [f for f in self.sorties if f.is_lost or (f.silent and not f.end)]

    def of(self, sortie: Sortie) -> FlownSortie | None:
        """The last attempt at this sortie."""
        return next((flown for flown in reversed(self.sorties) if flown.follows(sortie)), None)


def read_record(folder: Path, report: Report | None = None) -> FlightRecord:
    """It takes no lock, so a flight that is under way can be read too.

    The director's own `report` also knows the vehicles, and whatever a full disk has refused.
    """
    records, book, notes = list(read_records(folder)), Logbook(), list[str]()
    history = replay(folder, records, book.see)
    try:
        began, simulated = datetime.fromisoformat(records[0]["time"]), records[0]["simulated"]
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{folder / JOURNAL_NAME}: its records do not fit together") from None
    site = _site(history.plans[0].scenario, notes)
    fill_trails(book.sorties, folder / "flight.tlog", history.plan.scenario.sysids)
    if any(not flown.fixes for flown in book.sorties):
        notes.append("The track of a sortie was not logged.")
    problems = history.unfit | history.cut_short
    report = report or report_of(site, history, folder, list(history.launches), problems)
    return FlightRecord(
        began=began,
        simulated=simulated,
        site=site,
        plans=history.plans,
        report=report,
        ground=ground_of(site, history, notes),
        targets=fates(history, report),
        marks=list(history.marks.values()),
        sorties=book.sorties,
        not_flown=[s for s in history.plan.sorties if (s.drone, s.round) not in history.taken],
        notes=notes,
    )


def last_flight(plan: Plan, source: Path | None) -> Path | None:
    """A real one goes before a simulated one."""
    flights, name = flights_folder(source), str(source.resolve()) if source else ""
    for real_only in True, False:
        if found := find_flight(flights, plan, name, real_only=real_only):
            return found[0]
    return None


def flight_of(
    plan: Plan, source: Path | None, folder: Path | None, notes: list[str]
) -> FlightRecord | None:
    """The flight in `folder`, or else the plan's last."""
    if folder:
        return read_flight(plan, folder)
    try:
        if folder := last_flight(plan, source):
            record = read_flight(plan, folder)
            notes.append(f"It shows the {'simulated ' * record.simulated}flight in {folder}.")
            return record
    except (InputError, OSError) as error:
        notes.append(f"The flight is left out: {error}")
    return None


def read_flight(plan: Plan, folder: Path) -> FlightRecord:
    record = read_record(folder)
    stored = (load_plan(path) for path in sorted(folder.glob("plan-*.json")))
    if not any(_same_routes(plan, other) for other in stored):
        raise InputError(f"{folder}: is a flight of another plan")
    return record


def _same_routes(one: Plan, other: Plan) -> bool:
    same_count = len(one.sorties) == len(other.sorties)
    return same_count and all(map(same_route, one.sorties, other.sorties))


def _site(scenario: Scenario, notes: list[str]) -> Site:
    try:
        return Site(scenario)
    except InputError as error:
        if not scenario.terrain:
            raise
        notes.append(f"The ground is taken as flat: {error}.")
        return Site(scenario.replace(terrain=None))
