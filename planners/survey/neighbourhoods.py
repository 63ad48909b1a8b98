"""What the four variants share: the changes that a neighbourhood tries, and the heuristic forms.

A neighbourhood returns its first neighbour that is better, or None.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from planners.problem import Search
from planners.survey.front import SAME_SHARE
from planners.survey.heuristic import insert_row, remove_row
from planners.survey.linking import Linker, without_repeats
from planners.survey.network import Network, Point, Walk
from planners.survey.reach import Stations
from planners.survey.two_stage import TwoStage

Routes = Mapping[int, Walk | None]  # new routes by drone; None for one that cannot be flown


class Exchange(NamedTuple):
    """The longest route gives a row to another, and in a swap takes one back."""

    longest: int
    given: int
    other: int
    taken: int | None


class Workshop:
    """The network, the two ways of routing on it, and the clock."""

    def __init__(self, net: Network, search: Search) -> None:
        self.net, self.search, self.linker = net, search, Linker(net)
        self.exact = TwoStage(self.linker, search)

    @property
    def is_over(self) -> bool:
        return self.search.cancelled or self.search.spent >= 1

    def longest_s(self, routes: Routes) -> float:
        route_s = self.linker.route_s
        return max(math.inf if w is None else route_s(k, w) for k, w in routes.items())

    def changed(self, point: Point, routes: Routes) -> Point | None:
        if self.longest_s(routes) == math.inf:
            return None
        return self.net.point([routes.get(k, walk) or () for k, walk in enumerate(point.walks)])

    def if_shorter(self, point: Point, routes: Routes) -> Point | None:
        """The changed solution, if the longest of the routes that change has become shorter."""
        before_s = self.longest_s({drone: point.walks[drone] for drone in routes})
        shorter = self.longest_s(routes) < before_s * (1 - SAME_SHARE)
        return self.changed(point, routes) if shorter else None

    def polished(self, routes: Routes, stations: Stations) -> Routes:
        return {
            k: walk and self.exact.route(k, self.net.rows_of(walk), stations, walk)
            for k, walk in routes.items()
        }


Neighbourhood = Callable[[Workshop, Point], Point | None]


def exchanges(shop: Workshop, point: Point, swap: bool) -> Iterator[Exchange]:
    net = shop.net
    longest = max(range(net.drones), key=lambda k: shop.linker.route_s(k, point.walks[k]))
    for other, walk in enumerate(point.walks):
        for given in net.rows_of(point.walks[longest]) if other != longest else ():
            for taken in net.rows_of(walk) if swap else [None]:
                if shop.is_over:
                    return
                yield Exchange(longest, given, other, taken)


def unlike_pairs(shop: Workshop) -> Iterator[tuple[int, int]]:
    for one, other in combinations(range(shop.net.drones), 2):
        if shop.net.models[one] != shop.net.models[other] and not shop.is_over:
            yield one, other


def closures(shop: Workshop, point: Point) -> Iterator[tuple[int, Stations, list[int]]]:
    """Each open station, the others, and the drones that use it."""
    for station in point.stations:
        if not shop.is_over:
            users = [drone for drone, walk in enumerate(point.walks) if station in walk]
            yield station, tuple(s for s in point.stations if s != station), users


def rerouted(shop: Workshop, point: Point, exchange: Exchange) -> Routes:
    longest, given, other, taken = exchange
    routes = {}
    for drone, out, into in (longest, given, taken), (other, taken, given):
        walk: Walk | None = point.walks[drone]
        if walk is not None and out is not None:
            walk = remove_row(shop.linker, drone, walk, out, point.stations)
        if walk is not None and into is not None:
            walk = insert_row(shop.linker, drone, walk, into, point.stations)
        routes[drone] = walk
    return routes


def shift(shop: Workshop, point: Point) -> Point | None:
    tries = (rerouted(shop, point, exchange) for exchange in exchanges(shop, point, swap=False))
    return next(filter(None, (shop.if_shorter(point, routes) for routes in tries)), None)


def swap(shop: Workshop, point: Point) -> Point | None:
    tries = (rerouted(shop, point, exchange) for exchange in exchanges(shop, point, swap=True))
    return next(filter(None, (shop.if_shorter(point, routes) for routes in tries)), None)


def uav_swap(shop: Workshop, point: Point) -> Point | None:
    """Algorithm 10: two drones fly each other's routes as they are."""
    net = shop.net

    def handed_to(drone: int, walk: Walk) -> Walk | None:
        if not net.rows_of(walk):
            return shop.linker.chain(drone, [], point.stations)
        return without_repeats((int(net.starts[drone]), *walk[1:-1], int(net.homes[drone])))

    for a, b in unlike_pairs(shop):
        routes = {a: handed_to(a, point.walks[b]), b: handed_to(b, point.walks[a])}
        if better := shop.if_shorter(point, routes):
            return better
    return None


def diversions(shop: Workshop, point: Point) -> Iterator[tuple[Routes, Stations]]:
    """Algorithm 11: the closures whose drones can all charge at the nearest charger instead."""
    net = shop.net
    for station, rest, users in closures(shop, point):
        chargers = net.chargers(rest)
        nearest = int(chargers[np.linalg.norm(net.xy[chargers] - net.xy[station], axis=1).argmin()])
        routes = {
            drone: without_repeats(
                tuple(nearest if n == station else n for n in point.walks[drone])
            )
            for drone in users
        }
        if shop.longest_s(routes) < math.inf:
            yield routes, rest


def shutdown(shop: Workshop, point: Point) -> Point | None:
    return next((shop.changed(point, routes) for routes, _ in diversions(shop, point)), None)
