"""One seeded day: an operator who confirms and redirects, and trouble at random moments."""

import random
import traceback
from collections import Counter
from dataclasses import dataclass
from unittest.mock import patch

from gcs.flight import Level, Look, Order, Phase
from gcs.records.record import read_record
from mavlink_bridge.sim.modes import CopterMode
from planners import Position, Target
from tests.gcs.flight.bad_days.claims import false_claims
from tests.gcs.flight.bad_days.judge import BATTERY_ALARMS, Judge
from tests.gcs.flight.bad_days.sites import JOBS, place, random_plan
from tests.gcs.flight.bad_days.world import TICK_S, World
from tests.helpers import at

TROUBLE_EVERY_S, TROUBLE_FOR_S, LONGEST_S, IDLE_S = 10, 170, 900, 20
WEIGHTS = {
    "link loss": 4,
    "killed station": 2,
    "weak pack": 1.5,
    "takeover": 1,
    "look": 7,
    "carry on": 1,
    "replan": 2,
    "hold": 1.5,
    "recall": 1,
}


@dataclass
class Outcome:
    job: str
    faults: dict[str, str]  # the first of each kind
    counts: Counter
    story: str


def live(seed, folder):
    rng, job = random.Random(seed), JOBS[seed % len(JOBS)]
    plan, auto_recall = random_plan(rng, job), rng.random() < 0.3
    sag_volts = random.Random(f"sag {seed}").uniform(0.06, 0.2)
    with (
        patch("mavlink_bridge.sim.airframe.HOVER_SAG_VOLTS", sag_volts),
        World(folder, plan, seed, lambda: rng.uniform(0, 4), auto_recall=auto_recall) as world,
    ):
        day = Day(world, rng)
        try:
            day.run()
            world.kill_station()
            record = read_record(world.folder)
            for claim in false_claims(record, world.journal.history, day.judge):
                day.judge.fault("work", claim)
            day.counts["sorties"] = len(record.sorties)
            day.counts["new ways"] = (
                (world.folder / "journal.jsonl").read_text().count('"diverted"')
            )
            day.counts["new plans"] = len(record.plans) - 1
        except Exception:
            day.judge.fault("crash", traceback.format_exc())
    day.counts["seconds"] = round(world.now_s)
    return Outcome(job, day.judge.faults, day.counts, world.story())


class Day:
    def __init__(self, world, rng):
        self.world, self.rng, self.judge, self.counts = world, rng, Judge(world), Counter()
        self._later, self._answered, self._events_read, self._busy_s = [], set(), 0, 0.0

    def run(self):
        world = self.world
        while world.now_s < LONGEST_S and world.now_s - self._busy_s < IDLE_S:
            world.tick()
            for entry in [entry for entry in self._later if entry[0] <= world.now_s]:
                self._later.remove(entry)
                entry[1]()
            if 12 < world.now_s < TROUBLE_FOR_S and self.rng.random() < TICK_S / TROUBLE_EVERY_S:
                self._trouble()
            if world.director:
                self._operate()
            if self._is_busy():
                self._busy_s = world.now_s

    def _is_busy(self):
        world = self.world
        if self._later or any(craft.flight.armed for craft in world.aircraft.values()):
            return True
        return world.now_s < TROUBLE_FOR_S and not world.director.status.finished

    def _after(self, least_s, most_s, act):
        self._later.append((self.world.now_s + self.rng.uniform(least_s, most_s), act))

    def _note(self, text):
        self.world.events.append((self.world.now_s, f"** {text}"))

    def _at_the_station(self, least_s, most_s, act):
        """Nothing that was meant for one station is done at the next."""
        director = self.world.director
        self._after(least_s, most_s, lambda: director is self.world.director and act(director))

    def _operate(self):
        world, rng, status = self.world, self.rng, self.world.director.status
        for request in filter(None, (drone.request for drone in status.drones)):
            if world.now_s > TROUBLE_FOR_S:
                world.director.decline(request.ticket)
            elif self._is_new(request.ticket):
                self._at_the_station(
                    0, rng.choice([1, 1, 15]), lambda _, r=request: self._confirm(r)
                )
        if (offer := status.offer) and self._is_new(offer.ticket) and rng.random() < 0.9:
            self._at_the_station(0, 5, lambda _: self._accept(offer))
        for _, event in world.events[self._events_read :]:
            low = getattr(event, "alarm", "") in BATTERY_ALARMS and event.level is Level.ALERT
            if low and rng.random() < 0.6:
                self._at_the_station(1, 8, lambda _, e=event: self._order(Order.RECALL, e.drone))
        self._events_read = len(world.events)

    def _is_new(self, ticket):
        new = (self.world.director, ticket) not in self._answered
        self._answered.add((self.world.director, ticket))
        return new

    def _confirm(self, request):
        if self.world.drone(request.drone).request == request:
            self._note(f"confirm {request.drone}")
            self.judge.confirmed_s[request.drone] = self.world.now_s
        self.world.director.confirm(request.ticket)

    def _accept(self, offer):
        self._note(f"accept: {offer.title} {' '.join([*offer.lines, *offer.warnings])}")
        self.world.director.accept(offer.ticket)
        if self.rng.random() < 0.35:  # while the way is being sent
            kind = self.rng.choice(["link loss", "link loss", "killed station", "hold", "takeover"])
            self._after(0, 3, lambda: self._trouble(kind, offer.drone))
        if self.rng.random() < 0.5:  # and while it is on that way
            then = self.rng.choice(["look", "look", "recall", "carry on", "replan"])
            self._after(5, 40, lambda: self._trouble(then, offer.drone))

    def _order(self, order, name):
        self._note(f"order {order} to {name}")
        if order is not Order.RESUME and self.world.drone(name).phase is not Phase.LAUNCHING:
            self.judge.withdraw_confirmations(name)
        self.world.director.order(order, name)

    def _trouble(self, kind=None, name=None):
        world, rng = self.world, self.rng
        aloft = [name for name, craft in world.aircraft.items() if craft.flight.armed]
        name = name or rng.choice(aloft * 3 + list(world.aircraft))
        kind = kind or rng.choices(list(WEIGHTS), list(WEIGHTS.values()))[0]
        if world.director or kind in ("link loss", "weak pack", "takeover"):
            act = getattr(self, "_" + kind.replace(" ", "_"))
            self.counts[kind] += act(world.aircraft[name]) is not False

    def _link_loss(self, craft):
        up, down = self.rng.choice([(1, 1), (1, 1), (1, 0), (0, 1), (0.3, 0.3)])
        self._note(f"{craft.name} loses {up:.0%} up and {down:.0%} down")
        craft.set_loss(up, down)
        self._after(1, self.rng.choice([8, 8, 30, 30, 90, 240]), lambda: self._link_back(craft))

    def _link_back(self, craft):
        self._note(f"{craft.name} has its link")
        craft.set_loss(0, 0)

    def _killed_station(self, _):
        self._note("the station is killed")
        self.world.kill_station()
        self.judge.withdraw_confirmations(*self.world.aircraft)
        self._after(1, self.rng.choice([10, 60]), self._restart)

    def _restart(self):
        self._note("the station starts")
        self.world.start_station()

    def _weak_pack(self, craft):
        """It drains faster until it is swapped. Only the voltage shows a pack that has faded."""
        counter, excess = self.rng.choice(["used_wh", "unseen_wh"]), self.rng.uniform(0.2, 1.0)
        if not craft.flight.armed or craft.name in self.judge.weak:
            return False
        self._note(f"{craft.name} has a weak pack: {excess:.0%} more {counter}")
        self.judge.weak[craft.name] = excess

        def drain():
            extra_wh = excess * craft.body.power_w * TICK_S / 3600
            setattr(craft.body, counter, getattr(craft.body, counter) + extra_wh)
            if craft.flight.armed:
                self._after(0, 0, drain)
            else:
                del self.judge.weak[craft.name]

        return drain()

    def _takeover(self, craft):
        if craft.body.on_ground or craft.flight.mode not in (CopterMode.AUTO, CopterMode.BRAKE):
            return False
        then = self.rng.choice([CopterMode.AUTO, CopterMode.AUTO, CopterMode.RTL, CopterMode.LAND])
        self._note(f"the pilot takes {craft.name}, and will switch to {then.name}")
        craft.flight.set_mode(CopterMode.LOITER)
        loiters = lambda: craft.flight.mode == CopterMode.LOITER  # noqa: E731
        return self._after(2, 20, lambda: loiters() and craft.flight.set_mode(then))

    def _look(self, craft):
        rng, (x, y) = self.rng, place(self.rng, 0)
        if not craft.flight.armed:
            return False
        height_m = rng.choice([None, None, rng.uniform(6, 35)])
        launches = self.world.journal.history.launches
        others = [launch.sortie for name, launch in launches.items() if name != craft.name]
        if others and rng.random() < 0.4:  # right on another drone's route
            sortie = rng.choice(others)
            (x, y), height_m = self.judge.xy(rng.choice(sortie.path[1:])), sortie.altitude_m
        look = Look(
            Position(**at(x, y)),
            seconds=rng.choice([5, 15, 40]),
            height_m=height_m,
            radius_m=rng.choice([0, 0, 0, 15]),
            then_home=rng.random() < 0.15,
            drone=rng.choice([None, craft.name]),
        )
        self._note(f"look at {x:.0f}, {y:.0f}: {look}")
        return self.world.director.look(look)

    def _carry_on(self, craft):
        self._note(f"carry on, {craft.name}")
        self.world.director.carry_on(craft.name)

    def _replan(self, _):
        scenario, targets = self.world.director.status.plan.scenario, None
        if scenario.job_name == "inspect" and self.rng.random() < 0.6:
            new = Target(id=f"new{self.counts['replan']}", hover_s=3, **at(*place(self.rng)))
            targets = [*scenario.targets, new]
        self._note("replan" + " with a new target" * bool(targets))
        self.world.director.replan(targets)

    def _hold(self, craft):
        self._order(Order.HOLD, craft.name)
        self._after(2, 25, lambda: self._release(craft, Order.RESUME))

    def _release(self, craft, order):
        """If it does not go on, it is recalled."""
        if self.world.director:
            self._order(order, craft.name)
        if craft.flight.armed:
            holds = lambda: craft.flight.mode == CopterMode.BRAKE  # noqa: E731
            self._after(10, 15, lambda: holds() and self._release(craft, Order.RECALL))

    def _recall(self, craft):
        self._order(Order.RECALL, craft.name)
        self._at_the_station(5, 60, lambda _: self._trouble("replan"))
