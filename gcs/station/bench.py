"""The preflight audit without a flight, and the only place where Sortie changes a parameter."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from gcs.flight.preflight.audit import Finding, Intent, Subject, audit
from gcs.folders import data_folder
from mavlink_bridge import BridgeError, Change, Fleet, NoAnswer, Task, Vehicle
from mavlink_bridge.links.routes import LinkQuality
from planners import InputError, Plan
from planners.site.site import Site

OTHERS_S = 2.5  # after the first vehicle, for the others on its radio and for their reports
READ_ATTEMPTS = 3
Wait = Callable[[Task[Any]], Any]  # serves the links until the task ends, and gives its result


@dataclass(frozen=True)
class Inspection:
    sysid: int
    title: str
    problem: str | None = None  # why it could not be audited
    uid: str = ""
    links: tuple[LinkQuality, ...] = ()
    motion: dict[str, float] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()  # the worst first


def changes_file() -> Path:
    return data_folder() / "parameter-changes.jsonl"


def listen(fleet: Fleet, most_s: float, stopping: Callable[[], bool] = lambda: False) -> None:
    deadline_s = time.monotonic() + most_s
    while time.monotonic() < deadline_s and not stopping():
        fleet.poll()
        if fleet.vehicles:
            deadline_s = min(v.first_heard_s for v in fleet.vehicles.values()) + OTHERS_S
    if not fleet.vehicles:
        raise NoAnswer(fleet.why_silent())


def inspect_all(
    fleet: Fleet,
    plan: Plan | None,
    confirmed: tuple[Inspection, Change] | None = None,
    wait: Wait | None = None,
    why_busy: Callable[[int], str | None] = lambda sysid: None,
) -> tuple[list[Inspection], str]:
    """Audit every vehicle, after making the change that was confirmed. And what came of that."""
    outcome = ""
    if confirmed:
        try:
            if confirmed[0].sysid in fleet.vehicles and (busy := why_busy(confirmed[0].sysid)):
                raise BridgeError(busy)
            apply(fleet, *confirmed, wait)
            outcome = f"Changed {confirmed[1]}, and read it back."
        except (BridgeError, InputError) as error:
            outcome = f"The change is not confirmed: {error}."
    return [
        Inspection(sysid, f"System {sysid}", f"not read, since {busy}")
        if (busy := why_busy(sysid))
        else inspect(fleet, sysid, plan, wait)
        for sysid in sorted(fleet.vehicles)
    ], outcome


def inspect(
    fleet: Fleet, sysid: int, plan: Plan | None = None, wait: Wait | None = None
) -> Inspection:
    """With a plan, it is judged for every sortie of the drone that has its system id."""
    vehicle, title = fleet.vehicles[sysid], f"System {sysid}"
    if problem := fleet.clash(sysid) or (vehicle.unfit and f"system {sysid} {vehicle.unfit}"):
        return Inspection(sysid, title, problem)
    try:
        subjects = _subjects(fleet, vehicle, plan, wait or fleet.wait)
    except BridgeError as error:
        return Inspection(sysid, title, f"system {sysid}: {error}")
    worst: dict[str, Finding] = {}
    for finding in sorted((f for s in subjects for f in audit(s)), key=_severity):
        worst.setdefault(finding.check, finding)
    version = ".".join(map(str, vehicle.telemetry.version or ()))
    title = f"{title}, {vehicle.autopilot.name} {version}".strip()
    if intent := subjects[0].intent:
        title += f", judged for the sorties of {intent.drone.id}"
    elif plan:
        title += ", which flies no sortie of the plan"
    uid, motion = vehicle.telemetry.uid, subjects[0].settings.motion
    return Inspection(sysid, title, None, uid, fleet.links(sysid), motion, tuple(worst.values()))


def apply(fleet: Fleet, seen: Inspection, change: Change, wait: Wait | None = None) -> None:
    """Make a change that the operator has confirmed, on the vehicle for which it was proposed."""
    vehicle = fleet.vehicles.get(seen.sysid)
    if vehicle is None or fleet.clash(seen.sysid) or vehicle.telemetry.uid != seen.uid:
        raise BridgeError(f"system {seen.sysid} is not surely the vehicle that was read")
    _record("changing", seen, change)
    try:
        (wait or fleet.wait)(vehicle.write_parameter(change))
    except BridgeError as error:
        _record("not confirmed", seen, change, problem=str(error))
        raise
    _record("changed", seen, change)


def _subjects(fleet: Fleet, vehicle: Vehicle, plan: Plan | None, wait: Wait) -> list[Subject]:
    for attempts_left in reversed(range(READ_ATTEMPTS)):
        try:
            settings = wait(vehicle.read_settings())
            rally = wait(vehicle.read_rally_points())
            break
        except NoAnswer:
            if not attempts_left:
                raise
    if plan is None:
        return [Subject(vehicle, settings, rally)]
    site, sysids = Site(plan.scenario), plan.scenario.sysids
    heard = {name: fleet.vehicles[n] for name, n in sysids.items() if n in fleet.vehicles}
    return [
        Subject(vehicle, settings, rally, Intent.among(site, sortie, plan.sorties), heard)
        for sortie in plan.sorties
        if sysids[sortie.drone] == vehicle.sysid
    ] or [Subject(vehicle, settings, rally)]


def _severity(finding: Finding) -> tuple[int, float]:
    """Of two proposals for one check, the larger step suits both sorties."""
    change = finding.change
    return finding.rank, -abs(change.new - change.old) if change else 0


def _record(event: str, seen: Inspection, change: Change, **more: str) -> None:
    now = datetime.now(UTC).isoformat(timespec="milliseconds")
    record = {"time": now, "event": event, "sysid": seen.sysid, "uid": seen.uid}
    try:
        changes_file().parent.mkdir(parents=True, exist_ok=True)
        with changes_file().open("a", encoding="utf-8") as file:
            file.write(json.dumps(record | asdict(change) | more) + "\n")
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"{changes_file()}: cannot be written: {error.strerror}") from None
