"""Times `sortie import` on large tables, from the start of the process to its end.

python benchmarks/importing.py [ROWS]
"""

from __future__ import annotations

import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

RUNS = 3
EMPTY = {"format": "sortie-scenario", "version": 1, "job": {"kind": "inspect"}}


def sexagesimal(degrees: float, letter: str) -> str:
    minutes, seconds = divmod(round(degrees * 3600, 2), 60)
    return f"{minutes // 60:.0f}°{minutes % 60:.0f}'{seconds:.2f}{letter}".replace(".", ",")


CASES: dict[str, tuple[str, Callable[[float, float], str], list[str]]] = {
    "decimal degrees": ("lat,lon", lambda a, b: f"{47 + a:.7f},{8 + b:.7f}", []),
    "minutes, seconds, decimal commas": (
        "lat;lon",
        lambda a, b: f"{sexagesimal(47 + a, 'N')};{sexagesimal(8 + b, 'E')}",
        [],
    ),
    "UTM metres": (
        "x,y",
        lambda a, b: f"{4e5 + a * 5e4:.2f},{5.2e6 + b * 5e4:.2f}",
        ["--crs", "EPSG:32632"],
    ),
    "decimal degrees, --into": ("lat,lon", lambda a, b: f"{47 + a:.7f},{8 + b:.7f}", ["--into"]),
}


def main(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        table, scenario = Path(folder, "targets.csv"), Path(folder, "scenario.json")
        for name, (header, position, flags) in CASES.items():
            rng, gap = random.Random(0), header.strip("latonxy")
            lines = [gap.join(["id", header, "value", "hover_s"])] + [
                gap.join([f"t{n}", position(rng.random(), rng.random()), str(n % 100), "5"])
                for n in range(rows)
            ]
            table.write_text("\n".join(lines), encoding="utf-8")
            into = [str(scenario)] * ("--into" in flags)
            command = [sys.executable, "-m", "gcs", "import", str(table), "--as", "targets"]
            times_s = []
            for _ in range(RUNS):
                scenario.write_text(json.dumps(EMPTY | {"bases": [], "drones": []}))
                began_s = time.perf_counter()
                done = subprocess.run([*command, *flags, *into], capture_output=True, check=True)
                times_s.append(time.perf_counter() - began_s)
            read = json.loads(scenario.read_bytes())["targets"] if into else json.loads(done.stdout)
            print(f"{name:34} {len(read):,} targets, median {sorted(times_s)[RUNS // 2]:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
