"""Step 1: the job's settings, the fleet, and whatever is selected."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QMenu, QWidget

from gcs.ui.setup import fields
from gcs.ui.setup.crate import CrateBox
from gcs.ui.setup.entry_fields import (
    MORE_OF_A_DRONE,
    endurance_min,
    fields_of,
    grid_fields,
    leg_fields,
)
from gcs.ui.setup.form import Form
from gcs.ui.setup.likelihood_box import LikelihoodBox
from gcs.ui.setup.measures import measures
from gcs.ui.setup.outcome import Outcome
from gcs.ui.setup.terrain_box import TerrainBox
from gcs.ui.state import edits
from gcs.ui.state.document import Document
from gcs.ui.state.edits import Item
from gcs.ui.state.jobs import JOBS, has_work
from gcs.ui.widgets.basic import (
    ChoiceBox,
    Fold,
    button,
    column,
    framed,
    label,
    plain_caption,
    row,
    say,
)
from gcs.ui.widgets.tables import ROW_PX, Table
from gcs.units import preference
from gcs.units.sentences import in_units
from gcs.wording import counted, listed
from planners import Scenario, presets
from planners.model.imaging import asked_height_m

MOST_DRONE_ROWS = 4
_NOUNS = {
    "bases": "base",
    "drones": "drone",
    "targets": "target",
    "areas": "area",
    "no_fly": "no-fly zone",
    "sites": "station site",
    "boundary": "boundary",
    "last_known": "last known place",
}


def next_step(scenario: Scenario) -> str:
    if not scenario.bases:
        return (
            "First place a base with the Base tool, or connect and use the drones that are there."
        )
    if not scenario.drones:
        return "Add a drone."
    if not has_work(scenario):
        live = " For trackers, use Mission > Watch a live target." * (scenario.job.kind == "watch")
        return f"{JOBS[scenario.job_name].work}, with the tools on the map or File > Import.{live}"
    untimed = scenario.job.kind == "watch" and scenario.job.duration_s is None
    if untimed and (idle := [t.id for t in scenario.targets if not t.track]):
        return (
            f"Say when to watch {listed(idle)}: fill in Watch for, or Watch from in the Targets "
            "table."
        )
    return ""


class SetupPanel(QWidget):
    """With something selected, its fields take the place of the job's."""

    calibration_asked = Signal(int)
    reading_asked = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.kind = ChoiceBox(job.title for job in JOBS.values())
        self.kind.activated.connect(self._change_job)
        self._promise, self.outcome = label(role="muted"), Outcome(document)
        self.summary = self.outcome.words
        self.hint, self._counts = label(role="warning"), label(role="muted")
        self.name = Form(document, "scenario", [fields.NAME])
        self.site = Form(document, "scenario", fields.SITE)
        self.job: Form | None = None
        self._job_kind, self._job_place = "", column()
        self.terrain, self.likelihood = TerrainBox(document), LikelihoodBox(document)
        site = framed(column(self.site, self.terrain, margin_px=10), "card")
        self.site_fold = Fold("Wind, airspace and terrain", site)
        self.crate = CrateBox(document)
        self.crate_fold = Fold("Packs, pilots and time", framed(column(self.crate), "card"))
        self.kind.setMinimumContentsLength(9)
        job = column(
            row(label("Job", "heading"), None, self.kind),
            self._promise,
            self.name,
            self._job_place,
            self.outcome,
            gap_px=4,
            margin_px=10,
        )
        self._general = framed(
            column(
                self.hint,
                framed(job, "card"),
                self.likelihood,
                self._fleet(),
                self.crate_fold,
                self.site_fold,
                self._counts,
                gap_px=8,
            )
        )
        self.selection: Form | None = None
        self._more: Form | None = None
        self.measures = label()
        self._details: QWidget | None = None
        self._shown: object = None
        self._layout = column(self._general, None, margin_px=10)
        self.setLayout(self._layout)
        document.changed.connect(self._refresh)
        document.selection_changed.connect(self._refresh)
        self._refresh()

    def _fleet(self) -> QWidget:
        self.drones = Table()
        self.drones.horizontalHeader().hide()
        self.drones.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self._drones_help = label("Click a drone to match it to your aircraft.", "small")
        self.drones.clicked.connect(lambda at: self._document.select([Item("drones", at.row())]))
        self.drones.activated.connect(self.drones.clicked)
        self.add_drone = button("Add", self._add_drone, tip="A copy of the last drone")
        more, menu = button("More…", lambda: None), QMenu(self)
        for name, preset in presets().items():
            menu.addAction(plain_caption(f"Add {preset['title']}"), partial(self._add_drone, name))
        menu.addSeparator()
        menu.addAction("Read settings from the vehicles…", self.reading_asked.emit)
        more.setMenu(menu)
        top = row(label("Drones", "heading"), None, self.add_drone, more)
        return framed(column(top, self.drones, self._drones_help, margin_px=10), "card")

    def _add_drone(self, preset: str | None = None) -> None:
        self._document.edit(lambda scenario: edits.add_drone(scenario, preset))

    def _change_job(self, index: int) -> None:
        self._document.edit(lambda scenario: edits.change_job(scenario, list(JOBS)[index]))
        self._refresh()

    def _refresh(self) -> None:
        scenario, items = self._document.scenario, self._document.selection
        if (kind := scenario.job_name) != self._job_kind:
            if self.job:
                self.job.retire()
            self._job_kind, self.job = kind, Form(self._document, "job", fields.JOB[kind])
            self._job_place.addWidget(self.job)
            self.job.follow_on(self.name)
            self.outcome.follow(self.job, fields.JOB[kind])
        self.kind.setCurrentText(JOBS[kind].title)
        self._promise.setText(JOBS[kind].promise)
        self.outcome.show_for(scenario)
        say(self.hint, next_step(scenario))
        sizes = {noun: len(edits.entries(scenario, section)) for section, noun in _NOUNS.items()}
        self._counts.setText(", ".join(counted(n, noun) for noun, n in sizes.items() if n))
        self._list_drones(scenario)
        shown = (
            items,
            kind,
            len(leg_fields(scenario, items[0])) if items else 0,
            preference.now.place,
        )
        if shown != self._shown:
            self._shown = shown
            self._show_selection(items)
        if items:
            say(self.measures, measures(scenario, items))
        self._general.setVisible(not items)
        for form in self.name, self.job, self.site, self.selection, self._more:
            if form:
                form.refresh()

    def _list_drones(self, scenario: Scenario) -> None:
        def cell(row: int, column: int) -> str:
            drone = scenario.drones[row]
            height_m = asked_height_m(scenario, drone)
            facts = f"{endurance_min(drone):g} min, {drone.speed_mps:g} m/s, {height_m:g} m"
            return (in_units(facts) if drone.available else "stays home") if column else drone.id

        self.drones.rows.fill(["", ""], len(scenario.drones), cell, int)
        self.drones.fit_columns()
        self.drones.setFixedHeight(min(len(scenario.drones), MOST_DRONE_ROWS) * ROW_PX + 2)
        for widget in self.drones, self._drones_help:
            widget.setVisible(bool(scenario.drones))

    def _show_selection(self, items: tuple[Item, ...]) -> None:
        forms, details = (self.selection, self._more), self._details
        self.selection = self._more = self._details = None
        for form in filter(None, forms):
            form.retire()
        if details:
            details.hide()
            details.deleteLater()
        if not items:
            return
        document, first, rows = self._document, items[0], [item.index for item in items]
        noun, alone = _NOUNS[first.section], len(items) == 1
        shown = [f for f in fields_of(first.section, self._job_kind) if alone or not f.unique]
        for more in (grid_fields, leg_fields) if alone else ():
            shown += more(document.scenario, first)
        self.selection = Form(document, first.section, shown, rows)
        top = row(
            label(noun.capitalize() if alone else counted(len(items), noun), "heading"),
            None,
            button("Remove", partial(document.edit, lambda s: edits.remove(s, items))),
            button("Done", partial(document.select, [])),
        )
        self.measures = label(role="muted")
        layout = column(top, self.selection, self.measures, margin_px=10)
        if first.section == "drones":
            self._more = Form(document, "drones", MORE_OF_A_DRONE, rows)
            layout.addWidget(Fold("Power and limits", self._more))
            if alone:
                calibrate = partial(self.calibration_asked.emit, first.index)
                layout.addWidget(button("Calibrate from a flight log…", calibrate))
        elif first.corner is not None:
            layout.addWidget(button("Remove this corner", document.remove_selected))
        self._details = framed(layout, "card")
        self._layout.insertWidget(0, self._details)
