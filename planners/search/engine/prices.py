"""The price of a goal's cost on each route, so that value and cost make one objective."""

from __future__ import annotations

import numpy as np

from planners.search.engine.kernels.arrays import ENERGY, VALUE, WAIT, World
from planners.search.engine.ranking import Entry
from planners.search.visits import Workload

PRICE_SHARE = 0.12  # of the value that an average watt-hour brings; more would shun dear visits
# Elastic budgets: the first toll, as such a share; and the share of a battery by which a route is
# over when its toll has risen by that whole value.
FIRST_TOLL, GIVE = 0.4, 0.15
FLOOR = 0.1  # energy in the last round is worth this share of the step to the next
TIE_SHARE = 1e-4
EARLY_SHARE = 0.01
MUST_OVER_VALUE = 2.0
SETTLED_PRICE = 1e-9  # once the value is settled, no saving may outweigh any of it
WAIT_HEAT, ENERGY_HEAT, FINISH_HEAT = 0.1, 0.5, 0.5


class Prices:
    """Freed energy is worth the value that it could bring forward from the last round in use."""

    def __init__(self, work: Workload, world: World) -> None:
        self._work, self._world = work, world
        self._width = len(work.problem.navigators)
        self._by_clock = work.problem.scenario.objective == "time"
        # Even what is worth nothing is served when there is room, and early rather than late.
        values = work.values / (work.values.mean() or 1)
        self._values = world.nodes["value"][: len(values)]
        self._values[:] = values + TIE_SHARE
        weights = work.round_weights[: len(world.routes) // self._width] / (
            work.round_weights.max() or 1
        )
        tied = (len(weights) > 1 and not (np.diff(weights) < 0).all()) or not weights.all()
        if tied and not self._by_clock:
            weights = weights + EARLY_SHARE * np.linspace(1, 0, len(weights) + 1)[:-1]
        self._weights = weights
        world.routes["weight"] = np.repeat(weights, self._width)
        world.routes["price"] = 1e-6 / np.maximum(world.routes["budget_wh"], 1e-3)
        self.must_value = MUST_OVER_VALUE * self._values.max()
        self.temperature = 1.0
        self.floor = 0.0  # the weight that a visit is sure of, in the last round in use

    def update(self, best: Entry, goal: int) -> None:
        routes, tours, navigators = self._world.routes, best.tours, self._work.problem.navigators
        served = [visit for tour in tours.values() for visit in tour.visits]
        valued = max(int(np.count_nonzero(self._values[served] > TIE_SHARE)), 1)
        value = max(self._values[served].sum(), 1.0)
        spent_wh = best.energy_wh - sum(navigators[r % self._width].fixed_wh for r in tours)
        spent_wh = max(spent_wh, 1e-3 * routes["budget_wh"].max(), 1e-6)
        if goal != VALUE:
            routes["start_s"], routes["price"] = best.starts_s, SETTLED_PRICE
            pace = routes["pace"][: self._width].mean()
            holds_wh = self._world.demands["hold_wh"][:, served].min(axis=0).sum()
            leg_wh = max(spent_wh - holds_wh, spent_wh / 10) / min(valued, _stops(best))
            scale = ENERGY_HEAT * leg_wh if goal == ENERGY else FINISH_HEAT * leg_wh * pace
            if goal == WAIT:
                scale = WAIT_HEAT * spent_wh * pace / valued * value / max(len(tours), 1)
            self.temperature = SETTLED_PRICE * float(scale)
            return
        last = max(tours, default=0) // self._width
        steps = -np.diff(np.append(self._weights, 0))
        floor = self._weights[last] - FLOOR * abs(steps[last]) if last + 1 < len(steps) else 0.0
        self.floor = float(floor)
        gains = np.maximum(routes["weight"] - floor, FLOOR * np.abs(steps[last]) + 1e-6)
        gains = routes["weight"] if self._by_clock else gains
        routes["price"] = PRICE_SHARE * gains * value / spent_wh
        worth = routes["price"] / PRICE_SHARE
        routes["toll"] = FIRST_TOLL * worth
        routes["stiffness"] = worth / np.maximum(routes["budget_wh"], 1e-3) / GIVE
        self.temperature = float(gains[list(tours) or [0]].mean()) * value / valued


def _stops(best: Entry) -> int:
    """Visits that share a stop move together, so it is the stops that set the scale of a change."""
    moves = (np.diff(tour.places, axis=0).any(axis=1).sum() for tour in best.tours.values())
    return max(int(sum(moves)) + len(best.tours), 1)
