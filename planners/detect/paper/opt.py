"""The exact model (equations 1 to 10): an integer program that chooses every leg and hover."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from planners.detect.paper.graph import Graph, graphs, hover_places
from planners.detect.paper.greedy import best_run, routes_of
from planners.detect.shortfall import method_failed
from planners.search import milp
from planners.search.batteries import alike, exact_solution, slots, trimmed, warm_visits
from planners.search.milp.circuit import Arcs
from planners.search.problem import Route, Search, Solution
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints

SCOPE = "plans that hover only over sites, and where like batteries share none"


def arc_model(work: Workload, search: Search) -> Solution:
    count = len(work.visits) // 2
    milp.require_buildable("opt", len(alike(slots(work, count + 1))) * (count + 1) ** 2)
    model, kinds = milp.Model(), graphs(work, hover_places(work, grid=False))
    fleets = [_ArcModel(model, work, graph) for graph in kinds]
    needed = work.required[count:].astype(float)
    model.require_each(count, *((f.scanned, f.scans, 1) for f in fleets), least=needed, most=needed)
    model.require_each(count, *((np.arange(count), f.looks, 1) for f in fleets), most=1)
    greedy = best_run(work, kinds, search.part(0.1))
    found = [routes_of(work, kinds, greedy)] if greedy else []
    if search.warm_starts and work.is_complete(warm := _warm_routes(work, kinds, search)):
        found.append(warm)
    start = None
    if found:
        start = np.zeros(model.size)
        for fleet in fleets:
            fleet.suggest(start, max(found, key=work.worth))
    result = milp.solve(model, search, start, lambda x: [cut for f in fleets for cut in f.cuts(x)])
    if result.values is not None:
        found.insert(0, [route for fleet in fleets for _, route in fleet.routes(result.values)])
    if not found:
        raise method_failed("opt", work, search)
    return exact_solution(work, "opt", SCOPE, result, *found)


def _warm_routes(work: Workload, kinds: list[Graph], search: Search) -> list[Route]:
    """The caller's, with each stop moved to a site. Empty if like batteries would share one."""
    count, routes = len(work.visits) // 2, []
    for graph in kinds:
        taken = set[int]()
        for slot in graph.slots:
            made, warm = [], list(warm_visits(work, search, slot))
            looks = [visit for visit, _ in warm if visit < count]
            for visit, xy in warm:
                posts = np.flatnonzero(graph.sees[:, visit - count]) if visit >= count else [visit]
                on_the_way = np.intersect1d(posts, looks)
                if len(posts):
                    made.append(
                        (_nearest(graph, on_the_way if len(on_the_way) else posts, xy), visit)
                    )
            order = [post for post, visit in made if visit < count or post not in looks]
            if taken.intersection(order):
                return []
            taken.update(order)
            made.sort(key=lambda pair: order.index(pair[0]))
            routes.append(trimmed(work, slot, [v for _, v in made], graph.xy[[p for p, _ in made]]))
    return routes


def _nearest(graph: Graph, posts: Sequence[int] | Ints, xy: Floats) -> int:
    return int(posts[int(np.linalg.norm(graph.xy[posts] - xy, axis=1).argmin())])


class _ArcModel:
    """Batteries of one kind share their arcs; the energy left tells their cycles apart."""

    def __init__(self, model: milp.Model, work: Workload, graph: Graph) -> None:
        self._work, self._graph, slot, count = work, graph, graph.slots[0], len(graph.xy)
        sites, hover_wh = np.arange(count), work.hovers_s * slot.navigator.model.hover_w / 3600
        always_holds = np.full(count, work.hovers_s[work.allowed(slot.navigator)].all())
        self._arcs = arcs = Arcs.between(slot.navigator, graph.xy, slot.first, always_holds)
        self._flown = flown = model.binaries(len(arcs.tails))
        self.looks = model.binaries(count, gain=graph.values, upper=np.isfinite(graph.look_wh))
        self._posts, self.scanned = np.nonzero(graph.sees)
        self.scans = model.binaries(len(self._posts))
        budget_wh = max(arcs.budget_wh, 0)
        self._visited, self._left_wh = model.binaries(count), model.reals(count, upper=budget_wh)
        for ends in arcs.tails, arcs.heads:
            own = ends < count
            model.require_each(
                count, (ends[own], flown[own], 1), (sites, self._visited, -1), least=0, most=0
            )
        model.require((flown[arcs.tails == count], 1), most=len(graph.slots))
        pairs = np.arange(len(self.scans))
        model.require_each(count, (sites, self.looks, 1), (sites, self._visited, -1), most=0)
        model.require_each(
            len(pairs), (pairs, self.scans, 1), (pairs, self._visited[self._posts], -1), most=0
        )
        model.require_each(
            count,
            (sites, self._visited, 1),
            (sites, self.looks, -1),
            (self._posts, self.scans, -1),
            most=0,
        )
        stay_wh = model.reals(count, upper=budget_wh)
        self._stay_wh = stay_wh
        model.require_each(
            count,
            (sites, stay_wh, -1),
            (sites, self.looks, hover_wh[:count]),
            (self._posts, self.scans, hover_wh[count + self.scanned]),
            least=0,
            most=0,
        )
        # On a flown arc, what is left at its head is what was left at its tail, less stay and leg.
        rows, tail, head = np.arange(len(flown)), arcs.tails < count, arcs.heads < count
        slack_wh = 2 * budget_wh
        model.require_each(
            len(flown),
            (rows[head], self._left_wh[arcs.heads[head]], 1),
            (rows[tail], self._left_wh[arcs.tails[tail]], -1),
            (rows[tail], stay_wh[arcs.tails[tail]], 1),
            (rows, flown, arcs.energy_wh + slack_wh),
            most=slack_wh + budget_wh * ~tail,
        )
        # Implied by the rest, but it gives the solver a far better bound.
        model.require((flown, arcs.energy_wh - budget_wh * ~tail), (stay_wh, 1), most=0)

    def suggest(self, start: Floats, routes: Sequence[Route]) -> None:
        graph, count = self._graph, len(self._graph.xy)
        start[self._left_wh] = start[self._stay_wh] = np.nan
        own = {(slot.navigator.drone.id, slot.round) for slot in graph.slots}
        for route in (route for route in routes if (route.drone, route.round) in own):
            cycle = [_nearest(graph, np.arange(count), stop.xy) for stop in route.stops]
            start[self._flown[self._arcs.chain(cycle) or []]] = start[self._visited[cycle]] = 1
            for post, stop in zip(cycle, route.stops, strict=True):
                visits = np.array(self._work.visits_of([stop]))
                scans = (self._posts == post) & np.isin(self.scanned, visits - count)
                start[self.looks[visits[visits < count]]] = start[self.scans[scans]] = 1

    def routes(self, values: Floats) -> list[tuple[list[int], Route]]:
        count, found = len(self._graph.xy), []
        made = values[self.scans] > 0.5
        for slot, cycle in zip(
            self._graph.slots, self._arcs.cycles(values[self._flown] > 0.5), strict=False
        ):
            visits = [
                (visit, place)
                for place in cycle
                for visit in [place] * int(values[self.looks[place]] > 0.5)
                + (count + self.scanned[made & (self._posts == place)]).tolist()
            ]
            stops = self._work.stops(
                [visit for visit, _ in visits], self._graph.xy[[place for _, place in visits]]
            )
            found.append((cycle, slot.route(stops)))
        return found

    def cuts(self, values: Floats) -> list[milp.Cut]:
        slot, cuts, adrift = self._graph.slots[0], [], values[self._flown] > 0.5
        for cycle, route in self.routes(values):
            chain = self._arcs.chain(cycle) or []
            adrift[chain] = False
            if not self._work.fits(slot.navigator, route.stops, slot.first):
                own_scans = self.scans[np.isin(self._posts, cycle)]
                cuts.append(milp.forbid(values, self._flown[chain], self.looks[cycle], own_scans))
        if adrift.any():  # sites at one place can form a cycle that costs nothing
            cuts.append(milp.forbid(values, self._flown[adrift]))
        return cuts
