"""From a scenario to a relay that can be flown."""

import itertools
from importlib import resources

import numpy as np
import pytest

import planners
from planners import InputError, PlanningError
from tests.helpers import at, box, drone, zone
from tests.planners.watch.cases import LONG, fleet, planned, target, unseen_s, watch


def test_the_example_is_a_short_relay_with_a_handover():
    plan = planned(planners.load_scenario(resources.files("sortie_assets.examples") / "watch.json"))
    assert sum("herd" in sortie.targets for sortie in plan.sorties) >= 2
    assert max(s.start_s + s.duration_s for s in plan.sorties) < 25 * 60


@pytest.mark.slow
@pytest.mark.parametrize("physics", ["ideal", "field"])
@pytest.mark.parametrize("algorithm", planners.algorithms("watch"))
def test_every_method_gives_an_unbroken_relay(algorithm, physics):
    scenario = watch(LONG, target("dog", (-150, 100, 400, 600)), drones=4, physics=physics)
    plan = planned(scenario, algorithm)
    assert not unseen_s(plan)
    assert {name for sortie in plan.sorties for name in sortie.targets} == {"herd", "dog"}
    assert (plan.proof is None) == (algorithm == "best")


@pytest.mark.slow
def test_drones_without_a_layer_or_pad_apart_take_turns():
    close = [drone(f"d{n}", battery_wh=90, pad=at(6 * n, 0)) for n in (0, 1)]
    with pytest.raises(PlanningError, match="fleet is too small"):
        planned(watch(LONG, drones=close))
    plan = planned(watch(LONG, drones=8, ceiling_m=40))
    assert max(sortie.altitude_m for sortie in plan.sorties) <= 40
    assert any("share a layer" in note for note in plan.notes)


def test_a_handover_overlaps_by_the_margin_that_is_set():
    first, relief = planned(watch(target("a", (0, 200, 300, 1000)), job={"overlap_s": 60})).sorties
    (leaving,), (coming,) = ([p for p in s.path if p.hover_s] for s in (first, relief))
    assert leaving.arrive_s <= 300 - 60
    assert leaving.arrive_s + leaving.hover_s >= coming.arrive_s + 60
    assert coming.arrive_s + coming.hover_s >= 1000 + 60


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_field_plans_survive_late_launches_slow_flight_and_straying(seed):
    rng = np.random.default_rng(seed)
    targets = []
    for number in range(int(rng.integers(1, 4))):
        walk = rng.uniform(-200, 200, 2) + np.cumsum(rng.uniform(-40, 40, (4, 2)), axis=0)
        times_s = np.cumsum([rng.uniform(250, 600), *rng.uniform(30, 350, 4)]).tolist()
        legs = [(*walk[n].tolist(), times_s[n], times_s[n + 1]) for n in range(4)]
        targets.append(target(f"t{number}", *legs))
    drones = [
        d
        | {"battery_wh": rng.uniform(80, 120), "speed_mps": rng.uniform(6, 10)}
        | ({"landing": "other"} if n == seed else {})
        for n, d in enumerate(fleet(7))
    ]
    scenario = watch(
        *targets,
        drones=drones,
        bases=[{"id": "home"} | at(0, 0), {"id": "other"} | at(-120, -40)],
        no_fly=[zone("wall", box(-80, 70, 80, 90))],
        job={"escort": False},  # an escort that is late relies on its speed being trimmed
        wind={"speed_mps": seed % 3 * 2, "from_deg": 45 * seed},
    )
    plan = planned(scenario, seed=seed)
    for each in [plan, *map(plan.choose, range(len(plan.alternatives)))]:
        delays_s = rng.choice([0, 12], len(each.sorties)).tolist()
        assert not unseen_s(each, delays_s, slower=1.01, stray_m=4)
        starts_s = sorted(sortie.start_s for sortie in each.sorties)
        assert all(b - a >= 4.99 for a, b in itertools.pairwise(starts_s))
        assert all(point.hover_s % 1 == 0 for sortie in each.sorties for point in sortie.path)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (watch(), "targets: there is none"),
        (watch({"id": "a"} | at(0, 9)), r"targets\[0\] \(a\).track: is empty"),
        (watch(target("a", (0, 9, 50, 50))), r"\(a\).track\[0\]: to_s \(50\) must be after"),
        (watch(LONG, ceiling_m=30), "job.altitudes_m: all are above the ceiling"),
        (watch(LONG, job={"inset_m": 500}), "job.inset_m: 500 m leaves nothing"),
    ],
)
def test_bad_input_names_its_place(scenario, message):
    with pytest.raises(InputError, match=message):
        planned(scenario)
