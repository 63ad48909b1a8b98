"""Puts a sortie's track in the journal, so that it can be judged after a restart too."""

from __future__ import annotations

from gcs.flight.context import Context
from gcs.flight.history import Launch
from gcs.flight.history.trail import Step, next_step
from mavlink_bridge import Fix

BATCH, BATCH_S = 5, 5.0


class TrailWriter:
    def __init__(self, context: Context, launch: Launch) -> None:
        self._context, self._launch = context, launch
        self._pending: list[Step] = []
        self._since_s = context.now_s

    def see(self, fix: Fix) -> None:
        if step := next_step(self._pending or self._launch.trail, fix, self._launch.boot_s):
            self._pending.append(step)

    def step(self) -> None:
        if len(self._pending) >= BATCH or self._context.now_s - self._since_s > BATCH_S:
            self.flush()

    def flush(self) -> None:
        if self._pending:
            drone = self._launch.sortie.drone
            self._context.journal.write("track", drone=drone, steps=self._pending)
        self._pending, self._since_s = [], self._context.now_s
