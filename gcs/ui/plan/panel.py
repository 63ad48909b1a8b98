"""Step 2: the plan's figures, its sorties by drone and round, and what it could not do."""

from __future__ import annotations

from functools import lru_cache

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPlainTextEdit, QProgressBar, QWidget

from gcs.claims import notes_of
from gcs.station.muster import guess_warning
from gcs.ui.plan.charts import left_share
from gcs.ui.plan.choices import choices_of
from gcs.ui.plan.options import OptionsForm
from gcs.ui.plan.what_if import WhatIfPage
from gcs.ui.state.document import Document
from gcs.ui.widgets.basic import ChoiceBox, Fold, button, column, framed, label, row, say, set_role
from gcs.ui.widgets.tables import Table
from gcs.units.sentences import for_the_pilot
from gcs.wording import clock, height_frame, pack_cell, plan_headline, with_pack_column, work_of
from planners import Plan, Progress
from planners.flight.pictures import picture_count
from planners.model.plan import away_warning
from planners.model.schema import first_few

COLUMNS = "Drone", "Round", "Start", "Time", "Left", "Work"
MOST_FAULTS_SHOWN = 3
NO_PLAN_YET = "No plan yet. Press Plan to work out who flies where."


class PlanPanel(QWidget):
    sorties_chosen = Signal(frozenset)
    target_chosen = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._plan: Plan | None = None
        self.headline, self.warning = label(), label(role="warning")
        self._stage, self._progress = label(role="muted"), QProgressBar(textVisible=False)
        self._searching = framed(column(self._stage, self._progress, margin_px=10), "card")
        self._figures = [
            (label(role="figure", wrap=False), label(role="muted", wrap=False)) for _ in range(3)
        ]
        self._tiles = framed(row(*(column(*pair, gap_px=0) for pair in self._figures), gap_px=14))
        self.choice, self.shown = ChoiceBox(), ChoiceBox()
        self.choice.activated.connect(self._on_choice)
        self.shown.activated.connect(self._on_filter)
        self._choosing = framed(choosing := row(label("Choice", wrap=False), self.choice))
        choosing.setStretch(1, 1)
        self.export = button("Export…", lambda: None, tip="For QGroundControl and other programs")
        self._filtering = framed(filtering := row(self.shown, self.export))
        filtering.setStretch(0, 1)
        self.table, self.unserved, self.notes = Table(), Table(), QPlainTextEdit(readOnly=True)
        self.table.selectionModel().selectionChanged.connect(self._on_rows)
        self.unserved.selectionModel().selectionChanged.connect(self._on_unserved)
        self._left_out: list[tuple[str, str]] = []
        self._reason = label(role="muted")
        self.what_if = WhatIfPage(document)
        self._pages = self.table, self.unserved, self.notes, self.what_if
        self.tabs = [button("", lambda n=n: self._turn_to(n), "tab") for n in range(4)]  # type: ignore[misc]
        for tab in self.tabs:
            tab.setCheckable(True)
        self._lists = framed(
            column(
                row(*self.tabs, None, gap_px=0),
                self._filtering,
                *self._pages,
                self._reason,
                gap_px=4,
            )
        )
        self.options = OptionsForm(document)
        self.advanced = Fold("Advanced", self.options)
        self._summary = framed(
            column(self._tiles, self.headline, self._choosing, margin_px=10), "card"
        )
        layout = column(
            self._searching,
            self.warning,
            self._summary,
            self._lists,
            None,
            self.advanced,
            margin_px=10,
        )
        layout.setStretchFactor(self._lists, 1000)
        self.setLayout(layout)
        document.changed.connect(self._refresh)
        self.show_progress(None)
        self._show(None)
        self._refresh()

    def show_progress(self, progress: Progress | None) -> None:
        self._searching.setVisible(progress is not None)
        self._summary.setVisible(progress is None or self._plan is not None)
        if progress:
            self._stage.setText(progress.stage)
            self._progress.setValue(round(100 * progress.fraction))

    def reword(self) -> None:
        """After a change of units."""
        if self._plan:
            self._list(self._plan)

    def select_sortie(self, index: int) -> None:
        self._turn_to(0)
        self.table.selectRow(index)

    def _refresh(self) -> None:
        document, faults = self._document, self._document.faults or []
        stale = document.stale and not document.in_flight
        text = "The scenario has changed. Plan again before flying." * stale
        if faults and not stale:
            text = "\n".join(["This plan cannot be flown:", *first_few(faults, MOST_FAULTS_SHOWN)])
        elif document.plan and document.plan.scenario.ideal and not stale:
            text = "Ideal physics leaves out take-off, landing and separation. Use it for study."
        if document.plan and not stale and not faults:
            doubts = [*away_warning(document.plan.sorties), *guess_warning(document.scenario)]
            doubts += [note for note in notes_of(document.plan) if note.startswith("Warning: ")]
            text = "\n".join(filter(None, [*doubts, text]))
        say(self.warning, text)
        set_role(self.warning, "alert" if faults and not stale else "warning")
        self.choice.setEnabled(not document.in_flight)
        self.export.setEnabled(not document.stale)
        if document.plan is not self._plan:
            self._show(document.plan)

    def _show(self, plan: Plan | None) -> None:
        self._plan = plan
        self.headline.setText(plan_headline(plan) if plan else NO_PLAN_YET)
        self._summary.setVisible(self._searching.isHidden() or plan is not None)
        self._tiles.setVisible(plan is not None)
        self._lists.setVisible(plan is not None)
        self._choosing.setVisible(bool(plan and plan.alternatives))
        self.sorties_chosen.emit(frozenset())
        if plan is None:
            return
        for (figure, title), texts in zip(self._figures, _figures(plan), strict=True):
            figure.setText(texts[0])
            title.setText(texts[1])
        self.choice.clear()
        for choice in choices_of(plan):
            self.choice.addItem(choice.words, choice.index)
            if choice.index is None:
                self.choice.setCurrentIndex(self.choice.count() - 1)
        self._list(plan)
        self._turn_to(0)

    def _list(self, plan: Plan) -> None:
        @lru_cache(maxsize=256)
        def cells(row: int) -> tuple[str, ...]:
            s = plan.sorties[row]
            times = clock(s.start_s), clock(s.duration_s)
            left = f"{left_share(plan, s):.0%}"
            return s.drone, str(s.round), *pack_cell(plan, s), *times, left, work_of(s)

        left_out = [(entry.target, entry.reason) for entry in plan.left_out]
        left_out += [(f"{e.share:.1%} of {e.area}", e.reason) for e in plan.unseen]
        self._left_out = left_out
        drones = list(plan.scenario.sysids)
        self.table.rows.fill(
            columns := with_pack_column(plan, COLUMNS),
            len(plan.sorties),
            lambda row, column: cells(row)[column],
            lambda row: drones.index(plan.sorties[row].drone),
        )
        self.unserved.rows.fill(
            ("What", "Why"),
            len(left_out),
            lambda row, n: (for_the_pilot if n else str)(left_out[row][n]),
        )
        self.table.fit_columns(96)
        self.table.setColumnWidth(len(columns) - 1, 40)  # it takes what is left
        self.unserved.fit_columns(96)
        dashed = plan.scenario.job.kind != "survey"
        key = "Round 1 is drawn solid, 2 dashed, 3 dotted." * dashed
        if plan.scenario.ideal:  # otherwise a note says it
            key += f" Heights are {height_frame(plan)}."
        self.notes.setPlainText(for_the_pilot("\n\n".join([*notes_of(plan), key.strip()])))
        counts = {
            "Sorties": plan.sorties,
            "Left out": left_out,
            "Notes": notes_of(plan),
            "What if": (),
        }
        for tab, (title, entries) in zip(self.tabs, counts.items(), strict=True):
            tab.setText(f"{title} ({len(entries)})" if entries else title)
        self.tabs[1].setVisible(bool(left_out))
        self.tabs[3].setVisible(bool(plan.what_if))
        self.what_if.show_plan(plan)
        self.shown.clear()
        self.shown.addItem("Show all routes")
        for number in sorted({sortie.round for sortie in plan.sorties}):
            self.shown.addItem(f"Show round {number}", number)
        for name in dict.fromkeys(sortie.drone for sortie in plan.sorties):
            self.shown.addItem(f"Show {name}", name)

    def _turn_to(self, number: int) -> None:
        for place, (tab, page) in enumerate(zip(self.tabs, self._pages, strict=True)):
            tab.setChecked(place == number)
            page.setVisible(place == number)
        self._filtering.setVisible(number == 0)
        self._reason.hide()

    def _on_choice(self) -> None:
        if (index := self.choice.currentData()) is not None:
            self._document.choose(index)

    def _on_filter(self) -> None:
        self.table.clearSelection()
        wanted, sorties = self.shown.currentData(), self._plan.sorties if self._plan else ()
        self.sorties_chosen.emit(frozenset(s.name for s in sorties if wanted in (s.round, s.drone)))

    def _on_rows(self) -> None:
        sorties = self._plan.sorties if self._plan else ()
        self.sorties_chosen.emit(frozenset(sorties[row].name for row in self.table.chosen_rows()))

    def _on_unserved(self) -> None:
        if self._plan and (rows := self.unserved.chosen_rows()):
            name, reason = self._left_out[rows[0]]
            say(self._reason, f"{name}: {reason}")
            self.target_chosen.emit(name)


def _figures(plan: Plan) -> list[tuple[str, str]]:
    kind, count = plan.scenario.job.kind, sum(t.needs_look for t in plan.scenario.targets)
    served = int(plan.metrics.get("served", count - len(plan.unserved)))
    noun = {"detect": "looks planned", "watch": "to keep in sight"}.get(kind, "planned")
    end_s = max((sortie.start_s + sortie.duration_s for sortie in plan.sorties), default=0)
    least = min((left_share(plan, sortie) for sortie in plan.sorties), default=1)
    unseen = [(f"{max(e.share for e in plan.unseen):.1%}", "left out")] if plan.unseen else []
    if plan.scenario.likelihood:
        unseen = [(f"{plan.metrics.get('probability', 0):.1%}", "probability")]
    return [
        unseen[0]
        if unseen
        else _of_a_survey(plan)
        if kind == "survey"
        else (f"{served}/{count}", noun),
        (clock(end_s), "to last landing"),
        (f"{least:.0%}", "least battery"),
    ]


def _of_a_survey(plan: Plan) -> tuple[str, str]:
    if count := len(plan.stations):
        return str(count), "station" + "s" * (count != 1)
    return f"{picture_count(plan.scenario, plan.sorties):,}", "pictures"
