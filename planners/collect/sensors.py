"""Sensors as visits: from how far each drone's radio reaches each one."""

from __future__ import annotations

import numpy as np

from planners.errors import InputError
from planners.model.jobs import CollectJob
from planners.model.scenario import Scenario
from planners.search.problem import Problem
from planners.search.visits import Visit, Workload
from planners.site.frame import Floats

RIM = np.exp(2j * np.pi * np.arange(16) / 16)


def with_sensors(scenario: Scenario) -> tuple[Scenario, list[str]]:
    if not scenario.targets:
        raise InputError("targets: there is nothing to collect from; add a sensor")
    for index, target in enumerate(scenario.targets):
        for key in "data_mb", "rate_mb_per_s":
            if getattr(target, key) is None:
                raise InputError(
                    f"targets[{index}] ({target.id}).{key}: is missing; collect needs it"
                )
    return scenario, ["Areas play no part in a collect job."] * bool(scenario.areas)


def work(problem: Problem) -> Workload:
    scenario = problem.scenario
    assert isinstance(scenario.job, CollectJob)
    visits = [
        Visit(index, "collect", target.transfer_s, target.value, target.data_mb or 0.0)
        for index, target in enumerate(scenario.targets)
    ]
    range_m = scenario.usable_range_m(scenario.job.range_m)
    heights_m = np.array([target.height_m for target in scenario.targets])
    above_m = np.abs(
        np.array([[navigator.allocation.altitude_m] for navigator in problem.navigators])
        - heights_m
    )
    if problem.site.terrain and scenario.terrain:
        above_m += scenario.terrain.tolerance_m
        radii_m = np.maximum(_radii_m(range_m, above_m), 0)
        # On a slope the drone is higher or lower at the rim; failing that, it can hover overhead.
        sloped_m = _radii_m(range_m, above_m + _relief_m(problem, radii_m.max(axis=0)))
        ranges_m = np.maximum(sloped_m, np.minimum(_radii_m(range_m, above_m), 0))
    else:
        ranges_m = _radii_m(range_m, above_m)
    # With no height for the ground under a sensor, no slant range to it is known.
    ranges_m[:, np.isnan(problem.site.known_ground_m(problem.target_xy))] = -1
    return Workload(problem, visits, scenario.job.round_weights, ranges_m)


def _radii_m(range_m: float, above_m: Floats) -> Floats:
    room = range_m**2 - above_m**2
    return np.where(room >= 0, np.sqrt(np.abs(room)), -1.0)


def _relief_m(problem: Problem, radii_m: Floats) -> Floats:
    centres = problem.target_xy @ (1, 1j)
    around = centres[:, None] + radii_m[:, None] * np.concatenate([RIM, RIM / 2])
    ground_m = problem.site.known_ground_m(
        np.column_stack([around.real.ravel(), around.imag.ravel()])
    )
    relief_m = (
        ground_m.reshape(around.shape) - problem.site.known_ground_m(problem.target_xy)[:, None]
    )
    return np.asarray(np.fmax.reduce(np.abs(relief_m), axis=1, initial=0))
