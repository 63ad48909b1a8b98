"""Makes the manual's pictures by planning and flying the bundled examples.

    python docs/screenshots.py                  writes docs/images
    python docs/screenshots.py --all FOLDER     every job, step, theme and size, to look through

It needs a display; on a server, run it under xvfb-run.
"""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from PySide6.QtCore import QEventLoop, QTimer

from gcs.folders import demo_scenario
from gcs.ui import open_window
from gcs.ui.map.drawing.scene import world_of
from gcs.ui.map.tiles.sources import GRID
from gcs.ui.state.jobs import JOBS, example
from gcs.ui.widgets import theme
from gcs.ui.window.header import PLAN, SET_UP
from planners import Scenario, load_scenario, with_pads
from planners.site.frame import LocalFrame

SIZES = (1366, 768), (1920, 1080)
# The pictures that the manual shows, and whether each is dark.
MANUAL = {
    "welcome": ("welcome", False),
    "inspect-flying": ("window", False),
    "collect-setup": ("setup", False),
    "survey-plan": ("survey", False),
    "watch-plan": ("watch", True),
    "watch-flying": ("following", False),
    "search-plan": ("searching", False),
    "search-flying": ("search-flying", False),
    "map-setup": ("map-setup", False),
    "map-flying": ("map-flying", False),
    "watch-setup": ("watch-setup", False),
    "station": ("station", False),
    "detect-launch": ("launch", True),
}


def pause(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def until(condition: Callable[[], object], most_s: float = 180) -> None:
    deadline_s = time.monotonic() + most_s
    while not condition():
        if time.monotonic() > deadline_s:
            raise TimeoutError("the window did not get there")
        pause(0.05)


class Tour:
    def __init__(self, folder: Path, everything: bool) -> None:
        self._folder, self._everything = folder, everything
        self.window = open_window(offline=True)
        self.window.controls.use(GRID)

    def shoot(self, scene: str) -> None:
        if self._everything:
            shots = [
                (f"{scene}-{size[0]}-{'dark' if dark else 'light'}", dark, size)
                for dark in (theme.now.dark, not theme.now.dark)
                for size in SIZES
            ]
        else:
            shots = [(*MANUAL[scene], SIZES[0])] if scene in MANUAL else []
        for name, dark, size in shots:
            if dark != theme.now.dark:
                self.window.switch_theme()
            self.window.resize(*size)
            pause(0.3)
            self.window.grab().save(str(self._folder / f"{name}.png"))

    def connect_first(self) -> None:
        """A rehearsal, with one drone put down too close to another."""
        window, scenario = self.window, load_scenario(demo_scenario())
        frame = LocalFrame(scenario.bases[0])
        spots = zip(scenario.drones, [(-14, -6), (8, -10), (11, -8)], strict=False)
        pads = {drone.id: frame.position(spot) for drone, spot in spots}
        window.files.show_document(with_pads(scenario, pads), None)
        window.header.link.click()
        window.connect_dialog.simulator.click()
        window.connect_dialog.start.click()
        until(lambda: len(window.link.places) == len(pads) and window.map.live.advice)
        window.map.look(window.map.view.fitted(world_of(pads.values())))
        window.map.zoom(1.5)
        pause(1)
        self.shoot("station")
        window.header.link.click()
        until(lambda: not window.link.task)

    def visit(self, kind: str, scenario: Scenario) -> None:
        window, launch = self.window, self.window.display.panel.launch
        window.files.show_document(scenario, None)
        window.show_step(SET_UP)
        window.table_drawer.turn_to("Drones" if kind == "survey" else "Targets")
        window.table_drawer.set_open(kind == "collect")
        self.shoot(f"{kind}-setup")
        window.header.plan.click()
        until(lambda: not window.planning.task)
        window.show_step(PLAN)
        share = {"survey": 0, "map": 0, "search": 0.13}.get(kind, 0.45)
        window.planning.scrubber.go_to(share * window.planning.scrubber.end_s)
        until(lambda: kind != "search" or "holds" in window.planning.chart.caption.text())
        self.shoot(f"{kind}-plan")
        if not (self._everything or {f"{kind}-launch", f"{kind}-flying"} & MANUAL.keys()):
            return
        window.header.fly.click()
        window.connect_dialog.speedup.setValue(20)
        window.connect_dialog.auto_confirm.setChecked(False)
        window.connect_dialog.start.click()
        until(lambda: launch.request)
        self.shoot(f"{kind}-launch")

        if kind == "watch":
            window.display.follow.switched.emit(True)
            window.display.drawer.turn_to("Follow")

        def well_under_way() -> bool:
            launch.pad_clear.setChecked(True)
            launch.launch.click()
            status = window.flying.status
            if status and status.following:
                return any(target.off_track_m > 70 for target in status.following.targets)
            return bool(status and status.done_share > 0.4 and not launch.request)

        until(well_under_way)
        if kind == "watch":
            window.map.fit()
            window.map.zoom(-0.4)
        if kind == "search":
            window.flying.marking.under_drone()
            until(lambda: window.flying.status.marks)
            pause(1)
        window.notice.relax()
        self.shoot(f"{kind}-flying")
        window.header.fly.click()
        until(lambda: not window.link.task)


def one_field(survey: Scenario) -> Scenario:
    """The survey's example as an everyday map: one area, a known camera and no stations."""
    job = {"kind": "survey", "camera": {"preset": "sony-rx100-ii"}, "gsd_cm": 1.5}
    drones = [drone.replace(battery_wh=100) for drone in survey.drones]
    return survey.replace(name="East field", job=job, drones=drones, areas=survey.areas[:1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", type=Path, metavar="FOLDER")
    parser.add_argument("--job", action="append", choices=JOBS)
    arguments = parser.parse_args()
    folder = arguments.all or Path(__file__).parent / "images"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["SORTIE_HOME"] = home  # so that no recent file of yours is pictured
        tour = Tour(folder, everything=bool(arguments.all))
        tour.shoot("welcome")
        tour.connect_first()
        for kind in arguments.job or JOBS:
            if path := example(kind):
                tour.visit(kind, scenario := load_scenario(path))
                if kind == "survey":
                    tour.visit("map", one_field(scenario))
        tour.window.shut_down()


if __name__ == "__main__":
    main()
