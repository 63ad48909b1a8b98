"""A vehicle's mission, fence and rally points: read, compared, and stored until they read back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from mavlink_bridge.autopilots import Autopilot
from mavlink_bridge.dialect import mav
from mavlink_bridge.errors import BridgeError, NoAnswer, Refused
from mavlink_bridge.items import LIST_NAMES, MISSION, RALLY, MissionItem, first_difference, waypoint
from mavlink_bridge.protocol.exchanges import Pace, Target, Wait
from mavlink_bridge.protocol.tasks import Procedure, perform
from mavlink_bridge.protocol.transfer import Download, Patch, Upload
from mavlink_bridge.telemetry import Telemetry

UPLOAD_ATTEMPTS = 4
_WORTH_RETRYING = (
    mav.MAV_MISSION_ERROR,
    mav.MAV_MISSION_DENIED,
    mav.MAV_MISSION_OPERATION_CANCELLED,
)


class Holder(Protocol):
    telemetry: Telemetry

    @property
    def autopilot(self) -> Autopilot: ...
    @property
    def connected(self) -> bool: ...


class Lists:
    def __init__(self, holder: Holder, pace: Pace, target: Target) -> None:
        self._holder, self._pace, self._target = holder, pace, target

    def rally_points(self) -> Procedure[list[MissionItem] | None]:
        try:
            return None if self._holder.telemetry.mavlink1 else (yield from self.download(RALLY))
        except Refused:  # it was built without them
            return []

    def compare(self, items: Sequence[MissionItem], kind: int) -> Procedure[str | None]:
        sent = self._holder.autopilot.adapt(items) if kind == MISSION else items
        return first_difference(sent, (yield from self.download(kind)))

    def download(self, kind: int) -> Procedure[list[MissionItem]]:
        self._require_list(kind)
        stored = yield from perform(Download(self._pace, self._target, kind))
        return stored[1:] if kind == MISSION and self._holder.autopilot.has_home_item else stored

    def patch(self, items: Sequence[MissionItem], index: int) -> Procedure[None]:
        autopilot = self._holder.autopilot
        if not autopilot.writes_in_part:
            raise BridgeError(f"{autopilot.name} takes only whole missions")
        first = index + autopilot.has_home_item
        yield from perform(Patch(self._pace, self._target, autopilot.adapt(items), first))

    def _require_list(self, kind: int) -> None:
        """MAVLink 1 does not say which list is meant, so a fence would be taken for a mission."""
        if kind != MISSION and self._holder.telemetry.mavlink1:
            raise BridgeError(f"its link speaks MAVLink 1, which carries no {LIST_NAMES[kind]}")

    def store(self, items: Sequence[MissionItem], kind: int) -> Procedure[None]:
        self._require_list(kind)
        sent = self._holder.autopilot.adapt(items) if kind == MISSION else list(items)
        if kind == MISSION and self._holder.autopilot.has_home_item:
            sent.insert(0, waypoint(items[0].lat, items[0].lon, 0))
        for attempts_left in reversed(range(UPLOAD_ATTEMPTS)):
            try:
                yield from perform(Upload(self._pace, self._target, sent, kind))
                if (difference := (yield from self.compare(items, kind))) is None:
                    return
                wrong = f"the {LIST_NAMES[kind]} reads back wrongly ({difference})"
                raise Refused(wrong, mav.MAV_MISSION_ERROR)
            except Refused as refusal:
                if not attempts_left or refusal.code not in _WORTH_RETRYING:
                    raise
                # Let the answers that are still on their way go by.
                yield from perform(Wait(lambda: False, 4 * self._pace.timeout_s))
            except NoAnswer:
                if not attempts_left or not self._holder.connected:
                    raise
