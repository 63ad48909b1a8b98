"""The paper's EMNF: heuristic neighbourhoods, and the exact method as a fifth."""

from __future__ import annotations

from planners.problem import Search
from planners.survey.front import Outcome
from planners.survey.movns import movns
from planners.survey.neighbourhoods import Workshop, shift, shutdown, swap, uav_swap
from planners.survey.network import Network, Point


def emnf(net: Network, search: Search) -> Outcome:
    return movns(net, search, [shift, swap, uav_swap, shutdown, reroute_each])


def reroute_each(shop: Workshop, point: Point) -> Point | None:
    better = point
    for drone, walk in shop.polished(dict(enumerate(point.walks)), point.stations).items():
        better = shop.if_shorter(better, {drone: walk}) or better
    return None if better is point else better
