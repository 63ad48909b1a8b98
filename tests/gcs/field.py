"""A director and simulated copters on real sockets, with handles to make the day go wrong."""

import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from gcs.flight import Director, Journal
from gcs.station.simulation import copter_specs
from mavlink_bridge import Fleet
from mavlink_bridge.dialect import mav
from mavlink_bridge.links.tlog import read_tlog
from mavlink_bridge.sim import RadioSpec, Simulator
from planners import inspect
from planners.search.problem import Problem, Route, Solution
from planners.visiting import assemble
from tests.helpers import box, drone, scenario, step_until, zone

WALL = box(-80, 60, 80, 90)


def two_drone_plan(rounds=1, battery_wh=33):
    """Each drone serves two targets behind a wall; with two rounds, d1 has one more to do."""
    targets = [(-150, 200), (-40, 220), (40, 220), (150, 200)] + [(0, -300)] * (rounds - 1)
    fleet = [drone(name, battery_wh=battery_wh, swap_s=20) for name in ("d1", "d2")]
    problem = Problem(scenario(targets, drones=fleet, no_fly=[zone("wall", WALL)], hover_s=15))
    work = inspect.work(problem)
    orders = [("d1", 1, [1, 0]), ("d2", 1, [2, 3]), ("d1", 2, [4])][: rounds + 1]
    routes = [Route(name, r, work.stops(own)) for name, r, own in orders]
    return assemble(work, Solution("by hand", routes))


class Field:
    def __init__(self, simulator, folder, plan, signing_key=None, **options):
        self.simulator, self.events, self._options = simulator, [], options
        self._signing_key = signing_key
        self._open = ExitStack()
        self._connect(Journal.begin(folder, plan, simulated=False))

    def _connect(self, journal):
        self.journal = self._open.enter_context(journal)
        links = list(self.simulator.urls.values())
        self.fleet = self._open.enter_context(Fleet(links, signing_key=self._signing_key))
        self.director = Director(self.fleet, journal, on_event=self.events.append, **self._options)

    def close(self):
        self._open.close()

    def restart(self):
        self.close()
        self._connect(Journal(self.journal.folder))

    def until(self, condition):
        step_until(condition, lambda: self.director.step(), self.events)

    def wait(self, seconds):
        end_s = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end_s)

    def drone(self, name="d1"):
        return next(status for status in self.director.status.drones if status.id == name)

    def copter(self, sysid=1):
        with self.simulator.paused(sysid) as (copter, _):
            return copter

    def north_m(self, sysid=1):
        return self.copter(sysid).flight.body.position.north

    def set_loss(self, sysid, up, down):
        with self.simulator.paused(sysid) as (_, channel):
            channel.uplink.spec, channel.downlink.spec = RadioSpec(loss=up), RadioSpec(loss=down)

    def said(self, words):
        return any(words in str(event) for event in self.events)

    def logged(self, name):
        self.wait(0.05)
        return [
            message for _, message in read_tlog(self.journal.tlog) if message.get_type() == name
        ]

    def commands(self, number, sysid=1):
        """All that were sent, but each arming only once: a slow answer has it sent again."""
        return [
            m
            for m in self.logged("COMMAND_LONG")
            if (m.command, m.target_system) == (number, sysid)
            and not (number == mav.MAV_CMD_COMPONENT_ARM_DISARM and m.confirmation)
        ]


@contextmanager
def field(folder, plan, *, speedup=100, radio=None, d1=None, auto_confirm=True, **options):
    """`d1` changes what the first simulated copter is made of."""
    first, *others = (replace(spec, boot_s=5) for spec in copter_specs(plan))
    changes = dict(d1 or {})
    changes["parameters"] = dict(first.parameters) | changes.get("parameters", {})
    with Simulator([replace(first, **changes), *others], speedup=speedup, radio=radio) as simulator:
        day = Field(simulator, folder, plan, auto_confirm=auto_confirm, **options)
        try:
            yield day
        finally:
            day.close()
