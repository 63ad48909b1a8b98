"""Tracks: whether they make sense, and how they change once the watch is under way."""

from __future__ import annotations

import math

from planners.errors import InputError
from planners.model.degrees import Placed
from planners.model.jobs import WatchJob
from planners.model.scenario import Scenario, Target
from planners.site.frame import LocalFrame


def job_of(scenario: Scenario) -> WatchJob:
    assert isinstance(scenario.job, WatchJob)
    return scenario.job


def require_tracks(scenario: Scenario) -> None:
    """Raise `InputError` unless there is something to watch, and each window takes time."""
    if not scenario.targets:
        raise InputError("targets: there is none; add a target with a track")
    job = job_of(scenario)
    for number, target in enumerate(scenario.targets):
        place = f"targets[{number}] ({target.id}).track"
        if not target.track and job.replanned_s is None and job.duration_s is None:
            raise InputError(
                f"{place}: is empty; say where the target will be and when, or set job.duration_s"
            )
        for index, leg in enumerate(target.track):
            if leg.to_s <= leg.from_s:
                raise InputError(
                    f"{place}[{index}]: to_s ({leg.to_s:g}) must be after from_s ({leg.from_s:g})"
                )


def from_now(target: Target, now_s: float) -> Target:
    """The target without the past of its track."""
    ahead = [leg for leg in target.track if leg.to_s > now_s]
    return target.replace(track=[leg.replace(from_s=max(leg.from_s, now_s)) for leg in ahead])


def corrected(target: Target, position: Placed, now_s: float) -> Target:
    """The target, given that it is really at `position` at `now_s`.

    The rest of its track keeps its shape and times, and moves by the same error. The past stays.
    Between windows it is the next leg that moves there; a track that is over stays as it is.
    """
    if not 0 <= now_s < math.inf:
        raise InputError(f"now_s: must be a time from 0 up, not {now_s:g}")
    target = target.replace(lat=position.lat, lon=position.lon)
    ahead = sorted(from_now(target, now_s).track, key=lambda leg: leg.from_s)
    if not ahead:
        return target
    past = [leg.replace(to_s=min(leg.to_s, now_s)) for leg in target.track if leg.from_s < now_s]
    places = LocalFrame(position).lat_lon(LocalFrame(ahead[0]).xys(ahead)).tolist()
    moved = [
        leg.replace(lat=round(lat, 9), lon=round(lon, 9))
        for leg, (lat, lon) in zip(ahead, places, strict=True)
    ]
    return target.replace(track=[*past, *moved])
