"""Where and when a drone in the air was last heard, for whoever goes to look for it."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any

from mavlink_bridge import Fix


@dataclass(frozen=True)
class LastHeard:
    fix: Fix
    unix_s: float

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> LastHeard:
        return cls(Fix(**record["fix"]), record["unix_s"])

    @property
    def local_time(self) -> datetime:
        return datetime.fromtimestamp(self.unix_s, UTC).astimezone()

    def to_record(self) -> dict[str, Any]:
        return asdict(self)
