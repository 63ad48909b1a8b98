"""What inspect, collect and detect demand of a plan."""

from __future__ import annotations

import math
from collections.abc import Iterator

from planners.checker.metrics import metric_faults, metrics, served_rounds
from planners.flight.mission_size import is_imaging
from planners.model.imaging import picture_m, sweep_m
from planners.model.jobs import CollectJob, DetectJob, VisitingJob
from planners.model.plan import Plan, Sortie
from planners.model.scenario import Scenario, Target
from planners.site.frame import Floats
from planners.site.site import Site

RANGE_SLACK_M = 0.05
HOVER_SLACK_S = 0.01
ACTIONS = {"inspect": ("inspect",), "collect": ("collect",), "detect": ("inspect", "scan")}
OPTIONAL_METRICS = "accumulative_coverage", "mean_delay_s", "finish_s"


def faults(site: Site, plan: Plan) -> Iterator[str]:
    job = plan.scenario.job
    assert isinstance(job, VisitingJob)
    done: set[tuple[str, str]] = set()
    for sortie in plan.sorties:
        yield from (f"{sortie.name} {fault}." for fault in _visits(site, plan, sortie, done))
        if plan.scenario.likelihood:
            yield from (f"{sortie.name} {fault}." for fault in _sweeps(plan.scenario, sortie))
    if isinstance(job, DetectJob):
        missed = [
            t.id for t in plan.scenario.targets if t.needs_scan and ("scan", t.id) not in done
        ]
        yield from (f"Target {name} is never scanned." for name in missed)
    yield from _accounted_for(plan)
    if late := [sortie for sortie in plan.sorties if sortie.round > job.rounds]:
        yield f"{late[0].name} is beyond the job's {job.rounds} rounds."
    else:
        yield from metric_faults(plan, metrics(plan.scenario, plan.sorties), OPTIONAL_METRICS)


def _visits(site: Site, plan: Plan, sortie: Sortie, done: set[tuple[str, str]]) -> Iterator[str]:
    scenario, stored_mb = plan.scenario, 0.0
    for index, (point, place) in enumerate(zip(sortie.path, site.points(sortie), strict=True)):
        needed_s = 0.0
        for action in point.do:
            if action.action == "survey" and scenario.likelihood and len(point.do) == 1:
                continue
            if action.action not in ACTIONS[scenario.job.kind] or action.target is None:
                yield f"does something at point {index} that is no part of this job"
                continue
            target, xy = site.targets[action.target]
            off_m, range_m, hover_s = _demand(site, action.action, target, xy, place)
            if off_m > range_m + RANGE_SLACK_M:
                yield f"would {action.action} {target.id} from {off_m:.1f} m away"
            if (action.action, target.id) in done:
                yield f"would {action.action} {target.id} a second time"
            done.add((action.action, target.id))
            needed_s += hover_s
            stored_mb += (target.data_mb or 0) * (action.action == "collect")
        if point.hover_s < needed_s - HOVER_SLACK_S:
            yield f"hovers {point.hover_s:g} s of {needed_s:g} s at point {index}"
    storage_mb = scenario.drone(sortie.drone).storage_mb
    if storage_mb is not None and stored_mb > storage_mb + 1e-6:
        yield f"collects {stored_mb:g} MB, but has storage for {storage_mb:g}"


def _sweeps(scenario: Scenario, sortie: Sortie) -> Iterator[str]:
    """A search counts a swath along each imaged leg, so the camera must see that much."""
    if is_imaging(sortie.path[-1].do):
        yield "leaves the camera running for its landing"
    size_m = picture_m(scenario, scenario.drone(sortie.drone), sortie.altitude_m)
    if size_m and not scenario.ideal and size_m[0] < (swath_m := sweep_m(scenario)) - RANGE_SLACK_M:
        yield f"sees a swath of {size_m[0]:.1f} m, not {swath_m:g} m"


def _demand(
    site: Site, action: str, target: Target, xy: Floats, place: Floats
) -> tuple[float, float, float]:
    """How far the drone is from the target, how far it may be, and how long it must stay."""
    job, off_m = site.scenario.job, math.dist(place[:2], xy)
    if action == "scan" and isinstance(job, DetectJob):
        return off_m, job.range_m, target.scan_s
    if isinstance(job, CollectJob):
        above_m = place[2] - site.ground_m(xy[None])[0] - target.height_m
        return math.hypot(off_m, above_m), job.range_m, target.transfer_s
    return off_m, 0.0, target.hover_s


def _accounted_for(plan: Plan) -> Iterator[str]:
    served, unserved = served_rounds(plan.sorties), {e.target for e in plan.unserved}
    for target in plan.scenario.targets:
        if target.id in served and target.id in unserved:
            yield f"Target {target.id} is served, yet listed as unserved."
        elif target.id not in served and target.id not in unserved:
            yield f"Target {target.id} is neither served nor listed as unserved."
