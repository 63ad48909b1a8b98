import json
import os
import socket
from functools import reduce
from operator import xor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mavlink_bridge import LinkError
from mavlink_bridge.dialect import mav
from mavlink_bridge.feeds import Feed, PositionReport, Unusable
from mavlink_bridge.feeds.reader import Reader
from mavlink_bridge.links.codec import Codec

NOON = 1_700_049_600.0  # 2023-11-15 12:00:00 UTC
COT = (
    b'<?xml version="1.0"?>\n<event version="2.0" uid="A-1" type="a-f-G" '
    b'time="2023-11-15T12:00:00Z" start="2023-11-15T12:00:00Z" stale="2023-11-15T12:01:00Z">\n'
    b'<point lat="-35.5" lon="149.25" hae="0" ce="5" le="5"/>'
    b'<detail><contact callsign="dog"/></detail></event>'
)


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


def frame(message):
    return Codec(7, 1).encode(message)


GGA = sentence("GNGGA,120000.00,3530.000,S,14915.000,E,1,08,0.9,545.4,M,46.9,M,,")
ESTIMATE = frame(mav.MAVLink_global_position_int_message(0, -355000000, 1492500000, *[0] * 6))
SAME_PLACE = [
    (b'{"id": "dog", "lat": -35.5, "lon": 149.25}\n', ("dog",), None),
    (b'[{"id": 4, "lat": -35.5, "lon": 149.25, "time": "2023-11-15T12:00Z"}]\n', ("4",), NOON),
    (GGA, (), NOON),
    (sentence("GPRMC,115959,A,3530.000,S,14915.000,E,0.4,84.4,151123,,"), (), NOON - 1),
    (sentence("GPGLL,3530.000,S,14915.000,E,120000,A"), (), NOON),
    (COT, ("dog", "A-1"), NOON),
    (ESTIMATE, ("7",), None),
]


@pytest.mark.parametrize(("data", "senders", "unix_s"), SAME_PLACE)
def test_each_format_is_read_from_a_datagram_and_from_a_stream_byte_by_byte(data, senders, unix_s):
    reader = Reader()
    streamed = [r for byte in data * 2 for r in reader.stream(bytes([byte]), None, NOON)]
    reports = [*Reader().datagram(data, NOON), *streamed]
    assert [(r.lat, r.lon, r.senders, r.unix_s) for r in reports] == [
        (-35.5, 149.25, senders, unix_s)
    ] * 3


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'{"id": "dog", "lat": NaN, "lon": 1}', '"lat"'),
        (b'{"id": "dog", "lat": true, "lon": 1}', '"lat"'),
        (b'{"id": "dog", "lat": 149, "lon": -35}', "out of range"),
        (b'{"id": "dog", "lat": 0, "lon": 0}', "without a fix"),
        (b'{"id": "dog", "lat": 1, "lon": 1, "time": "noon"}', '"time"'),
        (b"[" * 5000, "JSON"),
        (GGA.replace(b"3530", b"3531"), "checksum"),
        (sentence("GPGGA,120000,3530.000,S,14915.000,E,0,00,,,M,,M,,"), "no fix"),
        (sentence("GPGGA,120000,3530.000,,14915.000,E,1,08,,,M,,M,,"), "missing"),
        (COT.replace(b'lat="-35.5"', b""), "point"),
        (b'<!DOCTYPE e [<!ENTITY a "b">]><event>&a;</event>', "XML"),
        (b"\xbf\x01\xbf\x12", "protobuf"),
        (ESTIMATE[:-1] + b"\0", "broken"),
        (frame(mav.MAVLink_gps_raw_int_message(0, 1, 5, 5, *[0] * 6)), "no GPS fix"),
        (b"hello", "is not JSON, NMEA"),
    ],
)
def test_what_is_no_position_says_why(data, words):
    (report,) = Reader().datagram(data, NOON)
    assert words in report.reason


def test_sound_data_about_something_else_is_passed_over():
    heartbeat = frame(mav.MAVLink_heartbeat_message(*[0] * 6))
    for data in sentence("GPGSV,1,1,00"), COT.replace(b"a-f-G", b"b-t-f"), heartbeat:
        assert Reader().datagram(data, NOON) == []


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from([data for data, *_ in SAME_PLACE]), st.integers(0, 300), st.binary(max_size=6)
)
def test_damage_raises_nothing_and_spoils_no_later_datagram(data, at, noise):
    damaged, reader = data[:at] + noise + data[at + 3 :], Reader()
    for report in *reader.datagram(damaged, NOON), *Reader().stream(damaged, None, NOON):
        assert isinstance(report, Unusable) or (abs(report.lat) <= 90 and abs(report.lon) <= 180)
    assert isinstance(reader.datagram(data, NOON)[0], PositionReport)


def test_a_feed_without_a_host_listens_on_loopback():
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind(("127.0.0.1", 0))
        port = sender.getsockname()[1]
    feed = Feed(f"udp:{port}")
    assert feed._transport._socket.getsockname()[0] == "127.0.0.1"
    with pytest.raises(LinkError, match=f"feed udp:{port}: cannot be opened"):
        Feed(f"udp:{port}")
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(json.dumps({"id": "dog", "lat": 1, "lon": 2}).encode(), ("127.0.0.1", port))
    assert feed.read(10) == [PositionReport(1, 2, ("dog",))]
    feed.close()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_serial_tracker_is_read():
    tracker, port = os.openpty()
    feed = Feed(f"{os.ttyname(port)},9600")
    os.write(tracker, GGA)
    assert [report.lat for report in feed.read(10)] == [-35.5]
    feed.close()
    os.close(tracker)
    os.close(port)
