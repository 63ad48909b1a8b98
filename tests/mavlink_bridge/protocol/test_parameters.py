"""Reading is whole or it fails, whatever the firmware calls things; writing is read back."""

import pytest

from mavlink_bridge import BridgeError, Change, Interrupted, NoAnswer
from mavlink_bridge.autopilots import ArduCopter
from mavlink_bridge.autopilots.settings import Response, Trigger
from mavlink_bridge.dialect import mav
from mavlink_bridge.protocol.exchanges import Pace
from mavlink_bridge.protocol.parameters import ReadParameters
from mavlink_bridge.sim import RadioSpec
from tests.mavlink_bridge.bench import Bench

TUNED = {"RTL_ALT": 4000, "WPNAV_SPEED_UP": 300, "FENCE_ENABLE": 1, "FENCE_RADIUS": 90}


def read(bench):
    return bench.do(bench.vehicle.read_settings())


def drop_out_after_some_values(bench, seconds):
    bench.until(lambda: sum(m.get_type() == "PARAM_VALUE" for m in bench.heard) > 3)
    end_s = bench.now_s + seconds
    bench.lose_down = lambda message: bench.now_s < end_s


def test_a_dropout_in_the_middle_of_a_read_loses_no_value():
    bench = Bench(parameters=TUNED)
    task = bench.vehicle.read_settings()
    drop_out_after_some_values(bench, 7)
    settings = bench.do(task)
    assert (settings.fence_radius_m, settings.missing) == (90, {})


def test_a_read_that_is_cut_off_fails_and_gives_no_part():
    bench = Bench(parameters=TUNED)
    task = bench.vehicle.read_settings()
    drop_out_after_some_values(bench, 60)
    with pytest.raises(NoAnswer):
        bench.do(task)


@pytest.mark.parametrize("seed", range(4))
def test_on_a_bad_radio_only_what_the_vehicle_lacks_is_missing(seed):
    radio = RadioSpec(loss=0.3, duplicate=0.1, reorder=0.1, delay_s=0.3, baud=57_600, seed=seed)
    bench = Bench(radio)
    del bench.flight.parameters["FENCE_TYPE"]
    settings = read(bench)
    assert settings.missing == {"fence_type": "FENCE_TYPE"}
    assert settings.polygon_fence_on is None


@pytest.mark.parametrize(
    ("firmware", "version", "change"),
    [
        ("4.6", (4, 6, 2), Change("RTL_ALT", 4000, 2000)),
        ("4.7", (4, 7, 0), Change("RTL_ALT_M", 40, 20)),
        ("px4", (1, 16, 0), Change("RTL_RETURN_ALT", 40, 20)),
    ],
)
def test_every_firmware_is_read_in_metres_and_written_in_its_own_unit(firmware, version, change):
    bench = Bench(firmware=firmware, parameters=TUNED)
    settings = read(bench)
    assert bench.vehicle.telemetry.version == version
    assert (settings.return_altitude_m, settings.motion["climb_mps"]) == (40, 3)
    assert settings.parameters["return_altitude_m"].set_to(20) == change
    bench.do(bench.vehicle.write_parameter(change))
    assert bench.flight.parameters["RTL_ALT"] == 2000


def test_a_development_build_with_the_new_number_and_the_old_names_is_read():
    bench = Bench(parameters=TUNED)
    read(bench)
    bench.vehicle.telemetry.version = 4, 7, 0
    assert read(bench).return_altitude_m == 40


@pytest.mark.parametrize(
    ("values", "skipped", "new"),
    [
        ({"ARMING_CHECK": 1}, 0, 1),
        ({"ARMING_CHECK": 0}, 11, 1),
        ({"ARMING_CHECK": 0xFFFFA}, 1, 1),
        ({"ARMING_SKIPCHK": 0}, 0, 0),
        ({"ARMING_SKIPCHK": -1}, 11, 0),
        ({"ARMING_SKIPCHK": 4}, 1, 0),
    ],
)
def test_both_masks_of_arming_checks_are_understood(values, skipped, new):
    settings = ArduCopter().settings(values)
    assert (len(settings.skipped_checks), settings.to_check_all.new) == (skipped, new)


def test_a_failsafe_that_spares_a_mission_still_acts_in_a_hold():
    failsafe = ArduCopter().settings({"FS_GCS_ENABLE": 5, "FS_OPTIONS": 2}).failsafes
    assert failsafe[Trigger.STATION].response is Response.NONE
    assert failsafe[Trigger.STATION].holding is Response.LAND
    assert ArduCopter().settings({"FS_GCS_ENABLE": 5}).failsafes == {}


def test_px4s_whole_numbers_travel_as_bytes_both_ways():
    bench = Bench(firmware="px4")
    change = read(bench).failsafes[Trigger.RADIO].to_land
    assert change == Change("NAV_RCL_ACT", 2, 3)
    bench.do(bench.vehicle.write_parameter(change))
    assert read(bench).failsafes[Trigger.RADIO].response is Response.LAND


def test_a_write_is_repeated_until_it_reads_back_and_fails_if_it_never_does():
    bench = Bench()
    bench.lose_up = lambda m: m.get_type() == "PARAM_SET" and len(bench.sent_of("PARAM_SET")) < 3
    bench.do(bench.vehicle.write_parameter(Change("RTL_ALT", 1500, 900)))
    bench.lose_up = lambda m: m.get_type() == "PARAM_SET"
    with pytest.raises(BridgeError, match="reads back as 900, not 800"):
        bench.do(bench.vehicle.write_parameter(Change("RTL_ALT", 900, 800)))


def test_nothing_is_written_over_another_value_or_to_an_armed_vehicle():
    bench = Bench()
    with pytest.raises(BridgeError, match="is now 1500, not 3000"):
        bench.do(bench.vehicle.write_parameter(Change("RTL_ALT", 3000, 900)))
    bench.do(bench.vehicle.arm())
    bench.wait(1)
    with pytest.raises(Interrupted):
        bench.do(bench.vehicle.write_parameter(Change("RTL_ALT", 1500, 900)))
    assert not bench.sent_of("PARAM_SET")


@pytest.mark.parametrize("period_ticks", [10, 15, 25, 100])
def test_a_vehicle_that_answers_in_batches_over_a_fast_link_loses_no_name(period_ticks):
    """As ArduPilot does: 25 requests wait, the rest are dropped, and 5 are answered at a time."""
    names, pace = [f"NAME_{n}" for n in range(60)], Pace()
    pace.answered(0.002)
    reading = ReadParameters(pace, (1, 1), names, bytewise=False)
    queue = reading.start(0.0)
    for tick in range(1, 9000):
        now_s, answered = tick / 100, []
        if tick % period_ticks == 0:
            answered, queue = queue[:5], queue[5:]
        for asked in answered:
            value = mav.MAVLink_param_value_message(asked.param_id.encode(), 1.0, 9, 60, 0)
            queue += [] if reading.done else reading.receive(value, now_s)
        if reading.done:
            break
        queue = (queue + reading.tick(now_s))[:25]
    assert set(reading.result) == set(names)
