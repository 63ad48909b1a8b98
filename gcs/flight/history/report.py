"""How a flight ended: what telemetry showed as done, and what is left."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import shapely

from gcs.flight.history.sight import Sight, sights
from gcs.flight.history.state import History
from gcs.wording import counted, listed, not_imaged
from planners.site.site import Site

SAME_ROW_M = 0.2


@dataclass(frozen=True)
class Report:
    completed: bool
    served: list[str]
    served_out_of_contact: list[str]
    not_served: list[str]
    not_planned: list[str]
    in_the_air: list[str]
    problems: dict[str, str]
    folder: str
    scanned: list[str]
    done_share: float
    out_of_sight_s: dict[str, float]  # for a watch: when each target's first gap opened
    pictures: int = 0  # whose feedback was heard
    pictures_not_confirmed: int = 0  # that the autopilot counted besides
    targets_not_confirmed: list[str] = field(default_factory=list)
    rows_not_confirmed_m: int = 0
    not_imaged: dict[str, float] = field(default_factory=dict)  # by area, the share never planned
    sight: dict[str, Sight] = field(default_factory=dict)  # for a watch
    reports_ignored: dict[str, int] = field(default_factory=dict)  # of its targets, by fault
    lost: list[str] = field(default_factory=list)  # drones given up on, and not heard since


def report_of(
    site: Site, history: History, folder: Path, in_the_air: list[str], problems: dict[str, str]
) -> Report:
    served, not_served = history.served, history.not_served
    not_planned = [e.target for e in history.plan.left_out if e.target not in history.promised]
    sight = sights(site, history) if history.plan.scenario.job.kind == "watch" else {}
    if sight:  # judged afresh: the first release called a target served by its posts alone
        served = {name: not own.presumed_s for name, own in sight.items() if own.kept}
        not_served, not_planned = sorted(sight.keys() - served.keys()), []
    return Report(
        completed=history.all_flown and not not_served,
        served=list(served),
        served_out_of_contact=[name for name, watched in served.items() if not watched],
        not_served=not_served,
        not_planned=not_planned,
        not_imaged=not_imaged(history.plan),
        scanned=sorted(history.scanned),
        done_share=round(history.done_share, 4),
        out_of_sight_s={name: own.gaps[0].from_s for name, own in sight.items() if own.gaps},
        sight=sight,
        in_the_air=in_the_air,
        lost=sorted(history.lost),
        problems=problems,
        folder=str(folder),
        pictures=len(history.shots),
        pictures_not_confirmed=sum(shot.lost_before for shot in history.shots),
        targets_not_confirmed=sorted(history.unconfirmed_targets),
        rows_not_confirmed_m=round(unconfirmed_m(site, history)),
    )


def unconfirmed_m(site: Site, history: History) -> float:
    """Of rows, without what has been flown again since."""
    if not (doubted := set(history.unconfirmed_rows)):
        return 0.0
    lost, sure = (
        shapely.MultiLineString([site.frame.xys(stretch) for stretch in stretches])
        for stretches in (doubted, set(history.imaged) - doubted)
    )
    return float(lost.difference(sure.buffer(SAME_ROW_M, cap_style="flat")).length)


def flight_headline(report: Report, state: str | None = None) -> str:
    wanted = len(report.served) + len(report.not_served)
    verb = "kept in sight throughout" if report.sight else "served"
    parts = [f"{len(report.served)} of {counted(wanted, 'target')} {verb}"] * bool(wanted)
    parts += [f"{counted(len(report.scanned), 'site')} scanned"] * bool(report.scanned)
    parts += [f"{len(report.not_planned)} more not in the plan"] * bool(report.not_planned)
    share = f"{report.done_share:.0%} of the plan done"
    if not (report.completed or report.not_served or report.sight) and report.done_share < 1:
        parts.insert(0, share)  # what is missing is other work than its targets
    done = ", ".join(parts) or share
    if report.not_imaged:
        left = listed([f"{share:.1%} of {area}" for area, share in report.not_imaged.items()])
        done = f"{report.done_share:.0%} of the plan done, which leaves out {left}"
    outcome = "Flight complete" if report.completed else "The flight did not complete"
    lost = f", with {listed(report.lost)} lost" if report.lost else ""
    return " ".join([f"{state or outcome}{lost}: {done}.", *_pictures(report)])


def _pictures(report: Report) -> list[str]:
    lost = [counted(report.pictures_not_confirmed, "more picture")] * bool(
        report.pictures_not_confirmed
    )
    lost += [counted(len(report.targets_not_confirmed), "target")] * bool(
        report.targets_not_confirmed
    )
    lost += [f"{report.rows_not_confirmed_m:,} m of rows"] * bool(report.rows_not_confirmed_m)
    taken = [f"{counted(report.pictures, 'picture')} reported."] * bool(report.pictures)
    return taken + [f"Not confirmed: {', '.join(lost)}."] * bool(lost)
