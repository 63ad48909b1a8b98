"""The paper's EMAS (Algorithms 9 to 11): the exact method improves what the heuristic selects."""

from __future__ import annotations

import math

from planners.problem import Search
from planners.survey.front import Outcome
from planners.survey.movns import movns
from planners.survey.neighbourhoods import Workshop, diversions, exchanges, rerouted, uav_swap
from planners.survey.network import Network, Point


def emas(net: Network, search: Search) -> Outcome:
    return movns(net, search, [shift, swap, uav_swap, shutdown])


def shift(shop: Workshop, point: Point) -> Point | None:
    return _exchange(shop, point, swapping=False)


def swap(shop: Workshop, point: Point) -> Point | None:
    return _exchange(shop, point, swapping=True)


def _exchange(shop: Workshop, point: Point, swapping: bool) -> Point | None:
    """The first heuristic gain is polished; failing one, the nearest miss is."""
    selected, selected_s = None, math.inf
    for exchange in exchanges(shop, point, swapping):
        routes = rerouted(shop, point, exchange)
        if shop.if_shorter(point, routes):
            selected = routes
            break
        if (longest_s := shop.longest_s(routes)) < selected_s:
            selected, selected_s = routes, longest_s
    if selected is None:
        return None
    return shop.if_shorter(point, shop.polished(selected, point.stations))


def shutdown(shop: Workshop, point: Point) -> Point | None:
    for routes, rest in diversions(shop, point):
        return shop.changed(point, shop.polished(routes, rest))
    return None
