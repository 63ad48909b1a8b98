"""Packs, the most aloft and a deadline, flown on the simulator."""

import pytest

import planners
from tests.gcs.field import field
from tests.helpers import drone, scenario
from tests.planners.cases import ring

pytestmark = pytest.mark.slow


def five_packs(**keys):
    """Seven sorties: a battery lasts for one target."""
    fleet = [drone(name, battery_wh=30, battery="4S", swap_s=20) for name in ("d1", "d2", "d3")]
    stock = {"id": "4S", "count": 5, "chargers": 2, "charge_s": 200}
    places = [(x, y + 60) for x, y in ring(range(1, 8), 50)]
    day = scenario(places, hover_s=80, drones=fleet, batteries=[stock], max_aloft=2, **keys)
    return planners.plan(day, iterations=3000)


def test_three_drones_fly_on_five_packs_with_two_aloft_and_the_crew_is_told(tmp_path):
    plan, aloft, packs = five_packs(), set(), []
    assert (len(plan.sorties), len(plan.charges)) == (7, 2)
    assert len({sortie.drone for sortie in plan.sorties}) == 3
    with field(tmp_path, plan) as day:
        history = day.journal.history

        def over():
            aloft.add(sum(status.aloft for status in day.director.status.drones))
            packs.append([launch.sortie.pack for launch in history.launches.values()])
            return history.completed

        day.until(over)
        assert day.director.run().completed
    assert max(aloft) == 2
    assert all(len(set(flying)) == len(flying) for flying in packs)
    assert all(day.said(f"fit pack {s.pack} for round {s.round}") for s in plan.sorties)
    assert all(day.said(f"put pack {charge.pack} on a charger") for charge in plan.charges)
    assert day.said(", once it is charged")
    assert day.said("aside: the plan does not fly it again")
    assert day.said("at most 2 may be in the air")


def test_a_late_launch_is_warned_of_and_a_replan_has_only_the_time_that_is_left(tmp_path):
    plan = five_packs(deadline_s=900)
    with field(tmp_path, plan) as day:
        history = day.journal.history
        day.until(lambda: history.clock and history.clock.now_s > 60)
        day.director.replan()
        day.until(lambda: day.said("New plan"))
        left_s = history.plan.scenario.deadline_s
        assert left_s < 840
        assert history.clock.now_s < 60
        assert not day.said("after the deadline")
        history.clock.now_s += left_s
        day.until(lambda: day.said("after the deadline; a replan keeps to it"))
