"""Step 1: the job's settings, the fleet, and whatever is selected."""

from __future__ import annotations

from functools import partial

from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMenu, QPushButton, QVBoxLayout, QWidget

from gcs.ui import edits, fields, theme
from gcs.ui.document import Document
from gcs.ui.edits import Item
from gcs.ui.form import Form
from gcs.ui.widgets import button, label, row
from planners import presets

MOST_DRONE_ROWS = 6
_TITLES = {
    "bases": "Base",
    "drones": "Drone",
    "targets": "Target",
    "areas": "Area",
    "no_fly": "No-fly zone",
}


def swatch(place: int) -> QPixmap:
    pixmap = QPixmap(12, 12)
    pixmap.fill(theme.drone_colour(place))
    return pixmap


class SetupPanel(QWidget):
    """With something selected, its fields take the place of the job's."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.drones = QListWidget()
        self.drones.itemClicked.connect(
            lambda entry: document.select(Item("drones", self.drones.row(entry)))
        )
        self.drones.itemActivated.connect(self.drones.itemClicked)
        self.add_drone = button(
            "Add drone", self._add_drone, tip="A copy of the last drone, at the newest base"
        )
        from_preset, menu = QPushButton("From preset"), QMenu(self)
        for name, preset in presets().items():
            menu.addAction(preset["title"], partial(self._add_drone, name))
        from_preset.setMenu(menu)

        self.job, self.airspace = Form(document, fields.JOB), Form(document, fields.AIRSPACE)
        self._general = _column(
            label("Job: inspect every target", "heading"),
            self.job,
            label("Airspace", "heading"),
            self.airspace,
        )
        self._title = label(role="heading")
        self._shown: Item | None = None
        self.selection: Form | None = None
        self._details = QWidget()
        self._details_layout = QVBoxLayout(self._details)
        self._details_layout.setContentsMargins(0, 0, 0, 0)
        self._details_layout.addLayout(
            row(
                self._title,
                None,
                button("Remove", document.remove_selected),
                button("Done", partial(document.select, None)),
            )
        )

        layout = QVBoxLayout(self)
        layout.addLayout(row(label("Drones", "heading"), None, self.add_drone, from_preset))
        for widget in self.drones, self._general, self._details:
            layout.addWidget(widget)
        layout.addStretch()
        document.changed.connect(self._refresh)
        document.selection_changed.connect(self._refresh)
        self._refresh()

    def _add_drone(self, preset: str | None = None) -> None:
        self._document.edit(lambda scenario: edits.add_drone(scenario, preset))

    def _refresh(self) -> None:
        scenario, item = self._document.scenario, self._document.selected
        while self.drones.count() > len(scenario.drones):
            self.drones.takeItem(self.drones.count() - 1)
        for place, drone in enumerate(scenario.drones):
            if place == self.drones.count():
                self.drones.addItem(QListWidgetItem(QIcon(swatch(place)), ""))
            minutes = fields.endurance_min(drone)
            self.drones.item(place).setText(
                f"{drone.id}: {minutes:g} min, {drone.speed_mps:g} m/s, at {drone.base}"
            )
        self.drones.setCurrentRow(item.index if item and item.section == "drones" else -1)
        rows = min(max(len(scenario.drones), 2), MOST_DRONE_ROWS)
        self.drones.setFixedHeight(rows * max(self.drones.sizeHintForRow(0), 18) + 8)

        if item != self._shown:
            self._show_selection(item)
        self._general.setVisible(item is None)
        self._details.setVisible(item is not None)
        for form in self.job, self.airspace, self.selection:
            if form:
                form.refresh()

    def _show_selection(self, item: Item | None) -> None:
        if old := self.selection:
            self.selection = None
            old.retire()
        self._shown = item
        if item:
            self._title.setText(_TITLES[item.section])
            self.selection = Form(self._document, fields.fields_of(item))
            self._details_layout.addWidget(self.selection)


def _column(*widgets: QWidget) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 6, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return column
