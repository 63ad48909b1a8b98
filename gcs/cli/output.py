"""What commands print. All of it is plain text, so nothing that a user wrote is markup."""

from __future__ import annotations

import contextlib
import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn, TextIO

import typer

if TYPE_CHECKING:
    from planners import Plan, Progress


def say(text: str) -> None:
    _print(text, sys.stdout)


def warn(text: str) -> None:
    _print(text, sys.stderr)


def ring() -> None:
    if os.isatty(1):
        with contextlib.suppress(OSError):
            os.write(1, b"\a")


def _print(text: str, stream: TextIO) -> None:
    try:
        print(_harmless(text), file=stream)
    except OSError:  # a closed pipe or a full disk must not end a flight
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def fail(text: str, status: int) -> NoReturn:
    warn(f"sortie: {text}")
    sys.exit(status)


def finite(value: float | None) -> float | None:
    """An option callback; ranges alone let NaN through."""
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("must be a finite number")
    return value


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Name the file in errors from code that only saw its content."""
    from planners import InputError, PlanningError

    try:
        yield
    except (InputError, PlanningError) as error:
        kind = InputError if isinstance(error, InputError) else PlanningError
        raise kind(f"{path}: {error}") from None


@contextmanager
def interruption() -> Iterator[threading.Event]:
    """Ctrl-C sets the event, so that work ends between two steps and never inside one."""
    event = threading.Event()
    before = {s: signal.signal(s, lambda *_: event.set()) for s in (signal.SIGINT, signal.SIGTERM)}
    if sys.platform == "win32":
        before[signal.SIGBREAK] = signal.signal(signal.SIGBREAK, lambda *_: event.set())
    else:  # in a shell's background, reading the terminal would freeze us
        before[signal.SIGTTIN] = signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    try:
        yield event
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def watching_search() -> Iterator[tuple[Callable[[Progress], None], threading.Event]]:
    """A progress callback and a cancel flag. Only a terminal is shown each improvement."""
    said: set[str] = set()
    has_plan = threading.Event()

    def show(progress: Progress) -> None:
        if progress.objective is not None:
            has_plan.set()
        if progress.stage.startswith("Compiling") and progress.stage not in said:
            said.add(progress.stage)
            warn(progress.stage)
        elif progress.objective is not None and sys.stderr.isatty():
            print(
                f"\r{progress.fraction:4.0%}  best so far {progress.objective:<14g}",
                end="",
                file=sys.stderr,
            )

    with interruption() as cancel, _ending_if_deaf(has_plan):
        try:
            yield show, cancel
        finally:
            if sys.stderr.isatty():
                print("\r" + " " * 40, end="\r", file=sys.stderr)


@contextmanager
def _ending_if_deaf(has_plan: threading.Event) -> Iterator[None]:
    """Leave soon after a signal, even from inside a library, unless there is a plan to finish.

    Python runs its handlers only between two calls, so a thread hears the signal through a pipe.
    """
    if sys.platform == "win32":  # there the wake-up descriptor has to be a socket
        yield
        return
    from planners.cancelling import STOP_GRACE_S

    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    before, over = signal.set_wakeup_fd(writing, warn_on_full_buffer=False), threading.Event()

    def listen() -> None:
        with open(reading, "rb", buffering=0) as signals:
            if not signals.read(1) or over.wait(STOP_GRACE_S):
                return
            if has_plan.is_set():
                warn("Stopped. Checking the best plan so far; press Ctrl-C again to give it up.")
                if not signals.read(1):
                    return
            warn("sortie: Planning was stopped before there was a checked plan.")
            os._exit(1)

    threading.Thread(target=listen, name="signals", daemon=True).start()
    try:
        yield
    finally:
        over.set()
        signal.set_wakeup_fd(before)
        os.close(writing)


def require_writable(output: Path, *inputs: Path) -> None:
    """Fail before the work is done, not after."""
    if any(output.exists() and source.exists() and output.samefile(source) for source in inputs):
        fail(f"{output}: is also the input, and would be overwritten; choose another name", 2)
    if output.is_dir():
        fail(f"{output}: is a folder; name a file", 2)
    if not output.parent.is_dir():
        fail(f"{output}: the folder {output.parent} is not there", 2)


def print_plan(plan: Plan) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from gcs.claims import notes_of
    from gcs.crew import WHAT_IF_CAVEAT, crew_steps, what_if_lines
    from gcs.wording import (
        SORTIE_COLUMNS,
        choice_lines,
        height_frame,
        plan_headline,
        sortie_row,
        unserved_lines,
        with_pack_column,
    )
    from planners.model.plan import away_warning

    table = Table(*with_pack_column(plan, SORTIE_COLUMNS), box=None, pad_edge=False)
    for column in table.columns[1:]:
        column.justify = "right"
    for sortie in plan.sorties:
        table.add_row(*map(Text, sortie_row(plan, sortie)))
    Console(highlight=False).print(table)
    for time, step in crew_steps(plan) if plan.charges else ():
        say(f"{time:>8}  {step}")
    say(plan_headline(plan))
    if plan.scenario.likelihood:
        from gcs.analysis.likelihood import milestone_line

        say(milestone_line(plan))
    for warning in away_warning(plan.sorties):
        say(warning)
    if plan.alternatives:
        say(f"Choices: {'; '.join(choice_lines(plan))}")
    for line in unserved_lines(plan):
        say(line)
    if plan.what_if:
        say("\n".join([*what_if_lines(plan), WHAT_IF_CAVEAT]))
    if plan.scenario.ideal:  # otherwise a note says it
        say(f"Heights are {height_frame(plan)}.")
    for note in notes_of(plan):
        say(note)


def _harmless(text: str) -> str:
    """Control characters in a name must not steer the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)
