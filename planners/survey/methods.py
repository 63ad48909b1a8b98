"""The survey's algorithms by name. Their modules are loaded when they are asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from planners.problem import Search
from planners.survey.front import Outcome
from planners.survey.network import Network, Point

ALGORITHMS = {
    "best": "Anytime search for the whole front, with charging stops placed exactly",
}


def run_method(
    algorithm: str,
    net: Network,
    search: Search,
    improved: Callable[[Sequence[Point], float], None],
    warm: Sequence[Sequence[int]],
) -> Outcome:
    with search.paused():
        from planners.survey.best import best
    return best(net, search, improved, warm)
