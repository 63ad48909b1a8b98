import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from gcs.ui.main_window import MainWindow
from gcs.ui.theme import apply_theme
from gcs.ui.viewport import to_world
from tests.helpers import at

LEFT = Qt.MouseButton.LeftButton


class Operator:
    """Works the window with mouse and keys. Places are metres from the test origin."""

    def __init__(self, window, qtbot):
        self.window, self.map, self._qtbot = window, window.map, qtbot

    @property
    def scenario(self):
        return self.window.document.scenario

    def pixel(self, x, y):
        ((left, top),) = self.map.view.to_screen(to_world(list(at(x, y).values())))
        return QPoint(round(left), round(top))

    def colour(self, x, y):
        return self.map.grab().toImage().pixelColor(self.pixel(x, y)).name()

    def press(self, widget):
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, LEFT, pos=QPoint(8, widget.height() // 2))

    def type(self, editor, text):
        editor.setFocus()
        editor.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)

    def use(self, tool, *places):
        self.press(self.window.bar.widgetForAction(self.window.bar.tools[tool]))
        for place in places:
            QTest.mouseClick(self.map, LEFT, pos=self.pixel(*place))

    def drag(self, start, end):
        QTest.mousePress(self.map, LEFT, pos=start)
        QTest.mouseMove(self.map, (start + end) / 2)
        QTest.mouseMove(self.map, end)
        QTest.mouseRelease(self.map, LEFT, pos=end)

    def until(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=90_000)

    def plan(self):
        self.press(self.window.plan_button)
        self.until(lambda: self.window.planner is None)
        return self.window.document.plan

    def fly(self, speedup=100, ask=False):
        dialog = self.window.connect_dialog
        self.press(self.window.fly_button)
        dialog.speedup.setValue(speedup)
        if ask:
            self.press(dialog.auto_confirm)
        self.press(dialog.start)
        self.until(lambda: self.window.flying.cards)


@pytest.fixture
def operator(qtbot, qapp, monkeypatch):
    apply_theme(qapp)
    window = MainWindow(offline=True)
    window.show()
    qtbot.waitExposed(window)
    operator = Operator(window, qtbot)
    operator.type(window.bar.place, "47, 8")
    yield operator
    monkeypatch.setattr(window.files, "settle_edits", lambda: True)
    monkeypatch.setattr("gcs.ui.main_window.ask", lambda *_: "Disconnect")
    assert window.close()
    window.deleteLater()
