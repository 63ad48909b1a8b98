"""The terminal's view of a flight: it runs the director, and prints its events and its outcome."""

from __future__ import annotations

import dataclasses
import json
import time
from pathlib import Path

from gcs.cli.keyboard import Keyboard
from gcs.cli.output import interruption, ring, say, warn
from gcs.flight import Director, Event, Journal, Level, Report, Status
from gcs.flight.following.sources import Source
from gcs.flight.history.report import flight_headline
from gcs.flight.wording import drone_lines
from gcs.records.record import FlightRecord, read_record
from gcs.records.summary import body, facts, outcome
from gcs.station.station import Station
from gcs.units.sentences import in_units
from gcs.wording import clock
from mavlink_bridge import Fleet
from planners.storage import write_atomically


def fly_in_terminal(
    fleet: Fleet,
    journal: Journal,
    *,
    auto_confirm: bool,
    patience_s: float | None = None,
    report: Path | None = None,
    auto_recall: bool = False,
    adapt: bool = False,
    feeds: Source | None = None,
    follow: bool | None = None,
    speedup: float = 1.0,
) -> int:
    """Fly to the end or until Ctrl-C, and return the exit status.

    Unless `follow` says otherwise, the fleet follows a watch's targets if they report.
    """
    began_s = time.monotonic()

    def show(event: Event) -> None:
        mark = "" if event.level is Level.INFO else f"{event.level.upper()} "
        say(f"{clock(time.monotonic() - began_s):>6}  {mark}{in_units(str(event))}")
        if event.level is Level.ALERT:
            ring()

    if journal.history.begun:
        say(f"Going on with the unfinished flight in {journal.folder}")
    say("Flying on the simulator." if journal.simulated else "Flying the vehicles on the links.")
    director = Director(
        fleet,
        journal,
        on_event=show,
        auto_confirm=auto_confirm,
        patience_s=patience_s,
        auto_recall=auto_recall,
        adapt=adapt,
    )
    station = Station(fleet, journal.simulated, show)
    station.calls_the_roll, station.speedup = False, speedup
    station.fly(director, journal)
    director.listen(feeds)
    reporting = bool(feeds) or station.play_strays()
    if reporting if follow is None else follow:
        director.follow(True)
    with interruption() as interrupted:
        keyboard = Keyboard(director, station.order_by_name)
        while not interrupted.is_set():
            station.step()
            if director.status.finished:
                break
            keyboard.serve(director.status)
    ended, record = director.report(), None
    try:
        record = read_record(journal.folder, ended)
    except Exception as error:  # who is still in the air must be said whatever else fails
        warn(f"The flight's record cannot be made: {error}")
    _print_outcome(ended, record, director.status, journal.simulated)
    if report:
        told = facts(record) if record else dataclasses.asdict(ended)
        write_atomically(report, json.dumps(told, indent=1) + "\n")
    return 0 if ended.completed else 1


def _print_outcome(
    report: Report, record: FlightRecord | None, status: Status, simulated: bool
) -> None:
    text = outcome(record) if record else flight_headline(report)
    say(text) if report.completed else warn(f"sortie: {text}")
    for line in body(record) if record else ():
        say(line)
    if report.reports_ignored:
        kinds = ", ".join(f"{count} {fault}" for fault, count in report.reports_ignored.items())
        warn(f"Reports of targets that were ignored: {kinds}")
    for name, problem in report.problems.items():
        warn(f"{name}: {problem}")
    if report.in_the_air:
        warn(f"Still in the air: {', '.join(report.in_the_air)}")
        for line in drone_lines(drone for drone in status.drones if drone.aloft):
            warn(f"  {line}")
        if not simulated:
            warn(
                "Nothing was sent to them: a drone on a mission flies it and lands; "
                "one that is holding stays."
            )
    elif not status.finished:
        warn("No drone is in the air.")
    if not report.completed and not simulated:
        warn("The same command goes on with this flight; `sortie replan` plans what is undone.")
    say(f"The journal and the telemetry log are in {report.folder}")
    say("`sortie record` with that folder and -o FOLDER writes a page to print and map files.")
