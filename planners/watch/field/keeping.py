"""A replan keeps the sorties that are still to come, where they do better than new ones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from planners.checker.jobs.watch import gaps
from planners.errors import PlanningError
from planners.model.jobs.watch import LEAD_S
from planners.model.plan import Plan, Sortie
from planners.watch.field.front import plan_of
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.relay import Relay, labelled


def or_as_before(new: Plan, fleet: WatchFleet, ahead: Sequence[Sortie]) -> Plan:
    """The earlier sorties, if they leave no gap, and the new plan has one or has more sorties."""
    problem, now_s = fleet.problem, fleet.job.replanned_s or 0.0
    if not new.unserved and len(new.sorties) <= len(problem.committed) + len(ahead):
        return new
    ready_s = {drone.id: at_s for drone, at_s in zip(fleet.drones, fleet.ready_s, strict=True)}
    rounds, kept = {sortie.drone: 1 for sortie in problem.committed}, []
    for sortie in sorted(ahead, key=lambda sortie: sortie.start_s):
        soonest_s = max(ready_s.get(sortie.drone, np.inf) - fleet.overlap_s, now_s + LEAD_S)
        if sortie.start_s < soonest_s:
            return new
        rounds[sortie.drone] = rounds.get(sortie.drone, 0) + 1
        kept.append(sortie.replace(round=rounds[sortie.drone]))
    on_duty = [np.array([bool(point.do) for point in sortie.path]) for sortie in kept]
    sorties = [*problem.committed, *labelled(problem.site, kept, on_duty)]
    if gaps(problem.site, sorties, 0 if new.unserved else fleet.inset_m / 2):
        return new
    try:
        return plan_of([(Relay(fleet, (), 0.0), sorties)], new.algorithm, new.seed)
    except PlanningError:  # the day has changed in some other way
        return new
