import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PySide6.QtCore import QBuffer
from PySide6.QtGui import QColor, QImage

from gcs.ui import theme
from gcs.ui.document import Document
from gcs.ui.map_view import MapView

BLUE = "#3366cc"


@pytest.fixture
def server(qapp, monkeypatch):
    image, png = QImage(256, 256, QImage.Format.Format_RGB32), QBuffer()
    image.fill(QColor(BLUE))
    image.save(png, "PNG")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.agents.append(self.headers["User-Agent"])
            self.send_response(server.status)
            self.send_header("Cache-Control", "max-age=600")
            self.send_header("Content-Length", str(len(server.body)))
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.agents, server.status, server.body = [], 200, png.data().data()
        monkeypatch.setenv(
            "SORTIE_TILE_URL", f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png"
        )
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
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
    qtbot.waitUntil(lambda: colours(online) == {BLUE})
    qtbot.wait(200)
    assert all(agent.startswith("Sortie/") for agent in server.agents)
    asked = len(server.agents)
    assert colours(shown_map(qtbot, offline=True)) == {BLUE}
    assert len(server.agents) == asked


def test_offline_nothing_is_asked_for(qtbot, server):
    view = shown_map(qtbot, offline=True)
    assert theme.GROUND in colours(view)
    qtbot.wait(200)
    assert not server.agents


@pytest.mark.parametrize(("status", "body"), [(500, b""), (200, b"<html>Please log in</html>")])
def test_a_failing_server_leaves_the_grid_and_is_not_hammered(qtbot, server, status, body):
    server.status, server.body = status, body
    view = shown_map(qtbot, offline=False)
    qtbot.waitUntil(lambda: bool(server.agents))
    qtbot.wait(500)
    assert theme.GROUND in colours(view)
    assert len(server.agents) <= 9
