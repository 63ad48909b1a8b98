from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mavlink_bridge as bridge
from mavlink_bridge import NoAnswer, Refused
from mavlink_bridge.dialect import mav
from mavlink_bridge.items import first_difference
from mavlink_bridge.sim import RadioSpec, store
from mavlink_bridge.sim.radio import Radio
from tests.mavlink_bridge.bench import Bench, mission, once

SQUARE = [(47.001, 8.001), (47.001, 8.002), (47.002, 8.002), (47.002, 8.001)]


def holds(bench, items):
    return first_difference(items, bench.flight.mission[1:]) is None


def test_an_upload_leaves_item_0_to_home_and_makes_item_1_current():
    bench, items = Bench(), mission(5)
    bench.do(bench.vehicle.upload_mission(items))
    assert holds(bench, items)
    assert bench.sent_of("MISSION_COUNT")[0].count == 6
    assert bench.flight.seq == 1
    assert len(bench.do(bench.vehicle.read_mission())) == 5


def test_old_style_requests_get_integer_items_that_are_no_orders_to_fly():
    bench = Bench()
    bench.do(bench.vehicle.upload_mission(mission(4)))
    assert any(message.get_type() == "MISSION_REQUEST" for message in bench.heard)
    assert not bench.sent_of("MISSION_ITEM")
    assert {item.current for item in bench.sent_of("MISSION_ITEM_INT")} == {0}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100))
def test_200_items_end_verified_with_30_percent_lost_each_way(seed):
    bench, items = Bench(RadioSpec(loss=0.3, baud=57_600, seed=seed)), mission(200)
    bench.do(bench.vehicle.upload_mission(items))
    assert holds(bench, items)


@pytest.mark.slow
@given(
    st.integers(0, 10_000),
    st.floats(0, 0.3),
    st.floats(0, 0.3),
    st.floats(0, 0.3),
    st.floats(0, 0.6),
)
def test_a_second_mission_replaces_the_first_over_any_bad_radio(seed, loss, twice, late, delay_s):
    bench = Bench(RadioSpec(loss, twice, late, delay_s, 57_600, seed))
    for items in mission(12), mission(8, step_deg=1e-4):
        bench.do(bench.vehicle.upload_mission(items))
        assert holds(bench, items)


def test_a_lost_final_ack_is_settled_by_reading_back():
    bench = Bench()
    bench.lose_down = once("MISSION_ACK", type=mav.MAV_MISSION_ACCEPTED)
    bench.do(bench.vehicle.upload_mission(mission(4)))
    assert any(
        m.get_type() == "MISSION_ACK" and m.type == mav.MAV_MISSION_ERROR for m in bench.heard
    )
    assert len(bench.sent_of("MISSION_COUNT")) == 1


def test_invalid_sequence_does_not_end_an_upload():
    bench = Bench()
    bench.lose_down = once("MISSION_REQUEST", seq=2)
    bench.do(bench.vehicle.upload_mission(mission(6)))
    assert any(getattr(m, "type", None) == mav.MAV_MISSION_INVALID_SEQUENCE for m in bench.heard)
    assert len(bench.sent_of("MISSION_COUNT")) == 1


def test_an_upload_outlasts_a_gap_longer_than_five_short_retries():
    bench = Bench()
    task = bench.vehicle.upload_mission(mission(30))
    bench.until(lambda: len(bench.flight.mission) > 10)
    bench.lose_up = lambda message: True
    bench.wait(6)
    bench.lose_up = lambda message: False
    bench.do(task)
    assert len(bench.sent_of("MISSION_COUNT")) == 1


def test_an_upload_that_the_vehicle_gave_up_on_starts_again():
    bench, items = Bench(), mission(30)
    task = bench.vehicle.upload_mission(items)
    bench.until(lambda: len(bench.flight.mission) > 10)
    bench.lose_up = lambda message: True
    bench.wait(9)
    bench.lose_up = lambda message: False
    bench.do(task)
    assert holds(bench, items)


def test_too_many_items_are_refused_in_the_vehicles_words():
    bench = Bench(mission_capacity=10)
    with pytest.raises(Refused, match=r"no space.*Only 10 items are supported"):
        bench.do(bench.vehicle.upload_mission(mission(10)))
    assert len(bench.sent_of("MISSION_COUNT")) == 1


def test_a_rejected_item_ends_the_upload():
    bench, items = Bench(), mission(5)
    items[2] = replace(items[2], z=float("nan"))
    with pytest.raises(Refused, match="invalid param7"):
        bench.do(bench.vehicle.upload_mission(items))


@pytest.mark.parametrize(
    ("damage", "part"),
    [
        ({"x": 1}, "position"),
        ({"z": 19.0}, "altitude"),
        ({"frame": 0}, "altitude frame"),
        ({"params": (9, 0, 0, 0)}, "setting"),
    ],
)
def test_a_mission_that_is_stored_wrongly_is_never_verified(monkeypatch, damage, part):
    monkeypatch.setattr(store, "_as_stored", lambda item: replace(item, **damage))
    bench = Bench()
    with pytest.raises(Refused, match=f"item 1 .* has another {part}"):
        bench.do(bench.vehicle.upload_mission(mission()))


def test_a_fraction_of_a_second_does_not_survive_and_the_read_back_says_so():
    bench = Bench()
    with pytest.raises(Refused, match="item 2"):
        bench.do(bench.vehicle.upload_mission(mission(hold_s=2.9)))


def test_an_ack_for_another_station_or_an_earlier_upload_is_not_success():
    bench = Bench()
    bench.lose_up = lambda message: True
    task = bench.vehicle.upload_mission(mission())
    bench.say(mav.MAVLink_mission_ack_message(255, 190, mav.MAV_MISSION_ACCEPTED, 0))
    bench.say(mav.MAVLink_mission_ack_message(250, 0, mav.MAV_MISSION_NO_SPACE, 0))
    with pytest.raises(NoAnswer):
        bench.do(task)
    assert not bench.sent_of("MISSION_REQUEST_LIST")


def test_a_vehicle_that_asks_for_one_item_forever_is_given_up_on():
    bench = Bench()
    bench.lose_up = lambda message: getattr(message, "seq", None) == 2
    with pytest.raises(bridge.BridgeError):
        bench.do(bench.vehicle.upload_mission(mission(5)))
    assert bench.now_s < 90


def test_a_fence_is_its_own_list_with_no_home_item():
    bench, fence = Bench(), bridge.fence_polygon(SQUARE, inclusion=False)
    bench.do(bench.vehicle.upload_mission(mission()))
    bench.do(bench.vehicle.upload_fence(fence))
    assert bench.do(bench.vehicle.read_fence()) == fence
    assert holds(bench, mission())


def test_a_fence_that_fails_at_the_end_is_an_error_and_leaves_the_old_one():
    bench, fence = Bench(), bridge.fence_polygon(SQUARE, inclusion=False)
    bench.do(bench.vehicle.upload_fence(fence))
    with pytest.raises(Refused, match="Invalid vertex count"):
        bench.do(bench.vehicle.upload_fence(fence[:3]))
    assert bench.flight.fence == fence


def test_zero_is_never_sent_where_it_would_mean_stay_as_you_are():
    item = bridge.waypoint(0, 0, 0)
    assert (item.x, item.y) != (0, 0)
    assert int(item.z * 100) > 0


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("index", [3, 10])
def test_items_written_over_a_bad_radio_arrive_and_touch_no_others(seed, index):
    bench, old, new = Bench(), mission(10), mission(7, step_deg=-2e-4)[1:]
    bench.do(bench.vehicle.upload_mission(old))
    bad = RadioSpec(loss=0.15, duplicate=0.1, reorder=0.1, baud=57_600, seed=seed)
    bench.up, bench.down = Radio(bad, "up"), Radio(bad, "down")
    bench.do(bench.vehicle.write_items(new, index))
    assert holds(bench, old[:index] + new + old[index + len(new) :])
