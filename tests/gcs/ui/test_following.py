import json
import math

import pytest

from gcs.flight.status import LaunchRequest
from gcs.ui.fly.launch import LaunchBox
from gcs.ui.fly.live_start import LiveStart
from gcs.ui.widgets.dialogs import Question
from tests.gcs.flight.following.pasture import watch_plan
from tests.gcs.flight.following.test_positions import port, send  # noqa: F401
from tests.helpers import at, xy


@pytest.mark.slow
def test_a_feed_and_a_drag_place_a_target_and_following_shows_its_limits(operator, port):  # noqa: F811
    operator.open(watch_plan(60, 220))
    operator.fly(speedup=1)
    display, page = operator.window.display, operator.window.display.follow
    operator.press(display.drawer.tabs["Follow"])
    operator.type(page.feeds, "udp:nowhere")
    operator.until(lambda: "needs a port" in operator.said)
    operator.type(page.feeds, f"udp:{port}")
    operator.until(lambda: "listening" in page.lines.text())
    send(port, b"<b>moo</b>")
    send(port, json.dumps({"id": "cow"} | at(30, 100)).encode())
    operator.until(lambda: "30 m off its track" in page.lines.text())
    assert "1 malformed" in page.lines.text()

    operator.press(page.switch)
    assert "no-fly zones: wood" in operator.shown(Question).text.text()
    assert not page.switch.isChecked()
    operator.answer("Follow")
    operator.until(page.switch.isChecked)
    operator.drag(operator.pixel(30, 100), operator.pixel(-40, 60))
    operator.until(lambda: "by the operator" in page.lines.text())
    assert math.dist(xy(operator.map.moment.reported[0]), (-40, 60)) < 3
    operator.press(page.switch)
    operator.until(lambda: not page.switch.isChecked())


@pytest.mark.slow
def test_a_watch_is_set_up_from_a_live_target(operator, port):  # noqa: F811
    operator.open(watch_plan(60, 220).scenario.replace(targets=[]))
    operator.menu("Watch a live target")
    dialog = operator.shown(LiveStart)
    operator.type(dialog.feeds, f"dog=udp:{port}")
    operator.until(lambda: send(port, json.dumps(at(50, 80)).encode()) or operator.scenario.targets)
    assert xy(operator.scenario.targets[0]) == pytest.approx((50, 80))
    assert operator.scenario.job.duration_s == 1200
    assert operator.window.display.follow.feeds.text() == f"dog=udp:{port}"
    operator.plan()
    operator.fly(speedup=1)
    page = operator.window.display.follow
    operator.until(lambda: f"udp:{port}: listening" in page.lines.text())
    assert not page.is_on
    operator.answer("Follow")
    operator.until(lambda: page.is_on)


@pytest.mark.slow
def test_following_listens_to_the_feed_that_is_filled_in(operator, port):  # noqa: F811
    operator.open(watch_plan(60, 220))
    operator.fly(speedup=1)
    display, page = operator.window.display, operator.window.display.follow
    operator.press(display.drawer.tabs["Follow"])
    page.feeds.setText(f"udp:{port}")
    operator.press(page.switch)
    operator.answer("Follow")
    operator.until(lambda: "listening" in page.lines.text() and page.is_on)
    assert "no target heard" in display.panel.headline.text()
    send(port, json.dumps(at(30, 100)).encode())
    operator.until(lambda: "following" in display.panel.headline.text())


def test_the_launch_that_is_due_first_is_offered_unless_the_card_is_in_use(qtbot):
    qtbot.addWidget(box := LaunchBox())
    late, soon, now = (LaunchRequest(n, f"d{n}", "", (), due_s=300 - 100 * n) for n in (1, 2, 3))
    box.offer([late], simulated=False)
    box.offer([late, soon], simulated=False)
    assert box.request == soon
    box.pad_clear.setChecked(True)
    box.offer([late, soon, now], simulated=False)
    assert box.request == soon
    box.wanted = "d1"
    for _ in range(2):
        box.offer([late, soon, now], simulated=False)
    assert (box.request, box.pad_clear.isChecked()) == (late, False)
