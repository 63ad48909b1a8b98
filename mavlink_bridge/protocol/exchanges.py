"""Request-and-answer state machines. They own no socket and no clock.

Each takes a message or the time, and returns the messages to send.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

from mavlink_bridge.dialect import STATION_SYSID, Message, mav, spoken
from mavlink_bridge.errors import BridgeError, NoAnswer, Refused

T = TypeVar("T")
Target = tuple[int, int]  # system and component

# Longer than the 8 s after which ArduPilot abandons an upload and is free to talk again.
PATIENCE_S = 12.0


class Pace:
    """How long to wait before resending, learnt from the link: cables answer faster than radios."""

    LEAST_S, MOST_S = 0.03, 2.5

    def __init__(self) -> None:
        self.timeout_s = 0.25
        self._round_trip_s: float | None = None

    def answered(self, round_trip_s: float) -> None:
        known_s = self._round_trip_s or round_trip_s
        self._round_trip_s = 0.8 * known_s + 0.2 * round_trip_s
        self.timeout_s = min(max(2 * self._round_trip_s, self.LEAST_S), self.MOST_S)

    def missed(self) -> None:
        # Gently, since radios lose packets to noise far more often than to congestion.
        self.timeout_s = min(self.timeout_s * 1.2, self.MOST_S)


class Exchange(Generic[T]):
    """Resends its request until it is answered, and gives up after `patience_s` of no progress."""

    SHORTEST_WAIT_S, LONGEST_WAIT_S = Pace.LEAST_S, Pace.MOST_S

    def __init__(self, what: str, pace: Pace, patience_s: float = PATIENCE_S) -> None:
        self.what, self._pace, self._patience_s = what, pace, patience_s
        self.done = False
        self.result: T
        self.error: BridgeError | None = None
        self._sent_s = self._progress_s = 0.0
        self._resends = 0

    def start(self, now_s: float) -> list[Message]:
        self._sent_s = self._progress_s = now_s
        return self._request()

    def receive(self, message: Message, now_s: float) -> list[Message]:
        return []

    def tick(self, now_s: float) -> list[Message]:
        wait_s = min(max(self._pace.timeout_s, self.SHORTEST_WAIT_S), self.LONGEST_WAIT_S)
        if now_s - self._progress_s > self._patience_s:
            self._give_up()
        elif now_s - self._sent_s > wait_s and (request := self._request()):
            self._sent_s = now_s
            self._resends += 1
            self._pace.missed()
            return request
        return []

    def _request(self) -> list[Message]:
        return []

    def _progress(self, now_s: float) -> None:
        if not self._resends:  # otherwise nobody knows which copy was answered
            self._pace.answered(now_s - self._sent_s)
        self._sent_s = self._progress_s = now_s
        self._resends = 0

    def _give_up(self) -> None:
        self._fail(NoAnswer(f"no answer to {self.what}"))

    def _finish(self, result: T) -> None:
        self.done, self.result = True, result

    def _fail(self, error: BridgeError) -> None:
        self.done, self.error = True, error


def for_station(message: Message) -> bool:
    return getattr(message, "target_system", 0) in (0, STATION_SYSID)


class Wait(Exchange[bool]):
    """Waits for telemetry to show something. The result says whether it did in time."""

    def __init__(self, shown: Callable[[], bool], patience_s: float) -> None:
        super().__init__("a wait", Pace(), patience_s)
        self._shown = shown

    def tick(self, now_s: float) -> list[Message]:
        if self._shown():
            self._finish(True)
            return []
        return super().tick(now_s)

    def _give_up(self) -> None:
        self._finish(False)


class Command(Exchange[None]):
    """A COMMAND_LONG. `shown` lets telemetry stand in for an acknowledgement that was lost."""

    def __init__(
        self,
        what: str,
        pace: Pace,
        target: Target,
        command: int,
        *params: float,
        shown: Callable[[], bool] = lambda: False,
        may_repeat: Callable[[], bool] = lambda: True,
    ) -> None:
        super().__init__(what, pace)
        self._target, self._command, self._shown = target, command, shown
        self._params = (*params, *[0.0] * (7 - len(params)))
        self._copies, self._may_repeat = 0, may_repeat
        self._working = False

    def receive(self, message: Message, now_s: float) -> list[Message]:
        ours = message.get_type() == "COMMAND_ACK" and message.command == self._command
        if not ours or not for_station(message):
            return []
        if message.result == mav.MAV_RESULT_IN_PROGRESS:
            if not self._working:
                self._working, self._progress_s = True, now_s
        elif message.result == mav.MAV_RESULT_ACCEPTED:
            self._progress(now_s)
            self._finish(None)
        else:
            answer = spoken("MAV_RESULT", message.result)
            self._fail(Refused(f"{self.what} was refused ({answer})", message.result))
        return []

    def tick(self, now_s: float) -> list[Message]:
        if self._shown():
            self._finish(None)
            return []
        return super().tick(now_s)

    def _request(self) -> list[Message]:
        if self._working or (self._copies and not self._may_repeat()):
            return []
        confirmation, self._copies = min(self._copies, 255), self._copies + 1
        return [
            mav.MAVLink_command_long_message(
                *self._target, self._command, confirmation, *self._params
            )
        ]


class Repeat(Exchange[None]):
    """A message that has no acknowledgement, repeated until telemetry shows its effect."""

    def __init__(self, what: str, message: Message, shown: Callable[[], bool]) -> None:
        super().__init__(what, Pace())
        self._message, self._shown = message, shown

    def tick(self, now_s: float) -> list[Message]:
        if self._shown():
            self._finish(None)
            return []
        return super().tick(now_s)

    def _request(self) -> list[Message]:
        return [self._message]
