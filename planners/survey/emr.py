"""The paper's EMR (Algorithms 6 to 8): every changed cluster is routed by the exact method."""

from __future__ import annotations

from planners.problem import Search
from planners.survey.front import Outcome
from planners.survey.movns import movns
from planners.survey.neighbourhoods import Workshop, closures, exchanges, unlike_pairs
from planners.survey.network import Network, Point


def emr(net: Network, search: Search) -> Outcome:
    return movns(net, search, [shift, swap, uav_swap, shutdown])


def shift(shop: Workshop, point: Point) -> Point | None:
    return _exchange(shop, point, swapping=False)


def swap(shop: Workshop, point: Point) -> Point | None:
    return _exchange(shop, point, swapping=True)


def _exchange(shop: Workshop, point: Point, swapping: bool) -> Point | None:
    for longest, given, other, taken in exchanges(shop, point, swapping):
        routes = {}
        for drone, out, into in (longest, given, taken), (other, taken, given):
            rows = [*shop.net.rows_of(point.walks[drone]), into]
            kept = [row for row in rows if row is not None and row != out]
            routes[drone] = shop.exact.route(drone, kept, point.stations)
        if better := shop.if_shorter(point, routes):
            return better
    return None


def uav_swap(shop: Workshop, point: Point) -> Point | None:
    for pair in unlike_pairs(shop):
        routes = {
            drone: shop.exact.route(drone, shop.net.rows_of(point.walks[other]), point.stations)
            for drone, other in (pair, pair[::-1])
        }
        if better := shop.if_shorter(point, routes):
            return better
    return None


def shutdown(shop: Workshop, point: Point) -> Point | None:
    for _, rest, users in closures(shop, point):
        routes = {k: shop.exact.route(k, shop.net.rows_of(point.walks[k]), rest) for k in users}
        if fewer := shop.changed(point, routes):
            return fewer
    return None
