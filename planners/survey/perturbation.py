"""The paper's perturbation (Section 5.2.3): shift a row, open stations, or both in either order."""

from __future__ import annotations

import numpy as np

from planners.survey.heuristic import insert_row, remove_row
from planners.survey.neighbourhoods import Exchange, Workshop, rerouted
from planners.survey.network import Point

MOST_OPENED = 3


def perturbed(shop: Workshop, point: Point, chance: np.random.Generator) -> Point:
    for index in chance.permutation(2)[: chance.integers(1, 3)]:
        point = (shift_any_row, open_stations)[index](shop, point, chance)
    return point


def shift_any_row(shop: Workshop, point: Point, chance: np.random.Generator) -> Point:
    net = shop.net
    busy = [drone for drone, walk in enumerate(point.walks) if net.rows_of(walk)]
    if not busy or net.drones < 2:
        return point
    giver = int(chance.choice(busy))
    taker = int(chance.choice([drone for drone in range(net.drones) if drone != giver]))
    exchange = Exchange(giver, int(chance.choice(net.rows_of(point.walks[giver]))), taker, None)
    return shop.changed(point, rerouted(shop, point, exchange)) or point


def open_stations(shop: Workshop, point: Point, chance: np.random.Generator) -> Point:
    """A station stays open only if some route is the quicker for it."""
    net, linker = shop.net, shop.linker
    closed = chance.permutation(np.setdiff1d(net.sites, point.stations))
    stations = tuple(
        sorted([*point.stations, *closed[: chance.integers(MOST_OPENED) + 1].tolist()])
    )
    for drone in range(net.drones):
        for row in net.rows_of(point.walks[drone]):
            if shop.is_over:
                return point
            walk = remove_row(linker, drone, point.walks[drone], row, stations)
            if walk is not None:
                walk = insert_row(linker, drone, walk, row, stations)
            point = shop.if_shorter(point, {drone: walk}) or point
    return point
