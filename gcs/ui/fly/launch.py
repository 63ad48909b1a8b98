"""The pre-launch checklist of one sortie, and the confirmation that launches it."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFrame

from gcs.flight.status import LaunchRequest
from gcs.ui.fleet.orders import OrderButton
from gcs.ui.widgets.basic import button, column, drop_focus, framed, label, row, say, scrolling
from gcs.wording import sentence

LEAST_LIST_PX = 44


class LaunchBox(QFrame):
    """It stays with one request while that stands, and a tick counts for that request only."""

    confirmed = Signal(int)
    declined = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "launch")
        self.request: LaunchRequest | None = None
        self._reviewed = False
        self.wanted = ""  # the drone whose launch the operator asked to see
        self._answered: int | None = None
        self.title, self.summary = label(role="heading"), label()
        self.warnings, self.checklist = label(role="warning"), label(role="small")
        self.tally = label(role="small")
        self.pad_clear = QCheckBox("The pad and the air above it are clear")
        self.launch = button("Launch", self._confirm, "primary")
        self.keep = OrderButton(
            "Do not launch", self._decline, "Keep this drone on the ground", True
        )
        self.keep.setFixedWidth(110)
        self.launch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.pad_clear.toggled.connect(self.launch.setEnabled)
        self._details = details = scrolling(
            framed(column(self.summary, self.warnings, self.checklist, None, gap_px=4), "drawer")
        )
        details.setMinimumHeight(LEAST_LIST_PX)
        answers = row(self.keep, None, self.launch)
        self.setLayout(
            column(self.title, self.tally, details, self.pad_clear, answers, gap_px=4, margin_px=7)
        )
        self.hide()

    def offer(self, requests: Sequence[LaunchRequest], simulated: bool) -> None:
        standing = [request for request in requests if request.ticket != self._answered]
        # The card stays, unless it is untouched and a launch that is due sooner has come up.
        kept = self.request if self._reviewed or self.pad_clear.isChecked() else None
        standing.sort(
            key=lambda r: (r.drone != self.wanted, r != kept, r.due_s, r != self.request, r.ticket)
        )
        request = standing[0] if standing else None
        self._reviewed = bool(request and (request.drone == self.wanted or request == kept))
        self.wanted = ""
        if request == self.request:
            return
        self.request = request
        drop_focus(self)
        self.pad_clear.setChecked(False)
        self.launch.setEnabled(False)
        self.keep.relax()
        self.setVisible(request is not None)
        if request:
            self._details.verticalScrollBar().setValue(0)  # the warnings are at the top
            self.title.setText(
                f"Launch {request.drone}? {'Simulated' if simulated else 'REAL VEHICLE'}"
            )
            say(self.summary, f"{request.summary}.")
            doubts = [f"! {sentence(line)}" for line in request.warnings]
            doubts += [f"? {sentence(line)}" for line in request.unknown]
            say(self.warnings, "\n".join(doubts))
            say(self.checklist, "\n".join(f"✓ {sentence(line)}" for line in request.passed))
            self.tally.setText(
                f"{len(request.passed)} checks passed, {len(request.warnings)} warn, "
                f"{len(request.unknown)} not known"
            )

    def _confirm(self) -> None:
        if self.request and self.pad_clear.isChecked():
            self._answered = self.request.ticket
            drop_focus(self)
            self.pad_clear.setChecked(False)
            self.confirmed.emit(self._answered)

    def _decline(self) -> None:
        if self.request:
            self._answered = self.request.ticket
            self.declined.emit(self._answered)

    def reset(self) -> None:
        self._answered = None
        self.offer([], simulated=True)
