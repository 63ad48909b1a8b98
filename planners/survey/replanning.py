"""What is left of a survey in mid-flight, as a scenario that stands alone.

The stations that are set up become bases, so that a drone may start from one and no new one is
asked for. The areas become the stretches of rows that are still to be imaged.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np

from planners.errors import PlanningError
from planners.model.drone import Drone
from planners.model.imaging import most_front_overlap
from planners.model.jobs import SurveyJob
from planners.model.jobs.survey import Pad
from planners.model.plan import PathPoint, Plan, Sortie
from planners.model.scenario import PAD_RANGE_M, Area, Base, Scenario
from planners.model.schema import Position
from planners.model.situation import Situation
from planners.scheduling.replanning import pinned_drones, remaining_day
from planners.search.problem import Problem, Search
from planners.site.frame import Floats
from planners.site.site import Site
from planners.survey.field.remainder import remainder
from planners.survey.field.territories import short_of_each_other
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.splitting import out_of_reach, split_rows
from planners.survey.network.warm_start import visits_of
from planners.survey.rows.row import Row
from planners.survey.solving import solve


def replan_survey(plan: Plan, now: Situation, algorithm: str, search: Search) -> Plan:
    with search.paused():
        scenario, away = _as_it_stands(plan, now)
        scenario = scenario.replace(**remaining_day(plan, now))
        flying = _as_first_round(now.flying)
        site = Site(plan.scenario)
        left = remainder(site, plan.sorties, now.imaged, now.flying)
        # Terrain and zones are read only near the areas, and all beyond counts as closed.
        fleet = SurveyFleet(Problem(scenario.replace(areas=_areas(site, left)), flying), away)
        homeward = any(drone.id in away for drone in fleet.drones)
        if not left and not homeward:
            left_out = [
                f" {e.share:.1%} of {e.area} never had a row: {e.reason}." for e in plan.unseen
            ]
            raise PlanningError(
                "Nothing is left to plan: every row is imaged or being flown." + "".join(left_out)
            )
        rows, lost = split_rows(fleet, left, search) if left else ([], [])
        if lost and not rows and not homeward:
            raise out_of_reach(fleet, lost)
        scenario = scenario.replace(areas=_areas(fleet.site, short_of_each_other(fleet, rows)))
        fleet = SurveyFleet(Problem(scenario, flying), away)
    notes = [f"{sum(row.length_m for row in rows):.0f} m of rows are left to image."]
    if plan.stations:
        notes.append("The stations that are set up are listed as bases; no new one is needed.")
    if lost:
        lost_m = sum(row.length_m for row in lost)
        notes.append(f"{lost_m:.0f} m of rows are left out. {out_of_reach(fleet, lost)}")
    return solve(fleet, rows, algorithm, search, visits_of(fleet, plan.sorties), notes, plan.unseen)


def _as_it_stands(plan: Plan, now: Situation) -> tuple[Scenario, set[str]]:
    """The scenario without areas, and the drones that have yet to fly home."""
    old, job = plan.scenario, plan.scenario.job
    assert isinstance(job, SurveyJob)
    site, taken = Site(old), {base.id for base in old.bases}
    names = (name for n in count(1) if (name := f"station-{n}") not in taken)
    bases = [*old.bases, *(Base(id=next(names), lat=s.lat, lon=s.lon) for s in plan.stations)]
    places = site.frame.xys(bases)
    pads = {(pad.drone, pad.base): Position(lat=pad.lat, lon=pad.lon) for pad in job.pads}
    fleet = pinned_drones(plan)
    for drone in fleet:
        home = drone.landing_pad or drone.pad
        for base, pad in (drone.landing_base, home), (drone.base, drone.pad):
            pads[drone.id, base] = pad or site.frame.position(site.frame.xy(old.base(base)))

    def base_at(name: str, point: PathPoint) -> str:
        """Chargers can be near each other, so each pad is filed under the nearest that is free."""
        xy = site.frame.xy(point)
        for (owner, base), pad in pads.items():
            if owner == name and math.dist(site.frame.xy(pad), xy) < 0.05:
                return base
        nearest: list[str] = [
            bases[index].id for index in np.argsort(np.linalg.norm(places - xy, axis=1))
        ]
        base = next((base for base in nearest[:2] if (name, base) not in pads), nearest[0])
        if math.dist(places[[b.id for b in bases].index(base)], xy) > PAD_RANGE_M:
            base = nearest[0]
        pads[name, base] = Position(lat=point.lat, lon=point.lon)
        return base

    for sortie in plan.sorties:
        base_at(sortie.drone, sortie.path[-1])
    flying = {sortie.drone: sortie for sortie in now.flying}
    drones: list[Drone] = []
    away, radios = set(), dict(job.radio_bases)
    for drone in fleet:
        start = stands = drone.base
        if sortie_now := flying.get(drone.id):
            start, stands = (base_at(drone.id, sortie_now.path[end]) for end in (0, -1))
        elif drone.id in now.landed:
            start = stands = base_at(drone.id, now.landed[drone.id].path[-1])
        withdrawn = drone.id in now.without or not drone.available
        landing = stands if withdrawn else drone.landing_base
        changes: dict[str, Any] = {"base": start, "landing": landing, "available": not withdrawn}
        if not old.ideal:
            changes |= {"pad": pads[drone.id, start], "landing_pad": pads[drone.id, landing]}
        drones.append(drone.replace(**changes))
        if start != drone.base:
            radios.setdefault(drone.id, drone.base)
        if stands != landing and (drone.id in flying or drone.id in radios):
            away.add(drone.id)
    kept = [Pad(drone=name, base=base, lat=p.lat, lon=p.lon) for (name, base), p in pads.items()]
    job = job.replace(max_stations=0, pads=kept, radio_bases=radios)
    if (front_overlap := most_front_overlap(old)) != job.front_overlap:
        job = job.replace(front_overlap=front_overlap)  # it has set the speed of those in the air
    return old.replace(job=job, bases=bases, drones=drones, areas=[]), away


def _as_first_round(flying: Sequence[Sortie]) -> list[Sortie]:
    """They keep their times against each other, on which their separation may rest."""
    first_s = min((sortie.start_s for sortie in flying), default=0.0)
    return [
        sortie.replace(
            round=1,
            start_s=round(sortie.start_s - first_s, 3),
            path=[p.replace(arrive_s=round(p.arrive_s - first_s, 3)) for p in sortie.path],
        )
        for sortie in flying
    ]


def _areas(site: Site, rows: Sequence[Row]) -> list[Area]:
    def line(points: Floats) -> dict[str, Any]:
        return {"type": "LineString", "coordinates": site.frame.lat_lon(points)[:, ::-1].tolist()}

    return [
        Area.from_dict({"id": f"row-{number}", "geometry": line(row.points)})
        for number, row in enumerate(rows, start=1)
    ]
