"""Asks where to fly: on the simulator, or on links to real vehicles."""

from __future__ import annotations

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QRadioButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from gcs.session import Connection, signing_key_from_environment
from gcs.ui.widgets import label
from mavlink_bridge import serial_ports


class ConnectDialog(QDialog):
    """It always opens on the simulator, so flying for real is chosen anew each time."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Fly")
        self.setMinimumWidth(480)
        self.simulator = QRadioButton("On the simulator")
        self.speedup = QSpinBox(minimum=1, maximum=200, value=10, suffix=" times")
        self.auto_confirm = QCheckBox("Launch without asking")
        self.auto_confirm.setChecked(True)
        self.real = QRadioButton("On real vehicles, or on SITL")
        self.links = QPlainTextEdit(
            placeholderText="tcp:127.0.0.1:5760\nudp:127.0.0.1:14550\n/dev/ttyUSB0,57600"
        )
        self.links.setFixedHeight(76)
        self.forward = QLineEdit(placeholderText="none, or such as udpout:127.0.0.1:14551")
        self.fresh = QCheckBox("Start over if this plan has an unfinished flight")
        self._ports = label(role="muted")
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.start = self._buttons.addButton("Connect", QDialogButtonBox.ButtonRole.AcceptRole)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self._simulated = _indented(("Speed", self.speedup), ("", self.auto_confirm))
        self._linked = _indented(
            ("Links, one a line", self.links),
            ("", self._ports),
            ("Forward to", self.forward),
            ("", self.fresh),
        )
        layout = QVBoxLayout(self)
        for widget in self.simulator, self._simulated, self.real, self._linked, self._buttons:
            layout.addWidget(widget)
        self.simulator.toggled.connect(self._refresh)
        self.links.textChanged.connect(self._refresh)

    def open(self) -> None:
        self._ports.setText(f"Serial ports: {', '.join(serial_ports()) or 'none found'}")
        self.simulator.setChecked(True)
        self.fresh.setChecked(False)
        self._refresh()
        super().open()

    def connection(self) -> Connection:
        if self.simulator.isChecked():
            return Connection(speedup=self.speedup.value())
        links = [line.strip() for line in self.links.toPlainText().splitlines() if line.strip()]
        return Connection(
            links, forward=self.forward.text().split(), signing_key=signing_key_from_environment()
        )

    def _refresh(self) -> None:
        simulated = self.simulator.isChecked()
        self._simulated.setEnabled(simulated)
        self._linked.setEnabled(not simulated)
        self.start.setEnabled(simulated or bool(self.links.toPlainText().strip()))


def _indented(*rows: tuple[str, QWidget]) -> QWidget:
    box = QWidget()
    layout = QFormLayout(box)
    layout.setContentsMargins(24, 0, 0, 10)
    for title, widget in rows:
        layout.addRow(title, widget)
    return box
