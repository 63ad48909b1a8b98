"""A station and a simulated copter wired together in memory, on a clock that jumps."""

import mavlink_bridge as bridge
from mavlink_bridge.autopilots import is_autopilot
from mavlink_bridge.links.codec import Codec
from mavlink_bridge.sim import CopterSpec, RadioSpec
from mavlink_bridge.sim.airframe import STEP_S
from mavlink_bridge.sim.copter import Copter
from mavlink_bridge.sim.radio import Radio
from mavlink_bridge.vehicle import Vehicle

TICK_S = STEP_S / 8


def mission(count=3, step_deg=3e-4, hold_s=2):
    """`count` items in all, flying north from 47 N 8 E."""
    points = [bridge.waypoint(47 + step_deg * n, 8, 20.37, hold_s) for n in range(1, count - 1)]
    return [bridge.takeoff(47, 8, 20.37), *points, bridge.land(47, 8)]


class Bench:
    def __init__(self, radio=None, **spec):
        radio = radio or RadioSpec()
        self.now_s, self._ticks = 0.0, 0
        self.sent, self.heard = [], []
        self.lose_up = self.lose_down = lambda message: False
        self.up, self.down = Radio(radio, "up"), Radio(radio, "down")
        self._station, self._onboard = Codec(255, 190), Codec(1, 1)
        self.copter = Copter(CopterSpec(1, 47, 8, **{"boot_s": 0} | spec), self.say)
        self.flight = self.copter.flight
        self.vehicle = None
        self.until(lambda: self.vehicle)

    def say(self, message):
        if not self.lose_down(message):
            self.down.send(self._onboard.encode(message), self.now_s)

    def send(self, message):
        self.sent.append(message)
        if not self.lose_up(message):
            self.up.send(self._station.encode(message), self.now_s)

    def tick(self):
        self.now_s, self._ticks = self.now_s + TICK_S, self._ticks + 1
        for message in self._onboard.decode(b"".join(self.up.arrivals(self.now_s))):
            self.copter.receive(message, self.now_s)
        self.copter.tick(self.now_s)
        if self._ticks % 8 == 0:
            self.copter.step(lambda: self.down.has_room(self.now_s))
        for message in self._station.decode(b"".join(self.down.arrivals(self.now_s))):
            self.heard.append(message)
            if self.vehicle is None and is_autopilot(message):
                self.vehicle = Vehicle(message, self.send, self.now_s)
            if self.vehicle:
                self.vehicle.receive(message, self.now_s)
        if self.vehicle:
            self.vehicle.tick(self.now_s)

    def until(self, condition, most_s=1200):
        deadline_s = self.now_s + most_s
        while not condition():
            assert self.now_s < deadline_s, "it never happened"
            self.tick()

    def wait(self, seconds):
        end_s = self.now_s + seconds
        self.until(lambda: self.now_s >= end_s)

    def do(self, task):
        self.until(lambda: task.done)
        return task.result()

    def launch(self, items):
        self.do(self.vehicle.upload_mission(items))
        self.do(self.vehicle.stand_by())
        self.do(self.vehicle.launch())

    def sent_of(self, name):
        return [message for message in self.sent if message.get_type() == name]

    def commands(self, number):
        return [message for message in self.sent_of("COMMAND_LONG") if message.command == number]


def once(name, **fields):
    """Loses the first message of this type and with these fields."""
    lost = []

    def lose(message):
        if (
            lost
            or message.get_type() != name
            or any(getattr(message, k) != v for k, v in fields.items())
        ):
            return False
        lost.append(message)
        return True

    return lose
