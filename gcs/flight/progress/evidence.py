"""Puts in the journal the work that a sortie's telemetry shows as done."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np

from gcs.flight.context import Context, DroneState
from gcs.flight.history import Launch
from gcs.flight.history.trail import Post
from gcs.flight.progress.feedback import Feedback
from gcs.flight.progress.follower import Follower
from gcs.flight.progress.tally import Span, Verdict
from gcs.flight.status import Level
from planners.flight.mission_size import is_imaging

LEAST_SHARE = 0.02


class Evidence:
    def __init__(
        self,
        context: Context,
        state: DroneState,
        launch: Launch,
        follower: Follower,
        feedback: Feedback | None,
    ) -> None:
        self._context, self._state, self._launch, self._follower = context, state, launch, follower
        # A sensor is read by radio and a watch films, so there no picture proves anything.
        judged = context.site.scenario.job.kind not in ("collect", "watch")
        self._tally = feedback.tally if feedback and judged else None
        self._unheard = Verdict.NOT_CONFIRMED if judged and not feedback else Verdict.CONFIRMED
        self._flown: list[int] = []  # the track bears these out, and their pictures are awaited
        self.unpictured = 0
        self._part_row: tuple[int, float] | None = None
        self._left_post: int | None = None

    @property
    def missed(self) -> int:
        """How many of the sortie's stops and rows have not been shown as done."""
        return self._launch.undone

    @property
    def awaits_pictures(self) -> bool:
        return bool(self._flown)

    def close(self) -> None:
        """No more is to be heard. Silence excuses a picture only where the link was down."""
        for index in self._flown if self._tally else ():
            assert self._tally
            row = is_imaging(self._launch.sortie.path[index].do)
            heard = self._follower.watched(index + row)
            verdict = Verdict.MISSING if heard else Verdict.NOT_CONFIRMED
            self._tally.settle(self._tally.slots.span[index][1], verdict)
        if self._flown:
            self.credit(on_mission=False)

    def credit(self, on_mission: bool) -> None:
        follower = self._follower
        self._flown += [index for index in follower.newly_done() if index not in self._launch.done]
        while self._flown and (not self._tally or self._tally.is_settled(self._flown[0])):
            if self._record(index := self._flown.pop(0)):
                self._write("done", point=index)
            else:
                self.unpictured += 1
        if on_mission and follower.next_point - 1 in follower.rows.firsts:
            first = follower.next_point - 1
            self._part_row = first, follower.rows.share(first, follower.place)

    def credit_the_unfinished(self) -> None:
        """A row or a post that was left halfway still counts for as far as it went."""
        if (
            self._part_row
            and self._part_row[0] not in self._launch.done
            and self._part_row[1] > LEAST_SHARE
        ):
            self._record_row(*self._part_row)
        self._part_row = None
        index, path = self._follower.next_point, self._launch.sortie.path
        if (
            index != self._left_post
            and index < len(path)
            and any(action.action == "watch" for action in path[index].do)
        ):
            self._left_post = index
            self._record_post(index, whole=False)

    def _record(self, index: int) -> bool:
        """False if a picture is missing."""
        context, actions, watched = (
            self._context,
            self._launch.sortie.path[index].do,
            self._follower.watched(index),
        )
        if is_imaging(actions):
            return self._record_row(index, 1.0)
        verdict = self._tally.at_stop(index) if self._tally else self._unheard
        if verdict is Verdict.MISSING:
            names = ", ".join(action.target or "" for action in actions)
            context.say(self._state, f"took no picture of {names}", Level.WARNING)
            return False
        confirmed = verdict is Verdict.CONFIRMED
        if any(action.action == "watch" for action in actions):
            self._record_post(index, whole=True)
        for action in actions:
            if action.action == "scan":
                self._write("scanned", target=action.target, confirmed=confirmed)
            elif action.action in ("inspect", "collect") and not context.history.confirmed.get(
                ("served", action.target or "")
            ):
                self._serve(action.target, watched, confirmed)
        return True

    def _serve(self, target: str | None, watched: bool, confirmed: bool = True) -> None:
        targets = self._context.history.plan.scenario.targets
        data_mb = next((t.data_mb for t in targets if t.id == target), None)
        data = {"data_mb": data_mb} if data_mb else {}
        self._write("served", target=target, watched=watched, confirmed=confirmed, **data)
        how = "" if watched else " (by the autopilot's count, while out of contact)"
        how += "; its picture is not confirmed" * (not confirmed)
        self._context.say(self._state, f"served {target}{how}")

    def _record_row(self, first: int, share: float) -> bool:
        start, end = self._follower.forecast.points[first : first + 2]
        spans = self._tally.along_row(first) if self._tally else [Span(0, 1, self._unheard)]
        for begin, stop, verdict in spans:
            if verdict is not Verdict.MISSING and begin < share:
                stretch = start + np.outer([begin, min(stop, share)], end - start)
                ends = self._context.site.frame.lat_lon(stretch).round(8).tolist()
                self._write("imaged", ends=ends, confirmed=verdict is Verdict.CONFIRMED)
        return bool(spans) and all(span.verdict is not Verdict.MISSING for span in spans)

    def _record_post(self, index: int, whole: bool) -> None:
        context, launch = self._context, self._launch
        if not (stay := self._follower.stay_s(index, whole)):
            return
        point, (from_s, to_s) = launch.sortie.path[index], (launch.clock_s + s for s in stay)
        post = Post(
            point.lat, point.lon, launch.sortie.altitude_m, round(from_s, 1), round(to_s, 1)
        )
        self._write("post", post=asdict(post))
        if not launch.sortie.is_paced:  # whose stops are only pauses
            context.say(self._state, f"held its post from {from_s:.0f} s to {to_s:.0f} s")

    def _write(self, event: str, **fields: object) -> None:
        self._context.journal.write(event, drone=self._state.drone.id, **fields)
