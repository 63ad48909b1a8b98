"""Runs a procedure: a generator that yields exchanges and is resumed when each one ends."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any, Generic, TypeVar

from mavlink_bridge.dialect import Message
from mavlink_bridge.errors import BridgeError
from mavlink_bridge.protocol.exchanges import Exchange

T = TypeVar("T")
Procedure = Generator[Exchange[Any], None, T]


def perform(exchange: Exchange[T]) -> Procedure[T]:
    """For use with `yield from`: the exchange's result, or its error raised."""
    yield exchange
    if exchange.error:
        raise exchange.error
    return exchange.result


class Task(Generic[T]):
    """Work in progress on one vehicle. Poll `done`, then call `result`."""

    def __init__(self, procedure: Procedure[T], send: Callable[[Message], None]) -> None:
        self._procedure, self._send = procedure, send
        self._exchange: Exchange[Any] | None = None
        self._value: T
        self.done = False
        self.error: BridgeError | None = None

    def result(self) -> T:
        """The outcome. Raises the `BridgeError` that ended the task, if one did."""
        if not self.done:
            raise RuntimeError("the task is still running")
        if self.error:
            raise self.error
        return self._value

    def abort(self, error: BridgeError) -> None:
        """Send nothing more. What was already sent may still take effect."""
        if not self.done:
            self._procedure.close()
            self.done, self.error = True, error

    def step(self, now_s: float, message: Message | None = None) -> None:
        if self.done:
            return
        outgoing = []
        if self._exchange and message is not None:
            outgoing += self._exchange.receive(message, now_s)
        elif self._exchange:
            outgoing += self._exchange.tick(now_s)
        try:
            while self._exchange is None or self._exchange.done:
                self._exchange = next(self._procedure)
                outgoing += self._exchange.start(now_s)
        except StopIteration as end:
            self.done, self._value = True, end.value
        except BridgeError as error:
            self.done, self.error = True, error
        for request in outgoing:
            self._send(request)
