import os
import socket
import time
from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymavlink import mavutil

from mavlink_bridge import Fleet, LinkError, NoAnswer, signing_key
from mavlink_bridge.dialect import mav
from mavlink_bridge.items import first_difference
from mavlink_bridge.links.codec import Codec
from mavlink_bridge.links.tlog import read_tlog
from mavlink_bridge.links.transports import Transport, open_transport
from mavlink_bridge.sim import CopterSpec, RadioSpec, Simulator
from mavlink_bridge.sim.radio import Radio
from tests.helpers import step_until
from tests.mavlink_bridge.bench import mission

ONE = [CopterSpec(1, 47, 8, boot_s=0)]
TWO = [*ONE, CopterSpec(2, 47.0001, 8, boot_s=0)]


def free_port(kind=socket.SOCK_DGRAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def poll_until(fleet, condition):
    step_until(condition, fleet.poll)


def each_gets_its_own_mission(fleet):
    missions = {1: mission(5), 2: mission(7)}
    tasks = [fleet.wait_for(sysid).upload_mission(items) for sysid, items in missions.items()]
    for task in tasks:
        fleet.wait(task)
    stored = {sysid: fleet.wait(fleet.vehicles[sysid].read_mission()) for sysid in missions}
    return all(first_difference(missions[sysid], stored[sysid]) is None for sysid in missions)


class FarEnd(Transport):
    """The radio's side of a pseudo-terminal."""

    def __init__(self, fd):
        self.fd = fd
        os.set_blocking(fd, False)

    def filenos(self):
        return [self.fd]

    def read(self, ready, now_s):
        return [(None, os.read(self.fd, 4096))] if self.fd in ready else []

    def write(self, data):
        os.write(self.fd, data)

    def close(self):
        os.close(self.fd)


def test_tcp_with_a_link_for_each_vehicle():
    with Simulator(TWO) as simulator, Fleet(list(simulator.urls.values())) as fleet:
        assert each_gets_its_own_mission(fleet)


@pytest.mark.parametrize(
    ("station", "vehicles"), [("udp", "udpout"), ("udpout", "udpin"), ("tcpin", "tcp")]
)
def test_two_vehicles_on_one_link(station, vehicles):
    port = free_port(socket.SOCK_STREAM if station == "tcpin" else socket.SOCK_DGRAM)
    with (
        Fleet([f"{station}:127.0.0.1:{port}"]) as fleet,
        Simulator(TWO, shared=open_transport(f"{vehicles}:127.0.0.1:{port}")),
    ):
        assert each_gets_its_own_mission(fleet)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_two_vehicles_on_one_slow_serial_radio():
    far, near = os.openpty()
    with (
        Fleet([f"{os.ttyname(near)},57600"]) as fleet,
        Simulator(TWO, shared=FarEnd(far), radio=RadioSpec(loss=0.1, baud=57_600)),
    ):
        assert each_gets_its_own_mission(fleet)
    os.close(near)


@pytest.mark.slow
def test_a_vehicle_that_comes_late_and_restarts_is_found_each_time():
    port = free_port(socket.SOCK_STREAM)
    with Fleet([f"tcp:127.0.0.1:{port}"]) as fleet:
        with pytest.raises(NoAnswer, match="connection refused"):
            fleet.wait_for(1, timeout_s=0.3)
        with Simulator(ONE, port=port, speedup=50):
            state = fleet.wait_for(1).telemetry
            poll_until(fleet, lambda: state.fix and state.fix.boot_s > 60)
        with Simulator(ONE, port=port):
            poll_until(fleet, lambda: state.reboots == 1 and state.estimator_ok)


def test_signed_links_work_and_unsigned_frames_move_nothing():
    key = signing_key("field day")
    with Simulator(ONE, signing_key=key, speedup=5) as simulator:
        with Fleet([simulator.urls[1]], signing_key=key) as fleet:
            fleet.wait(fleet.wait_for(1).upload_mission(mission()))
        with Fleet([simulator.urls[1]], signing_key=signing_key("other")) as fleet:
            poll_until(fleet, lambda: "signature" in fleet.why_silent(1))
            assert not fleet.vehicles
        with Fleet([simulator.urls[1]]) as fleet:
            vehicle = fleet.wait_for(1)
            task, until_s = vehicle.arm(), time.monotonic() + 0.7
            poll_until(fleet, lambda: time.monotonic() > until_s)
            assert not task.done
            assert not vehicle.telemetry.armed


def test_another_station_hears_the_vehicles_but_cannot_command_them():
    port = free_port()
    other = mavutil.mavlink_connection(f"udpin:127.0.0.1:{port}")
    with (
        Simulator(ONE, speedup=5) as simulator,
        Fleet([simulator.urls[1]], forward=[f"udpout:127.0.0.1:{port}"]) as fleet,
    ):
        poll_until(fleet, lambda: other.recv_match(type="GLOBAL_POSITION_INT"))
        other.mav.command_long_send(1, 1, mav.MAV_CMD_COMPONENT_ARM_DISARM, 0, 1, *[0] * 6)
        fleet.wait(fleet.wait_for(1).upload_mission(mission()))
        assert not fleet.vehicles[1].telemetry.armed
    other.close()


@pytest.mark.parametrize("shared", [False, True])
def test_two_vehicles_with_one_system_id_are_noticed(shared):
    twins, port = [*ONE, CopterSpec(1, 47.0001, 8, boot_s=0)], free_port()
    to_station = f"udpout:127.0.0.1:{port}"
    with (
        Simulator(twins[:1], shared=open_transport(to_station)),
        Simulator(twins[1:], shared=open_transport(to_station) if shared else None) as second,
        Fleet([f"udp:127.0.0.1:{port}", *second.urls.values()]) as fleet,
    ):
        poll_until(fleet, lambda: fleet.clash(1))


@pytest.mark.slow
def test_the_log_opens_in_pymavlink_and_holds_idle_heartbeats_from_system_255(tmp_path):
    path = tmp_path / "flight.tlog"
    with Simulator(ONE) as simulator, Fleet([simulator.urls[1]], tlog=path) as fleet:
        until_s = time.monotonic() + 2.5
        poll_until(fleet, lambda: time.monotonic() > until_s)
    log = mavutil.mavlink_connection(str(path))
    theirs = [(m.get_srcSystem(), m.get_type()) for m in iter(log.recv_msg, None)]
    log.close()
    assert theirs.count((255, "HEARTBEAT")) >= 2
    assert (1, "GLOBAL_POSITION_INT") in theirs
    assert theirs == [(m.get_srcSystem(), m.get_type()) for _, m in read_tlog(path)]


def test_a_gimbals_heartbeat_is_no_vehicle():
    port = free_port()
    with Fleet([f"udp:{port}"]) as fleet, socket.socket(type=socket.SOCK_DGRAM) as sender:
        for sysid, compid, kind, firmware in (7, 154, mav.MAV_TYPE_GIMBAL, 8), (9, 1, 2, 3):
            beat = mav.MAVLink_heartbeat_message(kind, firmware, 0, 0, 3, 3)
            sender.sendto(Codec(sysid, compid).encode(beat), ("127.0.0.1", port))
        fleet.wait_for(9)
        assert list(fleet.vehicles) == [9]


@pytest.mark.parametrize("url", ["udp:{}", "udp::{}", "udpout:127.0.0.1:{}", "tcpin:{}"])
def test_nothing_listens_beyond_loopback_unasked(url):
    transport = open_transport(url.format(free_port()))
    with socket.socket(fileno=os.dup(transport.filenos()[0])) as opened:
        assert opened.getsockname()[0] == "127.0.0.1"
    transport.close()


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("tcp:127.0.0.1", "needs a port"),
        ("tcp:127.0.0.1:99999", "needs a port"),
        ("radio", "not understood"),
        ("/dev/no-such-radio", "no such device"),
    ],
)
def test_a_wrong_link_is_explained(url, words):
    with pytest.raises(LinkError, match=words):
        open_transport(url)


@given(st.binary(max_size=400), st.integers(1, 40))
def test_the_parser_recovers_from_any_noise(noise, chunk):
    codec = Codec(1, 1)
    stream = noise + b"".join(
        codec.encode(mav.MAVLink_mission_item_reached_message(n)) for n in range(1, 61)
    )
    got = [m for at in range(0, len(stream), chunk) for m in codec.decode(stream[at : at + chunk])]
    assert got[-1].seq == 60


def test_the_radio_loses_doubles_reorders_delays_and_throttles():
    radio = Radio(RadioSpec(loss=0.3, duplicate=0.2, reorder=0.2, delay_s=0.5, baud=57_600), "test")
    for number in range(1000):
        radio.send(number.to_bytes(4), 0.0)
    assert radio.arrivals(0.49) == []
    got = radio.arrivals(5)
    assert len(set(got)) == pytest.approx(700, abs=50)
    assert len(got) - len(set(got)) == pytest.approx(140, abs=40)
    assert got != sorted(got)
    slow = Radio(RadioSpec(baud=57_600), "test")
    for _ in range(1000):
        slow.send(bytes(40), 0.0)
    assert len(slow.arrivals(0.51)) == 73


def test_udp_reads_on_past_the_resets_that_windows_reports_for_a_peer_that_left():
    transport = open_transport("udpout:127.0.0.1:14550")
    transport.close()
    peer, reset = ("127.0.0.1", 1), ConnectionResetError()
    answers = [reset, (b"a", peer), reset, (b"b", peer), BlockingIOError()]
    transport._socket = Mock(fileno=lambda: 7, recvfrom=Mock(side_effect=answers))
    assert transport.read({7}, 0) == [(peer, b"a"), (peer, b"b")]


@pytest.mark.parametrize("device", ["COM3", "com12", r"\\.\COM12"])
def test_windows_names_of_serial_ports_are_understood(monkeypatch, device):
    monkeypatch.setattr("serial.Serial", opened := Mock())
    open_transport(f"{device},115200")
    assert opened.call_args.args == (device, 115200)
