"""What long routes need: moves of three legs, elastic budgets, clusters and the pool."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import planners
from planners import inspect
from planners.search.engine.coarse import coarsened
from planners.search.engine.coolings import Coolings
from planners.search.engine.encode import encode
from planners.search.engine.incumbent import Incumbent, visits_by_route
from planners.search.engine.kernels.anneal import anneal
from planners.search.engine.kernels.arrays import SEEDS, VALUE
from planners.search.engine.pool import RoutePool
from planners.search.engine.prices import Prices
from planners.search.engine.workers import Workers
from planners.search.problem import Problem, Search
from tests.helpers import box, drone, scenario, zone
from tests.planners.cases import busy_day

ONE_ROUND = {"physics": "ideal", "job": {"kind": "inspect", "rounds": 1}, "hover_s": 0}
WH_PER_M = 360 / 8 / 3600


def reaching(length_m, name="d1"):
    return drone(name, battery_wh=length_m * WH_PER_M, reserve=0)


@pytest.mark.parametrize("elastic", [False, True])
@pytest.mark.parametrize(
    "keys",
    [
        {"physics": "ideal"},
        {"hover_s": 0},
        {"wind": {"speed_mps": 5, "from_deg": 70}},
        {"no_fly": [zone("z", box(-200, 30, 200, 60))]},
    ],
)
@pytest.mark.slow
def test_links_order_and_totals_stay_true_through_every_move(keys, elastic):
    work = inspect.work(Problem(busy_day(90, **keys)))
    world = encode(work)
    prices, incumbent = Prices(work, world), Incumbent(work, world, False)
    world.routes["active"][:2], world.run["seeds"], world.lists[SEEDS, :90] = True, 90, range(90)
    anneal(world, 0, 1.0, 1.0, True)
    incumbent.offer(world.best)
    prices.update(incumbent.best, VALUE)
    world.run["elastic"] = elastic
    anneal(world, 3000, 3.0, 0.3, False)
    routes, nodes = world.routes.copy(), world.nodes
    tours = visits_by_route(nodes, routes)
    assert sorted(itertools.chain(*tours.values())) == list(
        np.flatnonzero(nodes["route"][:90] >= 0)
    )
    for r, visits in tours.items():
        chain = [routes["first"][r], *visits, routes["last"][r]]
        assert list(nodes["before"][chain[1:]]) == chain[:-1]
        assert (np.diff(nodes["order"][chain]) > 0).all()
        assert elastic or routes["energy_wh"][r] <= routes["budget_wh"][r] + 1e-6
    world.run["elastic"], legs_wh = True, nodes["leg_wh"].copy()
    anneal(world, 0, 1.0, 1.0, False)  # sums everything afresh, and trims nothing
    assert world.routes["energy_wh"] == pytest.approx(routes["energy_wh"])
    assert nodes["leg_wh"] == pytest.approx(legs_wh)


def test_one_pass_of_insertion_and_exchange_comes_near_the_shortest_tour():
    grid = [(20 * x, 20 * y) for x in range(20) for y in range(20) if x or y]
    work = inspect.work(Problem(scenario(grid, drones=[reaching(20_000)], **ONE_ROUND)))
    world = encode(work)
    Prices(work, world)
    world.routes["active"], world.run["seeds"] = True, len(grid)
    world.lists[SEEDS, : len(grid)] = np.random.default_rng(1).permutation(len(grid))
    anneal(world, 0, 1.0, 1.0, True)
    assert world.routes["count"][0] == len(grid)
    assert world.routes["energy_wh"][0] / WH_PER_M < 1.045 * 400 * 20


@pytest.mark.slow
def test_a_whole_cluster_is_traded_for_a_better_one():
    chance = np.random.default_rng(1)
    near, far = chance.normal((-300, 0), 25, (70, 2)), chance.normal((900, 0), 10, (110, 2))
    day = scenario([*near.tolist(), *far.tolist()], drones=[reaching(2250)], **ONE_ROUND)
    first = planners.plan(day.replace(targets=day.targets[:70]), "gap")
    assert first.metrics["served"] == 70
    drafts = []
    plan = planners.plan(
        day, iterations=20_000, warm_start=first, on_progress=lambda p: drafts.append(p.objective)
    )
    assert (next(filter(None, drafts)), plan.metrics["served"]) == (70, 110)


def test_the_pool_picks_routes_that_complete_each_other():
    places = [(10 * n, 50) for n in range(8)]
    day = scenario(places, drones=[reaching(900), reaching(900, "d2")], **ONE_ROUND)
    work = inspect.work(Problem(day))
    world = encode(work)
    Prices(work, world)
    pool = RoutePool(work, world)
    for visits in [1, 2, 3, 4, 5, 6], [0, 1, 2, 3, 4], [2, 3], [4, 5, 6, 7]:
        pool.keep(0, (visits, work.centres[visits]))
    team = pool.team([0, 1], np.random.default_rng(0))
    assert sorted(team[0][0] + team[1][0]) == list(range(8))


@pytest.mark.slow
def test_a_sketch_finds_a_far_cluster_before_any_cooling():
    chance = np.random.default_rng(1)
    near, far = chance.normal((-150, 0), 100, (350, 2)), chance.normal((2000, 0), 4, (400, 2))
    day = scenario([*near.tolist(), *far.tolist()], drones=[reaching(4400)], **ONE_ROUND)
    work, search = inspect.work(Problem(day)), Search(iterations=100_000)
    with ThreadPoolExecutor(2) as threads:
        workers = Workers(work, search, threads, 2, early=False)
        assert workers.incumbent.best.gains[1] <= 350
        Coolings(work, search, workers)._sketch(groups=30)
    assert workers.incumbent.best.gains[1] >= 400


def test_a_coarse_copy_has_every_visit_once_and_all_the_value():
    work = inspect.work(Problem(busy_day(90)))
    coarse = coarsened(work, np.arange(10, 90), 12, np.random.default_rng(0))
    assert sorted(np.concatenate(coarse.members)) == list(range(10, 90))
    assert coarse.work.values.sum() == work.values[10:].sum()
    assert coarse.work.hovers_s.sum() > work.hovers_s[10:].sum()
