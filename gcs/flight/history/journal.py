"""A flight's folder: its plans, its journal and its telemetry log.

Each record is on disk before the thing that it announces is done, so a station that is killed
at any moment can find out where it was.
"""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from gcs.flight.history.clock import PlanClock
from gcs.flight.history.state import History, Record
from planners import InputError, Plan, load_plan, save_plan
from planners.storage import write_atomically

JOURNAL_VERSION = 1
JOURNAL_NAME = "journal.jsonl"


class Journal:
    """An open flight, which only one station may hold. Use it in a `with` block."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.tlog = folder, folder / "flight.tlog"
        self._lock = FileLock(folder / "lock", thread_local=False)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{folder}: another station is running this flight") from None
        try:
            records = list(read_records(folder))
            self.simulated: bool = records[0]["simulated"]
            self.history = replay(folder, records)
            self._file = (folder / JOURNAL_NAME).open("ab", buffering=0)
        except BaseException:
            self._lock.release()
            raise
        # A line torn by a crash must not swallow the next one.
        self._torn = not (folder / JOURNAL_NAME).read_bytes().endswith(b"\n")
        self.trouble: str | None = None

    @classmethod
    def begin(cls, flights: Path, plan: Plan, *, simulated: bool, source: str = "") -> Journal:
        """Start a new flight in a folder of its own under `flights`."""
        stamp = datetime.now(UTC).strftime("%Y%m%d-%H%M%SZ")
        try:
            flights.mkdir(parents=True, exist_ok=True)
            for number in itertools.count(1):
                folder = flights / f"{stamp}-{number:02}"
                try:
                    folder.mkdir()
                    break
                except FileExistsError:
                    continue
            save_plan(plan, folder / "plan-1.json")
            head = {"event": "flight", "format": "sortie-journal", "version": JOURNAL_VERSION}
            records = head | {"simulated": simulated}, _plan_record("plan-1.json", plan, source, [])
            write_atomically(folder / JOURNAL_NAME, "".join(map(_line, records)))
        except OSError as error:
            raise InputError(
                f"{flights}: cannot keep the flight's journal: {error.strerror}"
            ) from None
        return cls(folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
        self._lock.release()

    def write(self, event: str, **fields: Any) -> bool:
        """Record an event. False if the disk refused it; the flight must go on regardless."""
        record = {"event": event, **fields}
        self.history.apply(record)
        return self._append(record)

    def adopt(self, plan: Plan, flying: list[str], source: str | None = None) -> None:
        """Go on with a new plan. With a `source`, the flight now goes by that file."""
        self._store(plan, source, flying)
        self.history.adopt(plan, flying)
        if self.history.clock and plan.scenario.job.kind != "watch":  # it counts from now
            self.write("clock", clock=asdict(PlanClock(time.time(), {})))

    def adapt(self, plan: Plan) -> None:
        """Go on with the same plan from other pads."""
        self._store(plan, None, [], adapted=True)
        self.history.adapt(plan)

    def _store(self, plan: Plan, source: str | None, flying: list[str], **more: bool) -> None:
        name = f"plan-{len(list(self.folder.glob('plan-*.json'))) + 1}.json"
        save_plan(plan, self.folder / name)
        if not self._append(_plan_record(name, plan, source, flying) | more):
            raise InputError(f"{self.folder}: the journal cannot be written: {self.trouble}")

    def _append(self, record: Record) -> bool:
        line = ("\n" * self._torn + _line(record)).encode()
        try:
            self._torn = self._file.write(line) != len(line)
            if record["event"] not in ("course", "note", "picture", "place", "track"):
                os.fsync(self._file.fileno())
            self.trouble = "the disk is full" if self._torn else None
        except OSError as error:
            self._torn, self.trouble = True, error.strerror
        return not self._torn


def find_flight(
    flights: Path, plan: Plan, source: str, *, real_only: bool
) -> tuple[Path, str] | None:
    """The newest flight of this plan, and the file that this flight now goes by."""
    wanted = _digest(plan)
    for journal in sorted(flights.glob(f"*/{JOURNAL_NAME}"), reverse=True):
        if wanted.encode() not in journal.read_bytes():
            continue
        records = list(read_records(journal.parent))
        named = [r for r in records if r["event"] == "plan" and r["source"] is not None]
        ours = any((r["digest"], r["source"]) == (wanted, source) for r in named)
        if ours and not (real_only and records[0]["simulated"]):
            return journal.parent, named[-1]["source"]
    return None


def interrupted_flight(flights: Path) -> tuple[Path, Plan] | None:
    """The newest real flight that launched, and its first plan, if it left drones in the air."""
    for journal in sorted(flights.glob(f"*/{JOURNAL_NAME}"), reverse=True):
        records = list(read_records(folder := journal.parent))
        if not records[0]["simulated"] and any(r["event"] == "launching" for r in records):
            in_the_air = replay(folder, records).launches
            return (
                (folder, load_plan(folder / Path(records[1]["file"]).name)) if in_the_air else None
            )
    return None


def _plan_record(name: str, plan: Plan, source: str | None, flying: list[str]) -> Record:
    return {
        "event": "plan",
        "file": name,
        "digest": _digest(plan),
        "source": source,
        "flying": flying,
    }


def _digest(plan: Plan) -> str:
    """Of the routes alone, so that it outlives a moved folder or a renamed scenario."""
    routes = [
        (s.drone, s.round, [(p.lat, p.lon, p.hover_s) for p in s.path], s.altitudes_m)
        for s in plan.sorties
    ]
    return hashlib.sha256(json.dumps(routes).encode()).hexdigest()


def _line(record: Record) -> str:
    return (
        json.dumps({"time": datetime.now(UTC).isoformat(timespec="milliseconds")} | record) + "\n"
    )


def read_records(folder: Path) -> Iterator[Record]:
    path = folder / JOURNAL_NAME
    try:
        lines = path.read_bytes().splitlines()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    for number, line in enumerate(lines or [b""]):
        try:
            record = json.loads(line)
        except ValueError:
            record = None  # torn by a crash, before what it announced was done
        whole = isinstance(record, dict) and "event" in record
        if number == 0 and not (whole and record.get("format") == "sortie-journal"):
            raise InputError(f"{path}: line 1: this is not a Sortie journal")
        if number == 0 and record["version"] > JOURNAL_VERSION:
            raise InputError(f"{path}: version {record['version']} is newer than this Sortie reads")
        if whole:
            yield record


def replay(
    folder: Path,
    records: list[Record],
    after_each: Callable[[Record, History], None] = lambda record, history: None,
) -> History:
    try:
        history = History(load_plan(folder / Path(records[1]["file"]).name))
        for record in records[1:]:
            if record.get("adapted"):
                history.adapt(load_plan(folder / Path(record["file"]).name))
            elif record["event"] == "plan":
                history.adopt(load_plan(folder / Path(record["file"]).name), record["flying"])
            else:
                history.apply(record)
            after_each(record, history)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, StopIteration):
        raise InputError(f"{folder / JOURNAL_NAME}: its records do not fit together") from None
    return history
