"""Listens to a drone's camera feedback, keeps it in the journal, and asks when it is overdue."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import asdict

from gcs.flight.context import Context, DroneState
from gcs.flight.history import Launch
from gcs.flight.progress.follower import Follower
from gcs.flight.progress.slots import PictureSlots
from gcs.flight.progress.tally import Tally, Verdict
from gcs.flight.status import Alarm, Level, Phase
from mavlink_bridge import Picture, Vehicle

PATIENCE_S = 3.0  # by the vehicle's clock, on top of the camera's least interval
ASK_S, ASK_MOST_OFTEN_S = 1.0, 0.05  # by the vehicle's clock, and by the station's
UNANSWERED = 8
IN_CONTACT_S = 2.0


class Feedback:
    def __init__(
        self, context: Context, state: DroneState, launch: Launch, follower: Follower
    ) -> None:
        self._context, self._state, self._launch, self._follower = context, state, launch, follower
        own = [shot.picture for shot in context.history.shots if shot.pose.drone == state.drone.id]
        self._last: Picture | None = own[-1] if own else None
        self._asked_s = self._asked_boot_s = self._fix_heard_s = -math.inf
        self._unanswered, self._stopped, self._has_start = 0, False, bool(launch.shots)
        self.follow()

    def follow(self) -> None:
        """Count along the sortie as it now is."""
        context, launch, points = self._context, self._launch, self._follower.forecast.points
        self.tally = Tally(
            PictureSlots(context.site.scenario, launch.sortie, points), bool(launch.way)
        )
        self._passed: deque[tuple[float, float]] = deque()  # the vehicle's clock, and the slot
        self._asked: float | None = None  # about this slot
        self._slot = 0.0
        for shot in launch.shots[launch.shots_before :]:
            self.tally.see_picture(context.site.frame.xy(shot.picture), shot.lost_before)

    def hear(self, picture: Picture) -> None:
        last, self._unanswered = self._last, 0
        in_contact = self._context.now_s - self._fix_heard_s < IN_CONTACT_S
        if in_contact and not self._launch.took_off:  # its count, after any test on the ground
            self._last, self._has_start = picture, True
        elif not picture.count or picture == last:  # it has taken no further one
            if self._asked is not None:
                self._stopped |= self._asked > self.tally.settled
                self.tally.settle(self._asked, Verdict.MISSING)
        elif not (last and self._has_start and picture.count <= last.count):  # or it came late
            before = last.count if last and last.count < picture.count else 0
            self._last, self._has_start, self._stopped = picture, True, False
            lost = picture.count - before - 1
            self._context.journal.write(
                "picture", drone=self._state.drone.id, lost_before=lost, **asdict(picture)
            )
            self.tally.see_picture(self._context.site.frame.xy(picture), lost)
        self._asked = None

    def step(self, vehicle: Vehicle) -> None:
        follower, fix, tally = self._follower, vehicle.telemetry.fix, self.tally
        if fix is None:
            return
        self._fix_heard_s = vehicle.telemetry.fix_heard_s
        if not self._passed or fix.boot_s != self._passed[-1][0]:
            # Off its mission it may run along a row with the camera off.
            if not self._in_row or self._state.phase in (Phase.FLYING, Phase.HOLDING):
                self._slot = tally.slots.reached(follower.next_point, follower.place[:2])
            self._passed.append((fix.boot_s, self._slot))
        settings = self._state.settings
        patience_s = PATIENCE_S + (settings.value("camera_interval_s", 0.0) if settings else 0.0)
        while len(self._passed) > 1 and self._passed[1][0] <= fix.boot_s - patience_s:
            self._passed.popleft()
        passed_s, slot = self._passed[0]
        due = slot - tally.settled >= tally.slots.slack + self._in_row
        overdue = due and fix.boot_s - passed_s >= patience_s
        if overdue or not (self._has_start or self._launch.took_off):
            self._ask(vehicle, slot if overdue else None, fix.boot_s)

    def alarms(self) -> Iterator[Alarm]:
        if self._stopped:
            text = "its camera has stopped: the autopilot counts no pictures where they are due"
            yield Alarm("camera", Level.ALERT, text)
        elif self._unanswered >= UNANSWERED:
            yield Alarm(
                "camera", Level.ALERT, "it reports no pictures, and does not say how many it has"
            )

    @property
    def _in_row(self) -> bool:
        return self._follower.next_point - 1 in self._follower.rows.firsts

    def _ask(self, vehicle: Vehicle, slot: float | None, boot_s: float) -> None:
        now_s = self._context.now_s
        if abs(boot_s - self._asked_boot_s) >= ASK_S and now_s - self._asked_s >= ASK_MOST_OFTEN_S:
            self._asked_s, self._asked_boot_s = now_s, boot_s
            # An answer may be to the first of several questions.
            self._asked = slot if self._asked is None else self._asked
            self._unanswered += slot is not None
            vehicle.ask_for_last_picture()
