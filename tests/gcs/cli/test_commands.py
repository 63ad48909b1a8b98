import json
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

import planners
from gcs.cli.display import explain
from mavlink_bridge.dialect import mav
from mavlink_bridge.links.tlog import read_tlog
from tests.gcs.field import two_drone_plan
from tests.helpers import SORTIE, drone, scenario_data, sortie, write_json


@pytest.fixture
def plan_file(tmp_path):
    planners.save_plan(two_drone_plan(rounds=2), tmp_path / "plan.json")
    return tmp_path / "plan.json"


@contextmanager
def running(*arguments):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([*SORTIE, *map(str, arguments)], text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(process, words):
    lines = ""
    while words not in lines:
        line = process.stdout.readline()
        assert line, f"it ended without saying {words!r}:\n{lines}"
        lines += line
    return lines


@contextmanager
def simulated_links(plan_file, speedup):
    with running("sim", plan_file, "--port", 0, "--speedup", speedup) as process:
        yield [f"--link={url}" for url in re.findall(r"tcp:\S+", read_until(process, "Simulating"))]


def launches(folder):
    messages = [m for log in folder.glob("sortie-flights/*/flight.tlog") for _, m in read_tlog(log)]
    return sum(
        getattr(m, "command", 0) == mav.MAV_CMD_MISSION_START and m.get_srcSystem() == 255
        for m in messages
    )


@pytest.mark.slow
def test_scenario_plan_check_and_flight_over_real_sockets(tmp_path):
    scenario = write_json(tmp_path / "s.json", scenario_data([(0, 100), (80, 100), (0, 9000)]))
    plan, report = tmp_path / "p.json", tmp_path / "r.json"
    planning = sortie(
        "plan", scenario, "-o", plan, "--time-limit", 1, "--seed", 1, "--solver", "auto"
    )
    assert planning.returncode == 0, planning.stderr
    assert "Left out: t3: out of battery range" in planning.stdout
    assert sortie("check", plan).returncode == 0
    with simulated_links(plan, 80) as links:
        flight = sortie("fly", plan, *links, "--yes", "--report", report)
    assert flight.returncode == 0, flight.stdout + flight.stderr
    outcome = json.loads(report.read_text())
    assert (outcome["completed"], sorted(outcome["served"])) == (True, ["t1", "t2"])


@pytest.mark.slow
def test_the_demo_runs_in_the_terminal_when_there_is_no_display(monkeypatch):
    for name in "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM":
        monkeypatch.delenv(name, raising=False)
    run = sortie("demo", *["--headless"] * (sys.platform != "linux"))
    assert run.returncode == 0, run.stderr
    assert "over 2 rounds" in run.stdout
    assert "Flight complete: 40 of 40" in run.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [
        ({"version": 7}, 2, "version: 7 is newer"),
        ({"drones": [drone(base="x")]}, 2, "drones[0] (d1).base"),
        ({"drones": [drone(altitude_m=500)]}, 2, "above the ceiling"),
        ({"drones": [drone(battery_wh=1)]}, 1, "No target can be served"),
    ],
)
def test_a_failure_is_one_sentence_and_overwrites_nothing(tmp_path, keys, status, words):
    scenario, plan = write_json(tmp_path / "s.json", scenario_data(**keys)), tmp_path / "p.json"
    plan.write_text("precious")
    run = sortie("plan", scenario, "-o", plan)
    assert (run.returncode, plan.read_text()) == (status, "precious")
    assert run.stderr.startswith(f"sortie: {scenario}: ")
    assert words in run.stderr
    assert run.stderr.count("\n") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plan", "{plan}", "-o", "{plan}"], "is also the input"),
        (["check", "missing.json"], "cannot be read"),
        (["fly", "{plan}"], "either --sim, or --link"),
        (["fly", "{plan}", "--link", "radio"], "not understood"),
        (["fly", "{plan}", "--sim", "--speedup", "nan"], "--speedup"),
        (["replan", "{plan}", "-o", "{plan}2"], "has not been flown"),
    ],
)
def test_bad_arguments_exit_2(plan_file, arguments, words):
    run = sortie(*(argument.format(plan=plan_file) for argument in arguments))
    assert (run.returncode, words in run.stderr) == (2, True), run.stderr


@pytest.mark.slow
def test_a_tampered_plan_is_neither_passed_nor_flown(plan_file):
    data = json.loads(plan_file.read_text())
    data["scenario"]["drones"][0]["battery_wh"] = 10
    write_json(plan_file, data)
    for run in sortie("check", plan_file), sortie("fly", plan_file, "--sim", "--yes"):
        assert (run.returncode, "above its reserve" in run.stderr) == (1, True)
    assert launches(plan_file.parent) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "status", "count"), [("", 1, 0), ("n\nn\n", 1, 0), ("y\n" * 3, 0, 3)]
)
def test_only_a_yes_launches(plan_file, typed, status, count):
    run = sortie("fly", plan_file, "--sim", "--speedup", 150, input=typed)
    assert (run.returncode, launches(plan_file.parent)) == (status, count), run.stdout


@pytest.mark.slow
def test_a_killed_station_carries_on_without_a_second_launch(plan_file):
    report = plan_file.with_name("report.json")
    with simulated_links(plan_file, 30) as links:
        for moment in "took off", "served", "launching round 2":
            with running("fly", plan_file, *links, "--yes") as station:
                read_until(station, moment)
                station.kill()
        run = sortie("fly", plan_file, *links, "--yes", "--report", report)
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(json.loads(report.read_text())["served"]) == 5
    (journal,) = plan_file.parent.glob("sortie-flights/*/journal.jsonl")
    events = [json.loads(line)["event"] for line in journal.read_text().splitlines()]
    assert events.count("launching") - events.count("not launched") == 3
    assert launches(plan_file.parent) <= 3


@pytest.mark.slow
def test_ctrl_c_says_what_is_in_the_air_and_replan_goes_on_around_it(plan_file):
    rest, report = plan_file.with_name("rest.json"), plan_file.with_name("report.json")
    with simulated_links(plan_file, 25) as links:
        with running("fly", plan_file, *links, "--yes") as station:
            read_until(station, "served t2")  # by d1; what is left of its work fits one battery
            station.send_signal(signal.SIGINT)
            assert "Still in the air: d1, d2" in station.stdout.read()
            assert station.wait() == 1
        replanning = sortie("replan", plan_file, "-o", rest, "--without", "d1", "--time-limit", 1)
        assert "d2 was last seen in the air" in replanning.stdout, replanning.stderr
        assert "was replanned" in sortie("fly", plan_file, *links, "--yes").stderr
        run = sortie("fly", rest, *links, "--yes", "--report", report)
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(json.loads(report.read_text())["served"]) == 5
    assert [s.drone for s in planners.load_plan(rest).sorties if s.round > 1] == ["d2"]


@pytest.mark.slow
def test_a_vehicles_motion_parameters_are_read_into_the_scenario(tmp_path):
    tuned = planners.Scenario.from_dict(scenario_data(drones=[drone(accel_mps2=4, climb_mps=3.5)]))
    planners.save_plan(planners.plan(tuned, "gap"), tmp_path / "p.json")
    scenario = write_json(tmp_path / "s.json", scenario_data())
    with simulated_links(tmp_path / "p.json", 1) as links:
        assert sortie("vehicle", *links, "--into", scenario).returncode == 0
    (read,) = planners.load_scenario(scenario).drones
    assert (read.accel_mps2, read.climb_mps) == (4, 3.5)


def test_help_imports_nothing_heavy():
    probe = (
        "import sys, gcs.cli; print({'numpy', 'pydantic', 'pymavlink', "
        "'PySide6'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("qt", "linker", "packages"),
    [
        ("ImportError: libEGL.so.1: cannot open shared object file", "", "libegl1"),
        (
            "",
            "libxkbcommon-x11.so.0 => not found\nlibxcb-cursor.so.0 => not found",
            "libxcb-cursor0 libxkbcommon-x11-0",
        ),
    ],
)
def test_a_missing_library_is_named_with_its_package(qt, linker, packages):
    assert explain(qt, linker).endswith(f"sudo apt install {packages}")
