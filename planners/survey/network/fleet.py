"""The drones of a survey: where each starts and stands, and what a row or a leg costs it."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from planners.errors import InputError, PlanningError
from planners.flight.navigator import Legs, Navigator
from planners.model.jobs import SurveyJob
from planners.model.scenario import PAD_RANGE_M
from planners.search.problem import Problem
from planners.site.frame import Floats
from planners.site.site import Site
from planners.survey.rows.row import Row

HALT_S = 1.0  # the shortest hold that makes an autopilot stop at a waypoint
SLOPE_SAMPLES = 12
TIME, ENERGY, ITEMS = range(3)  # the last axis of every table of costs


class SurveyFleet:
    """Its navigators keep out of no-fly zones only: columns depend on the stations that are chosen.

    Drones that are `away` stand at a station, and fly home even if they get no row.
    """

    def __init__(self, problem: Problem, away: Collection[str] = ()) -> None:
        site, scenario = problem.site, problem.scenario
        assert isinstance(scenario.job, SurveyJob)
        self.problem, self.site, self.job, self.away = problem, site, scenario.job, away
        self.router = problem.router(problem.layers)
        self.bases = site.frame.xys(scenario.bases)
        self.base_ids = [base.id for base in scenario.bases]
        self._require_known_names()
        self.navigators: list[Navigator] = []
        self.wary_navigators: list[Navigator] = []  # these also go around the pads at the bases
        for navigator in problem.navigators:
            drone = navigator.drone
            if navigator.fixed_wh >= drone.usable_wh:
                problem.notes.append(f"{drone.id} has too small a battery to take off and land.")
                continue
            # A navigator measures the radio's range from its drone's base.
            radio = drone.replace(base=self.job.radio_bases.get(drone.id, drone.base))
            self.navigators.append(Navigator(radio, site, navigator.allocation, self.router))
            wary = navigator.router
            if wary.base is not self.router:
                wary = self.router.avoiding(problem.layout.columns(drone))
            self.wary_navigators.append(Navigator(radio, site, navigator.allocation, wary))
        if not self.navigators:
            raise PlanningError("No drone has the battery to take off and land.")
        self.imaging_navigators = [self._at_rows(navigator) for navigator in self.navigators]
        self.drones = [scenario.drone(navigator.drone.id) for navigator in self.navigators]
        self.pads = {
            (pad.drone, self.base_ids.index(pad.base)): site.frame.xy(pad) for pad in self.job.pads
        }
        for drone in scenario.drones:
            allocation = problem.layout.allocations[drone.id]
            self.pads[drone.id, self.base_ids.index(drone.landing_base)] = allocation.landing_pad
            self.pads[drone.id, self.base_ids.index(drone.base)] = allocation.pad
        # Pads at stations are laid out after the search, which allows for the way to them.
        reach_m = problem.layout.pad_spacing_m * (1 + len(self.navigators) ** 0.5)
        self.pad_reach_m = 0.0 if scenario.ideal else min(reach_m, PAD_RANGE_M)
        self._passes: dict[Row, tuple[Floats, Floats]] = {}

    def budgets(self) -> Floats:
        """For each drone, the energy and the mission items that one hop has for its path."""
        whole = [
            (n.drone.usable_wh - n.fixed_wh, n.most_items - n.size.fixed) for n in self.navigators
        ]
        return np.asarray(np.array(whole) - self.lifts()[:, ENERGY:])

    def lifts(self) -> Floats:
        """For each drone, what it costs in each hop to go from its layer to the rows and back."""
        costs = np.zeros((len(self.navigators), 3))
        for index, navigator in enumerate(self.navigators):
            if rise_m := navigator.allocation.band.high_m - navigator.allocation.band.low_m:
                moves = navigator.model.moves(np.array([[0, 0, rise_m], [0, 0, -rise_m]]))
                costs[index] = moves.time_s.sum(), moves.energy_wh.sum(), 2
        return costs

    def start(self, index: int) -> tuple[int, float]:
        """The base that the drone's next hop leaves from, and the route that it has behind it."""
        drone = self.drones[index]
        for sortie in self.problem.committed:
            if sortie.drone == drone.id:
                own = [base for name, base in self.pads if name == drone.id]
                pad = self.site.frame.xy(sortie.path[-1])
                base = min(own, key=lambda b: math.dist(self.pads[drone.id, b], pad))
                return base, sortie.duration_s + drone.turnaround_s(sortie.duration_s)
        return self.base_ids.index(drone.base), 0.0

    def passes(self, rows: Sequence[Row], rough: bool = False) -> tuple[Floats, Floats]:
        """By drone and by the end entered: the row's cost, and its first and last move."""
        if rough and self.site.terrain:
            both = [one for row in rows for one in (row, row.reversed())]
            found = [_fly(n, both, partial(_sampled_legs, self.site, n)) for n in self.navigators]
            return np.array([costs for costs, _ in found]), np.array([moves for _, moves in found])
        if new := [row for row in rows if row not in self._passes]:
            both = [one for row in new for one in (row, row.reversed())]
            found = [_fly(navigator, both, navigator.legs) for navigator in self.navigators]
            costs, moves = (np.array(part) for part in zip(*found, strict=True))
            for n, row in enumerate(new):
                self._passes[row] = costs[:, 2 * n : 2 * n + 2], moves[:, 2 * n : 2 * n + 2]
        count = len(self.navigators)
        return (
            np.concatenate([np.zeros((count, 0, 3)), *(self._passes[r][0] for r in rows)], axis=1),
            np.concatenate([np.zeros((count, 0, 2, 3)), *(self._passes[r][1] for r in rows)], 1),
        )

    def _at_rows(self, navigator: Navigator) -> Navigator:
        own = navigator.allocation
        if own.imaging_m is None:
            return navigator
        allocation = replace(own, altitude_m=own.imaging_m, imaging_m=None)
        return Navigator(navigator.drone, self.site, allocation, self.router)

    def _require_known_names(self) -> None:
        drones = self.problem.scenario.sysids
        named = [("pads", pad.drone, pad.base) for pad in self.job.pads]
        named += [("radio_bases", *pair) for pair in self.job.radio_bases.items()]
        for key, drone, base in named:
            if drone not in drones:
                raise InputError(f"job.{key}: unknown drone {drone!r}")
            if base not in self.base_ids:
                raise InputError(f"job.{key}: unknown base {base!r}")


def _sampled_legs(site: Site, navigator: Navigator, starts: Floats, ends: Floats) -> Legs:
    """Straight legs at the pace that the slopes on them allow, without their further waypoints."""
    xy = np.linspace(starts, ends, SLOPE_SAMPLES + 1, axis=1)
    ground_m = site.known_ground_m(xy.reshape(-1, 2)).reshape(len(xy), -1, 1)
    steps = np.nan_to_num(np.diff(np.concatenate([xy, ground_m], axis=2), axis=1))
    far, near = (np.array(navigator.model.moves(steps.reshape(-1, 3) * n)) for n in (2000, 1000))
    steady, ramps = (
        (part.reshape(2, len(xy), -1)) for part in ((far - near) / 1000, 2 * near - far)
    )
    time_s, energy_wh = steady.sum(axis=2) + ramps.mean(axis=2)
    first, last = steps[:, 0] * SLOPE_SAMPLES, steps[:, -1] * SLOPE_SAMPLES
    return Legs(time_s, energy_wh, np.ones(len(xy)), first, last)


def _fly(
    navigator: Navigator, rows: Sequence[Row], legs_of: Callable[[Floats, Floats], Legs]
) -> tuple[Floats, Floats]:
    """An end where the drone halts has no move, since no corner is cut there."""
    counts = np.array([len(row.points) - 1 for row in rows])
    owner, lasts = np.repeat(np.arange(len(rows)), counts), np.cumsum(counts) - 1
    legs = legs_of(
        np.vstack([row.points[:-1] for row in rows]), np.vstack([row.points[1:] for row in rows])
    )
    costs = np.column_stack([legs.time_s, legs.energy_wh, legs.waypoints])
    corners = navigator.model.turns(legs.last_move[:-1], legs.first_move[1:], 0.0)
    costs[:-1, :ITEMS] += np.column_stack(corners) * (owner[:-1] == owner[1:])[:, None]
    totals = np.column_stack([np.bincount(owner, column) for column in costs.T]).astype(float)
    totals[:, ITEMS] += 2 * navigator.size.shoots
    halts, rest = np.array([row.halts for row in rows]), np.zeros((1, 3))
    if navigator.model.takeoff().time_s:  # ideal physics has no corners to cut
        totals[:, :ITEMS] += halts.sum(axis=1)[:, None] * np.ravel(
            navigator.model.turns(rest, rest, HALT_S)
        )
    moves = np.stack([legs.first_move[lasts - counts + 1], legs.last_move[lasts]], axis=1)
    return totals, moves * ~halts[:, :, None]
