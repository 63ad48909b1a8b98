"""Wave after wave, each over the most probability that the earlier ones have left."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence

import numpy as np
import shapely

from planners.checker.probability import swept_legs
from planners.inspect.sweeping.annealing import improvements
from planners.inspect.sweeping.encoding import Encoding, worth
from planners.inspect.sweeping.grid import Grid, favouring_last_known, grids
from planners.inspect.sweeping.lanes import along_lanes
from planners.inspect.sweeping.sweep import Sweep
from planners.inspect.sweeping.waves import Day
from planners.model.plan import Plan
from planners.search.problem import Problem, Progress, Search
from planners.site.likelihood import likelihood_map

CHOOSING_SHARE = 0.15  # of the time, for trying directions
WORTH_A_SORTIE = 0.03  # of what the best sortie covers, or of a tenth of all there is
FINISHING_SHARE = 0.04

ToPlan = Callable[[Sequence[Sweep]], Plan]


def best(problem: Problem, search: Search, to_plan: ToPlan) -> list[Sweep]:
    day, committed = Day(problem), {name for s in problem.committed for name in s.targets}
    wanted = {n for n, t in enumerate(problem.scenario.targets) if t.id not in committed}
    blanks, day_s = day.next_wave()
    if not blanks:
        return []
    whole, grid, wave = _first_wave(problem, search, blanks, wanted)
    least = 0.0

    def tell(wave: Sequence[Sweep]) -> None:
        if search.on_progress and any(len(sweep.corners) for sweep in wave):
            seen = float(whole.mass[grid.without([s.line for s in wave]).mass == 0].sum())
            then = copy.copy(day)  # the draft may be asked for later
            spent = min(search.spent, 1)
            search.tell(Progress("Searching", spent, seen, lambda: to_plan(then.fitted(wave))))

    while blanks:
        share = _share(grid, blanks, day_s) * max(1 - FINISHING_SHARE - search.spent, 1e-6)
        if search.spent < 1 and not search.cancelled:
            tell(wave := day.retimed(wave))
            encoding, part = Encoding(problem, grid, wave), search.part(share)
            for better in improvements(encoding, wave, day.retimed, part):
                tell(wave := better)
        gains = grid.gains([sweep.line for sweep in wave])
        least = least or WORTH_A_SORTIE * min(max(gains), whole.mass.sum() / 10)
        before = set(day.sweeps)
        day.add(
            [
                sweep if gain > least or (sweep.stops >= 0).any() else sweep.cut(0)
                for sweep, gain in zip(wave, gains, strict=True)
            ]
        )
        grid = grid.without([sweep.line for sweep in day.sweeps if sweep not in before])
        wanted -= {n for sweep in day.sweeps for n in sweep.stops.tolist()}
        blanks, day_s = day.next_wave() if wanted or grid.mass.sum() > least else ([], 0)
        wave = along_lanes(problem, grid, blanks, wanted) if blanks else []
    return day.sweeps


def _first_wave(
    problem: Problem, search: Search, blanks: Sequence[Sweep], targets: set[int]
) -> tuple[Grid, Grid, Sequence[Sweep]]:
    """With the grid whose lanes suit it best: as it is, and as it is weighted for the search."""
    scenario, chances = problem.scenario, likelihood_map(problem.scenario)
    in_reach = shapely.union_all(
        [
            shapely.MultiPoint([n.allocation.pad, n.allocation.landing_pad]).convex_hull.buffer(
                n.drone.usable_wh * 3600 / n.drone.cruise_w * n.drone.speed_mps / 2
                + chances.swath_m
            )
            for n in problem.navigators
        ]
    )
    flying = [leg for s in problem.committed for leg in swept_legs(problem.site.frame, s)]
    wind_deg = scenario.wind.from_deg if scenario.wind and not scenario.ideal else None
    options: list[tuple[float, Grid, Grid, list[Sweep]]] = []
    first: Encoding | None = None
    for plain in grids(chances, in_reach, wind_deg):
        search.report("Laying out lines", min(search.spent, 1))
        grid = favouring_last_known(whole := plain.without(flying), chances)
        wave = along_lanes(problem, grid, blanks, targets)
        encoding = Encoding(problem, grid, wave, like=first)
        first = first or encoding
        options.append((worth(encoding.world(wave)), whole, grid, wave))
        if search.spent > CHOOSING_SHARE:
            break
    if not options:
        empty = Grid(0, chances.swath_m, 1, chances.swath_m, np.zeros((1, 1)))
        return empty, empty, along_lanes(problem, empty, blanks, targets)
    return max(options, key=lambda option: option[0])[1:]


def _share(grid: Grid, wave: Sequence[Sweep], day_s: float) -> float:
    """Of the time that is left. An early wave gets more than its part, as it matters more."""
    tiles = grid.tiles()[0]
    needed_s = np.count_nonzero(tiles) * grid.pitch * grid.cell_m * wave[0].pace.mean
    return float(max(min(day_s, needed_s) / sum(sweep.budget_s for sweep in wave), 1) ** -0.8)
