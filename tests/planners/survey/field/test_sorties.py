import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planners
from planners.search.problem import Problem, Search
from planners.survey import front_of
from planners.survey.field.sorties import Flights
from planners.survey.network.costing import build_network
from planners.survey.network.fleet import SurveyFleet
from planners.survey.rows.areas import row_layouts
from planners.survey.search.annealing import Annealer
from tests.helpers import box, drone, zone
from tests.planners.survey.cases import (
    imaged,
    plan_of,
    survey,
)


def test_a_route_that_was_costed_too_low_gets_other_stops_before_it_is_offered():
    fleet = SurveyFleet(Problem(survey(zone("a", box(50, 50, 530, 350)), job={"sweep_deg": 0})))
    rows = next(row_layouts(fleet.site, fleet.problem.layers)).rows
    honest = build_network(fleet, rows, np.zeros((0, 2)), Search())
    net = replace(honest, budgets=honest.budgets * (1.35, 1))
    walk = Annealer(net).walk(0, range(net.rows), ())
    sorties = Flights(fleet, net, rows).choice(net.point([walk])).sorties
    assert honest.route_s(0, walk) == math.inf
    assert max(sortie.energy_wh for sortie in sorties) <= 48
    assert len(imaged(sorties)) == len(rows)


@pytest.mark.slow
def test_a_small_mission_store_means_more_hops():
    field = zone("a", box(50, 50, 250, 300))
    assert len(plan_of(field).sorties) == 1
    assert len(plan_of(field, drones=[drone(max_mission_items=14)]).sorties) >= 3


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_every_choice_of_a_random_field_survey_passes_the_check(seed):
    chance = np.random.default_rng(seed)
    west, south = chance.uniform(-200, 400, 2)
    fleet = [
        drone(f"d{n}", battery_wh=chance.uniform(45, 70), recharge_ratio=chance.uniform(0, 2))
        for n in range(chance.integers(1, 5))
    ]
    plan = plan_of(
        zone("a", box(west, south, west + 400, south + 450)),
        drones=fleet,
        no_fly=[zone("z", box(150, 150, *chance.uniform(180, 400, 2)))],
        wind={"speed_mps": chance.uniform(0, 4), "from_deg": chance.uniform(0, 360)},
    )
    assert planners.check(plan) == []
    counts, routes_s = zip(*front_of(plan), strict=True)
    assert len(set(counts)) == len(counts)
    assert list(routes_s) == sorted(routes_s, reverse=True)
