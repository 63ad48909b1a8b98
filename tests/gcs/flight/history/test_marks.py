import math
from types import SimpleNamespace

import pytest

from gcs.cli.marking import obey_mark
from gcs.flight import Mark, MarkState
from gcs.records.recording import Recording
from planners import InputError, Position
from tests.gcs.field import field, two_drone_plan


@pytest.mark.slow
def test_marks_survive_a_restart_and_are_replayed(tmp_path):
    with field(tmp_path, two_drone_plan(), speedup=20) as day:
        day.until(lambda: day.said("d1: round 1 took off"))
        day.director.mark(drone="d1", note="red\njacket")
        day.director.mark(Position(lat=47.001, lon=8.002))
        day.director.change_mark("M1", state=MarkState.FOUND)
        day.director.change_mark("M9", "nothing")
        obey_mark(day.director, day.director.step(), "M1: alive")
        first, second = marks = day.director.step().marks
        fix = day.drone().fix
        with pytest.raises(InputError, match="no drone 'd9'"):
            day.director.mark(drone="d9")
        day.restart()
        assert day.director.status.marks == marks
        day.director.mark(Position(lat=47, lon=8))
        assert day.director.step().marks[-1].id == "M3"
        assert not day.said("from this flight")
        day.director.mark(Position(lat=8, lon=47))
        day.until(lambda: day.said("from this flight. Latitude comes first"))
    assert (first.id, first.note, first.state, first.drone) == (
        "M1",
        "red jacket; alive",
        "found",
        "d1",
    )
    assert math.dist((first.lat, first.lon), (fix.lat, fix.lon)) < 1e-6
    assert (second.lat, second.lon, second.state) == (47.001, 8.002, MarkState.OPEN)
    assert day.said("There is no mark M9")
    recording = Recording(day.journal.folder)
    assert recording.status(0).marks == ()
    assert recording.status(recording.end_s).marks[:2] == marks


@pytest.mark.parametrize(
    ("typed", "asked"),
    [
        ("", (None, "d1", "")),
        ("d:2: 3 people", (None, "d:2", " 3 people")),
        ("47.5, 8.25: hat", (Position(lat=47.5, lon=8.25), None, " hat")),
        ("47:30:00N 8:15:00E", (Position(lat=47.5, lon=8.25), None, "")),
        ("m1 Found", ("M1", None, MarkState.FOUND)),
        ("M1:2 dogs", ("M1", "2 dogs", None)),
        ("M1 gone", "give one of"),
        ("M2 found", "there is no mark 'M2'"),
        ("d9", "name a drone"),
        ("95, 200", "name a drone"),
    ],
)
def test_typed_marks(typed, asked, capsys):
    calls = []
    director = SimpleNamespace(
        mark=lambda place=None, drone=None, note="": calls.append((place, drone, note)),
        change_mark=lambda *change, add: calls.append(change),
    )
    drones = [SimpleNamespace(id="d1", aloft=True), SimpleNamespace(id="d:2", aloft=False)]
    marks = [Mark.new(1, Position(lat=47, lon=8))]
    obey_mark(director, SimpleNamespace(drones=drones, marks=marks), typed)
    if isinstance(asked, str):
        assert not calls
        assert asked in capsys.readouterr().out
    else:
        assert calls == [asked]
