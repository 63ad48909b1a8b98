"""A deadline, a stock of packs and the most aloft, in planning and in replanning."""

import random
import re
from collections import Counter
from pathlib import Path

import pytest

import planners
from gcs.crew import crew_steps
from planners import InputError, PlanningError, Situation
from tests.helpers import drone, scenario
from tests.planners.cases import reasons, scattered

CASES = Path(__file__).parents[2] / "data" / "day"
QUICK = {"iterations": 4000}


def stocked(count, chargers=0, targets=24, drones="ab", **keys):
    stock = {"id": "4S", "count": count, "chargers": chargers, "charge_s": 1200}
    fleet = [drone(name, battery_wh=35, battery="4S", swap_s=30) for name in drones]
    keys.setdefault("job", {"kind": "inspect"})
    return scenario(scattered(targets), hover_s=15, drones=fleet, batteries=[stock], **keys)


def case(name):
    return planners.plan(planners.load_scenario(CASES / f"{name}.json"), **QUICK)


@pytest.mark.slow
def test_five_packs_and_two_pilots_serve_all_260():
    plan = case("five-packs")
    assert plan.metrics["served"] == 260
    assert {sortie.pack for sortie in plan.sorties} == {1, 2, 3, 4, 5}
    assert len(plan.charges) == len(plan.sorties) - 5
    assert plan.finish_s < 5400


@pytest.mark.slow
def test_a_deadline_is_used_to_the_end_and_ten_more_minutes_are_priced():
    plan = case("deadline")
    assert 540 < min(sortie.landed_s for sortie in plan.sorties) <= plan.finish_s <= 600
    assert plan.metrics["served"] >= 125
    blamed = Counter(reasons(plan).values())["no time is left for it before the deadline of 600 s"]
    assert blamed > 0.9 * len(plan.unserved)
    assert not any("battery" in reason for reason in reasons(plan).values())
    assert plan.what_if[0].change == "ten more minutes"
    assert plan.what_if[0].served > 200


def test_no_target_is_left_out_to_fill_the_first_round():
    assert case("left-out").metrics["served"] == 18


def test_under_the_papers_objective_the_weights_are_blamed_for_that_target():
    day = planners.load_scenario(CASES / "left-out.json")
    plan = planners.plan(day.replace(job=day.job.replace(objective="paper")), **QUICK)
    assert ["filled for their weights" in reason for reason in reasons(plan).values()] == [True]


def test_a_site_beyond_the_radio_is_scanned_from_inside_its_range():
    plan = case("radio-edge")
    assert plan.sorties[0].targets.count("t2") == 1
    assert reasons(plan) == {"t2": "out of radio range of every drone"}


@pytest.mark.slow
def test_without_a_charger_each_pack_flies_once_and_one_more_is_priced():
    plan = planners.plan(stocked(2), **QUICK)
    assert sorted(sortie.pack for sortie in plan.sorties) == [1, 2]
    assert set(reasons(plan).values()) == {"no pack is left for it, and no charger for a used one"}
    gains = {entry.change: entry.served for entry in plan.what_if}
    assert plan.metrics["served"] < gains["one more pack of 4S"]
    assert gains["one more charger for 4S"] == 24


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_any_crate_gives_a_plan_that_keeps_to_it(seed):
    chance = random.Random(seed)
    kind = chance.choice(["inspect", "inspect", "detect"])
    day = stocked(
        chance.randint(2, 4),
        chance.randint(0, 2),
        targets=12,
        drones="abc"[: chance.randint(1, 3)],
        job={"kind": kind, "rounds": 4} | ({"range_m": 250} if kind == "detect" else {}),
        max_aloft=chance.choice([None, 1, 2]),
        deadline_s=chance.choice([None, 500, 1500]),
        physics=chance.choice(["field", "field", "ideal"]),
    )
    plan = planners.plan(day, "best" if seed % 4 or kind == "detect" else "gap", iterations=2000)
    assert plan.finish_s <= (day.deadline_s or 1e9)
    assert len(plan.sorties) == len({s.pack for s in plan.sorties}) + len(plan.charges)
    for sortie in plan.sorties:
        aloft = sum(s.start_s <= sortie.start_s < s.landed_s - 0.01 for s in plan.sorties)
        assert aloft <= (day.max_aloft or 3)


def test_a_deadline_that_allows_no_sortie_names_the_least_that_does():
    with pytest.raises(PlanningError, match="deadline of 30 s cannot be kept") as error:
        planners.plan(stocked(2, deadline_s=30), **QUICK)
    enough_s = int(re.search(r"have a deadline of (\d+) s", str(error.value))[1])
    assert planners.plan(stocked(2, deadline_s=enough_s + 1), **QUICK).metrics["served"] == 1


def test_a_papers_method_whose_scans_are_late_points_to_best():
    day = stocked(9, targets=6, deadline_s=100, job={"kind": "detect", "range_m": 5, "rounds": 3})
    with pytest.raises(PlanningError, match=r"deadline of 100 s .* best searches within"):
        planners.plan(day, "greedy")


def test_an_empty_crate_is_named():
    with pytest.raises(PlanningError, match=r"too few packs of 4S.* 1 more pack of 4S"):
        planners.plan(stocked(0), **QUICK)


@pytest.mark.slow
def test_scans_that_need_more_packs_say_how_many():
    job = {"kind": "detect", "range_m": 5, "rounds": 5}
    with pytest.raises(
        PlanningError, match=r"cannot scan every site\. There are too few packs of 4S"
    ) as error:
        planners.plan(stocked(1, job=job, drones="a"), **QUICK)
    more = int(re.search(r"(\d+) more packs? of 4S, or 1 more charger", str(error.value))[1])
    assert planners.plan(stocked(1 + more, job=job, drones="a"), iterations=20_000).sorties


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"drones": [drone(battery="6S")]}, r"drones\[0\] \(d1\).battery: unknown stock '6S'"),
        ({"batteries": [{"id": "a", "count": 2, "chargers": 1}]}, "charge_s is missing"),
        ({"batteries": [{"id": "a", "count": 2}] * 2}, "'a' is repeated"),
        ({"max_aloft": 0}, "max_aloft: must be at least 1"),
        ({"deadline_s": -5}, "deadline_s: must be more than 0"),
    ],
)
def test_a_crate_that_makes_no_sense_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        scenario(**keys)


@pytest.fixture(scope="module")
def charged():
    return planners.plan(stocked(2, 1, deadline_s=9000, max_aloft=2), **QUICK)


@pytest.mark.slow
def test_a_replan_knows_the_used_packs_and_the_time_that_is_left(charged):
    down, aloft = sorted(charged.sorties, key=lambda sortie: sortie.landed_s)[:2]
    now = Situation(
        served=down.targets, flying=[aloft], landed={down.drone: down}, now_s=down.landed_s
    )
    rest = planners.replan(charged, now, time_limit=0.2)
    assert rest.scenario.deadline_s == pytest.approx(9000 - down.landed_s)
    assert [entry.pack for entry in rest.scenario.batteries[0].used] == [down.pack]
    assert rest.sorties_of(aloft.drone)[0].pack == aloft.pack
    assert len(rest.charges) == len(rest.sorties) - 1
    with pytest.raises(PlanningError, match="deadline has passed"):
        planners.replan(charged, Situation(now_s=9001))


def test_the_crew_is_not_told_to_fit_a_pack_that_is_in_the_air(charged):
    aloft = charged.sorties[0]
    rest = planners.replan(charged, Situation(flying=[aloft]), "gap")
    fits = [words for _, words in crew_steps(rest) if words.startswith("Fit")]
    assert len(fits) == len(rest.sorties) - 1
    assert not any(words.endswith(f"{aloft.drone} round 1") for words in fits)


def test_a_sortie_in_the_air_does_not_stretch_the_deadline_for_others(charged):
    aloft = charged.sorties[0]
    now = Situation(flying=[aloft], now_s=9000 - 0.7 * aloft.duration_s)
    rest = planners.replan(charged, now, time_limit=0.2)
    late = [s for s in rest.sorties if s.landed_s > 0.7 * aloft.duration_s + 0.01]
    assert [(s.drone, s.under_way) for s in late] == [(aloft.drone, True)]


def broken(plan, scenario=None, sortie=None, charge=None):
    data = plan.to_dict()
    data["scenario"] |= scenario or {}
    data["sorties"][-1] |= sortie or {}
    data["charges"][0] |= charge or {}
    return " ".join(planners.check(planners.Plan.from_dict(data)))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"scenario": {"deadline_s": 400}}, "after the deadline of 400 s"),
        ({"scenario": {"max_aloft": 1}}, "2 drones are in the air at 5 s"),
        ({"scenario": {"batteries": [{"id": "4S", "count": 2}]}}, "needs 1 chargers"),
        ({"sortie": {"pack": 3}}, "names pack 3; the stock 4S has 2"),
        ({"sortie": {"pack": None}}, "names no pack"),
        ({"charge": {"from_s": 20}}, "is on a charger while"),
        ({"charge": {"to_s": 330}}, "of 4S is charged"),
        ({"charge": {"battery": "6S"}}, "stock 6S, which the scenario does not have"),
    ],
)
def test_the_checker_holds_each_limit(charged, change, fault):
    assert broken(charged) == ""
    assert fault in broken(charged, **change)
