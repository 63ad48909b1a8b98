"""Which layout of rows is quickest, and where to cut its rows: each gets a short search."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from threading import Lock

import numpy as np

from planners.model.camera import DOWN_DEG
from planners.search.problem import Search
from planners.survey.network.costing import build_network
from planners.survey.network.fleet import ENERGY, SurveyFleet
from planners.survey.network.graph import Network, Point
from planners.survey.network.joins import with_joins
from planners.survey.network.reach import suffices
from planners.survey.network.warm_start import Visit, visits_on
from planners.survey.rows.areas import RowLayout
from planners.survey.rows.row import Row
from planners.survey.search.annealing import Annealer, Draft, load_kernels
from planners.survey.search.starts import dealt

# Of the time limit, after which the search proper begins: with the least layouts tried, or not.
SHARE, MOST_SHARE = 0.4, 0.55
AT_ONCE = 2
LEAST_LAYOUTS, MOST_LAYOUTS, REPEATABLE_LAYOUTS = 6, 20, 3
MOST_ROWS, PIECES = 200, 90
LEAST_PIECE_S, LEAST_PIECE_SWATHS = 8.0, 2.0
MOVES_PER_ROW, MOST_MOVES, FIRST_MOVES = 1000, 50_000, 1000
WHOLE_HEAT, PIECES_HEAT = (0.3, 0.004), (0.15, 0.004)  # as shares of the time that a row takes
WORTH_CUTS = 0.995  # of the time with whole rows
NO_SITES = np.zeros((0, 2))


@dataclass(frozen=True)
class Trial:
    layout: RowLayout
    longest_s: float = math.inf
    visits: Sequence[Visit] = ()


def quickest(
    fleet: SurveyFleet, first: RowLayout, others: Iterator[RowLayout], search: Search
) -> tuple[RowLayout, list[Visit]]:
    """From the bases alone. Where the work needs stations or is very large, the first is kept."""
    if not 0 < len(first.rows) <= MOST_ROWS or fleet.router.is_approximate:
        return first, []
    load_kernels(search)
    best = Trial(first)
    most = REPEATABLE_LAYOUTS if search.iterations else MOST_LAYOUTS
    most = 1 if search.is_trial else most
    layouts, number, geometry = islice(chain([first], others), most), 0, Lock()
    with ThreadPoolExecutor(AT_ONCE, "layout") as pool:
        while batch := list(islice(layouts, AT_ONCE)):
            search.report("Trying directions for the rows", min(search.spent, 1.0))
            small = [layout for layout in batch if len(layout.rows) <= MOST_ROWS]
            trials = pool.map(lambda layout: _try(fleet, layout, search, geometry), small)
            best, number = min([best, *trials], key=lambda t: t.longest_s), number + len(batch)
            enough = search.spent > (SHARE if number >= LEAST_LAYOUTS else MOST_SHARE)
            if best.longest_s == math.inf or enough:
                break
    return best.layout, list(best.visits)


def first_point(net: Network, search: Search) -> Point | None:
    """From the bases alone, after a moment's search."""
    rng = np.random.default_rng(search.seed % 2**64)
    return _cool(net, None, WHOLE_HEAT, rng, search, FIRST_MOVES)


def _try(fleet: SurveyFleet, layout: RowLayout, search: Search, geometry: Lock) -> Trial:
    """Only the kernels run side by side: prepared geometry serves one thread at a time."""
    rows, rng = layout.rows, np.random.default_rng(search.seed % 2**64)
    with geometry:
        net = build_network(fleet, rows, NO_SITES, search, rough=True)
    whole = _cool(net, None, WHOLE_HEAT, rng, search)
    trial = Trial(layout, whole.longest_s, visits_on(net, whole)) if whole else Trial(layout)
    one_sortie = whole and net.drones == 1 and len(whole.walks[0]) == len(rows) + 2
    counts = _piece_counts(fleet, rows)
    if one_sortie or sum(counts) == len(rows) or (not whole and not _in_reach(net)):
        return trial
    pieces = [piece for row, count in zip(rows, counts, strict=True) for piece in row.cut(count)]
    firsts = np.cumsum([0, *counts]).tolist()
    with geometry:
        fine = build_network(fleet, pieces, NO_SITES, search, rough=True)
    fine = with_joins(fine, fleet, pieces)
    orders = whole and [
        [
            piece
            for end in filter(net.is_end, walk)
            for piece in range(firsts[end // 2], firsts[end // 2 + 1])[:: -1 if end % 2 else 1]
        ]
        for walk in whole.walks
    ]
    cut = _cool(fine, Draft((), orders) if orders else None, PIECES_HEAT, rng, search)
    if cut is None or cut.longest_s > WORTH_CUTS * trial.longest_s:
        return trial
    # A row keeps all its cuts if one is used, since the true costs may move the place a little.
    owners = np.repeat(np.arange(len(rows)), counts)
    steps = [step for walk in cut.walks for step in pairwise(walk)]
    joined = [
        b // 2
        for a, b in steps
        if fine.is_end(a)
        and fine.is_end(b)
        and abs((a ^ 1) - b) == 1
        and owners[a // 2] == owners[b // 2]
    ]
    unbroken = np.bincount(owners[joined], minlength=len(rows)) == np.array(counts) - 1
    kept = [
        piece
        for index, row in enumerate(rows)
        for piece in ([row] if unbroken[index] else pieces[firsts[index] : firsts[index + 1]])
    ]
    return Trial(RowLayout(kept, layout.notes), cut.longest_s, visits_on(fine, cut))


def _in_reach(net: Network) -> bool:
    """Whether some drone gets to each row's two ends and back, without which cuts are no use."""
    ends, homes = np.arange(2 * net.rows), enumerate(net.homes)
    trips = [net.legs[k, home, ends, ENERGY] + net.legs[k, ends, home, ENERGY] for k, home in homes]
    return bool((np.array(trips) < net.budgets[:, :1]).any(axis=0).all())


def _piece_counts(fleet: SurveyFleet, rows: list[Row]) -> list[int]:
    if fleet.job.pitch_deg != DOWN_DEG:  # pieces flown apart would look away from their cut
        return [1] * len(rows)
    lengths_m = np.array([row.length_m for row in rows])
    speed_mps = max(n.model.speed_mps for n in fleet.navigators) * (not fleet.site.scenario.ideal)
    least_m = max(LEAST_PIECE_S * speed_mps, LEAST_PIECE_SWATHS * fleet.job.spacing_m)
    return [max(int(count), 1) for count in lengths_m / max(least_m, lengths_m.sum() / PIECES)]


def _cool(
    net: Network,
    draft: Draft | None,
    heat: tuple[float, float],
    rng: np.random.Generator,
    search: Search,
    most_moves: int = MOST_MOVES,
) -> Point | None:
    if not suffices(net, ()):
        return None
    annealer = Annealer(net)
    draft = draft or dealt(net, annealer.gaps_m, (), rng)
    start_s = annealer.cool(draft, 0, (1.0, 1.0), 0, lambda: True).longest_s
    if start_s == math.inf:
        return None
    row_s = max(start_s, 1.0) * min(net.drones / net.rows, 1)
    moves, seed = min(MOVES_PER_ROW * net.rows, most_moves), int(rng.integers(2**63))

    def stopped() -> bool:
        return search.cancelled or search.spent >= 1

    return annealer.point(
        annealer.cool(draft, moves, (heat[0] * row_s, heat[1] * row_s), seed, stopped)
    )
