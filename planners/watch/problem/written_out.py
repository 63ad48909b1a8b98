"""Tracks that a scenario only implies, written out so that a plan stands alone."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from planners.model.scenario import Scenario, Target, TrackLeg
from planners.model.tracks import stretches
from planners.scheduling.schedule import LAUNCH_GAP_S
from planners.search.problem import Problem
from planners.site.frame import LocalFrame
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.layers import stacks
from planners.watch.problem.posts import outside
from planners.watch.problem.tracks import job_of
from planners.watch.problem.transits import transit_costs

STEP_M, LEAST_STEP_S = 8.0, 1.0  # between the points of a steady track
ROUND_S = 5


def steady(target: Target) -> Target:
    """It leaves each point of its track as that window opens, and is at the next as it closes."""
    track = []
    for run in stretches(target):
        frame = LocalFrame(run[0])
        for (leg, _), (start, end) in zip(
            itertools.pairwise(run), itertools.pairwise(frame.xys(run)), strict=True
        ):
            most = int((leg.to_s - leg.from_s) / LEAST_STEP_S)
            count = max(min(math.ceil(math.dist(start, end) / STEP_M - 1e-3), most), 1)
            places = frame.lat_lon(np.linspace(start, end, count, endpoint=False)).round(9)
            times_s = np.linspace(leg.from_s, leg.to_s, count + 1).round(3).tolist()
            steps = [
                TrackLeg(lat=lat, lon=lon, from_s=times_s[k], to_s=times_s[k + 1])
                for k, (lat, lon) in enumerate(places.tolist())
            ]
            track += steps if count > 1 else [leg]
        track.append(run[-1])
    return target.replace(track=track)


def as_planned(scenario: Scenario, targets: Sequence[Target], now_s: float) -> list[Target]:
    """Targets for a replan, as an operator's scenario has them, written out like the plan's."""
    job, planned = job_of(scenario), {target.id: target for target in scenario.targets}

    def written(target: Target) -> Target:
        if "track" in target.model_fields_set or job.duration_s is None:
            return steady(target) if job.steady else target
        place = {"lat": target.lat, "lon": target.lon}
        if (known := planned.get(target.id)) is None:
            return target.replace(track=[place | {"from_s": now_s, "to_s": now_s + job.duration_s}])
        stands = (known.lat, known.lon) == (target.lat, target.lon)
        return target.replace(
            track=[leg if stands else leg.replace(**place) for leg in known.track]
        )

    return list(map(written, targets))


def with_durations(scenario: Scenario) -> Scenario:
    """Targets with no track stay where they are for `duration_s`, from when drones can be there."""
    duration_s, bare = job_of(scenario).duration_s, [t for t in scenario.targets if not t.track]
    if duration_s is None or not bare:
        return scenario

    def starting(from_s: float) -> Scenario:
        window = {"from_s": from_s, "to_s": from_s + duration_s}
        targets = [
            t if t.track else t.replace(track=[{"lat": t.lat, "lon": t.lon} | window])
            for t in scenario.targets
        ]
        return scenario.replace(targets=targets)

    problem = Problem(starting(0))
    fleet = WatchFleet(problem, None if scenario.ideal else stacks(problem)[0])
    places = outside(fleet.common_router.closed, problem.site.frame.xys(bare))
    ways_s = np.sort([transit_costs(fleet, craft, places)[0] for craft in fleet.crafts], axis=0)
    # Each may need a drone of its own. One that none reaches is explained by the planner.
    ways_s = ways_s[: len(bare)]
    there_s = ways_s[np.isfinite(ways_s)].max(initial=0) + fleet.overlap_s / 2
    there_s += LAUNCH_GAP_S * len(ways_s) * (not scenario.ideal)
    return starting(ROUND_S * math.ceil(there_s / ROUND_S))
