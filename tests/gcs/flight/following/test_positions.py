import json
import socket
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from gcs.flight import Journal
from gcs.flight.context import Context
from gcs.flight.following import live_start
from gcs.flight.following.live_start import from_live_places
from gcs.flight.following.positions import Positions
from gcs.flight.following.sources import MAP, Feeds, Located
from gcs.flight.history.clock import PlanClock
from gcs.station.simulation import copter_specs
from mavlink_bridge import Fleet
from mavlink_bridge.feeds import PositionReport
from mavlink_bridge.sim import Simulator
from planners import InputError
from tests.gcs.flight.following.pasture import watch_plan
from tests.helpers import at, xy
from tests.mavlink_bridge.test_feeds import COT, ESTIMATE, GGA


@pytest.fixture
def port():
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        return free.getsockname()[1]


def send(port, data):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(data, ("127.0.0.1", port))


def test_a_bad_report_is_counted_and_changes_no_forecast(tmp_path):
    with Journal.begin(tmp_path, watch_plan(), simulated=True) as journal, Fleet([]) as fleet:
        events, now_s = [], time.time()
        clock = journal.history.clock = PlanClock(now_s, {}, 70)
        positions = Positions(Context(fleet, journal, events.append, False, 1))

        def hear(x, name="cow", source="collar", **times):
            positions.hear(Located(name, PositionReport(**at(x, 100), **times), source))

        hear(10, unix_s=now_s - 20)  # its clock is behind, which alone does no harm
        clock.now_s = 72
        before = positions.forecast()
        hear(15, unix_s=now_s - 25)
        hear(15, unix_s=now_s - 300)
        hear(15, unix_s=now_s + 300)
        hear(15, unix_s=now_s - 18, expires_unix_s=now_s - 1)
        hear(15, name="bull")
        hear(200)
        hear(50_000, source=MAP)
        assert positions.ignored == {"stale": 4, "unknown": 1, "too far": 2}
        assert positions.forecast() == before
        assert len(journal.history.places["cow"]) == 1
        assert "190 m from where it was 2 s before" in "".join(map(str, events))
        hear(200, source=MAP)
        assert xy(positions.forecast()[0].track[-1]) == pytest.approx((200, 100), abs=0.1)


@pytest.mark.parametrize(("every_s", "stands_s"), [(1, 10), (30, 90), (60, 120)])
def test_a_feed_outranks_a_drag_until_it_falls_silent(tmp_path, every_s, stands_s):
    with Journal.begin(tmp_path, watch_plan(), simulated=True) as journal, Fleet([]) as fleet:
        events, clock = [], PlanClock(time.time(), {}, 0)
        journal.history.clock = clock
        positions = Positions(Context(fleet, journal, events.append, False, 1))

        def last_x_after(x, source):
            positions.note_silence()
            positions.hear(Located("cow", PositionReport(**at(x, 100)), source))
            return xy(positions.forecast()[0].track[-1])[0]

        for clock.now_s in range(0, 121, every_s):
            last_x_after(clock.now_s / 2, "collar")
        clock.now_s += stands_s
        assert last_x_after(-50, MAP) > 100
        assert "cow is not moved" in events[-1].text
        clock.now_s += 1
        positions.note_silence()
        assert xy(positions.forecast()[0].track[-1]) == pytest.approx((60, 100), abs=0.1)
        restarted = Positions(Context(fleet, journal, events.append, False, 1))
        restarted.note_silence()
        assert restarted.alarms() == positions.alarms() != []
        assert xy(restarted.forecast()[0].track[-1]) == pytest.approx((60, 100), abs=0.1)
        assert last_x_after(-50, MAP) == pytest.approx(-50, abs=0.1)


@pytest.mark.parametrize(
    ("feed", "data", "heard"),
    [
        ("{}", GGA, "cow"),
        ("{}", b'{"id": "cow", "lat": 1, "lon": 1}', "cow"),
        ("{}", b"{", "malformed"),
        ("cow={}", COT, "unknown"),
        ("cow={}#dog", COT, "cow"),
        ("cow={}#dog", GGA, "unknown"),
        ("cow={}#7", ESTIMATE, "cow"),
        ("cow={}#8", ESTIMATE, "unknown"),
    ],
)
def test_a_sender_stands_only_for_the_target_that_it_is_given(port, feed, data, heard):
    with Feeds([feed.format(f"udp:{port}")], watch_plan().scenario) as feeds:
        send(port, data)
        while not (reports := list(feeds.read())):
            time.sleep(0.001)
    assert [getattr(r, "target", None) or r.fault for r in reports] == [heard]


@pytest.mark.parametrize(
    ("feed", "words"),
    [("cwo=udp:14600", "cow"), ("system:1", "that is d1"), ("system:x", "needs a system id")],
)
def test_a_wrong_feed_is_refused_with_its_cause(feed, words):
    with pytest.raises(InputError, match=words):
        Feeds([feed], watch_plan().scenario)


def test_a_watch_starts_from_a_live_target_and_a_duration(port):
    empty, feeds = watch_plan().scenario.replace(targets=[]), [f"dog=udp:{port}"]
    with pytest.raises(InputError, match="no position of dog came"):
        from_live_places(empty, feeds, 120, wait_s=0.1)
    heard = threading.Event()

    def report():
        while not heard.wait(0.02):
            send(port, json.dumps({"id": "dog"} | at(50, 80)).encode())

    (collar := threading.Thread(target=report)).start()
    try:
        watch = from_live_places(empty, feeds, 120)
    finally:
        heard.set()
        collar.join()
    assert (watch.job.duration_s, xy(watch.targets[0])) == (120, pytest.approx((50, 80)))


@pytest.mark.slow
def test_another_vehicle_on_the_fleets_own_link_is_a_feed():
    plan = watch_plan()
    beacon = replace(copter_specs(plan)[0], sysid=9, boot_s=5, **at(70, 20))
    with Simulator([beacon], speedup=20) as simulator, Fleet([simulator.urls[9]]) as fleet:
        feeds = Feeds(["cow=system:9"], plan.scenario, fleet)
        while not (heard := [r for r in feeds.read() if isinstance(r, Located)]):
            fleet.poll()
    assert xy(heard[0].report) == pytest.approx((70, 20), abs=0.1)


@pytest.mark.parametrize("along", [None, "cow"])
def test_a_feed_that_names_nobody_brings_in_whoever_reports(monkeypatch, port, along):
    herd = [{"id": "rosa"} | at(50, 80), {"id": "bella"} | at(60, 90)]
    sleep, clock_s = time.sleep, [0.0]

    def second(_):
        send(port, json.dumps(herd[int(clock_s[0] > 2)]).encode())
        sleep(0.01)
        clock_s[0] += 1

    stepped = SimpleNamespace(sleep=second, monotonic=lambda: clock_s[0], time=time.time)
    monkeypatch.setattr(live_start, "time", stepped)
    way = [at(0, 0) | {"from_s": 60, "to_s": 200}, at(100, 0) | {"from_s": 200, "to_s": 400}]
    drawn = watch_plan().scenario
    drawn = drawn.replace(targets=[drawn.targets[0].replace(track=way)])
    watch = from_live_places(drawn, [f"udp:{port}"], 120, along=along)
    assert [target.id for target in watch.targets] == ["cow", "bella", "rosa"][bool(along) :]
    rosa = watch.targets[-1]
    assert xy(rosa) == pytest.approx((50, 80))
    assert [round(xy(leg)[0]) for leg in rosa.track] == [50, 150] * bool(along)
