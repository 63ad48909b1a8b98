"""A job as visits: something to do within range of a target, for some value."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from planners.cancelling import stop_if_cancelled
from planners.flight.navigator import Legs, Navigator, Stop
from planners.flight.performance import SAME_PLACE_M
from planners.model.plan import Action, ActionName
from planners.model.scenario import Scenario
from planners.search.problem import Problem, Route
from planners.site.frame import Floats, Ints, Mask

NUDGE_M = 0.01


@dataclass(frozen=True)
class Visit:
    target: int
    action: ActionName
    hover_s: float
    value: float = 0.0
    load_mb: float = 0.0
    required: bool = False


@dataclass(frozen=True)
class Reach:
    """The ways between one drone's pads and some places."""

    out: Legs
    back: Legs
    holds_s: Floats
    alone_wh: Floats  # a sortie to each place by itself
    possible: Mask


class Workload:
    """`ranges_m` says how far from its target each drone may do each visit; negative is never.

    A visit whose target lies in closed airspace keeps the part of its range around the nearest
    open point, so each has a centre that can be flown to. Failing that it is made from above.
    """

    def __init__(
        self,
        problem: Problem,
        visits: Sequence[Visit],
        round_weights: Sequence[float],
        ranges_m: Floats | float = 0.0,
    ) -> None:
        self._describe(problem, visits, round_weights)
        self.centres = problem.target_xy[[visit.target for visit in visits]]
        self.radii_m = np.zeros((len(problem.navigators), len(visits))) + ranges_m
        self.overhead = np.zeros(len(visits), dtype=bool)  # made from above, after a climb
        self._open_up()
        self._come_within_radio()
        for row, navigator in enumerate(problem.navigators):
            self.radii_m[row, self.loads_mb > navigator.storage_mb] = -1
        taken = {(a.action, a.target) for s in problem.committed for p in s.path for a in p.do}
        done = np.array([(a.action, a.target) in taken for a in self.actions], dtype=bool)
        self.radii_m[:, done], self.required[done] = -1, False

    def _describe(self, problem: Problem, visits: Sequence[Visit], weights: ArrayLike) -> None:
        self.problem, self.visits = problem, list(visits)
        self.round_weights = np.array(weights, dtype=float)
        self.hovers_s = np.array([visit.hover_s for visit in visits], dtype=float)
        self.values = np.array([visit.value for visit in visits], dtype=float)
        self.loads_mb = np.array([visit.load_mb for visit in visits], dtype=float)
        self.required = np.array([visit.required for visit in visits], dtype=bool)

    @cached_property
    def actions(self) -> list[Action]:
        targets = self.problem.scenario.targets
        return [
            Action(action=visit.action, target=targets[visit.target].id) for visit in self.visits
        ]

    @cached_property
    def number_of(self) -> dict[tuple[str, str | None], int]:
        return {(action.action, action.target): index for index, action in enumerate(self.actions)}

    @cached_property
    def anchors(self) -> Floats:
        """The centres, but for a visit from above a place where its climb can begin."""
        anchors = self.centres.copy()
        for navigator in sorted(self.problem.navigators, key=lambda n: -n.allocation.altitude_m):
            own = np.flatnonzero(self.overhead & (self.radii_of(navigator) >= 0))
            feet = navigator.in_layer(self.centres[own], navigator.allocation.landing_pad)
            climbs = (feet != self.centres[own]).any(axis=1)
            anchors[own[climbs]] = feet[climbs]
        return anchors

    def climbs_wh(self, navigator: Navigator) -> Floats:
        """What each visit takes from its anchor and back."""
        energy_wh = np.zeros(len(self.visits))
        if len(own := np.flatnonzero(self.overhead & (self.radii_of(navigator) >= 0))):
            ends = self.anchors[own], self.centres[own]
            energy_wh[own] = navigator.legs(*ends).energy_wh + navigator.legs(*ends[::-1]).energy_wh
        return energy_wh

    def only(self, kept: Mask) -> Workload:
        """The same work with the other visits ruled out."""
        part = copy.copy(self)
        part.radii_m = np.where(kept, self.radii_m, -1.0)
        return part

    def standing_for(self, visits: Sequence[Visit], own: Sequence[int]) -> Workload:
        """Other visits, each made where and as one of these own ones is."""
        other = Workload.__new__(Workload)
        other._describe(self.problem, visits, self.round_weights)
        other.centres, other.overhead = self.centres[own], self.overhead[own]
        other.radii_m = self.radii_m[:, own]
        return other

    def under(self, scenario: Scenario) -> Workload:
        """With other limits of the day, or fewer drones available, and all else as it is."""
        changed = self.only(
            np.array([[scenario.drone(n.drone.id).available] for n in self.problem.navigators])
        )
        changed.problem = copy.copy(self.problem)
        changed.problem.scenario = scenario
        return changed

    def in_any_round(self) -> Workload:
        """The same work where only the clock counts, so no round is worth more than another."""
        timed = copy.copy(self)
        timed.round_weights = np.ones(len(self.round_weights))
        return timed

    def is_complete(self, routes: Sequence[Route]) -> bool:
        made = [visit for route in routes for visit in self.visits_of(route.stops)]
        return bool(self.required[made].sum() == self.required.sum())

    def holds_wh(self, navigator: Navigator) -> Floats:
        """What each visit's hover costs at a stop of its own."""
        rest = np.zeros((len(self.visits), 3))
        return navigator.model.turns(rest, rest, self.hovers_s).energy_wh

    def allowed(self, navigator: Navigator) -> Ints:
        return np.flatnonzero(self.radii_of(navigator) >= 0)

    def radii_of(self, navigator: Navigator) -> Floats:
        return np.asarray(self.radii_m[self.problem.navigators.index(navigator)])

    def stops(self, visits: Sequence[int], places: Floats | None = None) -> tuple[Stop, ...]:
        """The visits in order, at their centres unless placed. Those at one place share a stop."""
        stops: list[Stop] = []
        for index, xy in zip(
            visits, self.centres[list(visits)] if places is None else places, strict=True
        ):
            xy = self.centres[index] if self.overhead[index] else xy
            hover_s, actions = self.visits[index].hover_s, (self.actions[index],)
            if (
                stops
                and abs(xy[0] - stops[-1].xy[0]) + abs(xy[1] - stops[-1].xy[1]) < SAME_PLACE_M / 100
            ):
                last = stops.pop()
                stops.append(Stop(last.xy, last.hover_s + hover_s, last.actions + actions))
            else:
                stops.append(Stop(xy, hover_s, actions))
        return tuple(stops)

    def visits_of(self, stops: Sequence[Stop]) -> list[int]:
        return [self.number_of[a.action, a.target] for stop in stops for a in stop.actions]

    def fits(self, navigator: Navigator, stops: Sequence[Stop], first: bool) -> bool:
        stored_mb = self.loads_mb[self.visits_of(stops)].sum()
        return stored_mb <= navigator.storage_mb and navigator.fits(navigator.course(stops, first))

    def worth(self, routes: Sequence[Route]) -> float:
        """The job's objective."""
        values = [self.values[self.visits_of(route.stops)].sum() for route in routes]
        return float(self.round_weights[[route.round - 1 for route in routes]] @ values)

    def reach(
        self, navigator: Navigator, visits: Ints, first: bool, places: Floats | None = None
    ) -> Reach:
        xy, model = self.centres[visits] if places is None else places, navigator.model
        out, back = (
            navigator.legs(navigator.start(first), xy),
            navigator.legs(xy, navigator.allocation.landing_pad),
        )
        holds_s = model.hold_s(self.hovers_s[visits])
        turns_wh = model.turns(out.last_move, back.first_move, holds_s).energy_wh
        alone_wh = navigator.fixed_wh + out.energy_wh + turns_wh + back.energy_wh
        items = navigator.size.at_most(out.waypoints + back.waypoints, 1)
        possible = (alone_wh <= navigator.drone.usable_wh) & (items <= navigator.most_items)
        return Reach(
            out, back, holds_s, alone_wh, possible & (self.radii_of(navigator)[visits] >= 0)
        )

    def nearest_places(self, navigator: Navigator, visits: Ints, first: bool) -> Floats:
        """For each visit the open place in range that is nearest the drone's way out and back."""
        centres, radii_m = self.centres[visits], np.maximum(self.radii_of(navigator)[visits], 0)
        way = shapely.LineString([navigator.start(first), navigator.allocation.landing_pad])
        towards = (
            shapely.get_coordinates(shapely.shortest_line(way, shapely.points(centres)))[::2]
            - centres
        )
        shares = np.minimum(radii_m / np.maximum(np.linalg.norm(towards, axis=1), 1e-9), 1)
        places = centres + towards * shares[:, None]
        free = self.problem.site.is_open(places, navigator.allocation.layer)
        return np.where(free[:, None], places, centres)

    def _come_within_radio(self) -> None:
        """A visit whose target a radio does not reach keeps the part of its range that it does."""
        site, navigators = self.problem.site, self.problem.navigators
        reaches_m = np.array([navigator.radio_reach_m for navigator in navigators])[:, None]
        bases = site.frame.xys([site.scenario.base(n.drone.base) for n in navigators])

        def heard(places: Floats) -> Mask:
            return np.asarray(np.linalg.norm(places - bases[:, None], axis=2) <= reaches_m)

        centres, ranges_m = self.centres.copy(), self.radii_m.copy()
        able = (heard(centres) & (ranges_m >= 0)).sum(axis=0)
        for row in np.flatnonzero(np.isfinite(reaches_m)).tolist():
            away_m = np.maximum(np.linalg.norm(bases[row] - centres, axis=1), 1e-9)
            shift_m = np.maximum(away_m - reaches_m[row] + NUDGE_M, 0)
            places = centres + (bases[row] - centres) * (shift_m / away_m)[:, None]
            free = np.array([site.is_open(places, n.allocation.layer) for n in navigators])
            left_m = np.where(free & (ranges_m >= shift_m), ranges_m - shift_m, -1.0)
            count = (heard(places) & (left_m >= 0)).sum(axis=0)
            better = (count > able) & ~self.overhead
            self.centres[better], self.radii_m[:, better] = places[better], left_m[:, better]
            able[better] = count[better]

    def _open_up(self) -> None:
        site, navigators = self.problem.site, self.problem.navigators
        layers = [navigator.allocation.layer for navigator in navigators]
        shut = ~np.array([site.is_open(self.centres, layer) for layer in layers])
        closed = np.flatnonzero((shut & (self.radii_m >= 0)).any(axis=0))
        if not len(closed):
            return
        centres, ranges_m = self.centres[closed], self.radii_m[:, closed]
        best, best_m = centres.copy(), np.where(shut[:, closed], -1.0, ranges_m)
        # Every side of a mast is as near as any other; that towards the pads is the one to take.
        home = np.mean([navigator.allocation.pad for navigator in navigators], axis=0) - centres
        nudged = centres + NUDGE_M * home / np.maximum(np.linalg.norm(home, axis=1)[:, None], 1)
        for row in {id(site.closed(layer)): row for row, layer in enumerate(layers)}.values():
            own = np.flatnonzero(shut[row, closed] & (ranges_m.max(axis=0) > 0))
            places = site.nearest_open(nudged[own], layers[row])
            left_m = ranges_m[:, own] - np.linalg.norm(places - centres[own], axis=1)
            left_m[~np.array([site.is_open(places, layer) for layer in layers]) | (left_m < 0)] = -1
            better = (left_m >= 0).sum(axis=0) > (best_m[:, own] >= 0).sum(axis=0)
            best[own[better]], best_m[:, own[better]] = places[better], left_m[:, better]
        self.centres[closed], self.radii_m[:, closed] = best, best_m
        for place, index in enumerate(closed.tolist() * (not site.scenario.ideal)):
            # A sensor's range is a slant one, and was worked out for the layer.
            from_the_side = ranges_m[:, place].max() > 0 and best_m[:, place].max() >= 0
            if from_the_side or self.visits[index].action == "collect":
                continue
            stop_if_cancelled()
            for row in np.flatnonzero(shut[:, index] & (ranges_m[:, place] >= 0)).tolist():
                if navigators[row].allow_climb(self.centres[index]):
                    self.radii_m[row, index], self.overhead[index] = 0, True
