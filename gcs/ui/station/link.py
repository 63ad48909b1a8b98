"""The window's end of the station, which runs in a process of its own."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from operator import methodcaller
from typing import Any

from PySide6.QtCore import QObject, Signal

from gcs.background import station
from gcs.background.process import Task
from gcs.background.station import Snapshot
from gcs.flight import DroneStatus
from gcs.station.connection import Connection
from gcs.station.roll_call import Heard
from gcs.ui.map.drawing.motion import STALE_S
from gcs.ui.state.document import Document
from gcs.ui.state.workers import follow
from planners import Plan, Position, Scenario

CLOSING_S = 10.0


class StationLink(QObject):
    changed = Signal()  # it has been opened, or has closed
    told = Signal(object)  # the station's messages, at every poll
    closed = Signal(str)  # with the cause, unless it was asked for

    def __init__(self, parent: QObject, document: Document) -> None:
        super().__init__(parent)
        self._document = document
        self.task: Task[None] | None = None
        self.connection = Connection()
        self.snapshot: Snapshot | None = None
        self._heard_s = 0.0
        self._names: dict[int, str] = {}
        document.changed.connect(self._tell_names)

    @property
    def is_real(self) -> bool:
        return bool(self.task) and not self.connection.simulated

    @property
    def is_silent(self) -> bool:
        return time.monotonic() - self._heard_s > STALE_S

    @property
    def heard(self) -> tuple[Heard, ...]:
        return self.snapshot.heard if self.task and self.snapshot and not self.is_silent else ()

    @property
    def places(self) -> dict[str, Position]:
        """Of the scenario's drones that stand still on the ground."""
        return {
            self._names[v.sysid]: v.place for v in self.heard if v.place and v.sysid in self._names
        }

    def open(self, connection: Connection, cast: Plan | Scenario | None = None) -> None:
        if self.task:
            return
        self.connection, self.snapshot, self._names = connection, None, {}
        self.task = Task("flying", station.serve, connection, cast)
        follow(self, self.task, self._on_done, self._on_news)
        self._tell_names()
        self.changed.emit()

    def close(self) -> None:
        """Asked again, end a process that does not answer."""
        if self.task:
            self.task.kill() if self.task.stopping else self.task.stop()

    def shut_down(self) -> None:
        if task := self.task:
            task.stop()
            if not task.wait(CLOSING_S):
                task.kill()

    def call(self, method: str, *arguments: object) -> None:
        """A method of the station's `Desk`."""
        if self.task:
            self.task.send(methodcaller(method, *arguments))

    def ask(self, method: str, *arguments: object) -> None:
        """A method of the `Station`."""
        self.call("ask", methodcaller(method, *arguments))

    def aged(self, drones: Sequence[DroneStatus]) -> tuple[DroneStatus, ...]:
        """The last news of them, as old as it is by now. No launch is offered on old news."""
        silent_s = time.monotonic() - self._heard_s
        return tuple(
            replace(d, connected=False, request=None, link_age_s=(d.link_age_s or 0) + silent_s)
            for d in drones
        )

    def _tell_names(self) -> None:
        names = {sysid: name for name, sysid in self._document.scenario.sysids.items()}
        if self.task and names != self._names:
            self._names = names
            self.ask("rename", names)

    def _on_news(self, messages: list[Any]) -> None:
        if latest := next((m for m in reversed(messages) if isinstance(m, Snapshot)), None):
            self.snapshot, self._heard_s = latest, time.monotonic()
        self.told.emit(messages)

    def _on_done(self) -> None:
        task, self.task = self.task, None
        self.closed.emit(task.error or "" if task and not task.stopping else "")
        self.changed.emit()
