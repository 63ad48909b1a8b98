"""What became of each sortie of a flight, from its journal and telemetry log."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from gcs.flight.airborne.sortie import ROUNDS_WAIT
from gcs.flight.history import History, Launch, Record
from gcs.flight.history.silence import LastHeard
from gcs.flight.history.trail import Step, next_step
from mavlink_bridge import Fix
from mavlink_bridge.links.tlog import read_tlog
from planners import Sortie


@dataclass
class FlownSortie:
    sortie: Sortie  # as it was launched
    number: int  # among its drone's, since a replan numbers the rounds afresh
    launched: datetime
    launch: Launch
    end: Record | None = None
    served: list[str] = field(default_factory=list)
    diversions: list[str] = field(default_factory=list)
    silent: LastHeard | None = None  # if it has not been heard since
    found: bool = False  # it was lost, and then heard on the ground

    @property
    def name(self) -> str:
        return f"{self.sortie.drone} sortie {self.number}"

    @property
    def is_lost(self) -> bool:
        return bool(self.end and self.end["event"] == "lost" and not self.found)

    @property
    def last_place(self) -> Fix | Step | None:
        return self.silent.fix if self.silent else self.fixes[-1] if self.fixes else None

    @property
    def outcome(self) -> str:
        if self.end is None:
            place = self.last_place
            last = [f"last heard at {place.lat:.5f}, {place.lon:.5f}"] if place else []
            return "; ".join(["not seen to land", *last])
        causes = ", then ".join(dict.fromkeys(self.launch.causes))
        problem: str = self.end["problem"] or f"after {causes}, " * bool(causes) + ROUNDS_WAIT
        problem += "; later heard on the ground" * self.found
        return problem.replace(ROUNDS_WAIT, "it landed at its pad")

    @property
    def duration_s(self) -> float | None:
        return self.fixes[-1].flown_s if self.fixes and self.launch.landed else None

    @property
    def battery_left(self) -> float | None:
        return (self.end or {}).get("battery_share")

    @property
    def battery_share(self) -> float | None:
        """How much of the battery it used."""
        return None if self.battery_left is None else self.launch.battery_share - self.battery_left

    @property
    def fixes(self) -> list[Step]:
        return self.launch.trail

    def follows(self, sortie: Sortie) -> bool:
        """A replan numbers the rounds and times afresh, so only the route tells."""
        return same_route(self.sortie, sortie)


class Logbook:
    """Collects the sorties while a journal is replayed."""

    def __init__(self) -> None:
        self.sorties: list[FlownSortie] = []

    def see(self, record: Record, history: History) -> None:
        if not (drone := record.get("drone")):
            return
        own = [flown for flown in self.sorties if flown.sortie.drone == drone]
        match record["event"]:
            case "launching":
                launch, when = history.launches[drone], datetime.fromisoformat(record["time"])
                self.sorties.append(FlownSortie(launch.sortie, len(own) + 1, when, launch))
            case "not launched":
                kept = {id(launch) for launch in history.flights}
                self.sorties = [flown for flown in self.sorties if id(flown.launch) in kept]
            case "served" if own:
                own[-1].served.append(record["target"])
            case "diverted" if own and record.get("purpose") not in ("follow", "recall"):
                own[-1].diversions += filter(None, [record["text"]])
            case "looked" if own:
                own[-1].diversions.append(f"looked at {record['label']} for {record['seconds']} s")
            case "over" | "lost":
                own[-1].end = record
            case "found" if record["aloft"]:
                own[-1].end = own[-1].silent = None
            case "found":
                own[-1].found, own[-1].silent = True, None
            case "silent" if own:
                own[-1].silent = LastHeard.from_record(record)
            case "heard" if own:
                own[-1].silent = None


def fill_trails(sorties: list[FlownSortie], tlog: Path, sysids: dict[str, int]) -> None:
    """From the telemetry log, for a journal of the first release, which holds no tracks."""
    spans: dict[int, list[tuple[float, float, Launch]]] = {}
    for flown in sorties:
        if not flown.fixes:
            end_s = datetime.fromisoformat(flown.end["time"]).timestamp() if flown.end else math.inf
            span = flown.launched.timestamp(), end_s, flown.launch
            spans.setdefault(sysids[flown.sortie.drone], []).append(span)
    for heard_s, message in read_tlog(tlog) if spans and tlog.is_file() else ():
        if message.get_type() != "GLOBAL_POSITION_INT":
            continue
        for from_s, to_s, launch in spans.get(message.get_srcSystem(), ()):
            if from_s <= heard_s <= to_s and (message.lat or message.lon):
                step = next_step(launch.trail, Fix.from_message(message), launch.boot_s)
                launch.trail += [step] if step else []


def same_route(one: Sortie, other: Sortie) -> bool:
    routes = [[(p.lat, p.lon, p.hover_s, p.do) for p in s.path] for s in (one, other)]
    return one.drone == other.drone and routes[0] == routes[1]
