"""A drone's standing alarms: said when they begin or worsen, kept current, and cleared."""

from __future__ import annotations

from collections.abc import Iterable

from gcs.flight.context import Context, DroneState
from gcs.flight.status import Alarm, Level

CLEAR_S = 5.0  # so that a reading at its limit does not sound again and again
_BATTERY = {"battery", "hold", "turn-back", "reserve"}
_SPOKEN = {"hold": "battery-in-a-hold"}


class AlarmBoard:
    def __init__(self, context: Context, state: DroneState) -> None:
        self._context, self._state = context, state
        self._seen_s: dict[str, float] = {}
        self._alert_s: dict[str, float] = {}

    def update(self, alarms: Iterable[Alarm], boot_s: float) -> None:
        """All that hold now, by the vehicle's clock, apart from those that are `put` by hand."""
        for alarm in alarms:
            self._seen_s[alarm.kind] = boot_s
            if alarm.level is Level.ALERT:
                self._alert_s[alarm.kind] = boot_s
            recently = abs(boot_s - self._alert_s.get(alarm.kind, -CLEAR_S)) < CLEAR_S
            self.put(Alarm(alarm.kind, Level.ALERT, alarm.text) if recently else alarm)
        for kind in [kind for kind, s in self._seen_s.items() if abs(boot_s - s) >= CLEAR_S]:
            del self._seen_s[kind]
            if kind in _BATTERY and self._seen_s.keys() & _BATTERY:
                self._state.alarms.pop(kind, None)  # another has taken over, so all is not well
            else:
                self.clear(kind, f"the {_SPOKEN.get(kind, kind)} alarm has cleared")

    def put(self, alarm: Alarm) -> None:
        before, self._state.alarms[alarm.kind] = self._state.alarms.get(alarm.kind), alarm
        if before is None or before.level is not alarm.level is Level.ALERT:
            self._context.say(self._state, alarm.text, alarm.level, alarm=alarm.kind)

    def clear(self, kind: str, text: str) -> None:
        if self._state.alarms.pop(kind, None):
            self._context.say(self._state, text, alarm=kind)
