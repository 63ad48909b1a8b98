"""When a sortie of a watch may be prepared, offered and launched. Other jobs go when ready."""

from __future__ import annotations

from dataclasses import asdict

from gcs import wording
from gcs.flight.context import Context, DroneState
from gcs.flight.history.clock import PlanClock
from gcs.flight.status import COUNTDOWN_S, Level, Phase
from planners import Sortie

# How long before its launch each step begins, in the operator's seconds.
PREPARE_S, OFFER_S = 300.0, 90.0
LATE_S = 10.0


class LaunchTimes:
    """Confirming the first launch of a watch starts the plan's clock."""

    def __init__(self, context: Context, state: DroneState, sortie: Sortie) -> None:
        self._context, self._state, self._sortie = context, state, sortie
        self._applies = context.site.scenario.job.kind == "watch"

    def is_early(self, lead_s: float) -> bool:
        clock = self._context.history.clock
        return bool(
            self._applies and clock and self._sortie.start_s - clock.now_s > lead_s * clock.rate
        )

    def why_wait(self, lead_s: float) -> str | None:
        if self.is_early(lead_s):
            return f"it launches in {self._left_s:.0f} s"
        if (
            self._applies
            and not self._context.history.clock
            and lead_s < PREPARE_S
            and not self._is_first()
        ):
            return "the watch has not begun"
        return None

    def promise(self) -> str:
        """What a confirmation sets in motion, to follow the summary of the launch."""
        if not self._applies:
            return ""
        paced = "; its speed will be trimmed to keep up with its targets" * self._sortie.is_paced
        if not self._context.history.clock:
            after_s = max(self._sortie.start_s, COUNTDOWN_S)
            return f"; confirming starts the watch, and it launches {after_s:.0f} s later{paced}"
        return f"; it launches at {wording.clock(self.due_s)}, or when confirmed if later{paced}"

    @property
    def due_s(self) -> float:
        return self._sortie.start_s * self._applies

    @property
    def left_s(self) -> float:
        """Until it is due. Other jobs always are."""
        return self._left_s * self._applies

    def begin(self, launch_in_s: float) -> None:
        """Not so early that the countdown would make the first launch late."""
        context = self._context
        if self._applies and not context.history.clock and launch_in_s <= self._sortie.start_s:
            context.journal.write("clock", clock=asdict(PlanClock.starting(context.fleet)))
            context.say(None, "The watch begins: its clock starts now.")

    def note_launch(self) -> None:
        if self._applies and self._left_s < -LATE_S:
            text = f"it launches {-self._left_s:.0f} s late, so a target may go out of sight"
            self._context.say(self._state, text, Level.ALERT)

    @property
    def _left_s(self) -> float:
        clock = self._context.history.clock
        return self._sortie.start_s - (clock.now_s if clock else 0)

    def _is_first(self) -> bool:
        context = self._context
        going = [name for name, state in context.states.items() if state.phase is not Phase.STOPPED]
        return all(
            self._sortie.start_s <= s.start_s for name in going for s in context.history.queue(name)
        )
