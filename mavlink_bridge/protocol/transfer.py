"""The mission protocol from the station's side, for missions, fences and rally points."""

from __future__ import annotations

from collections.abc import Sequence

from mavlink_bridge.dialect import Message, mav, spoken
from mavlink_bridge.errors import Refused
from mavlink_bridge.items import LIST_NAMES, MISSION, MissionItem, first_difference
from mavlink_bridge.protocol.exchanges import Exchange, Pace, Target, for_station

_FOR_GOOD = mav.MAV_MISSION_NO_SPACE, mav.MAV_MISSION_UNSUPPORTED


def _concerns(message: Message, kind: int) -> bool:
    return getattr(message, "mission_type", None) == kind and for_station(message)


class Upload(Exchange[bool]):
    """Sends a list. The result is False if all was sent but the end is in doubt."""

    def __init__(self, pace: Pace, target: Target, items: Sequence[MissionItem], kind: int) -> None:
        super().__init__(f"the {LIST_NAMES[kind]} upload", pace)
        self._target, self._items, self._kind = target, items, kind
        self._seq: int | None = None
        self._furthest = -1
        self._sent_last = not items

    def receive(self, message: Message, now_s: float) -> list[Message]:
        if not _concerns(message, self._kind):
            return []
        name = message.get_type()
        if name in ("MISSION_REQUEST", "MISSION_REQUEST_INT") and message.seq < len(self._items):
            # A vehicle that keeps asking for the same items is not making progress.
            if message.seq > self._furthest:
                self._progress(now_s)
                self._furthest = message.seq
            return self._send(message.seq, now_s)
        return self._acknowledged(message.type, now_s) if name == "MISSION_ACK" else []

    def _acknowledged(self, code: int, now_s: float) -> list[Message]:
        if code == mav.MAV_MISSION_INVALID_SEQUENCE:
            # ArduPilot already had the item that we repeated, so its next request was lost.
            # Sending the next item unasked saves the second that it would wait to ask again.
            if self._resends and self._seq is not None and self._seq + 1 < len(self._items):
                return self._send(self._seq + 1, now_s)
        elif code == mav.MAV_MISSION_ACCEPTED:
            if self._sent_last:  # otherwise it is left over from an earlier transfer
                self._finish(True)
        elif code == mav.MAV_MISSION_ERROR and self._sent_last:
            self._finish(False)  # also what a repeat of the last item draws
        else:
            answer = spoken("MAV_MISSION_RESULT", code)
            self._fail(Refused(f"{self.what} was refused ({answer})", code))
        return []

    def _send(self, seq: int, now_s: float) -> list[Message]:
        self._seq, self._sent_s, self._resends = seq, now_s, 0
        self._sent_last = self._sent_last or seq == len(self._items) - 1
        return self._request()

    def _request(self) -> list[Message]:
        if self._seq is None:
            return [mav.MAVLink_mission_count_message(*self._target, len(self._items), self._kind)]
        return [self._items[self._seq].to_message(self._target, self._seq, self._kind)]

    def _give_up(self) -> None:
        if self._sent_last:
            self._finish(False)
        else:
            super()._give_up()


class Patch(Exchange[None]):
    """Writes items from `first` on and reads each back. The rest of the mission is not touched.

    ArduPilot lets a partial write grow a mission by one item only, so each has a write of its own.
    """

    def __init__(
        self, pace: Pace, target: Target, items: Sequence[MissionItem], first: int
    ) -> None:
        super().__init__("writing the new way", pace)
        self._target, self._seq = target, first
        self._items = dict(enumerate(items, start=first))

    def receive(self, message: Message, now_s: float) -> list[Message]:
        if not _concerns(message, MISSION):
            return []
        name = message.get_type()
        if name == "MISSION_ACK" and message.type in _FOR_GOOD:
            answer = spoken("MAV_MISSION_RESULT", message.type)
            self._fail(Refused(f"{self.what} was refused ({answer})", message.type))
        elif name.startswith("MISSION_REQUEST") and getattr(message, "seq", -1) in self._items:
            if message.seq < self._seq:  # a late copy has opened that write again
                return [self._items[message.seq].to_message(self._target, message.seq)]
        elif name == "MISSION_ITEM_INT" and message.seq == self._seq:
            if first_difference([self._items[self._seq]], [MissionItem.from_message(message)]):
                return []
            self._progress(now_s)
            self._seq += 1
            if self._seq in self._items:
                return self._request()
            self._finish(None)
        return []

    def _request(self) -> list[Message]:
        target, seq = self._target, self._seq
        return [
            mav.MAVLink_mission_write_partial_list_message(*target, seq, seq, MISSION),
            self._items[seq].to_message(target, seq),
            mav.MAVLink_mission_request_int_message(*target, seq, MISSION),
        ]


class Download(Exchange[list[MissionItem]]):
    """Reads a list. Refusals are outwaited: ArduPilot denies it while an upload is open."""

    def __init__(self, pace: Pace, target: Target, kind: int) -> None:
        super().__init__(f"reading the {LIST_NAMES[kind]} back", pace)
        self._target, self._kind = target, kind
        self._count: int | None = None
        self._items: list[MissionItem] = []

    def receive(self, message: Message, now_s: float) -> list[Message]:
        if not _concerns(message, self._kind):
            return []
        name = message.get_type()
        if name == "MISSION_COUNT" and self._count is None:
            self._count = message.count
        elif name == "MISSION_ITEM_INT" and self._count and message.seq == len(self._items):
            self._items.append(MissionItem.from_message(message))
        else:
            if name == "MISSION_ACK" and message.type == mav.MAV_MISSION_UNSUPPORTED:
                self._fail(Refused(f"{self.what} was refused (unsupported)", message.type))
            return []
        self._progress(now_s)
        if len(self._items) != self._count:
            return self._request()
        self._finish(self._items)
        return [
            mav.MAVLink_mission_ack_message(*self._target, mav.MAV_MISSION_ACCEPTED, self._kind)
        ]

    def _request(self) -> list[Message]:
        if self._count is None:
            return [mav.MAVLink_mission_request_list_message(*self._target, self._kind)]
        return [
            mav.MAVLink_mission_request_int_message(*self._target, len(self._items), self._kind)
        ]
