import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from PySide6.QtCore import QBuffer
from PySide6.QtGui import QColor, QImage

from gcs.ui.map.controls import ServerDialog
from gcs.ui.map.tiles.backdrop import backdrop
from gcs.ui.map.tiles.sources import Source
from gcs.ui.map.view import MapView
from gcs.ui.map.viewport import to_world
from gcs.ui.state.document import Document
from gcs.ui.widgets import theme

BLUE, WAIT_MS = "#3366cc", 60_000


@pytest.fixture
def server(qapp, monkeypatch):
    image, png = QImage(256, 256, QImage.Format.Format_RGB32), QBuffer()
    image.fill(QColor(BLUE))
    image.save(png, "PNG")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.agents.append(self.headers["User-Agent"])
            server.open.wait(30)
            self.send_response(server.status)
            self.send_header("Cache-Control", "max-age=600")
            self.send_header("Content-Length", str(len(server.body)))
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.agents, server.status, server.body = [], 200, png.data().data()
        server.open = threading.Event()
        server.open.set()
        server.url = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png"
        monkeypatch.setenv("SORTIE_TILE_URL", server.url)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.open.set()
        server.shutdown()


def shown_map(qtbot, offline):
    view = MapView(Document(), offline)
    qtbot.addWidget(view)
    view.resize(400, 300)
    view.go_to(47, 8)
    view.show()
    return view


def colours(view):
    image = view.grab().toImage()
    return {image.pixelColor(x, y).name() for x in (5, 205, 395) for y in (5, 155, 245)}


def test_tiles_arrive_in_the_background_and_serve_again_offline(qtbot, server):
    online = shown_map(qtbot, offline=False)
    qtbot.waitUntil(lambda: colours(online) == {BLUE}, timeout=WAIT_MS)
    qtbot.waitUntil(lambda: not online.tiles._pending, timeout=WAIT_MS)
    online.hide()
    assert all(agent.startswith("Sortie/") for agent in server.agents)
    asked = len(server.agents)
    offline = shown_map(qtbot, offline=True)
    qtbot.waitUntil(lambda: colours(offline) == {BLUE}, timeout=WAIT_MS)
    assert len(server.agents) == asked


def test_offline_nothing_is_asked_for(qtbot, server):
    view = shown_map(qtbot, offline=True)
    assert theme.now.basemap in colours(view)
    qtbot.wait(200)
    assert not server.agents


@pytest.mark.slow
@pytest.mark.parametrize(("status", "body"), [(500, b""), (200, b"<html>Please log in</html>")])
def test_a_failing_server_leaves_the_grid_and_is_not_hammered(qtbot, server, status, body):
    server.status, server.body = status, body
    view = shown_map(qtbot, offline=False)
    qtbot.waitUntil(lambda: bool(server.agents), timeout=WAIT_MS)
    qtbot.wait(500)
    assert theme.now.basemap in colours(view)
    assert len(server.agents) <= 9


def test_a_slow_server_holds_nothing_up_and_gets_two_requests_at_a_time(qtbot, server):
    server.open.clear()
    view = shown_map(qtbot, offline=False)
    qtbot.waitUntil(lambda: len(server.agents) == 2, timeout=WAIT_MS)
    view.zoom(1)
    assert theme.now.basemap in colours(view)
    assert (view.tiles.caption, len(server.agents)) == ("Fetching the map", 2)
    server.open.set()
    qtbot.waitUntil(lambda: colours(view) == {BLUE}, timeout=WAIT_MS)


def test_an_absent_server_is_told_on_the_map(qtbot, server):
    server.shutdown()
    server.server_close()
    view = shown_map(qtbot, offline=False)
    assert theme.now.basemap in colours(view)
    qtbot.waitUntil(lambda: "does not answer" in view.tiles.caption, timeout=WAIT_MS)


@pytest.mark.slow
def test_the_operators_own_server_is_checked_used_and_credited(new_operator, server):
    operator = new_operator(offline=False)
    operator.start("inspect")
    dialog = ServerDialog(operator.map, operator.window.controls)
    dialog.show()
    operator.type(dialog.url, server.url.replace("{y}", "1"))
    assert "lacks {y}" in dialog.problem.text()
    dialog.credit.setText("Our own maps")
    operator.type(dialog.url, server.url + "?own")
    operator.until(lambda: operator.colours(60, 60) == {BLUE})  # clear of the typed place
    assert operator.map.tiles.caption == "Our own maps"


@pytest.mark.slow
def test_an_mbtiles_file_is_drawn_and_remembered(new_operator, server, tmp_path, monkeypatch):
    monkeypatch.delenv("SORTIE_TILE_URL")
    x, y = map(int, to_world([47, 8])[0] * 2**13)
    with closing(sqlite3.connect(path := tmp_path / "a?b.mbtiles")) as base, base:
        base.execute("create table metadata (name, value)")
        base.execute("insert into metadata values ('attribution', '<a>Us</a>')")
        base.execute("create table tiles (zoom_level, tile_column, tile_row, tile_data)")
        base.execute("insert into tiles values (13, ?, ?, ?)", (x, 2**13 - 1 - y, server.body))
    new = new_operator()
    new.window.controls.use(Source("", file=str(path)))
    new.until(lambda: new.map.tiles.source.file)
    again = new_operator()
    again.start("inspect")
    again.until(lambda: again.colours(60, 60) == {BLUE})
    assert again.map.tiles.caption == "Us"


def test_a_geotiff_in_its_own_projection_lies_where_it_should(operator, tmp_path):
    east_m, north_m = Transformer.from_crs(4326, 32632).transform(47, 8)
    pixels = np.zeros((3, 100, 100), np.uint8)
    pixels[0, :50], pixels[2, 50:] = 255, 255  # red to the north, blue to the south
    place = rasterio.Affine(4, 0, east_m - 200, 0, -4, north_m + 200)
    facts = {"crs": "EPSG:32632", "transform": place, "dtype": "uint8"}
    with rasterio.open(tmp_path / "m.tif", "w", "GTiff", 100, 100, 3, **facts) as file:
        file.write(pixels)
    operator.start("inspect")
    operator.window.controls.use(Source("", file=str(tmp_path / "m.tif")))
    operator.until(lambda: operator.colours(50, 100) == {"#ff0000"})
    operator.until(lambda: operator.colours(-50, -100) == {"#0000ff"})
    assert theme.now.basemap in operator.colours(260, 100)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["m.tif", "m.mbtiles"])
def test_a_file_that_is_no_map_is_explained_and_changes_nothing(operator, tmp_path, name):
    (tmp_path / name).write_text("no map " * 100)
    operator.start("inspect")
    before = operator.map.tiles.source
    operator.window.controls.use(Source("", file=str(tmp_path / name)))
    operator.until(lambda: f"{name}: is not a" in operator.said)
    assert operator.map.tiles.source is before


def test_a_printed_map_is_made_of_stored_tiles_and_fetches_none(qtbot, server):
    source, around = Source("", server.url, "Us"), np.array([(47.0005, 7.9995), (46.9995, 8.0005)])
    assert backdrop(source, around, 300) is None
    assert not server.agents
    view = shown_map(qtbot, offline=False)
    qtbot.waitUntil(lambda: backdrop(source, around, 300) is not None, timeout=WAIT_MS)
    view.close()
    made = backdrop(source, around, 300)
    assert QImage.fromData(made.jpeg).pixelColor(150, 150).blue() == pytest.approx(0xCC, abs=4)
    assert made.corners[0] == pytest.approx(around[0])
    assert made.credit == "Us"
