"""The search that is left: the ground that the cameras have had under them counts for less."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import shapely

from planners.model.imaging import sweep_m
from planners.model.jobs import InspectJob
from planners.model.jobs.likelihood import Likelihood
from planners.model.plan import Plan, Sortie
from planners.model.scenario import Scenario
from planners.model.situation import Situation
from planners.scheduling.replanning import (
    as_first_round,
    obstacles_left,
    remaining_day,
    remaining_fleet,
)
from planners.site.frame import LocalFrame

ON_PATH_M = 0.05
Stretch = tuple[tuple[float, ...], tuple[float, ...]]  # as GeoJSON has its two ends


def remainder(plan: Plan, now: Situation) -> tuple[Scenario, list[Sortie]]:
    """And the sorties in the air, as its first round."""
    scenario, job = plan.scenario, plan.scenario.job
    assert isinstance(job, InspectJob)
    assert job.likelihood
    likelihood, swath_m = job.likelihood, sweep_m(scenario)
    if now.detection is not None:
        likelihood = likelihood.replace(detection=now.detection)
    likelihood = _without_doubted(likelihood, now)
    flying, frame = list(map(as_first_round, now.flying)), LocalFrame(scenario.bases[0])
    if fresh := _fresh(likelihood, now):
        searched = [*likelihood.searched, {"swath_m": swath_m, "lines": _lines(fresh)}]
        likelihood = likelihood.replace(searched=searched)
        flying = [_with_legs_searched(frame, sortie, fresh) for sortie in flying]
    job = job.replace(likelihood=likelihood, swath_m=swath_m)
    if now.flying and job.rounds == 1:  # the sorties in the air take the first round
        job = job.replace(objective=scenario.objective, rounds=2, weights="early")
    in_the_air = {name for sortie in now.flying for name in sortie.targets}
    wanted = scenario.targets if now.targets is None else now.targets
    targets = {t.id: t for t in wanted if t.id not in now.served}
    targets |= {t.id: t for t in scenario.targets if t.id in in_the_air}
    rest = scenario.replace(
        job=job,
        drones=remaining_fleet(plan, now),
        targets=list(targets.values()),
        obstacles=obstacles_left(scenario, targets),
        **remaining_day(plan, now),
    )
    return rest, flying


def _without_doubted(likelihood: Likelihood, now: Situation) -> Likelihood:
    """An earlier replan may have taken them as searched."""
    if not (doubted := {((a.lon, a.lat), (b.lon, b.lat)) for a, b in now.doubted}):
        return likelihood
    passes = []
    for searched in likelihood.searched:
        stretches = [s for line in searched.lines for s in pairwise(line.coordinates)]
        if kept := [stretch for stretch in stretches if stretch not in doubted]:
            passes.append(searched.replace(lines=_lines(kept)))
    return likelihood.replace(searched=passes)


def _lines(stretches: Sequence[Stretch]) -> list[dict[str, object]]:
    return [{"type": "LineString", "coordinates": line} for line in _joined(stretches)]


def _fresh(likelihood: Likelihood, now: Situation) -> list[Stretch]:
    """All that was imaged and that no earlier replan has put in a pass."""
    lines = [line for searched in likelihood.searched for line in searched.lines]
    known = Counter(stretch for line in lines for stretch in pairwise(line.coordinates))
    every = Counter[Stretch](((a.lon, a.lat), (b.lon, b.lat)) for a, b in now.imaged)
    return list((every - known).elements())


def _with_legs_searched(frame: LocalFrame, sortie: Sortie, fresh: Sequence[Stretch]) -> Sortie:
    """Up to its last leg with an imaged stretch, so that the new plan does not claim them again."""
    ends = frame.from_lon_lat([end for stretch in fresh for end in stretch]).reshape(-1, 2, 2)
    ways, count = ends[:, 1] - ends[:, 0], sortie.legs_searched
    for n, (a, b) in enumerate(pairwise(frame.xys(sortie.path))):
        on_leg = shapely.dwithin(shapely.LineString([a, b]), shapely.points(ends), ON_PATH_M)
        if (on_leg.all(axis=1) & (ways @ (b - a) > 0)).any():
            count = max(count, n + 1)
    return sortie.replace(legs_searched=count) if count else sortie


def _joined(stretches: Sequence[Stretch]) -> list[list[tuple[float, ...]]]:
    lines: list[list[tuple[float, ...]]] = []
    open_ends: dict[tuple[float, ...], list[tuple[float, ...]]] = {}
    for start, end in stretches:
        if (line := open_ends.pop(start, None)) is None:
            lines.append(line := [start])
        line.append(end)
        open_ends[end] = line
    return lines
