"""Planned against flown time and energy on ArduCopter SITL. See docs/flying.md before running."""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path
from statistics import fmean

sys.path.insert(0, str(Path(__file__).parents[1]))  # SITL is started as the tests start it

from tables import table

import planners
from mavlink_bridge.recorded import recorded_flights
from planners import Plan, Scenario
from planners.model.drone import presets
from tests.test_sitl import real_field

EXAMPLES = Path(__file__).parents[1] / "assets" / "examples"
JOBS = "inspect", "survey", "collect", "detect", "watch"
WINDS_MPS, FROM_DEG, SPEEDUP = (0, 6), 250, 20
AIRCRAFT = presets()["arducopter-sitl"]["drone"] | {"battery_wh": 110}


def plan_of(job: str, wind_mps: float) -> Plan:
    """The job's example, for its first two drones with the figures of SITL's quad."""
    data = json.loads((EXAMPLES / f"{job}.json").read_text(encoding="utf-8"))
    data["drones"] = [drone | AIRCRAFT | {"hover_w_per_m": 0} for drone in data["drones"][:2]]
    data["wind"] = {"speed_mps": wind_mps, "from_deg": FROM_DEG}
    return planners.plan(Scenario.from_dict(data), iterations=2000)


def errors(plan: Plan, folder: Path) -> list[tuple[float, float]]:
    """By what share the time and energy of each drone's first sortie exceed those flown."""
    wind = plan.scenario.wind
    weather = f"SIM_WIND_SPD {wind.speed_mps}\nSIM_WIND_DIR {wind.from_deg}\nSIM_WIND_T_ALT 10"
    firsts = {own[0].drone: own[0] for d in plan.scenario.sysids if (own := plan.sorties_of(d))}
    with real_field(folder, plan, weather, speedup=SPEEDUP) as day:
        history = day.journal.history
        while {launch.sortie.drone for launch in history.flights if launch.landed} != firsts.keys():
            if day.director.status.finished:
                raise SystemExit("\n".join(map(str, day.events)))
            day.director.step()
    flights = recorded_flights(day.journal.tlog)
    pairs = [(sortie, flights[plan.scenario.sysids[name]][0]) for name, sortie in firsts.items()]
    return [(s.duration_s / f.duration_s - 1, s.energy_wh / f.energy_wh - 1) for s, f in pairs]


def figures() -> str:
    rows = []
    for wind_mps in WINDS_MPS:
        for job in JOBS:
            with tempfile.TemporaryDirectory() as folder:
                found = errors(plan_of(job, wind_mps), Path(folder))
            cells = [
                f"{fmean(column):+.1%} ({max(column, key=abs):+.1%})"
                for column in zip(*found, strict=True)
            ]
            rows.append([f"{wind_mps} m/s", job.capitalize(), str(len(found)), *cells])
            print(*rows[-1], file=sys.stderr)
    return table(["Wind", "Job", "Sorties", "Time", "Energy"], rows)
