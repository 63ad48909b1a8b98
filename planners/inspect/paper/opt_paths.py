"""The exact choice (Problem 3) among the candidate sorties from which Greedy and Prune picks."""

from __future__ import annotations

import numpy as np

from planners.inspect.paper.gap import Pick, choose_greedily, prune
from planners.inspect.paper.opt import useful_rounds, warm_route
from planners.inspect.paper.tours import Pieces, generate
from planners.search import milp
from planners.search.batteries import exact_solution, slots
from planners.search.problem import Search, Solution
from planners.search.visits import Workload
from planners.site.frame import Ints


def path_model(work: Workload, search: Search) -> Solution:
    count, rounds = len(work.visits), useful_rounds(work)
    batteries = list(slots(work, rounds))
    milp.require_buildable("opt-paths", (len(batteries) + rounds) * count)
    fleet = generate(work, search.part(0.3))
    picks = choose_greedily(work, fleet)
    routes = [warm_route(work, search, slot) for slot in batteries]
    warm = {
        slot: np.array(work.visits_of(route.stops))
        for slot, route in zip(batteries, routes, strict=True)
        if route.stops
    }
    if work.worth(routes) > work.worth(prune(work, picks)):
        picks = [Pick(slot.navigator, slot.round, targets) for slot, targets in warm.items()]
    model = milp.Model()
    first_seen = model.reals(
        rounds, count, upper=1, gain=np.outer(work.round_weights[:rounds], work.values)
    )
    parts, covers = [], []
    for slot in batteries:
        own = fleet[work.problem.navigators.index(slot.navigator)]
        paths = _maximal(own.first if slot.first else own.later)
        paths += [warm[slot]] if slot in warm else []
        chosen = model.binaries(len(paths))
        model.require((chosen, 1), most=1)
        if paths:
            rows = (slot.round - 1) * count + np.concatenate(paths)
            covers.append((rows, np.repeat(chosen, [len(path) for path in paths]), -1))
        parts.append((slot, paths, chosen))
    # A target counts in a round only if a chosen path has it, and in one round at most.
    model.require_each(
        first_seen.size, (np.arange(first_seen.size), first_seen.ravel(), 1), *covers, most=0
    )
    model.require_each(count, (np.arange(count), first_seen, 1), most=1)

    start = np.zeros(model.size)
    greedy = {(pick.navigator, pick.round): pick.targets for pick in picks}
    for slot, paths, chosen in parts:
        targets = greedy.get((slot.navigator, slot.round), np.zeros(0, dtype=int))
        holders = [
            number
            for number, path in enumerate(paths)
            if len(targets) and np.isin(targets, path).all()
        ]
        start[chosen[holders[:1]]] = 1
        new = targets[~start[first_seen[:, targets]].any(axis=0)]
        start[first_seen[slot.round - 1, new]] = bool(holders)
    result = milp.solve(model, search, start)
    solved = []
    if (values := result.values) is not None:
        for slot, paths, chosen in parts:
            taken = [paths[number] for number in np.flatnonzero(values[chosen] > 0.5)]
            solved.append(
                Pick(slot.navigator, slot.round, taken[0] if taken else np.zeros(0, dtype=int))
            )
    scope = "the sorties that the method gap picks from" + " and the warm start" * bool(warm)
    return exact_solution(work, "opt-paths", scope, result, prune(work, solved), prune(work, picks))


def _maximal(pieces: Pieces) -> list[Ints]:
    """A piece that lies within another can never be the better choice."""
    reached = np.maximum.accumulate(np.append(-1, pieces.ends))[:-1]
    starts = np.flatnonzero((pieces.ends > reached) & (pieces.ends >= np.arange(len(pieces.ends))))
    return [pieces.tour[start : pieces.ends[start] + 1] for start in starts]
