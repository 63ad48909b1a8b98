"""What a search's plan tells the operator of the probability that it leaves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from planners.checker.probability import covered, swept_legs
from planners.inspect.sweeping.waves import Day
from planners.model.imaging import sweep_m
from planners.model.plan import Sortie
from planners.search.problem import Problem
from planners.site.frame import Floats, Mask
from planners.site.likelihood import likelihood_map
from planners.site.likelihood.blanks import blank_warnings

LEAST_TOLD = 0.005


def search_notes(problem: Problem, sorties: Sequence[Sortie]) -> list[str]:
    scenario, chances = problem.scenario, likelihood_map(problem.scenario)
    swept, detection = covered(scenario, sorties), chances.density.settings.detection
    notes = [f"Warning: {warning}" for warning in blank_warnings(scenario)]
    notes += [
        f"Covered is not found: at a detection probability of {detection:.0%}, this plan's "
        f"chance of a find is {detection * swept.total:.1%}."
    ]
    if _misses_last_known(problem, sorties):
        notes.append("No line passes over the last known place itself.")
    if swept.detected > 0:
        notes.append(
            f"What was searched before had a {swept.detected:.1%} chance of a find, and that is "
            f"taken off. {swept.possible:.1%} is left."
        )
    if (outside := 1 - chances.prior.sum()) > LEAST_TOLD:
        notes.append(f"{outside:.1%} of the probability lies outside the ground of this search.")
    if (closed := chances.left[_is_closed(problem, chances.xy)].sum()) > LEAST_TOLD:
        notes.append(
            f"{closed:.1%} of the probability lies under closed airspace, and is seen only from "
            "its edge. Search there on foot."
        )
    if chances.counts_cells:
        notes.append(
            "Under ideal physics a cell of the map counts whole once its centre is in the swath, "
            "so lines may leave ground unseen between them. Field physics counts the ground itself."
        )
    return notes


def why_unserved(problem: Problem, xy: Floats) -> str:
    if _is_closed(problem, xy[None])[0]:
        layer = problem.navigators[0].allocation.layer
        return f"lies {problem.site.why_closed(xy, layer)}, and a search does not leave its layers"
    return "no drone reaches it with the batteries, the radio and the time that there are"


def why_nothing(problem: Problem) -> str:
    scenario, chances = problem.scenario, likelihood_map(problem.scenario)
    left = chances.left > 0
    if not left.any():
        return "Nothing is left to search: at a detection probability of 100%, one pass is enough."
    if scenario.batteries and not (scenario.deadline_s or Day(problem).next_wave()[0]):
        return "Nothing more can be searched: no drone has both a full pack and a round left."
    if _is_closed(problem, chances.xy[left]).all():
        return "Nothing can be searched: all of the probability lies under closed airspace."
    away_m = np.linalg.norm(chances.xy[left] - problem.navigators[0].allocation.pad, axis=1).min()
    limits = ["a battery", *["the radio"] * any(d.radio_range_m for d in scenario.drones)]
    limits += ["the deadline"] * bool(scenario.deadline_s) + ["the packs"] * bool(
        scenario.batteries
    )
    more = " that the sorties in the air do not cover" * bool(problem.committed)
    return (
        f"No sortie reaches any probability{more} within the limits of {', '.join(limits)}. "
        f"The nearest lies {away_m:.0f} m from the pad of {problem.navigators[0].drone.id}."
    )


def _misses_last_known(problem: Problem, sorties: Sequence[Sortie]) -> bool:
    scenario, frame = problem.scenario, problem.site.frame
    if not (scenario.likelihood and (place := scenario.likelihood.last_known)):
        return False
    lines = [leg for sortie in sorties for leg in swept_legs(frame, sortie)]
    legs = [shapely.LineString(leg[:, :2]) for leg in lines]
    legs += [frame.geometry(line) for own in scenario.likelihood.searched for line in own.lines]
    return not shapely.dwithin(legs, shapely.Point(frame.xy(place)), sweep_m(scenario) / 2).any()


def _is_closed(problem: Problem, xy: Floats) -> Mask:
    """To every drone."""
    layers = {
        id(problem.site.closed(n.allocation.layer)): n.allocation.layer for n in problem.navigators
    }
    return np.asarray(~np.any([problem.site.is_open(xy, b) for b in layers.values()], axis=0))
