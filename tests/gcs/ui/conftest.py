import os

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from gcs.ui.map.viewport import to_world
from gcs.ui.widgets.dialogs import Question
from gcs.ui.window.main_window import MainWindow
from tests.helpers import at

LEFT = Qt.MouseButton.LeftButton
PLAIN, CTRL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier
WAIT_MS = int(os.environ.get("SORTIE_TEST_WAIT_S", "200")) * 1000  # a first search compiles
SHIFT = Qt.KeyboardModifier.ShiftModifier


class Operator:
    """Works the window with mouse and keys. Places are metres from the test origin."""

    def __init__(self, window, qtbot):
        self.window, self.map, self._qtbot = window, window.map, qtbot
        self.document, self.panel = window.document, window.display.panel
        self.fleet, self.card = window.display.fleet, window.display.fleet.card

    @property
    def scenario(self):
        return self.document.scenario

    @property
    def said(self):
        return self.window.notice.text.text()

    def start(self, kind):
        self.press(self.window.welcome.jobs[kind])
        self.type(self.window.controls.place, "47, 8")

    def open(self, content):
        self.window.files.show_document(content, None)
        self.until(lambda: self.document.faults is not None)

    def pixel(self, x, y):
        QApplication.processEvents()
        ((left, top),) = self.map.view.to_screen(to_world(list(at(x, y).values())))
        return QPoint(round(left), round(top))

    def colours(self, x, y):
        image, spot = self.map.grab().toImage(), self.pixel(x, y)
        around = [QPoint(dx, dy) for dx in range(-5, 6) for dy in range(-5, 6)]
        return {image.pixelColor(spot + offset).name() for offset in around}

    def press(self, widget):
        QApplication.processEvents()
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, LEFT, pos=QPoint(8, widget.height() // 2))

    def press_twice(self, widget):
        self.press(widget)
        self._qtbot.wait(QApplication.doubleClickInterval() + 50)
        self.press(widget)

    def key(self, key, modifier=PLAIN):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)
        QTest.keyClick(self.map, key, modifier)

    def type(self, editor, text):
        editor.setFocus()
        editor.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)

    def pick(self, box, text):
        while box.currentText() != text:
            down = box.findText(text) > box.currentIndex()
            assert box.findText(text) >= 0
            QTest.keyClick(box, Qt.Key.Key_Down if down else Qt.Key.Key_Up)

    def click(self, *places, modifier=PLAIN):
        for place in places:
            QTest.mouseClick(self.map, LEFT, modifier, self.pixel(*place))

    def use(self, tool, *places):
        self.press(self.window.controls.tools[tool])
        self.click(*places)

    def draw(self, tool, *places):
        self.use(tool, *places)
        QTest.keyClick(self.map, Qt.Key.Key_Return)

    def drag(self, start, end, modifier=PLAIN):
        QTest.mousePress(self.map, LEFT, modifier, start)
        QTest.mouseMove(self.map, (start + end) / 2)
        QTest.mouseMove(self.map, end)
        self.map.repaint()
        QTest.mouseRelease(self.map, LEFT, modifier, end)

    def menu(self, text):
        actions = self.window.findChildren(QAction)
        next(a for a in actions if a.text().replace("&", "").startswith(text)).trigger()

    def shown(self, kind):
        (dialog,) = (d for d in self.window.findChildren(kind) if d.isVisible())
        assert QApplication.activeModalWidget() is None
        return dialog

    def answer(self, choice):
        self.press(self.shown(Question).buttons[choice])

    def choose(self, path):
        dialog = self.shown(QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    def until(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=WAIT_MS)

    def plan(self, seconds=0.3):
        self.window.planning.panel.options.time_limit.setValue(seconds)
        self.press(self.window.header.plan)
        self.until(lambda: self.window.planning.task is None)
        return self.document.plan

    def fly(self, speedup=100, ask=False):
        dialog = self.window.connect_dialog
        self.until(self.window.header.fly.isEnabled)
        self.press(self.window.header.fly)
        dialog.speedup.setValue(speedup)
        if ask:
            self.press(dialog.auto_confirm)
        self.press(dialog.start)
        self.until(lambda: self.window.flying.status or not self.window.flying.flight)
        assert self.window.flying.flight, self.window.notice.alert.text()

    def connect(self, *urls):
        dialog = self.window.connect_dialog
        self.press(self.window.header.link)
        assert dialog.real.isChecked()
        for number, url in enumerate(urls):
            if number == len(dialog.links.rows):
                self.press(dialog.links.add)
            self.pick(dialog.links.rows[number].kind, "TCP, calling")
            dialog.links.rows[number].address.setEditText(url.removeprefix("tcp:"))
        self.press(dialog.start)
        self.all_stand(len(urls))

    def all_stand(self, count):
        self.until(lambda: sum(bool(v.place and v.motion) for v in self.window.link.heard) == count)

    def launch(self):
        box = self.panel.launch
        self.until(lambda: box.request)
        assert not box.launch.isEnabled()
        self.press(box.pad_clear)
        self.press(box.launch)

    def launch_all(self):
        box, flying = self.panel.launch, self.window.flying
        while not flying.report:
            if request := box.request:
                self.launch()
            self.until(lambda request=request: flying.report or box.request != request)
        return flying.report

    def drone(self, name="d1"):
        return next(drone for drone in self.window.flying.status.drones if drone.id == name)

    def landed(self):
        self.until(lambda: self.window.flying.report)
        return self.window.flying.report

    def end_flight(self):
        self.press(self.window.header.fly)
        self.until(lambda: self.window.flying.flight is None)


@pytest.fixture
def new_operator(qtbot):
    windows = []

    def make(offline=True):
        windows.append(window := MainWindow(offline))
        window.resize(1366, 730)
        window.show()
        qtbot.waitExposed(window)
        return Operator(window, qtbot)

    yield make
    for window in windows:
        window.shut_down()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.instance().setStyleSheet("")  # a window is built far slower under one


@pytest.fixture
def operator(new_operator):
    return new_operator()
