"""What is typed during a flight in the terminal: answers to launches, and orders."""

from __future__ import annotations

import math
import os
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator

from gcs.cli import following, looking, marking
from gcs.cli.output import ring, say
from gcs.flight import Director, Order, Phase, Status
from gcs.flight.status import LaunchRequest
from gcs.flight.wording import drone_lines
from gcs.units.sentences import in_units
from planners import InputError

HELP = (
    f"Type {', '.join(Order)} and a drone or 'all'; or status, checks, adapt, replan, or "
    "auto-recall on or off. recall comes home around the zones, and rtl straight through them. "
    f"Enter aborts a countdown. In a search, detection 60% sets what a replan "
    f"discounts. {marking.HELP} {looking.HELP} {following.HELP}"
)
ANSWERS = {"y": True, "yes": True, "n": False, "no": False}


class Keyboard:
    """Asks about one launch at a time. On a terminal, only an answer to a shown question counts."""

    def __init__(
        self, director: Director, order: Callable[[Order, str | None], None] | None = None
    ) -> None:
        self._director, self._order = director, order
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._offers = looking.Offers(director)
        self._answers: deque[bool] = deque()
        self._asked: LaunchRequest | None = None
        self._answered: set[int] = set()
        self._closed = self._off_pad = False
        self._counting: dict[str, int] = {}  # the seconds last shown for each drone
        self._quiet_until_s = 0.0  # so that a "y" for a withdrawn question cannot answer the next
        self._typed = os.isatty(0)
        if self._typed:
            say(HELP)
        threading.Thread(target=self._read, name="keyboard", daemon=True).start()

    def serve(self, status: Status) -> None:
        while not self._lines.empty():
            if (line := self._lines.get()) is None:
                self._closed = True
            else:
                self._obey(line.strip(), status)
        self._count_down(status)
        self._offers.serve(status, can_answer=not self._closed)
        if self._typed and status.off_pad and not self._off_pad:
            say("Type adapt to move the pads to where the drones stand.")
        self._off_pad = bool(status.off_pad)
        requests = [
            d.request for d in status.drones if d.request and d.request.ticket not in self._answered
        ]
        if self._asked and self._asked not in requests:
            say(f"The launch of {self._asked.drone} is no longer on offer.")
            self._asked, self._quiet_until_s = None, time.monotonic() + 2
            if self._typed:
                self._answers.clear()
        if self._asked and (self._answers or self._closed):
            self._answer(self._asked, bool(self._answers) and self._answers.popleft())
        elif requests and not self._asked and time.monotonic() > self._quiet_until_s:
            self._asked = requests[0]
            for line in _checklist(self._asked, whole=False):
                say(in_units(line))
            say(f"Launch {in_units(self._asked.summary)}? [y/n]")

    def _count_down(self, status: Status) -> None:
        before, self._counting = (
            self._counting,
            {
                d.id: math.ceil(d.countdown_s or 0)
                for d in status.drones
                if d.phase is Phase.COUNTDOWN
            },
        )
        for name, left_s in self._counting.items():
            if self._typed and left_s and left_s != before.get(name):
                say(f"{name} arms in {left_s}. Enter aborts.")
                ring()

    def _set_detection(self, text: str) -> None:
        try:
            probability = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
            self._director.set_detection(probability)
            say(f"The next replan takes one pass to find with a chance of {probability:.0%}.")
        except InputError as error:
            say(f"Not changed: {error}.")
        except ValueError:
            say("Not changed: type it as detection 0.6, or detection 60%.")

    def _abort(self, status: Status) -> None:
        """A hold keeps it on the ground, and also stops one that has just been armed."""
        counting = [d.id for d in status.drones if d.countdown_s is not None]
        for name in dict.fromkeys([*counting, *self._counting]):
            self._director.order(Order.HOLD, name)
            say(f"Aborted. {name} is held until you type: resume {name}")
        if not (counting or self._counting):
            say("No countdown is running. To stop a drone, type hold and its name.")

    def _answer(self, request: LaunchRequest, yes: bool) -> None:
        self._answered.add(request.ticket)
        self._asked = None
        if yes:
            self._director.confirm(request.ticket)
            return
        if self._closed and not self._answers:
            say("No answer can come, since the input is closed; --yes confirms launches.")
        self._director.decline(request.ticket)

    def _obey(self, line: str, status: Status) -> None:
        word, _, name = line.partition(" ")
        word, name = word.lower(), name.strip()
        stop = not line or (ANSWERS.get(line.lower()) is False and not self._asked)
        if line.lower() == "abort" or (self._typed and self._counting and stop):
            self._abort(status)
        elif line.lower() in ANSWERS:
            if self._asked or not self._typed:
                self._answers.append(ANSWERS[line.lower()])
            if self._typed and len(self._answers) > 1:
                self._answers.pop()
        elif word in list(Order) and name:
            everyone = name == "all" and all(drone.id != "all" for drone in status.drones)
            try:
                (self._order or self._director.order)(Order(word), None if everyone else name)
            except InputError as error:
                say(f"Nothing was sent: {error}.")
        elif self._offers.obey(word, name, status):
            pass
        elif word == "mark":
            marking.obey_mark(self._director, status, name)
        elif line == "marks":
            marking.list_marks(status)
        elif word in ("follow", "target", "targets"):
            following.obey(self._director, status, word, name)
        elif line == "adapt":
            self._director.adapt()
        elif word == "detection":
            self._set_detection(name)
        elif line == "replan":
            self._director.replan()
        elif word == "auto-recall" and name in ("on", "off"):
            self._director.set_auto_recall(name == "on")
        elif line == "checks":
            for text in _checklist(self._asked) if self._asked else ["No launch is on offer."]:
                say(text)
        elif line == "status":
            for text in *drone_lines(status.drones), *following.lines(status):
                say(text)
        elif self._typed and self._counting:  # "stop", "wait": nobody types those to go ahead
            self._abort(status)
        elif word in list(Order):
            say(f"Nothing was sent: name a drone, or type {word} all.")
        elif line:
            say(HELP)

    def _read(self) -> None:
        # Unbuffered: a daemon thread that holds sys.stdin's lock would crash the exit.
        pending, encoding = b"", os.device_encoding(0) or "utf-8"
        try:
            while data := os.read(0, 1024):
                *lines, pending = (pending + data).split(b"\n")
                for line in lines:
                    self._lines.put(line.decode(encoding, "replace"))
                while self._lines.qsize() + len(self._answers) > 1000:  # fed by `yes`
                    time.sleep(0.1)
        except OSError:
            pass
        self._lines.put(pending.decode(encoding, "replace"))
        self._lines.put(None)


def _checklist(request: LaunchRequest, whole: bool = True) -> Iterator[str]:
    yield from (f"  warning    {line}" for line in request.warnings)
    yield from (f"  not known  {line}" for line in request.unknown)
    if whole:
        yield from (f"  passed     {line}" for line in request.passed)
    else:
        yield f"  passed     {len(request.passed)} checks; type checks to list them"
