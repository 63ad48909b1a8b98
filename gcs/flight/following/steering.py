"""Gives the drones of a watch the new ways that a look ahead has found."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from gcs.flight.context import Context
from gcs.flight.diverting.redirect import FOLLOW, Redirect
from gcs.flight.following.watchers import Watchers
from gcs.flight.pilot import Pilot
from gcs.flight.status import Level
from gcs.wording import listed
from planners import PlanningError
from planners.model.plan import PathPoint
from planners.scheduling.rerouting import Aloft
from planners.watch.live.move import Move, due_s

PROMPTLY_EVERY_S, OTHERWISE_EVERY_S = 4.0, 30.0  # between new ways for one drone


class Steering:
    def __init__(
        self,
        context: Context,
        pilots: Mapping[str, Pilot],
        watchers: Watchers,
        is_on: Callable[[], bool],
    ) -> None:
        self._context, self._pilots, self._watchers, self._is_on = context, pilots, watchers, is_on
        self._jobs: dict[str, Redirect] = {}
        self._sent_s: dict[str, float] = {}
        self._clock_s = 0.0
        self.problems: dict[str, str] = {}  # of each drone's last try

    @property
    def busy(self) -> bool:
        """Meanwhile it is not known which way a drone flies."""
        return bool(self._jobs)

    def step(self, clock_s: float) -> None:
        context, self._clock_s = self._context, clock_s
        for name, job in [entry for entry in self._jobs.items() if entry[1].done]:
            state, said = context.states[name], self.problems.pop(name, None)
            if job.problem is None:
                self._watchers.note_upload(name, clock_s - self._sent_s[name])
                context.say(state, job.text)
            else:
                self.problems[name] = job.problem
                if not said:
                    text = f"it keeps the way that it has: {job.problem}"
                    context.say(state, text, Level.WARNING, routine=True)
            self._sent_s[name] = clock_s
            del self._jobs[name]

    def send(self, name: str, move: Move, promptly: bool) -> None:
        since_s = self._clock_s - self._sent_s.get(name, -math.inf)
        if since_s < (PROMPTLY_EVERY_S if promptly else OTHERWISE_EVERY_S):
            return
        details: dict[str, object] = {}

        def stops(aloft: Aloft) -> Sequence[PathPoint]:
            found = move.stops(self._context.history.plan, aloft)
            details["due_s"] = due_s(found)  # the timetable that its pace is kept to
            return found

        def approve(*_: object) -> None:
            if not self._is_on():
                raise PlanningError("following was switched off")

        names = listed(sorted(target.id for target in move.targets))
        text = f"follows {names} on a new way" if names else "leaves its post and comes home"
        self._sent_s[name] = self._clock_s
        self._jobs[name] = Redirect(
            stops, FOLLOW, text, quiet=True, may_stop=False, details=details, approve=approve
        )
        self._pilots[name].redirect(self._jobs[name])
