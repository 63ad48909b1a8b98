"""A relay of escorts, built in order of time: whatever goes out of sight next gets a drone."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planners.checker.jobs.watch import Span, joined, uncovered
from planners.scheduling.schedule import LAUNCH_GAP_S
from planners.watch.escort.stint import Stint
from planners.watch.escort.tour import Tour
from planners.watch.escort.trails import Duty, Group, Trail, group_of
from planners.watch.problem.demand import seen_from_the_air
from planners.watch.problem.fleet import WatchFleet

MOST_TRIED = 4  # drones, for one duty
LEAST_MORE_S = 60.0  # for which a drone in the air takes on another duty, unless that is all of it
MOST_PARTINGS, PARTING_S = 2, 20
PASSING_S = 10.0  # by which a drone on its way in may see a target before it is on post


@dataclass(frozen=True)
class Style:
    """How one relay is built. Several are tried."""

    seed: int = 0
    noise: float = 0.0  # in the choice of drones
    crowding: float = 0.9  # the share of the radius that a group may fill
    lingers: bool = True  # whether a drone stays up for another duty
    battery: float = 1.0  # the share of each that is used


class Dispatch:
    """Sight is wanted half the overlap beyond each window, and given half beyond what is wanted."""

    def __init__(self, fleet: WatchFleet, trails: Sequence[Trail], style: Style) -> None:
        self._fleet, self._style, self._rng = fleet, style, np.random.default_rng(style.seed)
        self._half_s, self.tours = fleet.overlap_s / 2, list[Tour]()
        self.late_s = 0.0  # in all, of the times at which a drone was wanted on post
        flown = seen_from_the_air(fleet)
        self._wanted = {trail: self._spans(trail, flown) for trail in trails}

    def run(self, goes_on: Callable[[], bool]) -> bool:
        """False if it was stopped. Unless the watch is under way, it ends at the first gap."""
        while waiting := [(spans[0][0], trail) for trail, spans in self._wanted.items() if spans]:
            if not goes_on():
                return False
            due_s, trail = min(waiting, key=lambda pair: pair[0])
            lead, served = self._duty(trail), self._serve(trail)
            there_s = served[2].from_s if served else min(lead.to_s, due_s + self._longest_s)
            self.late_s += max(there_s - lead.from_s, 0)
            if there_s > due_s + self._half_s + PASSING_S and self._fleet.job.replanned_s is None:
                break
            self._strike(trail, (-math.inf, there_s + self._half_s + 1))
            if served:
                self._book(*served)
        return True

    @property
    def _longest_s(self) -> float:
        return max(craft.endurance_s for craft in self._fleet.crafts)

    def _spans(self, trail: Trail, flown: dict[tuple[str, int], list[Span]]) -> list[Span]:
        now_s, spans = self._fleet.job.replanned_s or 0.0, []
        for leg, from_s, to_s in zip(trail.legs.tolist(), trail.from_s, trail.to_s, strict=True):
            begin_s = from_s - self._half_s * (leg == trail.legs[0])
            end_s = to_s + self._half_s * (leg == trail.legs[-1])
            seen = flown.get((trail.target, leg), ())
            spans += [
                span
                for span in uncovered((max(begin_s, now_s), end_s), seen)
                if not seen or min(span[1], to_s) > max(span[0], from_s)
            ]
        return joined(spans)

    def _duty(self, trail: Trail) -> Duty:
        from_s, to_s = self._wanted[trail][0]
        return Duty(trail, math.floor(from_s - self._half_s), math.ceil(to_s + self._half_s))

    def _strike(self, trail: Trail, done: Span) -> None:
        rest = [part for span in self._wanted[trail] for part in uncovered(span, [done])]
        self._wanted[trail] = rest

    def _serve(self, trail: Trail) -> tuple[Tour, Group, Stint] | None:
        """The first drone that is in time and stays to the end, or else the nearest to that."""
        lead, found = self._duty(trail), []
        others = [self._duty(t) for t, spans in self._wanted.items() if spans and t is not trail]
        for tour in self._candidates(lead)[:MOST_TRIED]:
            if not (served := self._stint(tour, lead, others)):
                continue
            found.append(served)
            if served[2].from_s <= lead.from_s and _stays_to_the_end(*served[1:]):
                break
        return min(found, key=lambda served: (served[2].from_s, -served[2].to_s), default=None)

    def _stint(
        self, tour: Tour, lead: Duty, others: Sequence[Duty]
    ) -> tuple[Tour, Group, Stint] | None:
        lead = replace(lead, from_s=max(lead.from_s, math.floor(tour.start.free_s)))
        until_s = lead.from_s + math.ceil(tour.craft.endurance_s)
        radius_m = tour.craft.radius_m * self._style.crowding
        group = group_of(lead, others, until_s, radius_m)
        stint = self._apart_from_other_launches(tour, group)
        # Where the group is lost before its lead is done, the others are let go sooner.
        for _ in range(MOST_PARTINGS):
            if len(group.duties) == 1 or (stint and _stays_to_the_end(group, stint)):
                break
            rest = _parting(group.duties[1:], stint.to_s if stint else lead.from_s)
            smaller = group_of(lead, rest, until_s, radius_m)
            longer = self._apart_from_other_launches(tour, smaller)
            if not longer or (stint and longer.to_s <= stint.to_s):
                break
            group, stint = smaller, longer
        if not stint or stint.from_s >= lead.to_s - self._half_s:
            return None
        least_s = self._fleet.overlap_s + (LEAST_MORE_S if tour.path else 1)
        enough = stint.to_s >= lead.to_s or stint.to_s - stint.from_s > least_s
        return (tour, group, stint) if enough else None

    def _apart_from_other_launches(self, tour: Tour, group: Group) -> Stint | None:
        stint = tour.escort.stint(group, tour.start)
        if not stint or tour.path:
            return stint
        launch_s = tour.with_stint(stint).launch_s
        taken_s = np.array([other.launch_s for other in self.tours])
        free_s = [
            at_s
            for at_s in [launch_s, *(taken_s - LAUNCH_GAP_S), *(taken_s + LAUNCH_GAP_S)]
            if at_s >= tour.launch_s - 1e-6 and (np.abs(taken_s - at_s) > LAUNCH_GAP_S - 1e-6).all()
        ]
        # The latest that is no later than it wanted, or else the soonest after that.
        at_s = min(free_s, key=lambda at_s: (at_s > launch_s, abs(at_s - launch_s)))
        if at_s == launch_s:
            return stint
        start = replace(
            tour.start, free_s=tour.start.free_s + at_s - tour.launch_s, on_ground=False
        )
        return tour.escort.stint(group, start)

    def _candidates(self, lead: Duty) -> list[Tour]:
        """The likeliest first: in time, already up, and able to stay longest."""
        fleet, ranked = self._fleet, []
        place = lead.trail.xy[lead.trail.at(np.array([lead.from_s]))[0, 1]]
        for drone in range(len(fleet.drones)):
            for tour in self._tours_of(drone):
                start, model = tour.start, tour.craft.navigator.model
                way_s = max(math.dist(start.xy, place) - tour.craft.radius_m, 0) / model.speed_mps
                late_s = max(start.free_s + way_s - lead.from_s, 0)
                before_s = way_s if start.on_ground else max(way_s, lead.from_s - start.free_s)
                stays_s = start.spare_wh * 3600 / model.hover_w - before_s
                if stays_s > 0 and start.free_s < lead.to_s - self._half_s:
                    worth = stays_s * tour.craft.radius_m**0.5
                    worth *= 1 + self._style.noise * self._rng.random()
                    ranked.append(((late_s, start.on_ground, -worth), tour))
        return [tour for _, tour in sorted(ranked, key=lambda pair: pair[0])]

    def _tours_of(self, drone: int) -> list[Tour]:
        """Its next sortie, and its last one if that may go on."""
        fleet, name = self._fleet, self._fleet.drones[drone].id
        own = [tour for tour in self.tours if tour.drone == drone]
        rivals = [tour for tour in self.tours if fleet.take_turns[drone, tour.drone]]
        times_s = [fleet.ready_s[drone], *(tour.landed_s + fleet.overlap_s for tour in rivals)]
        for last in own[-1:]:
            turnaround_s = fleet.drones[drone].turnaround_s(last.timeline.duration_s)
            times_s.append(last.landed_s + fleet.overlap_s + turnaround_s)
        number = 1 + len(own) + any(sortie.drone == name for sortie in fleet.problem.committed)
        budget_wh = fleet.crafts[fleet.crafts_of[drone][0]].budget_wh * self._style.battery
        return [Tour(fleet, drone, number, float(max(times_s)), budget_wh)] + [
            last
            for last in own[-1:]
            if self._style.lingers and not last.spent
            if all(rival.launch_s < last.launch_s for rival in rivals)
        ]

    def _book(self, tour: Tour, group: Group, stint: Stint) -> None:
        self.tours = [*(other for other in self.tours if other is not tour), tour.with_stint(stint)]
        for duty in group.duties:
            from_s, to_s = max(duty.from_s, stint.from_s), min(duty.to_s, stint.to_s)
            self._strike(duty.trail, (from_s + self._half_s, to_s - self._half_s))


def _stays_to_the_end(group: Group, stint: Stint) -> bool:
    return stint.spent or stint.to_s >= group.duties[0].to_s


def _parting(duties: Sequence[Duty], lost_s: int) -> list[Duty]:
    """Those that were in hand at this time end before it, or are dropped if little is left."""
    end_s = lost_s - PARTING_S
    cut = [
        d if d.from_s > lost_s + PARTING_S else replace(d, to_s=min(d.to_s, end_s)) for d in duties
    ]
    return [
        d
        for d, was in zip(cut, duties, strict=True)
        if d == was or d.to_s - d.from_s > LEAST_MORE_S
    ]
