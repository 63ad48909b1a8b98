"""Sightings that the operator marks during a flight. A mark is changed, but never deleted."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from gcs.units.places import place_text
from planners import InputError
from planners.model.degrees import Placed

MOST_NOTE_CHARS = 500


class MarkState(StrEnum):
    OPEN = "to check"
    CLUE = "clue"
    FOUND = "found"
    DISMISSED = "dismissed"


@dataclass(frozen=True)
class Mark:
    id: str
    lat: float
    lon: float
    time: str  # ISO 8601, in UTC
    note: str = ""
    state: MarkState = MarkState.OPEN
    drone: str | None = None  # under which it was made

    @classmethod
    def new(cls, number: int, place: Placed, note: str = "", drone: str | None = None) -> Mark:
        now = datetime.now(UTC).isoformat(timespec="seconds")
        mark = cls(f"M{number}", round(place.lat, 7), round(place.lon, 7), now, drone=drone)
        return mark.changed(note)

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Mark:
        return cls(**record["mark"] | {"state": MarkState(record["mark"]["state"])})

    def changed(self, note: str | None = None, state: MarkState | None = None) -> Mark:
        note = self.note if note is None else " ".join(note.split())[:MOST_NOTE_CHARS]
        return replace(self, note=note, state=MarkState(state or self.state))

    def with_more(self, note: str) -> Mark:
        """With this after the note that it has."""
        return replace(self, note="; ".join(filter(None, [self.note, self.changed(note).note])))

    @property
    def local_time(self) -> datetime:
        return datetime.fromisoformat(self.time).astimezone()

    def __str__(self) -> str:
        """With its place in the preferred format."""
        under = f", under {self.drone}" if self.drone else ""
        return (
            f"{self.id} ({self.state}) at {place_text(self.lat, self.lon)}, "
            f"{self.local_time:%H:%M:%S}{under}{f': {self.note}' if self.note else ''}"
        )


def find_mark(marks: Iterable[Mark], name: str) -> Mark:
    known = {mark.id: mark for mark in marks}
    if name.upper() not in known:
        others = f"there are {', '.join(known)}" if known else "none has been made"
        raise InputError(f"there is no mark {name!r}; {others}")
    return known[name.upper()]
