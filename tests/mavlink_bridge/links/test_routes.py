"""Who is behind a system id, and which link carries its orders."""

import pytest

from mavlink_bridge import BridgeError, Fleet, Mode
from mavlink_bridge.autopilots import is_autopilot
from mavlink_bridge.dialect import mav
from mavlink_bridge.links.codec import Codec
from mavlink_bridge.links.routes import Routes
from mavlink_bridge.sim import CopterSpec, RadioSpec, Simulator
from tests.mavlink_bridge.links.test_links import poll_until

BEAT = mav.MAVLink_heartbeat_message(2, 3, 89, 0, 3, 3)


def heard(message, codec=None):
    codec = codec or Codec(1, 1)
    return codec.decode(codec.encode(message))[0]


def two_links(first_uid, second_uid):
    routes = Routes(1, "a")
    for url, uid in ("a", first_uid), ("b", second_uid):
        version = mav.MAVLink_autopilot_version_message(0, 0, 0, 0, 0, *[[0] * 8] * 3, 0, 0, uid)
        routes.hear(url, heard(version), 0)
    return routes


@pytest.mark.parametrize(
    ("uids", "clash", "used"),
    [((7, 7), None, "b"), ((7, 8), "from two vehicles", "a"), ((0, 0), "no unique id", "a")],
)
def test_orders_fail_over_only_to_the_same_unique_id(uids, clash, used):
    routes = two_links(*uids)
    assert clash in routes.clash(0) if clash else routes.clash(0) is None
    for now_s in range(1, 20):
        routes.hear("b", heard(BEAT), now_s)
        routes.fail_over(armed=True, now_s=now_s)
    assert routes.url == used


def test_on_the_ground_another_aircraft_may_take_over_a_system_id():
    routes = two_links(7, 8)
    routes.hear("b", heard(BEAT), 6)
    assert routes.fail_over(armed=False, now_s=6)
    assert routes.clash(6) is None


def test_a_link_that_is_heard_but_answers_nothing_is_left():
    routes = two_links(7, 7)
    routes.note_sent(mav.MAVLink_command_long_message(1, 1, 176, *[0] * 8), 0)
    for url in "ab":
        routes.hear(url, heard(BEAT), 3)
    assert routes.fail_over(armed=True, now_s=3)


def test_loss_is_counted_from_the_packet_numbers_and_a_duplicate_hides_none():
    routes, codec = Routes(1, "a"), Codec(1, 1)
    for number in range(600):
        message = heard(BEAT, codec)
        for _ in range(2 * bool(number % 4)):
            routes.hear("a", message, 0)
    assert routes.qualities({}, 0)[0].loss == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize(
    ("compid", "kind"),
    [(154, mav.MAV_TYPE_GIMBAL), (1, mav.MAV_TYPE_GIMBAL), (191, mav.MAV_TYPE_QUADROTOR)],
)
def test_a_gimbal_or_companion_that_claims_an_autopilot_is_no_vehicle(compid, kind):
    claim = mav.MAVLink_heartbeat_message(kind, mav.MAV_AUTOPILOT_ARDUPILOTMEGA, 0, 0, 3, 3)
    assert not is_autopilot(heard(claim, Codec(1, compid)))


def test_the_autopilot_takes_its_system_id_back_from_a_part_that_spoke_first():
    with Simulator([CopterSpec(1, 47, 8)]) as simulator, Fleet([simulator.urls[1]]) as fleet:
        fleet._dispatch(fleet._links[simulator.urls[1]], heard(BEAT, Codec(1, 25)), 0)
        assert fleet.vehicles[1].compid == 25
        poll_until(fleet, lambda: fleet.vehicles[1].compid == 1)


@pytest.mark.slow
def test_an_order_goes_by_the_second_radio_when_the_first_dies():
    with (
        Simulator([CopterSpec(1, 47, 8, boot_s=0)], spare_radios=True) as simulator,
        Fleet([simulator.urls[1], simulator.spare_urls[1]]) as fleet,
    ):
        vehicle = fleet.wait_for(1)
        poll_until(fleet, lambda: len(fleet.links(1)) == 2 and not fleet.clash(1))
        first = fleet.links(1)[0].url
        with simulator.paused(1) as (_, channel):
            dead = channel if first == simulator.urls[1] else channel.spare
            dead.uplink.spec = dead.downlink.spec = RadioSpec(loss=1)
        fleet.wait(vehicle.stand_by())
        assert vehicle.is_in(Mode.STANDBY)
        assert fleet.links(1)[0].url != first


def test_mavlink_1_is_named_and_no_fence_is_sent_over_it():
    old = CopterSpec(1, 47, 8, parameters={"SERIAL0_PROTOCOL": 1})
    with Simulator([old], speedup=5) as simulator, Fleet([simulator.urls[1]]) as fleet:
        vehicle = fleet.wait_for(1)
        (change,) = fleet.wait(vehicle.read_settings()).to_mavlink2
        assert str(change) == "SERIAL0_PROTOCOL from 1 to 2"
        with pytest.raises(BridgeError, match="MAVLink 1"):
            fleet.wait(vehicle.upload_fence([]))
