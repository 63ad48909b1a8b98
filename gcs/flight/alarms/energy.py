"""Alarms from the battery forecast."""

from __future__ import annotations

from collections.abc import Iterator

from gcs.flight.progress.energy import SLACK
from gcs.flight.status import Alarm, Level, Outlook, Phase
from gcs.wording import clock

SOON_S = 60.0


def energy_alarms(outlook: Outlook, reserve: float, phase: Phase) -> Iterator[Alarm]:
    battery, turn_back_s = f"battery {outlook.share:.0%}", outlook.turn_back_s
    landing = f"land with {max(outlook.landing_share or 0, 0):.0%}"
    within = f" within {clock(turn_back_s)}" if turn_back_s else ""
    if outlook.share < reserve - SLACK:
        yield Alarm("reserve", Level.ALERT, f"{battery}: it is using its reserve")
    if turn_back_s == 0:
        aim = " to land with its reserve" * (outlook.share > reserve)
        act = "Tell its pilot" if phase is Phase.TAKEN_OVER else "Recall it"
        yield Alarm("turn-back", Level.ALERT, f"{battery}: it must turn back now{aim}. {act}.")
    elif phase is Phase.HOLDING and turn_back_s and (outlook.falls_short or turn_back_s < SOON_S):
        rest = f"the rest no longer fits (it would {landing}). " * outlook.falls_short
        level = Level.ALERT if turn_back_s < SOON_S else Level.WARNING
        yield Alarm("hold", level, f"{battery} in the hold: {rest}Recall it{within}.")
    elif outlook.falls_short:
        text = (
            f"{battery}, behind the plan: it would {landing}, against a reserve of {reserve:.0%}."
        )
        advice = f" Recall it{within}." if outlook.has_work else " It is on its way home."
        yield Alarm("battery", Level.ALERT, text + advice)
