"""Bytes over TCP, UDP and serial ports. Nothing here blocks, and what breaks is reopened."""

from __future__ import annotations

import contextlib
import ctypes
import errno
import ipaddress
import os
import re
import select
import socket
import sys
import time
from collections.abc import Collection, Hashable

import serial
from serial.tools import list_ports

from mavlink_bridge.errors import LinkError

LOOPBACK = "127.0.0.1"
DEFAULT_BAUD = 57_600
RETRY_S = 0.5
SILENCE_S = 10.0  # a TCP peer that vanishes sends no goodbye
MOST_UNSENT_BYTES = 1 << 20
MOST_PEERS = 256
MOST_DATAGRAMS = 1000  # in one read
# pyserial spins on a full port when this is zero. On Windows it runs until the bytes have left,
# and what is still unsent then is cut off.
SERIAL_WRITE_S = 0.25 if sys.platform == "win32" else 0.02
FORMS = "tcp:HOST:PORT, tcpin:HOST:PORT, udp:HOST:PORT, udpout:HOST:PORT or DEVICE[,BAUD]"

Chunks = list[tuple[Hashable, bytes]]  # each with the peer that sent it


class Transport:
    trouble: str | None = None  # why it is down, if it is

    def filenos(self) -> list[int]:
        raise NotImplementedError

    def read(self, ready: Collection[int], now_s: float) -> Chunks:
        raise NotImplementedError

    def write(self, data: bytes) -> None:
        """Send to every peer. Like a radio, it drops what cannot be sent."""
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError


class _Stream:
    """One TCP connection. It keeps what the kernel would not take, so frames stay whole."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket, self.open, self._unsent = connection, True, bytearray()

    def read(self) -> bytes:
        try:
            data = self.socket.recv(1 << 16)
        except BlockingIOError:
            return b""
        except OSError:
            data = b""
        self.open = self.open and bool(data)
        return data

    def write(self, data: bytes) -> None:
        if len(self._unsent) < MOST_UNSENT_BYTES:
            self._unsent += data
        try:
            del self._unsent[: self.socket.send(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self.open = False


class TcpClient(Transport):
    def __init__(self, address: tuple[str, int]) -> None:
        self._address = address
        self._stream: _Stream | None = None
        self._dialling: socket.socket | None = None
        self._tried_s = self._heard_s = -RETRY_S
        self.trouble = "not connected yet"

    def filenos(self) -> list[int]:
        return [self._stream.socket.fileno()] if self._stream else []

    def read(self, ready: Collection[int], now_s: float) -> Chunks:
        if self._stream is None:
            self._dial(now_s)
            return []
        stream = self._stream
        data = stream.read() if stream.socket.fileno() in ready else b""
        if data:
            self._heard_s = now_s
        elif not stream.open or now_s - self._heard_s > SILENCE_S:
            self.close()
            self.trouble = "the connection went silent" if stream.open else "the connection closed"
        return [(stream, data)] if data else []

    def write(self, data: bytes) -> None:
        if self._stream:
            self._stream.write(data)

    def close(self) -> None:
        for held in self._stream and self._stream.socket, self._dialling:
            if held:
                held.close()
        self._stream = self._dialling = None

    def _dial(self, now_s: float) -> None:
        code = 0
        if self._dialling is None:
            if now_s - self._tried_s < RETRY_S:
                return
            self._tried_s, self._dialling = now_s, socket.socket()
            self._dialling.setblocking(False)
            code = self._dialling.connect_ex(self._address)
        if code in (0, errno.EINPROGRESS, errno.EWOULDBLOCK):
            if any(select.select([], [self._dialling], [self._dialling], 0)):
                code = self._dialling.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
            elif now_s - self._tried_s > SILENCE_S:
                code = errno.ETIMEDOUT
            else:
                return
        if code:
            self.close()
            self.trouble = error_words(code).lower()
        else:
            self._stream, self._dialling = _Stream(self._dialling), None
            self._heard_s, self.trouble = now_s, None


class TcpServer(Transport):
    def __init__(self, address: tuple[str, int]) -> None:
        self._listener = socket.create_server(address)
        self._listener.setblocking(False)
        self.port: int = self._listener.getsockname()[1]
        self._streams: list[_Stream] = []

    def filenos(self) -> list[int]:
        return [self._listener.fileno(), *(stream.socket.fileno() for stream in self._streams)]

    def read(self, ready: Collection[int], now_s: float) -> Chunks:
        chunks: Chunks = [(s, s.read()) for s in self._streams if s.socket.fileno() in ready]
        for stream in [stream for stream in self._streams if not stream.open]:
            stream.socket.close()
            self._streams.remove(stream)
        if self._listener.fileno() in ready:
            with contextlib.suppress(OSError):
                self._streams.append(_Stream(self._listener.accept()[0]))
        return chunks

    def write(self, data: bytes) -> None:
        for stream in self._streams:
            stream.write(data)

    def close(self) -> None:
        for held in self._listener, *(stream.socket for stream in self._streams):
            held.close()


class Udp(Transport):
    """Listens at `address` and answers whoever speaks, or speaks first to `address`."""

    def __init__(self, address: tuple[str, int], listen: bool, broadcast: bool = False) -> None:
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._listen = listen
        self._peers = {} if listen else {address: None}
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, broadcast)
            local = ipaddress.ip_address(address[0]).is_loopback
            self._socket.bind(address if listen else (LOOPBACK if local else "", 0))
        except OSError:
            self._socket.close()
            raise

    def filenos(self) -> list[int]:
        return [self._socket.fileno()]

    def read(self, ready: Collection[int], now_s: float) -> Chunks:
        chunks: Chunks = []
        for _ in range(MOST_DATAGRAMS if self._socket.fileno() in ready else 0):
            try:
                data, peer = self._socket.recvfrom(1 << 16)
            except ConnectionResetError:  # Windows, once for each datagram to a peer that has left
                continue
            except OSError:
                break
            chunks.append((peer, data))
            if self._listen:
                self._peers.pop(peer, None)
                self._peers[peer] = None
        while len(self._peers) > MOST_PEERS:
            del self._peers[next(iter(self._peers))]
        return chunks

    def write(self, data: bytes) -> None:
        for peer in self._peers:
            with contextlib.suppress(OSError):
                self._socket.sendto(data, peer)

    def close(self) -> None:
        self._socket.close()


class SerialPort(Transport):
    def __init__(self, device: str, baud: int) -> None:
        self._port = serial.Serial(
            device, baud, timeout=0, write_timeout=SERIAL_WRITE_S, exclusive=True
        )
        self._tried_s = 0.0

    def filenos(self) -> list[int]:
        return [self._port.fileno()] if self._port.is_open and os.name == "posix" else []

    def read(self, ready: Collection[int], now_s: float) -> Chunks:
        try:
            if self._port.is_open:
                return [(self, self._port.read(4096))]
            if now_s - self._tried_s > RETRY_S:
                self._tried_s = now_s
                self._port.open()
                self.trouble = None
        except OSError:
            self._unplugged()
        return []

    def write(self, data: bytes) -> None:
        try:
            if self._port.is_open:
                self._port.write(data)
        except serial.SerialTimeoutException:
            pass
        except OSError:
            self._unplugged()

    def close(self) -> None:
        self._port.close()

    def _unplugged(self) -> None:
        self._port.close()
        self.trouble = "the port is gone"


def error_words(code: int) -> str:
    if sys.platform == "win32" and code >= 10_000:  # a socket's, unknown to its C library
        return ctypes.FormatError(code).rstrip(".")
    return os.strerror(code)


def serial_ports() -> dict[str, str]:
    """The serial devices of this computer, each with its description."""
    return {port.device: port.description for port in sorted(list_ports.comports())}


def open_transport(url: str) -> Transport:
    """Open a link written as pymavlink writes it. A missing host means loopback."""
    scheme, _, rest = url.partition(":")
    try:
        if scheme not in ("tcp", "tcpin", "udp", "udpin", "udpout", "udpbcast"):
            return _open_serial(url)
        host, _, port = rest.rpartition(":")
        if not (port.isascii() and port.isdigit() and 0 < int(port) < 65536) or "/" in host:
            raise LinkError(
                f"link {url}: needs a port from 1 to 65535, as in {scheme}:{LOOPBACK}:5760"
            )
        address = socket.gethostbyname(host or LOOPBACK), int(port)
        if scheme.startswith("tcp"):
            return TcpClient(address) if scheme == "tcp" else TcpServer(address)
        return Udp(address, listen=scheme in ("udp", "udpin"), broadcast=scheme == "udpbcast")
    except (OSError, ValueError) as error:
        code = getattr(error, "errno", None)
        cause = (
            error_words(code) if code and code > 0 else getattr(error, "strerror", None) or error
        )
        raise LinkError(f"link {url}: cannot be opened: {cause}") from None


def _open_serial(url: str) -> Transport:
    match = re.fullmatch(r"(/.+?|COM\d+|\\\\\.\\\w+)(?:[,:](\d+))?", url, flags=re.IGNORECASE)
    if not match:
        raise LinkError(f"link {url}: is not understood; write {FORMS}")
    if match[1].startswith("/") and not os.path.exists(match[1]):
        ports = ", ".join(serial_ports()) or "none"
        raise LinkError(f"link {url}: there is no such device (serial ports here: {ports})")
    return SerialPort(match[1], int(match[2] or DEFAULT_BAUD))


def wait_readable(transports: Collection[Transport], timeout_s: float) -> set[int]:
    filenos = [fileno for transport in transports for fileno in transport.filenos()]
    if not filenos:  # Windows refuses to select on nothing
        time.sleep(timeout_s)
        return set()
    return set(select.select(filenos, [], [], timeout_s)[0])
