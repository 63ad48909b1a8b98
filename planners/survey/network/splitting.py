"""Cuts rows that are too much for one hop, and says where stations may stand."""

from __future__ import annotations

import math

import numpy as np

from planners.errors import InputError, PlanningError
from planners.search.problem import Search
from planners.site.frame import Floats
from planners.survey.network.costing import build_network
from planners.survey.network.fleet import ENERGY, SurveyFleet
from planners.survey.network.graph import Network
from planners.survey.network.reach import able, nearest_costs, usable_chargers
from planners.survey.rows.row import Row, ends_of

MOST_SITES = 160
MOST_HALVINGS = 6
MOST_PIECES = 500
WEAKEST_SHARE = 0.25  # rows are not cut for a drone with less of the best drone's range
BASES_ONLY_GROWTH = 3  # a plan without stations is worth this many times the rows


def split_rows(fleet: SurveyFleet, rows: list[Row], search: Search) -> tuple[list[Row], list[Row]]:
    """Rows that each fit a hop, and those that are out of reach however they are cut."""
    rows = _fit_batteries(fleet, rows)
    pieces, lost = _halve(fleet, rows, search, stations=False)
    if not len(sites_for(fleet, rows)) or (
        not lost and len(pieces) <= BASES_ONLY_GROWTH * len(rows)
    ):
        return pieces, lost
    return _halve(fleet, rows, search, stations=True)


def out_of_reach(fleet: SurveyFleet, lost: list[Row]) -> PlanningError:
    ends = ends_of(lost)
    far = int(np.linalg.norm(ends[:, None] - fleet.bases, axis=2).min(axis=1).argmax())
    job, chargers = fleet.job, "a base or a station at a row's end"
    if job.max_stations == 0 or job.station_sites is not None:
        chargers = "a base" if job.max_stations == 0 else "a base or one of job.station_sites"
    return PlanningError(
        f"No drone can image {lost[far // 2].area} at {fleet.site.frame.describe(ends[far])} from "
        f"{chargers}: it is beyond their batteries or radios, or closed airspace bars the way."
    )


def sites_for(fleet: SurveyFleet, rows: list[Row]) -> Floats:
    """The operator's sites, or the rows' ends: all of them, or an even spread of very many."""
    job, site, layers = fleet.job, fleet.site, fleet.problem.layers
    if job.max_stations == 0:
        return np.zeros((0, 2))
    if job.station_sites is not None:
        given = site.frame.xys(job.station_sites).reshape(-1, 2)
        for index, xy in enumerate(given):
            if reason := site.why_closed(xy, layers) or site.why_no_launch(xy, layers.high_m):
                raise InputError(f"job.station_sites[{index}]: lies {reason}")
        return given
    ends, chosen = ends_of(rows), list[int]()
    ends = ends[site.can_launch(ends, layers.high_m)]  # not the roof of a building
    gaps_m = np.linalg.norm(ends[:, None] - fleet.bases, axis=2).min(axis=1)
    while len(chosen) < min(MOST_SITES, len(ends)) and gaps_m.max() > fleet.pad_reach_m / 2 + 0.1:
        chosen.append(int(gaps_m.argmax()))
        gaps_m = np.minimum(gaps_m, np.linalg.norm(ends - ends[chosen[-1]], axis=1))
    return ends[sorted(chosen)]


def _fit_batteries(fleet: SurveyFleet, rows: list[Row]) -> list[Row]:
    """Equal pieces, each of which a drone can fly between stations at its two ends."""
    to_pad = np.array([[fleet.pad_reach_m, 0, 0]])
    spare = np.array([(2 * n.model.moves(to_pad).energy_wh[0], 4) for n in fleet.navigators])
    budgets = np.maximum(fleet.budgets() - spare, fleet.budgets() / 2)
    for _ in range(2):  # over terrain, and along a winding line, equal pieces differ in cost
        loads = (fleet.passes(rows)[0][:, :, ENERGY:] / budgets[:, None]).max(axis=2)
        loads = loads.reshape(len(budgets), -1, 2).min(axis=2)
        counted = np.isfinite(loads) & (loads * WEAKEST_SHARE <= loads.min(axis=0))
        needed = np.where(counted, loads, 0).max(axis=0).clip(1, MOST_PIECES)
        rows = [part for row, n in zip(rows, needed, strict=True) for part in row.cut(math.ceil(n))]
    return rows


def _halve(
    fleet: SurveyFleet, rows: list[Row], search: Search, stations: bool
) -> tuple[list[Row], list[Row]]:
    """Halve the rows that no drone can fly between two chargers, while there is hope in it."""
    for left in reversed(range(MOST_HALVINGS + 1)):
        sites = sites_for(fleet, rows) if stations else np.zeros((0, 2))
        net = build_network(fleet, rows, sites, search, links=False)
        flown, touched = np.asarray(able(net, net.sites.tolist()).any(axis=0)), _touched(net)
        # A cut is a new site; but where there will be none, both ends must be in reach already.
        only_trying = not stations and len(sites_for(fleet, rows))
        hopeful = ~flown & touched.any(axis=1)
        if not left or not hopeful.any() or (only_trying and not touched[~flown].all()):
            break
        rows = [part for row, cut in zip(rows, hopeful, strict=True) for part in row.cut(1 + cut)]
    kept = [row for row, fine in zip(rows, flown, strict=True) if fine]
    return kept, [row for row, fine in zip(rows, flown, strict=True) if not fine]


def _touched(net: Network) -> np.typing.NDArray[np.bool_]:
    """For both ends of each row, whether some drone can get there and on to a charger."""
    touched = np.zeros(2 * net.rows, dtype=bool)
    for drone in range(net.drones):
        out, back = nearest_costs(net, drone, usable_chargers(net, drone, net.sites.tolist()))
        touched |= (out + back[np.arange(len(back)) ^ 1])[:, ENERGY] < net.budgets[drone, 0]
    return touched.reshape(-1, 2)
