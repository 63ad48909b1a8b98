"""Plans and flights in words, the same in the terminal and in the window."""

from __future__ import annotations

from typing import TYPE_CHECKING

from planners import Plan, Sortie

if TYPE_CHECKING:
    from gcs.flight import Report

SORTIE_COLUMNS = "Drone", "Round", "Targets", "Start", "Time", "Height", "Battery"


def clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        if minutes >= 60
        else f"{minutes}:{seconds:02}"
    )


def height_frame(plan: Plan) -> str:
    return (
        "above the ground"
        if plan.scenario.terrain and not plan.scenario.ideal
        else "above the take-off point"
    )


def sortie_row(plan: Plan, sortie: Sortie) -> tuple[str, ...]:
    return (
        sortie.drone,
        str(sortie.round),
        str(len(sortie.targets)),
        clock(sortie.start_s),
        clock(sortie.duration_s),
        f"{sortie.altitude_m:g} m",
        f"{sortie.energy_wh / plan.scenario.drone(sortie.drone).battery_wh:.0%}",
    )


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def plan_headline(plan: Plan) -> str:
    served = sum(len(sortie.targets) for sortie in plan.sorties)
    rounds = max((sortie.round for sortie in plan.sorties), default=0)
    end_s = max((sortie.start_s + sortie.duration_s for sortie in plan.sorties), default=0)
    return (
        f"{served} of {counted(len(plan.scenario.targets), 'target')} in "
        f"{counted(len(plan.sorties), 'sortie')} over {counted(rounds, 'round')}, "
        f"done after {clock(end_s)} ({plan.algorithm})."
    )


def flight_headline(report: Report) -> str:
    wanted = counted(len(report.served) + len(report.not_served), "target")
    served = f"{len(report.served)} of {wanted} served"
    if report.not_planned:
        served += f", and {len(report.not_planned)} more that the plan could not include"
    return (
        f"Flight complete: {served}."
        if report.completed
        else f"The flight did not complete: {served}."
    )
