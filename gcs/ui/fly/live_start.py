"""Asks for a feed and a duration, and puts a watch's targets where they report."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QSpinBox, QWidget

from gcs.flight.following.live_start import WAIT_S, from_live_places
from gcs.ui.fly.follow_page import FEED_EXAMPLE, FEED_TIP, feeds_in
from gcs.ui.state.document import Document
from gcs.ui.state.workers import Call, follow
from gcs.ui.widgets.basic import button, column, label, row, say
from gcs.wording import listed
from planners import Scenario

INTRO = (
    "Each tracker that is heard becomes a target. To wait for certain ones, or for a tracker that "
    "sends no name, write NAME= before the feed."
)


class LiveStart(QDialog):
    """`feeds` is the flight's own field, so that the feed need be typed only once."""

    def __init__(self, parent: QWidget, document: Document, feeds: QLineEdit) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("Watch a live target")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self._document, self._kept = document, feeds
        self.feeds = QLineEdit(feeds.text(), placeholderText=FEED_EXAMPLE)
        self.minutes = QSpinBox(minimum=1, maximum=24 * 60, value=20, suffix=" min")
        self.news, self.start = label(role="warning"), button("Listen", self._listen)
        self.along = QComboBox()
        self.along.setToolTip("Draw a track first, if you know roughly where they will go")
        self.along.addItem("Not known", None)
        for target in document.scenario.targets:
            if target.track:
                self.along.addItem(f"As drawn for {target.id}, which they replace", target.id)
        self.along.currentIndexChanged.connect(lambda index: self.minutes.setEnabled(not index))
        form = QFormLayout()
        form.addRow("Feeds", self.feeds)
        form.addRow("Expected way", self.along)
        form.addRow("Watch for", self.minutes)
        choosing = row(None, button("Cancel", self.reject), self.start)
        parts = label(INTRO), form, label(FEED_TIP, "muted"), self.news, choosing
        self.setLayout(column(*parts, gap_px=12, margin_px=18))
        self.start.setDefault(True)
        say(self.news, "")
        self.show()

    def _listen(self) -> None:
        before, found = self._document.scenario, list[Scenario]()
        feeds, duration_s = feeds_in(self.feeds.text()), 60 * self.minutes.value()
        if not feeds:
            say(self.news, f"Give a feed, such as {FEED_EXAMPLE}")
            return
        along = self.along.currentData()
        for_s = None if along else duration_s
        call = Call(lambda: found.append(from_live_places(before, feeds, for_s, along=along)))

        def done() -> None:
            self.start.setEnabled(True)
            if call.error or self._document.scenario is not before:
                say(self.news, call.error or "The scenario was edited meanwhile; listen again.")
            elif self._document.edit(lambda _: found[0]):
                self._kept.setText(self.feeds.text())
                heard = [t.id for t in found[0].targets if t not in before.targets]
                if heard:
                    text = f"Heard and placed: {listed(heard)}. Now press Plan."
                    self._document.said.emit(text, "info")
                self.accept()

        self.start.setEnabled(False)
        say(self.news, f"Listening, for up to {WAIT_S:g} s…")
        follow(self, call, done)
