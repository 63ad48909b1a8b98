"""Each drone's battery over the vehicles' own time."""

from __future__ import annotations

from collections import deque

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gcs.flight import Status
from gcs.ui import theme

SAMPLE_S, MOST_SAMPLES = 3.0, 2400


class BatteryPlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._plot = pyqtgraph.PlotWidget(background="w", enableMenu=False)
        self._plot.setMouseEnabled(x=False, y=False)
        self._plot.hideButtons()
        self._plot.setYRange(0, 100)
        for side, title in ("left", "Battery (%)"), ("bottom", "Minutes"):
            axis = self._plot.getAxis(side)
            axis.setTextPen(theme.MUTED)
            axis.enableAutoSIPrefix(False)
            axis.setLabel(title, color=theme.MUTED)
        self._plot.getAxis("left").setTicks([[(percent, str(percent)) for percent in (0, 50, 100)]])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._plot)
        self.setMinimumHeight(110)
        self.curves: dict[str, pyqtgraph.PlotDataItem] = {}
        self._samples: dict[str, deque[tuple[float, float]]] = {}
        self._boot_s: dict[str, float] = {}
        self._elapsed_s = self._sampled_s = 0.0

    def start(self, status: Status) -> None:
        self._plot.clear()
        self._samples = {drone.id: deque(maxlen=MOST_SAMPLES) for drone in status.drones}
        self._boot_s, self._elapsed_s, self._sampled_s = {}, 0.0, -SAMPLE_S
        self.curves = {
            drone.id: self._plot.plot(pen=pyqtgraph.mkPen(theme.drone_colour(place), width=2))
            for place, drone in enumerate(status.drones)
        }
        for reserve in {drone.reserve for drone in status.plan.scenario.drones}:
            self._plot.addLine(
                y=100 * reserve, pen=pyqtgraph.mkPen(theme.ALERT, style=Qt.PenStyle.DashLine)
            )

    def add(self, status: Status) -> None:
        # One clock for all: vehicles boot at different times, and again with each battery.
        boot_s = {d.id: d.fix.boot_s for d in status.drones if d.fix and d.connected}
        steps_s = [
            now_s - self._boot_s[name] for name, now_s in boot_s.items() if name in self._boot_s
        ]
        self._elapsed_s += max(float(np.mean(steps_s)), 0) if steps_s else 0
        self._boot_s = boot_s
        if self._elapsed_s - self._sampled_s < SAMPLE_S or status.finished:
            return
        self._sampled_s = self._elapsed_s
        for drone in status.drones:
            if drone.battery_share is not None and drone.connected:
                self._samples[drone.id].append((self._elapsed_s / 60, 100 * drone.battery_share))
                self.curves[drone.id].setData(np.array(self._samples[drone.id]))
