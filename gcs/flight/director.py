"""Takes every drone of a plan through every round. It knows no Qt and no terminal."""

from __future__ import annotations

import queue
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial

from gcs.flight import marking
from gcs.flight.context import Context
from gcs.flight.diverting.redirect import Redirect
from gcs.flight.following.following import Following
from gcs.flight.following.sources import Source
from gcs.flight.history.journal import Journal
from gcs.flight.history.marks import Mark, MarkState
from gcs.flight.history.report import Report, report_of
from gcs.flight.offers.desk import OfferDesk
from gcs.flight.pilot import Pilot
from gcs.flight.progress.sighting import Sighting
from gcs.flight.relocation import Relocation
from gcs.flight.replanning import Replanning
from gcs.flight.status import Event, Level, Order, Phase, Status
from mavlink_bridge import Fleet
from planners import InputError, Position, Target
from planners.checker import require_valid
from planners.model.jobs.likelihood import Likelihood
from planners.scheduling.rerouting.look import Look

STEP_S = 0.02
ATTENDED_PATIENCE_S, UNATTENDED_PATIENCE_S = 600.0, 90.0


class Director:
    """One thread calls `step` until it has seen enough; the other methods suit any thread.

    A launch needs `confirm`, unless `auto_confirm` is set; neither skips a check. `patience_s`
    is how long a failing pre-launch check is waited for. With `auto_recall`, a drone is recalled
    at the last moment at which it can still land with its reserve. With `adapt`, pads are moved to
    where the drones stand without being asked for.
    """

    def __init__(
        self,
        fleet: Fleet,
        journal: Journal,
        *,
        on_event: Callable[[Event], None] = lambda event: None,
        auto_confirm: bool = False,
        patience_s: float | None = None,
        auto_recall: bool = False,
        adapt: bool = False,
    ) -> None:
        require_valid(journal.history.plan)
        if patience_s is None:
            patience_s = UNATTENDED_PATIENCE_S if auto_confirm else ATTENDED_PATIENCE_S
        self._context = Context(
            fleet, journal, on_event, auto_confirm, patience_s, time.monotonic()
        )
        self._pilots = {
            name: Pilot(self._context, state) for name, state in self._context.states.items()
        }
        self._relocation = Relocation(
            self._context, lambda name: self._pilots[name].start_over(), adapt
        )
        self._sighting = Sighting(self._context)
        self._offers = OfferDesk(self._context, self._pilots)
        self._replanning = Replanning(self._context, self._on_adopted)
        self._following: Following | None = None
        if journal.history.plan.scenario.job.kind == "watch":
            self._following = Following(self._context, self._pilots, self._replanning.adopt)
        self._inbox: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._disk_trouble: str | None = None
        fleet.record(journal.tlog)
        if auto_recall:
            self._set_auto_recall(True)
        self.status = self._snapshot()

    def step(self) -> Status:
        """Serve the links for a moment, then move every drone along."""
        context = self._context
        while (left_s := context.now_s + STEP_S - time.monotonic()) > 0 and self._inbox.empty():
            context.fleet.poll(min(left_s, STEP_S / 2))
        context.fleet.poll(0)
        context.now_s = time.monotonic()
        if (clock := context.history.clock) and clock.update(context.fleet):
            context.journal.write("clock", clock=asdict(clock))
        while not self._inbox.empty():
            self._inbox.get()()
        self._offers.step()
        self._replanning.step()
        self._relocation.step()
        for pilot in self._pilots.values():
            pilot.step()
        if self._following:
            self._following.step()
        self._sighting.step()
        trouble = context.journal.trouble or context.fleet.recording_trouble
        if trouble and trouble != self._disk_trouble:
            self._disk_trouble = trouble
            context.say(None, f"The flight is no longer being recorded: {trouble}", Level.ALERT)
        self.status = self._snapshot()
        return self.status

    def run(self) -> Report:
        """Step until no drone has anything left to do."""
        while not self.step().finished:
            pass
        return self.report()

    def confirm(self, ticket: int) -> None:
        """Launch the sortie of this `LaunchRequest`, if the request still stands."""
        self._inbox.put(partial(self._confirm, ticket))

    def decline(self, ticket: int) -> None:
        """Keep the drone of this `LaunchRequest` on the ground."""
        self._inbox.put(partial(self._decline, ticket))

    def order(self, order: Order, drone: str | None = None) -> None:
        """Give an order to one drone, or to all that this station controls."""
        self._require_drone(drone)
        self._inbox.put(partial(self._order, order, drone))

    def redirect(self, drone: str, job: Redirect) -> None:
        """Give one in the air a new way, without asking. `job` tells how that went."""
        self._require_drone(drone)
        self._inbox.put(partial(self._pilots[drone].redirect, job))

    def look(self, look: Look) -> None:
        """Work out a way to look at a place. It comes as `Status.offer`, and nothing moves yet."""
        self._require_drone(look.drone)
        self._inbox.put(partial(self._offers.look, look))

    def accept(self, ticket: int) -> None:
        """Send the way of this `Offer`, if it still stands and passes its check again."""
        self._inbox.put(partial(self._offers.accept, ticket))

    def reject(self, ticket: int | None = None) -> None:
        """Withdraw this `Offer`, or else whichever stands or is being worked out."""
        self._inbox.put(partial(self._offers.withdraw, ticket))

    def carry_on(self, drone: str) -> None:
        """End its look early."""
        self._require_drone(drone)
        self._inbox.put(self._pilots[drone].carry_on)

    def set_auto_recall(self, on: bool) -> None:
        """It lasts as long as this director: a restarted station never acts unasked."""
        self._inbox.put(partial(self._set_auto_recall, on))

    def replan(self, targets: Sequence[Target] | None = None, unconfirmed: bool = False) -> None:
        """Plan what is undone, and go on with that. Launches wait meanwhile; flights do not."""
        self._inbox.put(partial(self._start_replanning, targets, unconfirmed))

    def set_detection(self, probability: float) -> None:
        """For a search: the chance that one pass finds what is under it, from the next replan."""
        if not self.status.plan.scenario.likelihood:
            raise InputError("only a search has a detection probability")
        self._replanning.detection = Likelihood.from_dict({"detection": probability}).detection

    def follow(self, on: bool) -> None:
        """Let the fleet go after a watch's targets unasked, until this director ends."""
        self._inbox.put(partial(self._watch.switch, on))

    def report_position(self, target: str, place: Position) -> None:
        """Say where a watch's target is now."""
        self._inbox.put(partial(self._watch.report, target, place))

    def listen(self, source: Source | None) -> None:
        """Hear a watch's targets on this. Call it from the thread that steps."""
        if source or self._following:
            self._watch.source = source

    @property
    def is_looking_ahead(self) -> bool:
        """Whether a new way or new reliefs are being worked out for a watch."""
        return bool(self._following and self._following.busy)

    @property
    def _watch(self) -> Following:
        if self._following is None:
            raise InputError("only a watch has targets to follow")
        return self._following

    def adapt(self) -> None:
        """Move the pads of waiting drones to where they stand, and check the plan again."""
        self._inbox.put(self._relocation.adapt)

    def mark(self, place: Position | None = None, drone: str | None = None, note: str = "") -> None:
        """Mark a sighting at a place, or else under a drone."""
        if place is None and drone not in self._pilots:
            raise InputError(f"there is no drone {drone!r}; the fleet is {', '.join(self._pilots)}")
        self._inbox.put(partial(marking.add_mark, self._context, place, drone, note))

    def change_mark(
        self, name: str, note: str | None = None, state: MarkState | None = None, add: bool = False
    ) -> None:
        """What is None stays as it is. With `add`, the note follows the one that is there."""
        state = state and MarkState(state)
        self._inbox.put(partial(marking.change_mark, self._context, name, note, state, add))

    def take_marks(self, marks: Sequence[Mark]) -> None:
        """Keep the marks of another flight in this one."""
        self._inbox.put(partial(marking.take_marks, self._context, marks))

    def follows(self, drone: str) -> bool:
        """Whether it is on a sortie of this flight. Call it from the thread that steps."""
        return drone in self._context.history.launches | self._context.history.lost

    def release(self, drone: str) -> None:
        """Give up one that is armed, and not by this flight. From the thread that steps."""
        if not self._pilots[drone].idle:
            self._pilots[drone].stop("it is armed, and not by this flight")

    def report(self) -> Report:
        """How things stand. Call it from the thread that steps, or after that has ended."""
        context = self._context
        stopped = {n: s.detail for n, s in context.states.items() if s.phase is Phase.STOPPED}
        aloft = [name for name, pilot in self._pilots.items() if pilot.aloft]
        report = report_of(context.site, context.history, context.journal.folder, aloft, stopped)
        ignored = self._following.positions.ignored if self._following else {}
        return replace(report, reports_ignored=dict(ignored))

    def _require_drone(self, drone: str | None) -> None:
        if drone is not None and drone not in self._pilots:
            raise InputError(f"there is no drone {drone!r}; the fleet is {', '.join(self._pilots)}")

    def _snapshot(self) -> Status:
        history = self._context.history
        return Status(
            plan=history.plan,
            drones=tuple(pilot.status() for pilot in self._pilots.values()),
            served=frozenset(history.served),
            wanted=len(history.promised),
            done_share=history.done_share,
            scanned=frozenset(history.scanned),
            imaged=tuple(history.imaged),
            clock_s=history.clock.now_s if history.clock else None,
            replanning=self._context.replanning,
            finished=all(pilot.idle for pilot in self._pilots.values())
            and not self._context.replanning,
            traffic=self._context.fleet.traffic,
            auto_recall=self._context.auto_recall,
            begun=history.has_launched
            or any(state.confirmed for state in self._context.states.values()),
            off_pad=self._relocation.waiting_elsewhere,
            pictures=tuple(shot.pose for shot in history.shots),
            unconfirmed_targets=frozenset(history.unconfirmed_targets),
            unconfirmed_rows=tuple(history.unconfirmed_rows),
            marks=tuple(history.marks.values()),
            offer=self._offers.offer,
            refused_look=self._offers.refused,
            following=self._following.status() if self._following else None,
        )

    def _set_auto_recall(self, on: bool) -> None:
        self._context.auto_recall = on
        armed = "is on: a drone is recalled at its point of no return"
        self._context.say(None, f"Automatic recall {armed if on else 'is off'}.")

    def _order(self, order: Order, drone: str | None) -> None:
        self._offers.see_order(drone)
        self._replanning.see_order(order)
        for pilot in self._pilots.values() if drone is None else [self._pilots[drone]]:
            pilot.order(order, to_all=drone is None)

    def _confirm(self, ticket: int) -> None:
        for state in self._context.states.values():
            if state.request and state.request.ticket == ticket:
                state.confirmed = True
                return
        self._context.say(
            None, "That launch is no longer on offer, so nothing was launched.", Level.WARNING
        )

    def _decline(self, ticket: int) -> None:
        for pilot in self._pilots.values():
            if pilot.state.request and pilot.state.request.ticket == ticket:
                pilot.stop("the launch was not confirmed")

    def _start_replanning(self, targets: Sequence[Target] | None, unconfirmed: bool) -> None:
        context = self._context
        if context.replanning:
            context.say(None, "A new plan is being made already; replan again once it is there.")
            return
        if self._following:
            targets = self._following.tracks(targets)
        pads = {
            name: place
            for name, place in self._relocation.off_their_pads().items()
            if name not in context.history.unfit and self._relocation.may_replan_from(name, place)
        }
        self._replanning.begin(targets, pads, unconfirmed)

    def _on_adopted(self) -> None:
        context = self._context
        for name, pilot in self._pilots.items():
            if pilot.state.confirmed and not pilot.aloft:
                fate = "has to be confirmed again" if context.history.queue(name) else "is off"
                text = f"the plan has changed, so its launch {fate}"
                context.say(pilot.state, text, Level.ALERT)
            pilot.start_over()
        self._offers.after_replan()
