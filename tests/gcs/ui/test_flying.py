import json
import os
import signal
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea

import gcs
from gcs.flight import DroneStatus, Order, Phase, Status
from gcs.flight.status import LaunchRequest
from gcs.folders import flights_folder
from gcs.ui.fly import plots
from gcs.ui.fly.launch import LaunchBox
from gcs.ui.map.drawing import motion
from gcs.ui.map.tools import Tool
from gcs.ui.station.links import LinkRow
from gcs.ui.widgets import theme
from gcs.ui.widgets.dialogs import Question
from mavlink_bridge import Fix
from tests.helpers import drone, planned, scenario

FAR = [(0, 1500)]


def far_plan(name="d1"):
    return planned(FAR, drones=[drone(name, battery_wh=200)])


def cruising(operator, name="d1"):
    operator.until(lambda: (fix := operator.drone(name).fix) and fix.speed_mps > 5)


@pytest.mark.slow
def test_the_demo_plans_and_flies_by_itself(operator, tmp_path):
    operator.open(scenario())
    operator.window.planning.panel.options.time_limit.setValue(0.2)
    operator.window.run_demo(100)
    assert operator.landed().completed
    assert theme.now.served in operator.colours(0, 100)
    operator.until(lambda: operator.window.display.record.record)
    operator.menu("Save flight report")
    operator.choose(tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text())["served"] == ["t1"]


@pytest.mark.slow
def test_orders_are_deliberate_and_replan_takes_up_a_new_target(operator, qtbot):
    window, name = operator.window, "<b>x</b>"
    operator.open(far_plan(name))
    operator.fly(speedup=30)
    cruising(operator, name)
    operator.menu("Open…")  # no dialog may stand in the way of Hold
    assert QApplication.activeModalWidget() is None
    operator.key(Qt.Key.Key_F9)
    operator.until(lambda: operator.drone(name).phase is Phase.HOLDING)
    assert all(
        w.textFormat() == Qt.TextFormat.PlainText for w in operator.panel.findChildren(QLabel)
    )

    recall = operator.card.orders.buttons[Order.RECALL]
    recall.click()
    recall.click()  # a double click
    qtbot.wait(QApplication.doubleClickInterval() + 100)
    assert "recall ordered" not in window.display.messages.toPlainText()
    operator.press(recall)
    assert not operator.landed().completed

    assert not window.controls.tools[Tool.BASE].isVisible()
    assert not operator.document.edit(lambda before: before.replace(ceiling_m=50))
    operator.click(FAR[0])
    operator.key(Qt.Key.Key_Delete)
    operator.use(Tool.TARGET, (40, 200))
    operator.press(operator.panel.replan)
    operator.until(lambda: "Flight complete: 1 of 1" in operator.said)
    assert window.flying.status.served == {"t2"}


@pytest.mark.slow
def test_real_links_always_ask_and_closing_with_a_drone_aloft_warns(operator, new_operator):
    window, plan, dialog = operator.window, far_plan(), operator.window.connect_dialog
    operator.open(plan)
    with gcs.simulator_for(plan, speedup=15) as simulator:
        operator.press(window.header.fly)
        operator.press(dialog.real)
        dialog.links.rows[0].address.setEditText("")
        operator.press(dialog.start)
        assert window.link.task is None
        operator.pick(dialog.links.rows[0].kind, "TCP, calling")
        dialog.links.rows[0].address.setEditText(simulator.urls[1].removeprefix("tcp:"))
        operator.press(dialog.start)
        operator.until(lambda: operator.panel.launch.request)
        assert "REAL" in operator.panel.launch.title.text()
        assert "stands on its pad" in operator.panel.launch.checklist.text()
        assert window.display.bar.where.text().startswith("REAL VEHICLES")
        operator.launch()
        cruising(operator)
        assert not window.close()
        assert "Still in the air: d1" in operator.shown(Question).text.text()
        operator.press(window.display.bar.orders.buttons[Order.HOLD])
        operator.until(lambda: operator.drone().phase is Phase.HOLDING)
    card = operator.card
    operator.until(lambda: "NO LINK" in card.words["state"])
    assert operator.map.moment.markers[0].stale
    assert card.words["outlook"].startswith("Last heard at")
    operator.press(card.copy)
    assert QApplication.clipboard().text().startswith("d1: 47.00")
    operator.use(Tool.TARGET, (200, 700))
    operator.until(lambda: list(flights_folder().glob("*/edited.json")))
    operator.press(window.header.link)
    operator.answer("Disconnect")
    operator.until(lambda: window.link.task is None)
    again = new_operator()
    again.window.files.offer_unfinished_flight()
    assert again.document.plan == plan
    assert [target.id for target in again.scenario.targets] == ["t1", "t2"]
    again.until(again.window.header.fly.isEnabled)
    again.press(again.window.header.fly)
    assert again.window.connect_dialog.real.isChecked()
    assert not again.window.connect_dialog.simulator.isEnabled()


@pytest.mark.slow
def test_a_battery_swap_is_asked_for_and_the_flight_can_be_replayed(operator):
    window = operator.window
    fleet = [drone(battery_wh=22, swap_s=150)]
    operator.open(plan := planned([(0, 250), (0, -250)], drones=fleet))
    assert len(plan.sorties) == 2
    operator.fly(ask=True)
    operator.until(lambda: operator.panel.launch.request)
    scroll = operator.panel.launch.findChild(QScrollArea).verticalScrollBar()
    operator.until(scroll.maximum)
    scroll.setValue(scroll.maximum())
    operator.launch()
    operator.until(lambda: "Swap the battery of d1" in operator.said)
    operator.until(lambda: operator.panel.launch.request)
    assert "Swap" not in operator.said
    assert scroll.value() == 0
    operator.press_twice(operator.panel.launch.keep)
    folder = Path(operator.landed().folder)
    assert window.notice.alert.isVisible()
    operator.press(window.notice.acknowledge)
    assert not window.notice.alert.isVisible()
    served = window.flying.status.served
    assert len(served) == 1
    operator.end_flight()
    window.notice.say("of the last job", "alert")

    window.files.new("survey")
    assert not window.notice.alert.isVisible()
    operator.menu("Replay a flight")
    operator.choose(folder / "flight.tlog")
    operator.until(lambda: window.replay.recording)
    assert "REPLAY of a simulated flight" in window.display.bar.where.text()
    assert not window.display.bar.orders.isVisible()
    assert not operator.map.moment.served
    rows = window.replay.recording.samples["d1"]
    window.display.scrubber.go_to(rows["time_s"][rows["speed_mps"].argmax()])
    assert operator.card.words["mode"].startswith("AUTO  20 m")
    assert not operator.card.orders.buttons[Order.HOLD].isEnabled()
    QTest.keyClick(window.display.scrubber.slider, Qt.Key.Key_End)
    assert operator.map.moment.served == served
    assert "launching round 1" in window.display.messages.toPlainText()
    operator.press(window.header.fly)
    assert not operator.map.scene.targets


@pytest.mark.slow
def test_a_flight_process_that_dies_is_an_alert_and_leaves_nothing_live(operator):
    operator.open(far_plan())
    operator.fly(speedup=50, ask=True)
    operator.until(lambda: operator.panel.launch.request)
    os.kill(operator.window.link.task.pid, signal.SIGTERM)
    operator.until(operator.window.notice.alert.isVisible)
    assert not operator.panel.launch.isVisible()
    assert "NO LINK" in operator.card.words["state"]


def test_a_tick_counts_for_one_launch_only(qtbot):
    box, confirmed = LaunchBox(), []
    qtbot.addWidget(box)
    box.confirmed.connect(confirmed.append)
    first, second, third = (LaunchRequest(n, f"d{n}", "", ()) for n in (1, 2, 3))
    box.offer([second], simulated=False)
    box.pad_clear.setChecked(True)
    box.offer([first, second, third], simulated=False)
    assert box.request is second
    box.offer([first, third], simulated=False)
    box.launch.click()
    assert not confirmed
    box.pad_clear.setChecked(True)
    box.launch.click()
    box.launch.click()
    assert confirmed == [1]


def test_a_link_is_written_as_the_bridge_reads_it(qtbot):
    for url in "udp:127.0.0.1:14550", "udpout:127.0.0.1:14551", "/dev/ttyUSB0,115200":
        qtbot.addWidget(link := LinkRow(url))
        link.show()
        assert link.url() == url


def test_trails_and_plots_stay_bounded_and_keep_the_whole_flight(qtbot):
    qtbot.addWidget(chart := plots.FlightPlots())
    trails, plan = motion.Trails(), planned()
    aloft = DroneStatus("d1", Phase.FLYING, "", 1, True, True, "AUTO", None, 0.5, 0.5, None, 0.1)
    for second in range(3600):
        now = replace(aloft, fix=Fix(second, 47 + second * 1e-4, 8, 20, 8, 0, 0))
        status = Status(plan, (now,), frozenset(), 1, replanning=False, finished=False)
        chart.add(status)
        trails.extend(motion.Moment.flown(status).markers)
    minutes = chart.series["d1"][:, 0]
    assert len(minutes) <= plots.MOST_SAMPLES
    assert (minutes[0], np.ceil(minutes[-1])) == (0, 60)
    assert len(trails.points["d1"]) == motion.TRAIL_POINTS
