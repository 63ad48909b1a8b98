"""Checks connected vehicles without a flight, and changes a parameter when the operator says so."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from gcs.background import operations
from gcs.background.process import Task
from gcs.background.station import Inspected
from gcs.flight.preflight.audit import Finding
from gcs.flight.wording import link_words
from gcs.station.bench import Inspection, changes_file
from gcs.ui.setup.aircraft import Changes, Findings
from gcs.ui.state.document import Document
from gcs.ui.state.preferences import Preferences
from gcs.ui.station.link import StationLink
from gcs.ui.station.links import LinkEditor
from gcs.ui.widgets import dialogs
from gcs.ui.widgets.basic import button, column, fit_on_screen, framed, label, row, say, scrolling
from gcs.units.sentences import for_the_pilot, setting_words
from gcs.wording import sentence
from mavlink_bridge import Change

GRADE_PX, REPORT_PX = 98, 60
_ROLES = {"STOP": "alert", "warning": "warning", "not known": "warning", "passed": "muted"}


class VehicleReader(Findings):
    """It uses the station's links while there are any, and otherwise opens its own."""

    def __init__(
        self, parent: QWidget, document: Document, preferences: Preferences, link: StationLink
    ) -> None:
        super().__init__(parent, document, "Check the vehicles")
        self.links, self.read = LinkEditor(preferences), button("Read", self._read)
        self.proposals: dict[Change, QPushButton] = {}
        self._audit, self._urls = scrolling(QFrame()), list[str]()
        self.links.refresh_ports()
        self.outcome = label(role="info")
        self.outcome.hide()
        self.content.insertWidget(0, self.links)
        self.content.insertLayout(1, row(self.read, None))
        self.content.insertWidget(2, self.outcome)
        self.content.insertWidget(3, self._audit, stretch=1)
        self.report.setFixedHeight(REPORT_PX)
        self.report.setLineWrapMode(self.report.LineWrapMode.WidgetWidth)
        self.apply.setText("Use in the scenario")
        self.status.setText("Reads and judges each vehicle's settings. Reading changes nothing.")
        fit_on_screen(self, 860, 640)
        self._link = link
        link.told.connect(self._on_news)
        link.changed.connect(self._on_link)
        self.links.setVisible(not link.task)

    def _on_link(self) -> None:
        self.reject()  # what it shows was read over other links

    def _on_news(self, messages: list[object]) -> None:
        for message in messages:
            if isinstance(message, Inspected):
                self.show_findings(*self._show((message.inspections, message.outcome)))

    def _read(self) -> None:
        self._urls = [] if self._link.task else self.links.urls()
        self._run(None)

    def _run(self, confirmed: tuple[Inspection, Change] | None) -> None:
        if self._document.in_flight:
            say(self.status, "End the flight first.")
        elif self._urls or self._link.task:
            dialogs.withdraw_questions(self)
            self._audit.setWidget(QFrame())  # what it showed may no longer be true
            self.proposals = {}
            self.outcome.hide()
            plan = None if self._document.why_not_flyable else self._document.plan
            if self._link.task:
                self.show_waiting()
                self._link.call("inspect", plan, confirmed)
            else:
                task = Task("aircraft", operations.inspect_vehicles, self._urls, plan, confirmed)
                self.await_(task, self._show)

    def _show(self, result: tuple[list[Inspection], str]) -> tuple[Changes, list[str]]:
        inspections, outcome = result
        say(self.outcome, outcome)
        rows = column(gap_px=4, margin_px=6)
        names = {sysid: name for name, sysid in self._document.scenario.sysids.items()}
        lines, changes = [], Changes()
        for seen in inspections:
            rows.addWidget(label(seen.title, "heading"))
            about = seen.problem or "; ".join(map(link_words, seen.links))
            rows.addWidget(label(about, "problem" if seen.problem else "small"))
            for finding in seen.findings:
                rows.addWidget(self._row(seen, finding))
            if seen.motion:
                values = ", ".join(
                    f"{setting_words(key)} {value:g}" for key, value in seen.motion.items()
                )
                lines.append(f"{names.get(seen.sysid, f'System {seen.sysid}')}: {values}")
            if seen.motion and seen.sysid in names:
                changes[names[seen.sysid]] = seen.motion
        rows.addStretch(1)
        self._audit.setWidget(framed(rows))
        return changes, lines

    def _row(self, seen: Inspection, finding: Finding) -> QWidget:
        grade = label(finding.grade, _ROLES[finding.grade], wrap=False)
        grade.setFixedWidth(GRADE_PX)
        layout = row(grade, label(for_the_pilot(sentence(finding.text))))
        layout.setStretch(1, 1)
        if change := finding.change:
            ask = partial(self._ask, seen, change)
            self.proposals[change] = button(f"Set {change.name} to {change.new:g}…", ask)
            self.proposals[change].setAutoDefault(False)
            layout.addWidget(self.proposals[change])
        return framed(layout)

    def _ask(self, seen: Inspection, change: Change) -> None:
        text = (
            f"Change {change} on system {seen.sysid}?\n\nIt is written only while the vehicle is "
            f"disarmed, read back, and recorded in {changes_file()}."
        )
        dialogs.Question(self, text, {"Change it": partial(self._run, (seen, change))})
