"""What it costs the station to follow 50 vehicles that each report their position at 10 Hz."""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import instances
from tables import table

import planners
from gcs.flight import Director, Journal
from mavlink_bridge import Fleet
from planners import Scenario

VEHICLES = 50
SPEEDUP = 2.5  # the station asks for 4 Hz, and gets everything else 2.5 times as often too


def fifty_drones() -> Scenario:
    places = [(400 * (k % 10), 400 * (k // 10)) for k in range(VEHICLES)]
    drone = {"preset": "arducopter-sitl", "altitude_m": 20, "battery_wh": 75}
    return Scenario.from_dict(
        {
            "job": {"kind": "inspect", "rounds": 1},
            "bases": [{"id": f"b{k}"} | instances.at(*xy) for k, xy in enumerate(places)],
            "drones": [drone | {"id": f"d{k}", "base": f"b{k}"} for k in range(VEHICLES)],
            "targets": [
                {"id": f"t{k}", "hover_s": 420} | instances.at(x + 40, y + 40)
                for k, (x, y) in enumerate(places)
            ],
            "physics": "ideal",  # fifty layers would not fit under the ceiling
        }
    )


def following(seconds: float = 30) -> str:
    with tempfile.TemporaryDirectory() as folder:
        plan, path = planners.plan(fifty_drones(), "gap"), Path(folder, "plan.json")
        planners.save_plan(plan, path)
        command = [sys.executable, "-m", "gcs", "sim", path, "--port=0", f"--speedup={SPEEDUP}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as simulator:
            try:
                links = [
                    re.findall(r"tcp:\S+", simulator.stdout.readline())[0] for _ in range(VEHICLES)
                ]
                with (
                    Fleet(links) as fleet,
                    Journal.begin(Path(folder), plan, simulated=True) as journal,
                ):
                    return _measure(Director(fleet, journal, auto_confirm=True), fleet, seconds)
            finally:
                simulator.kill()


def _measure(director: Director, fleet: Fleet, seconds: float) -> str:
    while not all(drone.aloft for drone in director.step().drones):
        if director.status.finished:
            raise SystemExit("Not every drone took off.")

    def behind_s() -> float:
        """Up to a constant, how old the oldest of the newest positions is."""
        return (
            time.monotonic()
            - min(v.telemetry.fix.boot_s for v in fleet.vehicles.values()) / SPEEDUP
        )

    began_s, cpu_s, lags_s = time.monotonic(), time.process_time(), []
    while time.monotonic() - began_s < seconds:
        aloft = sum(drone.aloft for drone in director.step().drones)
        lags_s.append(behind_s())
    share, tenth = (time.process_time() - cpu_s) / seconds, len(lags_s) // 10
    growth_ms = (min(lags_s[-tenth:]) - min(lags_s[:tenth])) * 1000
    header = (
        "Vehicles in the air",
        "Share of one core",
        f"Backlog growth in {seconds:g} s",
        "Largest lag",
    )
    return table(
        header,
        [
            [
                aloft,
                f"{share:.0%}",
                f"{growth_ms:+.0f} ms",
                f"{(max(lags_s) - min(lags_s)) * 1000:.0f} ms",
            ]
        ],
    )


if __name__ == "__main__":
    print(following())
