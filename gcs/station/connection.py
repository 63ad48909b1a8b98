"""Opens what a flight needs: the simulator if there is one, the links and the journal."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from gcs.flight import Journal
from gcs.flight.history.journal import find_flight
from gcs.station.simulation import copter_specs, specs_of
from mavlink_bridge import Fleet, signing_key
from mavlink_bridge.sim import RadioSpec, Simulator
from planners import InputError, Plan, Scenario


@dataclass(frozen=True)
class Connection:
    """With no links, the built-in simulator is started and reached over TCP like any vehicle."""

    links: Sequence[str] = ()
    speedup: float = 1.0
    radio: RadioSpec = field(default_factory=RadioSpec)
    forward: Sequence[str] = ()
    signing_key: bytes | None = None

    @property
    def simulated(self) -> bool:
        return not self.links


def signing_key_from_environment() -> bytes | None:
    """Not a flag, since other users of a computer can read command lines."""
    passphrase = os.environ.get("SORTIE_SIGNING_PASSPHRASE")
    return signing_key(passphrase) if passphrase else None


@contextmanager
def open_flight(
    plan: Plan, connection: Connection, flights: Path, *, source: str = "", fresh: bool = False
) -> Iterator[tuple[Fleet, Journal]]:
    """Go on with this plan's unfinished flight on real links, or begin a new one."""
    with ExitStack() as stack:
        journal = None
        if not connection.simulated:
            journal = unfinished_flight(stack, plan, flights, source, fresh)
        fleet = open_links(stack, connection, plan)
        if journal is None:
            journal = Journal.begin(flights, plan, simulated=connection.simulated, source=source)
            stack.enter_context(journal)
        yield fleet, journal


def open_links(stack: ExitStack, connection: Connection, cast: Plan | Scenario | None) -> Fleet:
    """A simulator has a plan's drones on their pads, or a scenario's on the pads that it gives."""
    links, key = connection.links, connection.signing_key
    if connection.simulated:
        assert cast
        specs = copter_specs(cast) if isinstance(cast, Plan) else specs_of(cast, cast.drones)
        simulator = Simulator(
            specs, speedup=connection.speedup, radio=connection.radio, signing_key=key
        )
        links = list(stack.enter_context(simulator).urls.values())
    return stack.enter_context(Fleet(links, signing_key=key, forward=connection.forward))


def unfinished_flight(
    stack: ExitStack, plan: Plan, flights: Path, source: str, fresh: bool
) -> Journal | None:
    if not (found := find_flight(flights, plan, source, real_only=True)):
        return None
    folder, newest = found
    last = stack.enter_context(Journal(folder))  # refuses if a station is running it
    if fresh or last.history.completed or not (last.history.begun or newest != source):
        return None
    if newest != source:
        raise InputError(
            f"{source}: its flight was replanned; fly {newest}, or start over with --fresh"
        )
    if _outfit(last.history.plan) != _outfit(plan):
        raise InputError(
            f"{source or folder}: its unfinished flight has other system ids, no-fly "
            "zones or boundary; put them back, or start over with --fresh"
        )
    return last


def _outfit(plan: Plan) -> tuple[object, ...]:
    """A flight is known by its routes and goes on with its own plan, which would ignore these."""
    return plan.scenario.sysids, plan.scenario.no_fly, plan.scenario.boundary
