"""The methods opt and mh1 to mh5: the paper's M1 chooses posts for the real fleet to fly."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from planners.errors import PlanningError
from planners.model.plan import Proof
from planners.search import milp
from planners.search.problem import Search
from planners.site.frame import Floats
from planners.watch.paper.instance import Copy, Deployment, Instance, Point, Power, Uav
from planners.watch.paper.m1 import M1
from planners.watch.paper.mh import heuristic
from planners.watch.paper.set_cover import solve_by_cover
from planners.watch.problem.demand import Demand, demand_of
from planners.watch.problem.fleet import Craft, WatchFleet
from planners.watch.search.encode import Encoding, encode

MODEL_SHARE = 0.8  # of the time limit; the rest is for fitting sorties to the fleet
STEPS_PER_RADIUS = 3  # of the grid in the widest footprint, unless job.grid_m is set
LEAST_LAYERS = 3  # that must be able to man a post: one on it, one on its way, one turning round


@dataclass(frozen=True)
class PaperPosts:
    deployment: Deployment

    def encoding(self, fleet: WatchFleet, caution: float, rng: np.random.Generator) -> Encoding:
        """No moves between posts, and under ideal physics each is flown at its own height."""
        points = np.unique([placement.point for placement in self.deployment.placements], axis=0)
        heights_m = points[:, 2] if fleet.stack is None else None
        return encode(fleet, demand_of(fleet), points[:, :2], math.inf, heights_m)

    def notes(self) -> list[str]:
        found = self.deployment
        figure = f"{len(found.placements)} posts and {found.objective:g} batteries"
        if least := math.ceil((found.bound or 0) - 1e-6):
            figure += f", and no choice on its grid needs fewer than {least}"
        notes = [f"The paper's model, which counts no transit, takes {figure}."]
        return notes + ["The time limit cut the solver short."] * (not found.finished)

    @property
    def proof(self) -> Proof:
        """The model's bound is no bound on sorties: it pays for idle hours and not for transit."""
        found = self.deployment
        return Proof(solver=found.solver, optimal=False, why_this_solver=found.why_this_solver)


def choose_posts(algorithm: str, fleets: Sequence[WatchFleet], search: Search) -> PaperPosts:
    instance, part = instance_of(fleets), search.part(MODEL_SHARE)
    part.on_progress = search.on_progress
    # A post may be manned again later, which (30) and (32) would forbid.
    if algorithm == "opt":
        return PaperPosts(solve_by_cover(instance, M1(), part, cuts=False))
    return PaperPosts(heuristic(instance, M1(), int(algorithm[-1]), part, cuts=False))


def instance_of(fleets: Sequence[WatchFleet]) -> Instance:
    """In metres, seconds and joules. The fleet's middle drone, by endurance, stands for all."""
    fleet, demand = fleets[0], demand_of(fleets[0])
    site = fleet.problem.site
    typical = sorted(fleet.crafts, key=lambda craft: craft.endurance_s)[len(fleet.crafts) // 2]
    tall_m = max((demand.top_m - site.ground_m(demand.xy)).max(), 0) * fleet.job.spread()
    radii: dict[float, float] = {}
    for craft in (craft for each in fleets for craft in _on_offer(each)):
        k = craft.navigator.allocation.altitude_m
        radii[k] = min(radii.get(k, math.inf), craft.radius_m - tall_m)
    radii = {k: radius_m for k, radius_m in radii.items() if radius_m > 0}
    if not radii:
        raise PlanningError("The lower layers of this fleet see nothing. Use the method best.")
    step_m = fleet.job.grid_m or max(radii.values()) / STEPS_PER_RADIUS
    xy = _grid(demand, step_m, max(radii.values()))
    xy = xy[~shapely.intersects_xy(fleet.common_router.closed, *xy.T)]
    names = [target.id for target in site.scenario.targets]
    rows = np.column_stack([demand.xy, demand.from_s, demand.to_s]).tolist()
    drone, lift_j_per_m = (
        typical.navigator.drone,
        typical.navigator.fixed_wh * 3600 / typical.navigator.allocation.altitude_m,
    )
    return Instance(
        copies=[Copy(names[target], *row) for target, row in zip(demand.target, rows, strict=True)],
        points=[Point(i, j, k) for k in sorted(radii) for i, j in xy.tolist()],
        uavs=[Uav(typical.budget_wh * 3600, radii)] * len(demand),
        power=Power(
            drone.hover_w_per_m, drone.hover_w, lift_j_per_m * drone.climb_mps, drone.climb_mps
        ),
    )


def _on_offer(fleet: WatchFleet) -> list[Craft]:
    """In the field a stack offers one footprint, which its upper half all have."""
    if fleet.stack is None:
        return fleet.crafts
    widest = sorted(fleet.crafts, key=lambda craft: -craft.radius_m)
    return widest[: max(LEAST_LAYERS, len(widest) // 2)][-1:]


def _grid(demand: Demand, step_m: float, radius_m: float) -> Floats:
    """The points of a grid through the first base that lie around some leg."""
    reach = math.ceil(radius_m / step_m)
    centres = np.unique(np.round(demand.xy / step_m), axis=0)
    milp.require_buildable(
        "the paper, on this job.grid_m,", len(centres) * (2 * reach + 1) ** 2 / 10
    )
    around = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    return np.asarray(np.unique((centres[:, None] + around).reshape(-1, 2), axis=0) * step_m)
