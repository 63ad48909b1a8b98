"""Plays a recorded flight back. It is connected to nothing, and offers no order."""

from __future__ import annotations

from bisect import bisect_right
from datetime import timedelta
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from gcs.background import operations
from gcs.background.process import Task
from gcs.folders import flights_folder
from gcs.records.recording import Recording
from gcs.ui.fly.display import FlightDisplay
from gcs.ui.map.drawing.motion import Trails
from gcs.ui.state.document import Document
from gcs.ui.state.preferences import Preferences
from gcs.ui.state.workers import follow
from gcs.ui.widgets import dialogs

JUMP_S = 2.0  # a trail is not drawn across a longer step
FLIGHTS = "Recorded flights (flight.tlog journal.jsonl)"


class Replay(QObject):
    changed = Signal()

    def __init__(
        self, document: Document, display: FlightDisplay, preferences: Preferences
    ) -> None:
        super().__init__(display.map)
        self._document, self._display, self._preferences = document, display, preferences
        self.recording: Recording | None = None
        self._time_s, self._told = 0.0, 0
        display.scrubber.moved.connect(self._show)
        display.panel.replay_asked.connect(self.choose)

    def choose(self) -> None:
        last = Path(self._preferences.get("last_flight", "") or flights_folder())
        if self._on_the_ground():
            dialogs.choose_file(
                self._display.map.window(),
                "Replay a flight",
                FLIGHTS,
                lambda path: self.open(path.parent),
                last / "flight.tlog",
            )

    def open(self, folder: Path) -> None:
        task = Task("aircraft", operations.read_recording, folder)
        self._document.said.emit("Reading the flight…", "info")
        follow(self, task, lambda: self._begin(task))

    def close(self) -> None:
        if self.recording:
            self.recording = None
            self._display.clear()
            self._display.map.fit()
            self.changed.emit()

    def _on_the_ground(self) -> bool:
        """A replay would hide the vehicles that are connected."""
        if self._display.connected:
            self._document.said.emit("Disconnect first.", "warning")
        return not self._display.connected

    def _begin(self, task: Task[Recording]) -> None:
        display = self._display
        if (recording := task.result) is None:
            self._document.said.emit(task.error, "warning")
        elif self._on_the_ground():
            self.recording, self._time_s, self._told = recording, 0.0, 0
            kind = "simulated" if recording.simulated else "real"
            began = f"{recording.began.astimezone():%Y-%m-%d %H:%M}"
            display.clear("Replay")
            display.folder = recording.folder
            display.record.read(recording.folder)
            display.bar.announce(f"REPLAY of a {kind} flight of {began}", "replayed")
            display.plots.show_recording(recording)
            self.changed.emit()
            display.scrubber.show()
            display.scrubber.reset(recording.end_s)
            display.scrubber.go_to(min(rows["time_s"][0] for rows in recording.samples.values()))
            display.map.fit()

    def _show(self, time_s: float) -> None:
        if (recording := self.recording) is None:
            return
        display = self._display
        recording.marks |= {mark.id: mark for mark in display.marks.marks}  # as they were changed
        if not 0 <= time_s - self._time_s < JUMP_S:
            display.map.trails = Trails()
        if time_s < self._time_s:
            display.messages.clear()
            display.fleet.forget_events()
            self._told = 0
        told = bisect_right(recording.events, time_s, key=lambda entry: entry[0])
        events = recording.events[self._told : told]
        display.show_events([(recording.began + timedelta(seconds=s), e) for s, e in events])
        self._time_s, self._told = time_s, told
        display.show_status(recording.status(time_s), False, recording.simulated, recorded=True)
        display.plots.mark_time(time_s / 60)
