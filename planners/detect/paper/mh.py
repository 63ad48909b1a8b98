"""The matheuristic (section 5): generate many routes, and let an integer program choose."""

from __future__ import annotations

import numpy as np

from planners.detect.paper.cycle_pool import CyclePool, Pick, covered_by, improve_picks
from planners.detect.paper.cycles import generators
from planners.detect.paper.graph import Graph, graphs, hover_places
from planners.detect.paper.greedy import MOST_LEGS, RUNS
from planners.detect.shortfall import method_failed
from planners.search import milp
from planners.search.problem import Route, Search, Solution
from planners.search.visits import Workload
from planners.site.frame import Floats, Mask

GENERATING_UNTIL, PICKING_UNTIL = 0.35, 0.65  # shares of the time limit
MOST_RESTARTS = 300
SHORTLISTED_PER_S = 40


def matheuristic(work: Workload, search: Search, grid: bool) -> Solution:
    """The path model gets as many cycles as the time limit allows it, the most promising first."""
    method, required = "mh-grid" if grid else "mh", work.required[len(work.visits) // 2 :]
    xy = hover_places(work, grid)
    milp.require_buildable(method, len(work.problem.navigators) * len(xy) ** 2, MOST_LEGS)
    rng, kinds = np.random.default_rng(search.seed % 2**64), graphs(work, xy)
    pools = _generate(kinds, search, rng)
    fleet = [pool for pool in pools for _ in pool.graph.slots]
    picks, promise = _pick(fleet, required, search, rng)
    model = _PathModel(pools, promise, required, round(SHORTLISTED_PER_S * search.time_limit_s))
    result = milp.solve(model.model, search, model.suggest(fleet, picks) if picks else None)
    solved = [model.routes(work, result.values)] if result.values is not None else []
    if picks:
        solved.append(_routes(work, list(zip(fleet, picks, strict=True))))
    if not solved:
        raise method_failed(method, work, search)
    total = sum(len(pool.cycles) - 1 for pool in pools)
    note = f"{result.solver} chose among {model.cycles} of the {total} cycles that were generated."
    notes = [note, *filter(None, [result.why_this_solver])]
    return Solution(method, max(solved, key=work.worth), notes=notes)


def _generate(kinds: list[Graph], search: Search, rng: np.random.Generator) -> list[CyclePool]:
    fleet = [graph for graph in kinds for _ in graph.slots]
    found: dict[Graph, list[list[int]]] = {graph: [] for graph in kinds}
    for run in range(RUNS if fleet else 0):
        if run and search.spent > GENERATING_UNTIL:
            break
        search.report("Generating cycles", min(search.spent, 1.0))
        for generator in generators():
            for graph, cycle in zip(fleet, generator(fleet, rng), strict=True):
                found[graph].append(cycle)
    return [CyclePool.of(graph, cycles) for graph, cycles in found.items()]


def _pick(
    fleet: list[CyclePool], required: Mask, search: Search, rng: np.random.Generator
) -> tuple[list[Pick], dict[Graph, Floats]]:
    """The best complete choice of many restarts, and the best total that each cycle came to."""
    promise = {pool.graph: np.full(len(pool.cycles), -np.inf) for pool in fleet}
    best: list[Pick] = []
    best_value, nothing = -1.0, required & False
    for restart in range(MOST_RESTARTS if fleet else 0):
        if restart and (search.spent > PICKING_UNTIL or search.cancelled):
            break
        values = fleet[0].graph.values[: len(required)]
        worth = values.sum() + 1
        picks = list(best) if best and restart % 2 else [(0, nothing, nothing)] * len(fleet)
        for battery in rng.choice(len(fleet), max(len(fleet) // 2, 1), replace=False):
            number = int(rng.integers(len(fleet[battery].cycles)))
            picks[battery] = number, fleet[battery].passes[number], fleet[battery].sees[number]
        # Cheap scans first let the value lead; then every scan is made to count above all value.
        improve_picks(fleet, picks, required, rng.random() * (values.mean() + 1e-6))
        scores = improve_picks(fleet, picks, required, worth)
        looked, scanned = covered_by(picks, len(required))
        total = values[looked].sum() + worth * scanned.sum()
        for pool, own in zip(fleet, scores, strict=True):
            promise[pool.graph] = np.maximum(promise[pool.graph], total + own - own.max())
        if scanned.sum() == required.sum() and values[looked].sum() > best_value:
            best, best_value = picks, values[looked].sum()
    for pool, (number, _, _) in zip(fleet, best, strict=False):
        promise[pool.graph][number] = np.inf
    return best, promise


def _routes(work: Workload, chosen: list[tuple[CyclePool, Pick]]) -> list[Route]:
    routes, batteries = [], {pool.graph: iter(pool.graph.slots) for pool, _ in chosen}
    for pool, (number, looks, scans) in chosen:
        sites = np.flatnonzero(looks).tolist(), np.flatnonzero(scans).tolist()
        routes.append(
            pool.graph.route(work, next(batteries[pool.graph]), pool.cycles[number], *sites)
        )
    return routes


class _PathModel:
    """Equations 11 to 17: which cycles are flown, and which sites each looks at and scans."""

    def __init__(
        self, pools: list[CyclePool], promise: dict[Graph, Floats], required: Mask, size: int
    ) -> None:
        self.model = model = milp.Model()
        self._parts, self.cycles = [], 0
        for pool in pools:
            graph = pool.graph
            numbers = np.argsort(-promise[graph], kind="stable")[
                : max(size // len(pools), len(graph.slots))
            ]
            chosen, rows = model.binaries(len(numbers)), np.arange(len(numbers))
            look_at, scan_at = np.nonzero(pool.passes[numbers]), np.nonzero(pool.sees[numbers])
            looks = model.binaries(len(look_at[0]), gain=graph.values[look_at[1]])
            scans = model.binaries(len(scan_at[0]))
            for made, (cycle, _) in (looks, look_at), (scans, scan_at):
                each = np.arange(len(made))
                model.require_each(len(made), (each, made, 1), (each, chosen[cycle], -1), most=0)
            model.require_each(
                len(numbers),
                (look_at[0], looks, graph.look_wh[look_at[1]]),
                (scan_at[0], scans, graph.scan_wh[scan_at[1]]),
                (rows, chosen, -pool.room_wh[numbers]),
                most=0,
            )
            model.require((chosen, 1), most=len(graph.slots))
            self._parts.append((pool, numbers, chosen, (looks, *look_at), (scans, *scan_at)))
            self.cycles += int(np.count_nonzero(numbers))  # cycle 0 is not a generated one
        count = len(required)
        model.require_each(
            count, *((site, made, 1) for *_, (made, _, site), _ in self._parts), most=1
        )
        needed = required.astype(float)
        model.require_each(
            count,
            *((site, made, 1) for *_, (made, _, site) in self._parts),
            least=needed,
            most=needed,
        )

    def suggest(self, fleet: list[CyclePool], picks: list[Pick]) -> Floats:
        start = np.zeros(self.model.size)
        for pool, numbers, chosen, *kinds in self._parts:
            for number, *masks in (
                pick for own, pick in zip(fleet, picks, strict=True) if own is pool
            ):
                start[chosen[numbers == number]] = 1
                for (made, cycle, site), mask in zip(kinds, masks, strict=True):
                    start[made[(numbers[cycle] == number) & np.asarray(mask)[site]]] = 1
        return start

    def routes(self, work: Workload, values: Floats) -> list[Route]:
        picked: list[tuple[CyclePool, Pick]] = []
        for pool, numbers, chosen, *kinds in self._parts:
            for row in np.flatnonzero(values[chosen] > 0.5):
                looks, scans = (
                    np.isin(
                        np.arange(pool.sees.shape[1]), site[(cycle == row) & (values[made] > 0.5)]
                    )
                    for made, cycle, site in kinds
                )
                picked.append((pool, (int(numbers[row]), looks, scans)))
        return _routes(work, picked)
