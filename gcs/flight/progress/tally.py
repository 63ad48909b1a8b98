"""Which of a sortie's pictures were taken, by the autopilot's feedback and its count of them."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from gcs.flight.progress.slots import PictureSlots
from planners.site.frame import Floats

MOST_STRAYS = 8
STRETCH = 1.05  # a trigger distance may come out this much longer


class Verdict(Enum):
    CONFIRMED = "its feedback was heard"
    NOT_CONFIRMED = "the count went up, but the feedback was lost"
    MISSING = "the count did not go up"


class Span(NamedTuple):
    begin: float
    end: float
    verdict: Verdict


class Tally:
    """The slots up to `settled` have a verdict."""

    def __init__(self, slots: PictureSlots, turned: bool = False) -> None:
        """If it has `turned` off a row, its camera may fire a few more times on the old way."""
        self.slots = slots
        self.settled = 0.0
        self._spans: list[Span] = []
        self._heard: set[float] = set()
        self._unplaced = 0
        self._strays = MOST_STRAYS * turned

    def see_picture(self, xy: Floats, lost_before: int) -> None:
        if self._strays and not lost_before and self.slots.is_off_first_row_start(xy):
            self._strays -= 1
            return
        self._strays = 0
        self._unplaced += lost_before
        slot = self.slots.of_picture(xy, self.settled + self._unplaced + 1)
        if slot is None:  # taken off the route
            return
        self._heard.add(slot)
        enough = slot - self.settled <= (self._unplaced + 1) * STRETCH + self.slots.slack
        heard = Verdict.NOT_CONFIRMED if self._unplaced else Verdict.CONFIRMED
        self.settle(slot, heard if enough else Verdict.MISSING)

    def settle(self, slot: float, verdict: Verdict) -> None:
        if slot > self.settled:
            same = self._spans and self._spans[-1].verdict is verdict
            self._spans.append(
                Span(self._spans.pop().begin if same else self.settled, slot, verdict)
            )
            self.settled = slot
        self._unplaced = 0

    def is_settled(self, point: int) -> bool:
        begin, end = self.slots.span[point]
        # A row's last picture is taken in the turn, a little short of its end.
        return self.settled >= end - self.slots.slack * (end > begin)

    def at_stop(self, point: int) -> Verdict:
        slot = self.slots.span[point][0]
        if slot in self._heard:
            return Verdict.CONFIRMED
        found = next((s.verdict for s in self._spans if s.begin < slot <= s.end), None)
        return Verdict.NOT_CONFIRMED if found is Verdict.NOT_CONFIRMED else Verdict.MISSING

    def along_row(self, point: int) -> list[Span]:
        """In shares of the leg from this point, as far as is settled."""
        begin, end = self.slots.span[point]
        whole, spans = max(end - begin, 1e-9), []
        for span in self._spans:
            low, high = max(span.begin, begin), min(span.end, end)
            # The first and the last picture of a row lie a little inside its ends.
            sliver = high - low < self.slots.slack and (span.begin < begin or span.end > end)
            if high > low and not (sliver and high - low < whole):
                spans.append(Span((low - begin) / whole, (high - begin) / whole, span.verdict))
        if not spans and self.is_settled(point):  # shorter than that
            spans = [span for span in self._spans if span.begin < end][-1:]
        if spans:
            spans[0] = spans[0]._replace(begin=0.0)
            if self.is_settled(point):
                spans[-1] = spans[-1]._replace(end=1.0)
        return spans
