"""Small surveys in metres, and an exhaustive search that shares nothing with the planners."""

import heapq
import math
from itertools import combinations, pairwise, product

import numpy as np
import shapely

import planners
from planners.search.problem import Problem, Search
from planners.survey.network.costing import build_network
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.splitting import sites_for
from planners.survey.rows.areas import row_layouts
from tests.helpers import box, drone, projection, scenario, xy, zone
from tests.planners.cases import ranged

CAMERA = {
    "sensor_width_mm": 12,
    "sensor_height_mm": 9,
    "focal_length_mm": 8,
    "image_width_px": 4000,
}
FAR = zone("far", box(500, 300, 900, 700))
TRIO = [drone(name, battery_wh=50, swap_s=30) for name in "abc"]


def line(name, *points):
    coordinates = [list(projection()(x, y, inverse=True)) for x, y in points]
    return {"id": name, "geometry": {"type": "LineString", "coordinates": coordinates}}


def survey(*areas, job=(), **keys):
    job = {"kind": "survey", "swath_m": 40} | dict(job)
    return scenario((), job=job, areas=list(areas), **keys)


def plan_of(*areas, **keys):
    return planners.plan(survey(*areas, **keys), iterations=20_000)


def choices(plan):
    return [plan, *map(plan.choose, range(len(plan.alternatives)))]


def imaged(sorties):
    return [(a, b) for sortie in sorties for a, b in pairwise(sortie.path) if a.do]


def tracks(sorties):
    return shapely.MultiLineString([(xy(a), xy(b)) for a, b in imaged(sorties)])


def network(case):
    fleet = SurveyFleet(Problem(case))
    rows = next(row_layouts(fleet.site, fleet.problem.layers)).rows
    return build_network(fleet, rows, sites_for(fleet, rows), Search())


def tiny(seed, rows=3):
    """Some row lies beyond a round trip from the base, so stations are needed."""
    chance = np.random.default_rng(seed)
    ends = [
        ((250 * n + 200, chance.uniform(0, 300)), (250 * n + 200, chance.uniform(900, 1250)))
        for n in range(rows)
    ]
    fleet = [
        ranged("a", 2200, 12, recharge_ratio=2, swap_s=10),
        ranged("b", 1700, 10, recharge_ratio=1.5),
    ]
    areas = [line(f"r{n}", *row) for n, row in enumerate(ends)]
    return survey(*areas, physics="ideal", drones=fleet), ends


def quickest_s(one, rows, stations, in_order=False):
    """By the rows done, as a bit mask: the quickest way home. Dijkstra over every state."""
    range_m = one.usable_wh / one.cruise_w * 3600 * one.speed_mps
    pace, base = (1 + one.recharge_ratio) / one.speed_mps, (0, 0)
    queue, seen, home_s = [(0.0, 0, base, 0.0)], set(), {}
    while queue:
        time_s, done, here, used_m = heapq.heappop(queue)
        if (state := (done, here, round(used_m, 6))) in seen:
            continue
        seen.add(state)
        if here == base and not used_m:
            home_s.setdefault(done, time_s)
        for charger in base, *stations:
            if 0 < used_m + (leg_m := math.dist(here, charger)) <= range_m:
                heapq.heappush(queue, (time_s + leg_m * pace + one.swap_s, done, charger, 0.0))
        for n, row in enumerate(rows):
            if done >> n & 1 or (in_order and done != 2**n - 1):
                continue
            for enter, leave in row, row[::-1]:
                more_m = math.dist(here, enter) + math.dist(enter, leave)
                if used_m + more_m <= range_m:
                    step = time_s + more_m * pace, done | 1 << n, leave, used_m + more_m
                    heapq.heappush(queue, step)
    return home_s


def brute_front(case, rows):
    front, sites = [], [end for row in rows for end in row]
    for count in range(len(sites) + 1):
        least_s = math.inf
        for stations in combinations(sites, count):
            tables = [quickest_s(one, rows, stations) for one in case.drones]
            for owners in product(range(len(tables)), repeat=len(rows)):
                masks = [
                    sum(1 << n for n, o in enumerate(owners) if o == k) for k in range(len(tables))
                ]
                least_s = min(
                    least_s, max(t.get(m, math.inf) for t, m in zip(tables, masks, strict=True))
                )
        if least_s < (front[-1][1] if front else math.inf) - 1e-3:
            front.append((count, least_s))
    return front
