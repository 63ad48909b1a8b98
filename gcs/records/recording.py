"""A recorded flight, read from its folder, as the statuses that its director would have given."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from gcs.flight import DroneStatus, Event, Level, Mark, Phase, Status
from gcs.flight.history.journal import JOURNAL_NAME, read_records
from gcs.flight.history.shots import Shot
from gcs.flight.history.work import task_size, task_sizes
from mavlink_bridge import Fix, Mode
from mavlink_bridge.autopilots import Autopilot, autopilot_for, is_autopilot
from mavlink_bridge.links.tlog import read_tlog
from mavlink_bridge.telemetry import LINK_LOST_S, Telemetry
from planners import InputError, Plan, Position, Sortie, load_plan
from planners.checker.metrics import served_rounds

SAMPLE_S = 0.05
_FIX = "boot_s", "lat", "lon", "altitude_m", "speed_mps", "climb_mps", "heading_deg"
_STATE = "battery_share", "armed", "custom_mode", "gps_fix_type", "satellites"
SAMPLE = np.dtype([(name, float) for name in ("time_s", *_FIX, *_STATE)])
_PHASES = {
    Mode.MISSION: Phase.FLYING,
    Mode.HOLD: Phase.HOLDING,
    Mode.RETURN: Phase.RETURNING,
    Mode.LAND: Phase.LANDING,
    Mode.STANDBY: Phase.LAUNCHING,
}


class Recording:
    """Times are seconds since the flight began, on the station's clock."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.events: list[tuple[float, Event]] = []
        self.samples: dict[str, np.ndarray[Any, Any]] = {}
        self.marks: dict[str, Mark] = {}
        self._plans: list[tuple[float, Plan]] = []
        self._records: defaultdict[str, list[tuple[float, Any]]] = defaultdict(list)
        self._autopilots: dict[int, Autopilot | None] = {}
        try:
            began_s = self._read_journal()
            self._sysids = self._plans[0][1].scenario.sysids
        except InputError:
            raise
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{folder / JOURNAL_NAME}: its records do not fit together") from None
        self._read_telemetry(began_s)
        self._work = sum(sum(task_sizes(s).values()) for s in self._plans[0][1].sorties)
        ends_s = [rows["time_s"][-1] for rows in self.samples.values()]
        self.end_s = float(max([*ends_s, *(at_s for at_s, _ in self.events)]))

    def status(self, time_s: float) -> Status:
        plan = (_until(self._plans, time_s) or [self._plans[0][1]])[-1]
        done = {kind: _until(entries, time_s) for kind, entries in self._records.items()}
        launches = {record["drone"]: record for record in done.get("launching", [])}
        drones = tuple(self._drone(name, time_s, launches.get(name)) for name in self._sysids)
        clocks_s = [
            launch["clock_s"] + drone.fix.boot_s - launch["boot_s"]
            for drone in drones
            if drone.fix and (launch := launches.get(drone.id))
        ]
        served = frozenset(record["target"] for record in done.get("served", []))
        return Status(
            plan=plan,
            drones=drones,
            served=served,
            wanted=len(served | served_rounds(plan.sorties).keys()),
            replanning=False,
            finished=time_s >= self.end_s,
            scanned=frozenset(record["target"] for record in done.get("scanned", [])),
            imaged=tuple(done.get("imaged", [])),
            pictures=tuple(done.get("picture", [])),
            unconfirmed_targets=frozenset(
                record["target"]
                for record in done.get("served", [])
                if not record.get("confirmed", True)
            ),
            unconfirmed_rows=tuple(done.get("unconfirmed", [])),
            # Each from when it was made, but as it stands now, since it can still be changed.
            marks=tuple(self.marks[name] for name in dict.fromkeys(done.get("mark", []))),
            done_share=min(sum(done.get("done", [])) / max(self._work, 1), 1),
            clock_s=max(clocks_s) if clocks_s and plan.scenario.job.kind == "watch" else None,
        )

    def _drone(self, name: str, time_s: float, launch: dict[str, Any] | None) -> DroneStatus:
        rows = self.samples.get(name, np.empty(0, SAMPLE))
        sysid = self._sysids[name]
        if not (index := bisect_right(rows["time_s"], time_s)):
            return DroneStatus(
                name, Phase.WAITING, "", None, False, False, "", None, None, None, None, sysid=sysid
            )
        row = dict(zip(SAMPLE.names or (), rows[index - 1].item(), strict=True))
        autopilot, number = self._autopilots.get(self._sysids[name]), int(row["custom_mode"])
        mode = autopilot.mode(number) if autopilot else Mode.OTHER
        return DroneStatus(
            id=name,
            phase=_PHASES.get(mode, Phase.TAKEN_OVER) if row["armed"] else Phase.WAITING,
            detail="",
            round=launch["round"] if launch and row["armed"] else None,
            connected=time_s - row["time_s"] < LINK_LOST_S,
            aloft=bool(row["armed"]),
            mode=(autopilot.mode_names if autopilot else {}).get(number, f"mode {number}"),
            fix=Fix(*(row[key] for key in _FIX)),
            battery_share=None if math.isnan(row["battery_share"]) else row["battery_share"],
            planned_share=None,
            request=None,
            link_age_s=time_s - row["time_s"],
            gps_fix_type=int(row["gps_fix_type"]),
            satellites=int(row["satellites"]),
            sysid=sysid,
            fix_unix_s=self.began.timestamp() + row["time_s"],
        )

    def _read_journal(self) -> float:
        records = list(read_records(self.folder))
        self.simulated: bool = records[0]["simulated"]
        self.began = datetime.fromisoformat(records[0]["time"])
        flying: dict[str, Sortie] = {}
        for record in records:
            at_s = (datetime.fromisoformat(record["time"]) - self.began).total_seconds()
            match record["event"]:
                case "plan":
                    self._plans.append((at_s, load_plan(self.folder / Path(record["file"]).name)))
                case "note":
                    event = Event(Level(record["level"]), record["drone"], record["text"])
                    self.events.append((at_s, event))
                case "imaged":
                    ends = tuple(Position(lat=lat, lon=lon) for lat, lon in record["ends"])
                    self._records["imaged"].append((at_s, ends))
                    self._records["unconfirmed"] += [(at_s, ends)] * (
                        not record.get("confirmed", True)
                    )
                case "mark":
                    self.marks[record["mark"]["id"]] = Mark.from_record(record)
                    self._records["mark"].append((at_s, record["mark"]["id"]))
                case "picture":
                    shot = Shot.from_record(record, flying[record["drone"]].path[0])
                    self._records["picture"].append((at_s, shot.pose))
                case "done":
                    size = task_size(flying[record["drone"]], record["point"])
                    self._records["done"].append((at_s, size))
                case "served" | "scanned" | "launching" as kind:
                    self._records[kind].append((at_s, record))
            if record["event"] == "launching":
                own = self._plans[-1][1].sorties_of(record["drone"])
                flying |= {s.drone: s for s in own if s.round == record["round"]}
        return self.began.timestamp()

    def _read_telemetry(self, began_s: float) -> None:
        path = self.folder / "flight.tlog"
        states = {sysid: Telemetry() for sysid in self._sysids.values()}
        compids: dict[int, int] = {}
        rows: defaultdict[int, list[tuple[Any, ...]]] = defaultdict(list)
        for heard_s, message in read_tlog(path) if path.is_file() else ():
            if (state := states.get(sysid := message.get_srcSystem())) is None:
                continue
            compid = message.get_srcComponent()
            if is_autopilot(message) and compid < compids.get(sysid, math.inf):
                self._autopilots[sysid], compids[sysid] = autopilot_for(message.autopilot), compid
            if compid != compids.get(sysid):  # a gimbal's heartbeat would read as disarmed
                continue
            state.update(message, at_s := heard_s - began_s)
            if state.fix and (not rows[sysid] or at_s - rows[sysid][-1][0] >= SAMPLE_S):
                place = (getattr(state.fix, key) for key in _FIX)
                rows[sysid].append((at_s, *place, *(getattr(state, key) for key in _STATE)))
        self.samples = {
            name: np.array(rows[sysid], SAMPLE)
            for name, sysid in self._sysids.items()
            if rows[sysid]
        }
        if not self.samples:
            raise InputError(
                f"{path}: holds no position of any drone, so there is nothing to replay"
            )


def _until(entries: list[tuple[float, Any]], time_s: float) -> list[Any]:
    return [entry for at_s, entry in entries if at_s <= time_s]
