"""The paper's WEM: the exact method routes the first solution, and nothing after it."""

from __future__ import annotations

from planners.problem import Search
from planners.survey.front import Outcome
from planners.survey.initialisation import initial_solution
from planners.survey.movns import descend, movns
from planners.survey.neighbourhoods import Neighbourhood, Workshop, shift, shutdown, swap, uav_swap
from planners.survey.network import Network, Point

NEIGHBOURHOODS: list[Neighbourhood] = [shift, swap, uav_swap, shutdown]


def wem(net: Network, search: Search) -> Outcome:
    return movns(net, search, NEIGHBOURHOODS)


def without_solver(net: Network, search: Search) -> list[Point]:
    """One descent from a first solution that the heuristic has routed."""
    shop = Workshop(net, search)
    first = initial_solution(shop, exactly=False)
    return [] if first is None else descend(shop, first, NEIGHBOURHOODS)
