"""Messages to and from MAVLink 2 frames, signed if there is a key."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Hashable

from mavlink_bridge.dialect import Message, mav

SIGNING_EPOCH_S = 1_420_070_400  # 1 January 2015
MOST_PARSERS = 512


def signing_key(passphrase: str) -> bytes:
    """The key that MAVProxy and Mission Planner derive from the same passphrase."""
    return hashlib.sha256(passphrase.encode()).digest()


class Codec:
    """One endpoint's sequence numbers and signatures. With a key, unsigned frames are dropped."""

    def __init__(self, sysid: int, compid: int, key: bytes | None = None) -> None:
        self._sender = mav.MAVLink(None, sysid, compid)
        self._parsers: dict[Hashable, mav.MAVLink] = {}
        signing = self._sender.signing
        if key:
            signing.secret_key, signing.sign_outgoing = key, True
            signing.timestamp = int((time.time() - SIGNING_EPOCH_S) * 100_000)
            # A radio reports on itself, and has no key.
            signing.allow_unsigned_callback = lambda _, kind: (
                kind == mav.MAVLINK_MSG_ID_RADIO_STATUS
            )

    @property
    def bad_signatures(self) -> int:
        return int(self._sender.signing.reject_count)

    def encode(self, message: Message, mavlink1: bool = False) -> bytes:
        frame = bytes(message.pack(self._sender, force_mavlink1=mavlink1))
        self._sender.seq = (self._sender.seq + 1) % 256
        return frame

    def decode(self, data: bytes, peer: Hashable = None) -> list[Message]:
        """The whole messages so far. Each peer has its own parser, so streams cannot interleave."""
        if peer not in self._parsers:
            if len(self._parsers) >= MOST_PARSERS:
                del self._parsers[next(iter(self._parsers))]
            parser = self._parsers[peer] = mav.MAVLink(None)
            parser.robust_parsing, parser.signing = True, self._sender.signing
        messages: list[Message] = []
        parser = self._parsers[peer]
        while True:
            try:
                message = parser.parse_char(data)
            except mav.MAVError:  # a header with flags from a later protocol
                message = mav.MAVLink_bad_data(b"", "unknown flags")
            if message is None:
                return messages
            if message.get_msgId() != mav.MAVLINK_MSG_ID_BAD_DATA:
                messages.append(message)
            data = b""
