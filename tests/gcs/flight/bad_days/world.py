"""A director and simulated copters wired together in memory, on a clock that is stepped.

Nothing here waits or has a thread, so a day repeats exactly.
"""

import math
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from unittest.mock import patch

from gcs.flight import Director, Journal
from gcs.station.simulation import copter_specs
from mavlink_bridge import Fleet
from mavlink_bridge.links.codec import Codec
from mavlink_bridge.links.transports import Transport
from mavlink_bridge.sim import RadioSpec
from mavlink_bridge.sim.airframe import STEP_S
from mavlink_bridge.sim.copter import Copter
from mavlink_bridge.sim.radio import Radio
from planners.search.problem import Search

TICK_S, LOOK_S = 1.0, 0.5  # of the station, and of whoever watches the truth
ROUND_TRIPS = 12  # in a tick, as over a telemetry radio
ITERATIONS = 60
CLOCKED = (
    "director",
    "history.clock",
    "history.journal",
    "readings",
    "following.following",
    "following.positions",
)
THREADED = "replanning", "relocation", "offers.desk", "following.following", "following.retiming"


class Aircraft(Transport):
    """A copter, and the station's end of its radio."""

    def __init__(self, name, spec, world):
        self.name, self._world, self._codec = name, world, Codec(spec.sysid, 1)
        self.up, self.down = (Radio(RadioSpec(), f"{world.seed} {name} {way}") for way in "ud")
        self.copter = Copter(replace(spec, boot_s=2), self._say)
        self.flight, self.body = self.copter.flight, self.copter.flight.body

    def set_loss(self, up, down):
        self.up.spec, self.down.spec = RadioSpec(loss=up), RadioSpec(loss=down)

    def fly(self, now_s):
        """Its streams get through only in the last step, which thins them as a slow radio does."""
        self.copter.tick(now_s)
        for _ in range(round(LOOK_S / STEP_S) - 1):
            self.copter.step(lambda: False)
        self.copter.step(lambda: now_s % TICK_S == 0)

    def listen(self):
        frames = self.up.arrivals(math.inf)
        for message in self._codec.decode(b"".join(frames)) if frames else ():
            self.copter.receive(message, self._world.now_s)
        return bool(frames)

    def read(self, ready, now_s):
        return [(None, b"".join(frames))] if (frames := self.down.arrivals(math.inf)) else []

    def write(self, data):
        self.up.send(data, 0)

    def close(self):
        pass

    def _say(self, message):
        if self._world.director:
            self.down.send(self._codec.encode(message), 0)


class World:
    """Use it in a `with` block. It stands in for the `time` module of the station's code."""

    def __init__(self, folder, plan, seed=0, thinking_s=lambda: 1.0, **options):
        self.plan, self.seed, self._thinking_s, self._options = plan, seed, thinking_s, options
        self.now_s, self.director, self.events, self._thoughts = 0.0, None, [], []
        self._flights, self.folder, self.on_look = folder, None, lambda: None
        specs = {spec.sysid: spec for spec in copter_specs(plan)}
        self.aircraft = {n: Aircraft(n, specs[s], self) for n, s in plan.scenario.sysids.items()}

    def __enter__(self):
        stand_ins = {
            **{f"gcs.flight.{module}.time": self for module in CLOCKED},
            **{f"gcs.flight.{module}.in_background": self._think for module in THREADED},
            "mavlink_bridge.fleet.time": self,
            "mavlink_bridge.fleet.open_transport": self.aircraft.get,
            "mavlink_bridge.fleet.wait_readable": lambda *_: (),
            "planners.planning.Search": partial(Search, iterations=ITERATIONS),
            "os.fsync": lambda _: None,
        }
        with ExitStack() as self._patches:
            for name, stand_in in stand_ins.items():
                self._patches.enter_context(patch(name, stand_in))
            self.start_station()
            self._patches = self._patches.pop_all()
        return self

    def __exit__(self, *_):
        with self._patches:
            self.kill_station()

    def monotonic(self):
        return 1000 + self.now_s

    def time(self):
        return 1_750_000_000 + self.now_s

    def start_station(self):
        with ExitStack() as station:
            self.journal = station.enter_context(
                Journal(self.folder)
                if self.folder
                else Journal.begin(self._flights, self.plan, simulated=False)
            )
            self.folder = self.journal.folder
            self.fleet = station.enter_context(Fleet(list(self.aircraft)))
            self.director = Director(self.fleet, self.journal, on_event=self._hear, **self._options)
            self.fleet.stop_recording()
            self._station = station.pop_all()

    def kill_station(self):
        """It gets no last word: what its scripts would write as they end is lost."""
        if self.director:
            self.journal.write = lambda *_, **__: True
            self.director, self._thoughts = None, []
            self._station.close()

    def tick(self):
        for _ in range(round(TICK_S / LOOK_S)):
            self.now_s += LOOK_S
            for craft in self.aircraft.values():
                craft.fly(self.now_s)
            self.on_look()
        for thought in [t for t in self._thoughts if t[0] <= self.now_s]:
            self._thoughts.remove(thought)
            thought[1]()
        if self.director:
            self.director.step()
        for _ in range(ROUND_TRIPS):
            if not (sum(craft.listen() for craft in self.aircraft.values()) and self.director):
                break
            self.fleet.poll(0)

    def until(self, condition, most_s=900):
        end_s = self.now_s + most_s
        while not condition():
            assert self.now_s < end_s, self.story()
            self.tick()

    def wait(self, seconds):
        for _ in range(round(seconds / TICK_S)):
            self.tick()

    def drone(self, name):
        return next(status for status in self.director.status.drones if status.id == name)

    def story(self):
        return "\n".join(f"{at_s:7.1f}  {event}" for at_s, event in self.events)

    def _hear(self, event):
        self.events.append((self.now_s, event))

    def _think(self, work):
        """The work is done at once, and handed over as late as a thread would."""
        future = Future()
        try:
            hand_over = partial(future.set_result, work())
        except Exception as error:
            hand_over = partial(future.set_exception, error)
        self._thoughts.append((self.now_s + self._thinking_s(), hand_over))
        return future
