"""How fast the window opens and draws, whether it stalls, and whether its memory grows.

    python benchmarks/window.py [opening] [first_plan] [crowd] [memory]

It needs a display; on a server, run it under xvfb-run. Memory is read from /proc, so on Linux.
"""

from __future__ import annotations

import gc
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import instances
from PySide6.QtCore import QEventLoop, Qt, QTimer
from tables import table

from gcs.background.operations import Draft
from gcs.station.connection import Connection
from gcs.ui import open_window
from gcs.ui.map.tiles.sources import GRID
from gcs.ui.state.jobs import example
from gcs.ui.window.main_window import MainWindow
from planners import Scenario, load_scenario

VEHICLES, TARGETS_EACH = 50, 130
SPEEDUP = 2.5  # the station asks for 4 Hz, so positions come at 10 Hz
FRAMES, HOUR_SPEEDUP, PRESSES = 100, 30, 4
Row = tuple[str, str]
# `sortie gui`, up to the moment at which its first screen has been painted.
_OPEN = """
import os, sys
def painted():
    from PySide6.QtWidgets import QApplication
    (window,) = (w for w in QApplication.topLevelWidgets() if w.isVisible())
    while not window.windowHandle().isExposed():
        QApplication.processEvents()
    window.repaint()
    os._exit(0)
def on_event(event, details):  # Qt is left to be imported when the command does it
    if event == "import" and details[0] == "gcs.ui.window.main_window":
        sys.modules["PySide6.QtWidgets"].QApplication.exec = painted
sys.addaudithook(on_event)
from gcs.cli import main
sys.argv = ["sortie", "gui", "--offline"]
main()
"""


def pause(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def until(condition: Callable[[], object], most_s: float = 600) -> None:
    deadline_s = time.monotonic() + most_s
    while not condition():
        if time.monotonic() > deadline_s:
            raise SystemExit("The window did not get there.")
        pause(0.05)


@contextmanager
def stalls(rows: list[Row], doing: str) -> Iterator[None]:
    """The longest wait of a 5 ms timer; beside it the most that the window's thread computed."""
    last, worst = [time.perf_counter(), time.thread_time()], [0.0, 0.0]

    def beat() -> None:
        now = [time.perf_counter(), time.thread_time()]
        worst[:] = [max(w, n - b) for w, n, b in zip(worst, now, last, strict=True)]
        last[:] = now

    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(beat)
    timer.start()
    yield
    pause(0.5)
    timer.stop()
    rows.append(
        (f"Longest stall, {doing}", f"{1e3 * worst[0]:.0f} ms ({1e3 * worst[1]:.0f} ms CPU)")
    )


def new_window(scenario: Scenario) -> MainWindow:
    window = open_window(offline=True)
    window.resize(1366, 768)
    window.controls.use(GRID)
    window.files.show_document(scenario, None)
    pause(0.5)
    return window


def plan(window: MainWindow) -> None:
    window.header.plan.click()
    until(lambda: not window.planning.task)
    if not window.document.plan:
        raise SystemExit(window.notice.text.text())


def fly(window: MainWindow, speedup: float) -> None:
    window.session.connect_and_fly(Connection(speedup=speedup), unasked=True)
    until(lambda: window.flying.status)


def opening() -> list[Row]:
    times_s = []
    for _ in range(5):
        began_s = time.perf_counter()
        subprocess.run([sys.executable, "-c", _OPEN], check=True)
        times_s.append(time.perf_counter() - began_s)
    return [
        ("From the command to the first screen, median of 5", f"{statistics.median(times_s):.2f} s")
    ]


def first_plan() -> list[Row]:
    """Each bundled example, in a window that has had time to get the job's search ready."""
    rows, window = [], new_window(load_scenario(example("inspect")))
    window.warm_up()
    show_draft, shown_s = window.map.show_draft, []

    def timed(draft: Draft | None) -> None:
        show_draft(draft)
        if draft:  # only a plan that has passed the checker is sent as one
            window.map.repaint()
            shown_s.append(time.perf_counter())

    window.map.show_draft = timed
    for kind in "inspect", "collect", "detect", "search", "survey", "watch":
        window.files.show_document(load_scenario(example(kind)), None)
        until(lambda: window.planning.is_ready)
        waits_s = []
        for _ in range(PRESSES):
            pause(0.3)
            shown_s.clear()
            began_s = time.perf_counter()
            window.header.plan.click()
            until(lambda: shown_s or not window.planning.task)
            waits_s.append((shown_s or [time.perf_counter()])[0] - began_s)
            window.planning.stop()
            until(lambda: not window.planning.task)
        result = f"{waits_s[0]:.2f} s; then a median of {statistics.median(waits_s[1:]):.2f} s"
        rows.append((f"From Plan to the first checked plan on the map, {kind}", result))
    window.shut_down()
    window.hide()
    return rows


def crowd() -> list[Row]:
    """Fifty bases with a drone each, and 6,500 targets imported from a table."""
    places = [(700 * (k % 10), 700 * (k // 10)) for k in range(VEHICLES)]
    # Each keeps to its own targets: a route that crossed another would wait for its landing.
    drone = {"endurance_min": 40, "altitude_m": 20, "radio_range_m": 350}
    scenario = {
        "job": {"kind": "inspect", "rounds": 1},
        "physics": "ideal",  # fifty layers would not fit under the ceiling
        "bases": [{"id": f"b{k}"} | instances.at(*xy) for k, xy in enumerate(places)],
        "drones": [drone | {"id": f"d{k}", "base": f"b{k}"} for k in range(VEHICLES)],
    }
    spots = (
        instances.at(x + 20 + 18 * (n % 13), y + 20 + 22 * (n // 13))
        for x, y in places
        for n in range(TARGETS_EACH)
    )
    path = Path(os.environ["SORTIE_HOME"], "targets.csv")
    path.write_text("lat,lon\n" + "".join(f"{p['lat']:.7f},{p['lon']:.7f}\n" for p in spots))
    window, rows = new_window(Scenario.from_dict(scenario)), list[Row]()
    with stalls(rows, "importing 6,500 targets"):
        window.importer.open([path])
        until(window.importer.dialog.import_button.isEnabled)
        window.importer.dialog.import_button.click()
    with stalls(rows, "planning them"):
        plan(window)

    flown: set[str] = set()

    def launched() -> int:
        """On a busy machine the first may be down again before the last is up."""
        flown.update(drone.id for drone in window.flying.status.drones if drone.aloft)
        return len(flown)

    def aloft() -> int:
        return sum(drone.aloft for drone in window.flying.status.drones)

    drones = len({sortie.drone for sortie in window.document.plan.sorties})
    with stalls(rows, f"uploading to {drones} vehicles and launching them"):
        fly(window, SPEEDUP)
        until(lambda: launched() >= drones)
    for doing, move in ("still", lambda: None), ("panning", lambda: pan(window)):
        frames_s, cpu_s, flying = [], [], aloft()
        for _ in range(FRAMES):
            pause(0.1)
            began_s, used_s = time.perf_counter(), time.thread_time()
            move()
            window.display.show_status(window.flying.status, live=True, simulated=True)
            window.repaint()
            frames_s.append(time.perf_counter() - began_s)
            cpu_s.append(time.thread_time() - used_s)
        median_ms, most_ms = (
            1e3 * statistics.median(frames_s),
            1e3 * statistics.quantiles(frames_s, n=20)[-1],
        )
        rows.append(
            (
                f"Whole-window frame, {flying} of {VEHICLES} aloft, map {doing}",
                f"median {median_ms:.0f} ms ({1e3 * statistics.median(cpu_s):.0f} ms CPU), "
                f"95% under {most_ms:.0f} ms",
            )
        )
    window.shut_down()
    window.hide()
    return rows


def pan(window: MainWindow) -> None:
    window.map.look(window.map.view.panned(1, 0.5))


def memory() -> list[Row]:
    """Three drones on battery after battery, for an hour of the vehicles' time."""
    drone = {"preset": "arducopter-sitl", "base": "home", "altitude_m": 20, "swap_s": 20}
    spots = [instances.at(40 * (n % 10) - 180, 60 + 40 * (n // 10)) for n in range(120)]
    scenario = {
        "job": {"kind": "inspect", "rounds": 40},
        "bases": [{"id": "home"} | instances.at(0, 0)],
        "drones": [drone | {"id": f"d{k}"} for k in range(3)],
        "targets": [{"id": f"t{n}", "hover_s": 60} | spot for n, spot in enumerate(spots)],
    }
    window, sizes_mb = new_window(Scenario.from_dict(scenario)), []
    plan(window)
    fly(window, HOUR_SPEEDUP)
    for minutes in 10, 35, 60:
        until(lambda minutes=minutes: window.display.plots.elapsed_s >= 60 * minutes)
        if window.flying.report:
            raise SystemExit("The flight ended before its hour was over.")
        gc.collect()
        sizes_mb.append([resident_mb(pid) for pid in (os.getpid(), window.link.task.pid)])
    window.shut_down()
    window.hide()
    return [
        (
            f"Memory of {whose} after 10, 35 and 60 min",
            ", ".join(f"{mb:.1f}" for mb in sizes) + " MB",
        )
        for whose, sizes in zip(
            ("the window", "the flight"), zip(*sizes_mb, strict=True), strict=True
        )
    ]


def resident_mb(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def main() -> None:
    parts = {part.__name__: part for part in (opening, first_plan, crowd, memory)}
    if unknown := set(sys.argv[1:]) - parts.keys():
        raise SystemExit(f"There is no part {min(unknown)!r}; choose from {', '.join(parts)}.")
    with tempfile.TemporaryDirectory() as home:
        os.environ["SORTIE_HOME"] = home
        rows = [row for name in sys.argv[1:] or parts for row in parts[name]()]
    print(table(("Measure", "Result"), rows))
    print(f"Load average at the end: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main()
