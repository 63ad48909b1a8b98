"""A search that is ended early, and its gap as each form of the record has it."""

import base64
import json
import re

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from PySide6.QtGui import QImage

import planners
from gcs.cli.terminal import fly_in_terminal
from gcs.flight import Order
from gcs.formats.read.importer import Options, import_file
from gcs.ui.map.drawing.undone import COLOUR
from gcs.ui.map.tiles.sources import Source
from planners import Position
from tests.gcs.field import field
from tests.helpers import at, box, drone, projection, scenario, zone

FIELD, SWATH_M, NOTE = shapely.box(-200, 40, 200, 360), 40, "<b>hat</b> & coat"


def in_metres(shapes):
    return shapely.transform(shapes, lambda way: np.column_stack(projection()(*way.T)))


def drawn(path, layer=None):
    """What GDAL finds under the name of the ground that was not searched."""
    facts, _, shapes, columns = pyogrio.raw.read(path, layer=layer)
    names = columns[[name.lower() for name in facts["fields"]].index("name")]
    own = in_metres(shapely.from_wkb(shapes)[["Not searched" in name for name in names]])
    return shapely.union_all([shapely.Polygon(shapely.get_coordinates(shape)) for shape in own])


def red_map(path):
    place = at(-1000, 1000)
    cells = rasterio.Affine(3e-3, 0, place["lon"], 0, -2e-3, place["lat"])
    with rasterio.open(path, "w", "GTiff", 10, 10, 3, "EPSG:4326", cells, "uint8") as file:
        file.write(np.full((10, 10), 200, np.uint8), 1)
    return Source("", file=str(path))


@pytest.mark.slow
def test_every_form_of_the_record_has_the_ground_that_was_not_searched(operator, tmp_path, capfd):
    job = {"kind": "inspect", "rounds": 1, "swath_m": SWATH_M, "likelihood": {}}
    areas, fleet = [zone("wood", box(*FIELD.bounds))], [drone(battery_wh=150)]
    plan = planners.plan(scenario([], job=job, areas=areas, drones=fleet), iterations=2000)
    with field(tmp_path, plan) as day:
        day.until(lambda: day.director.status.done_share > 0.3)
        day.simulator.speedup = 5
        day.director.mark(Position(**at(30, 90)), note=NOTE)
        day.director.order(Order.RECALL)
        day.until(lambda: day.said("recall ordered"))
        day.simulator.speedup = 100
        day.director.run()
        pictures = [(m.lng / 1e7, m.lat / 1e7) for m in day.logged("CAMERA_FEEDBACK")]
        status = fly_in_terminal(day.fleet, day.journal, auto_confirm=True, report=tmp_path / "r")
    gap = FIELD.difference(in_metres(shapely.LineString(pictures)).buffer(SWATH_M / 2))
    assert plan.metrics["probability"] - 0.1 > 1 - gap.area / FIELD.area > 0.1

    told = json.loads((tmp_path / "r").read_text())
    left_m2, probability = told["ground"]["left_m2"], told["ground"]["probability"]
    assert (status, told["completed"], told["marks"][0]["note"]) == (1, False, NOTE)
    assert left_m2 == pytest.approx(gap.area, abs=0.03 * FIELD.area)
    assert probability == pytest.approx(1 - left_m2 / FIELD.area, abs=0.01)
    assert "after the order to recall" in told["sorties"][0]["end"]
    words = f"Not searched: {left_m2 / 1e4:.1f} ha of 12.8 ha."
    assert re.match(
        rf"Searched \d+% of the probability and \d+% of the ground. {words}", told["summary"]
    )
    assert told["summary"] in capfd.readouterr().err

    window, page = operator.window, operator.window.display.record
    window.replay.open(day.journal.folder)
    window.controls.use(red_map(tmp_path / "map.tif"))
    operator.until(lambda: page.record and operator.map.tiles.source.file)
    assert page.lead.text() == told["summary"]
    assert COLOUR in operator.colours(*gap.buffer(-15).representative_point().coords[0])
    operator.press(page.export_button)
    (out := tmp_path / "out").mkdir()
    operator.choose(out)
    operator.until(lambda: "Wrote the record" in operator.said)

    html = (out / "sortie-record.html").read_text("utf-8")
    assert html.index(words) < html.index('<path class="left"') < html.index("&lt;b&gt;hat")
    behind = QImage.fromData(base64.b64decode(re.search('base64,([^"]+)', html)[1]))
    assert behind.pixelColor(behind.rect().center()).red() == pytest.approx(200, abs=5)
    for suffix, layer in ("geojson", None), ("kml", "Not searched"), ("gpx", "tracks"):
        shape = drawn(out / f"sortie-record.{suffix}", layer)
        assert shape.area == pytest.approx(left_m2, rel=0.005), suffix
        assert shape.symmetric_difference(gap).area < 0.04 * FIELD.area, suffix
    for suffix in "geojson", "kml":
        again = import_file(out / f"sortie-record.{suffix}", Options("areas")).entries
        shapes = in_metres([shapely.geometry.shape(area.geometry.to_dict()) for area in again])
        assert shapely.area(shapes).sum() == pytest.approx(left_m2, rel=0.005), suffix
