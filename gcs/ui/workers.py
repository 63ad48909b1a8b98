"""Planning and flying, each on its own thread. The window polls them, so it never waits."""

from __future__ import annotations

import queue
import threading
from pathlib import Path

import planners
from gcs.flight import Director, Event, Report
from gcs.session import Connection, open_flight
from mavlink_bridge import BridgeError
from planners import InputError, Plan, PlanningError, Progress, Scenario


class Worker:
    def __init__(self) -> None:
        self.error: str | None = None
        self.stopping = threading.Event()
        self._thread = threading.Thread(target=self._guarded, name=type(self).__name__, daemon=True)
        self._thread.start()

    @property
    def done(self) -> bool:
        return not self._thread.is_alive()

    def join(self) -> None:
        self.stopping.set()
        self._thread.join()

    def _guarded(self) -> None:
        try:
            self._work()
        except (InputError, PlanningError, BridgeError) as error:
            self.error = str(error)
        except Exception as error:
            self.error = f"Internal error: {error!r}"

    def _work(self) -> None:
        raise NotImplementedError


class PlanWorker(Worker):
    def __init__(self, scenario: Scenario, algorithm: str) -> None:
        self.scenario, self._algorithm = scenario, algorithm
        self.progress = Progress("Starting", 0.0)
        self.plan: Plan | None = None
        super().__init__()

    def _work(self) -> None:
        def note(progress: Progress) -> None:
            self.progress = progress

        self.plan = planners.plan(
            self.scenario, self._algorithm, on_progress=note, cancel=self.stopping
        )


class FlightWorker(Worker):
    """It stays connected after the last landing, for a replan, until it is told to stop."""

    def __init__(
        self,
        plan: Plan,
        connection: Connection,
        flights: Path,
        *,
        source: str,
        fresh: bool,
        auto_confirm: bool,
    ) -> None:
        self._plan, self.connection, self._flights = plan, connection, flights
        self._source, self._fresh, self._auto_confirm = source, fresh, auto_confirm
        self.events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self.director: Director | None = None
        self.report: Report | None = None  # set whenever no drone has anything left to do
        super().__init__()

    def _work(self) -> None:
        opened = open_flight(
            self._plan, self.connection, self._flights, source=self._source, fresh=self._fresh
        )
        with opened as (fleet, journal):
            director = Director(
                fleet, journal, on_event=self.events.put, auto_confirm=self._auto_confirm
            )
            self.director = director
            while not self.stopping.is_set():
                self.report = (
                    (self.report or director.report()) if director.step().finished else None
                )
