"""The paper's greedy heuristic: scan everything, then spend what is left on the sites passed."""

from __future__ import annotations

import numpy as np

from planners.detect.paper.cycles import CycleBuilder, greedy_scans
from planners.detect.paper.graph import Graph, graphs, hover_places
from planners.detect.shortfall import method_failed
from planners.search import milp
from planners.search.knapsacks import knapsack
from planners.search.problem import Route, Search, Solution
from planners.search.visits import Workload

RUNS = 100  # as in the paper's experiments
MOST_LEGS = 5_000_000

Choice = list[tuple[CycleBuilder, list[int]]]  # each battery's cycle, and its close looks


def greedy(work: Workload, search: Search) -> Solution:
    milp.require_buildable(
        "greedy", len(work.problem.navigators) * len(work.visits) ** 2 / 4, MOST_LEGS
    )
    kinds = graphs(work, hover_places(work, grid=False))
    choice = best_run(work, kinds, search)
    if choice is None:
        raise method_failed("greedy", work, search)
    return Solution("greedy", routes_of(work, kinds, choice))


def best_run(work: Workload, kinds: list[Graph], search: Search) -> Choice | None:
    """Of the runs that scan every site, the most valuable."""
    rng, fleet = np.random.default_rng(search.seed % 2**64), [g for g in kinds for _ in g.slots]
    best, best_value = None, -1.0
    for run in range(RUNS if fleet else 0):
        if run and (search.spent >= 1 or search.cancelled):
            break
        builders = greedy_scans(fleet, rng)
        if sum(len(builder.scans) for builder in builders) < work.required.sum():
            continue
        choice, taken = [], np.zeros(0, dtype=int)
        for builder in builders:
            graph, passed = builder.graph, np.setdiff1d(builder.cycle, taken).astype(int)
            room_wh = builder.left_wh - graph.legs_wh[[graph.pad, *builder.cycle][-1], graph.pad]
            looks = passed[knapsack(graph.values[passed], graph.look_wh[passed], room_wh)]
            choice.append((builder, looks.tolist()))
            taken = np.append(taken, looks)
        if (value := work.values[taken].sum()) > best_value:
            best, best_value = choice, value
    return best


def routes_of(work: Workload, kinds: list[Graph], choice: Choice) -> list[Route]:
    batteries = [slot for graph in kinds for slot in graph.slots]
    return [
        builder.graph.route(work, slot, builder.cycle, looks, builder.scans)
        for slot, (builder, looks) in zip(batteries, choice, strict=True)
    ]
