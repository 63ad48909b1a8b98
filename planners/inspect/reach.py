"""Which targets a drone can serve at all, and why the others go unserved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planners.flight_model import mission_items
from planners.flyer import Flyer, Legs, Stop
from planners.frame import Floats, Ints
from planners.jobs import InspectJob
from planners.plans import Action
from planners.problem import Problem


@dataclass(frozen=True)
class Reach:
    """The ways between one drone's pads and some targets."""

    out: Legs
    back: Legs
    holds_s: Floats
    fixed_wh: float  # take-off and landing
    alone_wh: Floats  # a sortie to each target by itself
    possible: np.typing.NDArray[np.bool_]


def reach(problem: Problem, flyer: Flyer, targets: Ints, first: bool) -> Reach:
    xy, model = problem.target_xy[targets], flyer.model
    out, back = flyer.legs(flyer.start(first), xy), flyer.legs(xy, flyer.berth.landing_pad)
    holds_s = model.hold_s([problem.scenario.targets[index].hover_s for index in targets])
    fixed_wh = float(model.takeoff().energy_wh + model.landing().energy_wh)
    turns_wh = model.turns(out.last_move, back.first_move, holds_s).energy_wh
    alone_wh = fixed_wh + out.energy_wh + turns_wh + back.energy_wh
    items = mission_items(flyer.drone, out.waypoints + back.waypoints, 1)
    possible = (alone_wh <= flyer.drone.usable_wh) & (items <= flyer.most_items)
    return Reach(out, back, holds_s, fixed_wh, alone_wh, possible)


def stop_at(problem: Problem, index: int) -> Stop:
    target = problem.scenario.targets[index]
    action = Action(action="inspect", target=target.id)
    return Stop(problem.target_xy[index], target.hover_s, (action,))


def why_unserved(problem: Problem, targets: Sequence[int]) -> list[str]:
    closed = {index: problem.site.why_closed(problem.target_xy[index]) for index in targets}
    free = np.array([index for index in targets if not closed[index]], dtype=int)
    options = [
        (flyer, reach(problem, flyer, free, first))
        for flyer in problem.flyers
        for first in {True, flyer.drone.landing_base == flyer.drone.base}
    ]
    reasons = {index: _why_left(problem, options, row, index) for row, index in enumerate(free)}
    return [reasons.get(index) or f"lies {closed[index]}" for index in targets]


def _why_left(problem: Problem, options: list[tuple[Flyer, Reach]], row: int, index: int) -> str:
    job = problem.scenario.job
    assert isinstance(job, InspectJob)
    if any(ways.possible[row] for _, ways in options):
        return f"no battery is left for it in {job.rounds} round{'s' * (job.rounds > 1)}"
    flyer, ways = min(options, key=lambda pair: pair[1].alone_wh[row] - pair[0].drone.usable_wh)
    drone, needed_wh = flyer.drone, ways.alone_wh[row]
    if needed_wh <= drone.usable_wh:
        return (
            f"the way there and back needs more than {drone.id}'s "
            f"{drone.max_mission_items} mission items"
        )
    if np.isfinite(needed_wh):
        return (
            f"out of battery range: {drone.id} would need {needed_wh:.1f} Wh "
            f"and has {drone.usable_wh:.1f} Wh above its reserve"
        )
    if not any(flyer.in_range(problem.target_xy[[index]]) for flyer, _ in options):
        return "out of radio range of every drone"
    return "cut off: no way leads there around the no-fly zones and other drones' pads"
