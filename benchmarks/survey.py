"""Compares the survey's methods at equal time, and times a large case. Prints Markdown.

python benchmarks/survey.py [--quick] [--time-limit S] [--only fronts|large] [SCENARIO ...]

Without scenario files, the fronts are those of instances drawn at the paper's settings.
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Proj

import planners
from planners.survey import cardinality, coverage, front_of, hypervolumes

METHODS = "best", "emr", "emas", "emnf", "wem"
MODELS = (1800, 16, 2), (1320, 15, 2.73), (1200, 15, 3)  # seconds of flight, m/s, charging ratio
LONGEST_ROW_M, SPACING_M, POWER_W = 18_000, 500, 500  # the weakest model's range; the rest is ours
CASES = ("C", 10, 3), ("D", 10, 3), ("C", 20, 6), ("D", 20, 6), ("D", 30, 3), ("D", 30, 9)
LARGE_ROWS, LARGE_DRONES = 300, 9
LAT, LON = 47.0, 8.0
PROJECTION = Proj(proj="aeqd", lat_0=LAT, lon_0=LON, ellps="WGS84")


def lon_lat(points: list[tuple[float, float]]) -> list[list[float]]:
    return [list(PROJECTION(x, y, inverse=True)) for x, y in points]


def scenario(name: str, swath_m: float, **keys: Any) -> planners.Scenario:
    job, base = {"kind": "survey", "swath_m": swath_m}, {"id": "base", "lat": LAT, "lon": LON}
    return planners.Scenario.from_dict({"name": name, "job": job, "bases": [base]} | keys)


def paper_instance(kind: str, rows: int, drones: int) -> planners.Scenario:
    """Type C has rows of one length side by side; in type D each has its own."""
    chance = np.random.default_rng([rows, drones, ord(kind)])
    lengths_m = chance.uniform(LONGEST_ROW_M / 2, LONGEST_ROW_M, rows)
    if kind == "C":
        lengths_m[:] = lengths_m[0]
    areas = []
    for number, length_m in enumerate(lengths_m, start=1):
        x, y = SPACING_M * number, SPACING_M + (lengths_m.max() - length_m) / 2
        line = {"type": "LineString", "coordinates": lon_lat([(x, y), (x, y + length_m)])}
        areas.append({"id": f"row{number}", "geometry": line})
    fleet = []
    for number in range(drones):
        flight_s, speed_mps, ratio = MODELS[number % len(MODELS)]
        fleet.append(
            {"id": f"d{number + 1}", "base": "base", "altitude_m": 100, "reserve": 0}
            | {"speed_mps": speed_mps, "recharge_ratio": ratio, "cruise_w": POWER_W}
            | {"hover_w": POWER_W, "battery_wh": flight_s * POWER_W / 3600}
        )
    name = f"{kind}, {rows} rows, {drones} drones"
    return scenario(name, SPACING_M, physics="ideal", drones=fleet, areas=areas)


def field_instance(rows: int, drones: int) -> planners.Scenario:
    """A strip of forest in a wind, swept across, with a village cut out of one edge."""

    def box(name: str, west: float, south: float, east: float, north: float) -> dict[str, Any]:
        ring = lon_lat([(west, south), (east, south), (east, north), (west, north)])
        return {"id": name, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    fleet = [
        {"id": f"d{n + 1}", "base": "base", "altitude_m": 40, "speed_mps": 9, "swap_s": 60}
        | {"battery_wh": 130 + 20 * (n % 3), "cruise_w": 370, "hover_w": 350}
        for n in range(drones)
    ]
    case = scenario(
        f"field, {rows} rows, {drones} drones",
        25,
        drones=fleet,
        areas=[box("forest", -12.5 * rows, 100, 12.5 * rows, 900)],
        no_fly=[box("village", 300, 0, 700, 400)],
        wind={"speed_mps": 3, "from_deg": 250},
    )
    return case.replace(job=case.job.replace(sweep_deg=0))


def table(*heads: str) -> None:
    print()
    row(*heads)
    row(*["---"] * len(heads))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def compare(cases: list[planners.Scenario], time_limit_s: float) -> None:
    print(f"\nHypervolume / coverage of the other fronts / cardinality, {time_limit_s:g} s each")
    table("Instance", *(f"`{method}`" for method in METHODS))
    for case in cases:
        fronts = [front_of(planners.plan(case, method, time_limit_s, 1)) for method in METHODS]
        cells = []
        for index, volume in enumerate(hypervolumes(fronts)):
            covered = coverage(fronts[index], *fronts[:index], *fronts[index + 1 :])
            cells.append(f"{volume:.3f} / {covered:.2f} / {cardinality(fronts[index])}")
        row(case.name, *cells)


def time_large(cases: list[planners.Scenario], time_limit_s: float) -> None:
    print(f"\n`best` with {time_limit_s:g} s of search; the time is to the checked plan")
    table("Instance", "Seconds", "Choices", "Fewest stations", "Most stations")
    for case in cases:
        began_s = time.monotonic()
        front = front_of(planners.plan(case, "best", time_limit_s, 1))
        ends = (f"{count}: {route_s / 3600:.2f} h" for count, route_s in (front[0], front[-1]))
        row(case.name, f"{time.monotonic() - began_s:.1f}", len(front), *ends)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", type=Path)
    parser.add_argument("--quick", action="store_true", help="one small case of each table")
    parser.add_argument("--time-limit", type=float, help="seconds for each search (10; quick: 1)")
    parser.add_argument("--only", choices=["fronts", "large"])
    args = parser.parse_args()
    time_limit_s = args.time_limit or (1 if args.quick else 10)
    planners.plan(paper_instance("C", 2, 1), iterations=1)  # so that no figure includes compiling
    if args.only != "large":
        drawn = [paper_instance(*case) for case in (CASES[:1] if args.quick else CASES)]
        compare([planners.load_scenario(path) for path in args.scenarios] or drawn, time_limit_s)
    if args.only != "fronts":
        rows = LARGE_ROWS // 5 if args.quick else LARGE_ROWS
        large = [paper_instance("D", rows, LARGE_DRONES), field_instance(rows, LARGE_DRONES)]
        time_large(large, time_limit_s)


if __name__ == "__main__":
    main()
