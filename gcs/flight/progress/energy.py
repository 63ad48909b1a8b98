"""The live forecast: the battery at landing, and the time left to turn back."""

from __future__ import annotations

import numpy as np

from gcs.flight.context import Context, DroneState
from gcs.flight.history import Launch
from gcs.flight.progress.follower import Follower
from gcs.flight.progress.gauge import Gauge
from gcs.flight.progress.homeward import Homeward
from gcs.flight.status import Outlook, Phase
from mavlink_bridge.telemetry import Telemetry
from planners.scheduling.rerouting.aloft import work_ends
from planners.scheduling.rerouting.look import look_points

ROUNDING = 0.01
SLACK = 0.03  # a plan may run to the very reserve
CLEAR_EXCESS = 1.08
PRIOR_SHARE = 0.15  # early in a flight, the plan says more than a few percent of evidence
RECALL_S = 10.0  # of hovering, to stop and be given the way home


class EnergyForecast:
    def __init__(
        self, context: Context, state: DroneState, launch: Launch, follower: Follower
    ) -> None:
        self._state, self._launch, self._follower = state, launch, follower
        self._site, self._journal = context.site, context.journal
        self._appetite = 1.0  # what it uses, over what the model does
        self.gauge = Gauge(state.drone, launch)
        self.outlook: Outlook | None = None
        self.follow()

    def follow(self) -> None:
        """Forecast along the sortie as it now is."""
        flight = self._follower.forecast
        self._timeline, self._hover_w = flight.timeline, flight.model.hover_w
        self._homeward = Homeward(self._site, flight)
        self._recall_wh = RECALL_S * self._hover_w / 3600
        self._work_ends = work_ends(self._launch.sortie.path)

    @property
    def spare_wh(self) -> float:
        return self._spare_wh(self.gauge.share)

    @property
    def share_per_wh(self) -> float:
        return self._appetite / self.gauge.size_wh

    def look(self, telemetry: Telemetry, placed: bool, coming_down: bool) -> Outlook:
        """`placed` says that how far it has come along its route is known."""
        state, follower, launch = self._state, self._follower, self._launch
        on_course = placed and state.phase in (Phase.FLYING, Phase.HOLDING)
        on_course &= launch.stored in ("sortie", "part")
        flown_s = telemetry.fix.boot_s - launch.boot_s if telemetry.fix else 0
        modelled_wh = flown_s * self._timeline.energy_wh / self._timeline.duration_s
        if on_course:  # time that the plan does not account for was spent in a hover
            extra_s = max(flown_s - follower.plan_clock_s, 0)
            modelled_wh = follower.planned_wh + extra_s * self._hover_w / 3600
        share = self.gauge.read(telemetry, state.settings, modelled_wh)
        if self.gauge.sag_volts != launch.sag_volts:  # a restarted station could not learn it again
            self._journal.write("sag", drone=state.drone.id, volts=self.gauge.sag_volts)
        used, size_wh = launch.battery_share - share - ROUNDING, self.gauge.size_wh
        self._appetite = max((used + PRIOR_SHARE) / (modelled_wh / size_wh + PRIOR_SHARE), 1)
        planned_share = launch.battery_share - follower.planned_wh / state.drone.battery_wh
        state.planned_share = planned_share if on_course else None
        if on_course:
            self.outlook = self._on_course(share)
        elif placed and state.phase in (Phase.RECALLED, Phase.RETURNING, Phase.HOLDING):
            holding = state.phase is Phase.HOLDING
            hover_s = self._hover_left_s(share) if holding else None
            self.outlook = Outlook(share, self._after(share, self._home_wh()), hover_s)
        elif state.phase is Phase.TAKEN_OVER and not coming_down:
            self.outlook = self._under_its_pilot(share)
        else:
            self.outlook = Outlook(share)
        return self.outlook

    def part_that_fits(self) -> list[int]:
        """The points, from the next on, at which work ends and it can still get home."""
        spare_wh = self._spare_wh(self.gauge.share) + self._follower.planned_wh - self._recall_wh
        needs_wh = self._timeline.used_wh + self._homeward.from_points_wh
        ahead = self.work_ahead()
        last = max((index for index in ahead if needs_wh[index] <= spare_wh), default=-1)
        return [index for index in ahead if index <= last]

    def work_ahead(self) -> list[int]:
        return [index for index in self._work_ends if self._follower.next_point <= index]

    def _on_course(self, share: float) -> Outlook:
        end_wh, reserve = self._timeline.energy_wh, self._state.drone.reserve
        landing = self._after(share, end_wh - self._follower.planned_wh)
        path, index = self._launch.sortie.path, self._follower.next_point
        has_work = bool(self.work_ahead()) or bool(look_points(path, index))
        # Only a clear excess gets the benefit of no doubt.
        hungry = self._appetite > CLEAR_EXCESS and self._state.phase is Phase.FLYING
        falls_short = landing < reserve + (SLACK if hungry else -SLACK)
        turn_back_s = None
        if self._state.phase is Phase.HOLDING:
            turn_back_s = self._hover_left_s(share)
        elif has_work and landing < reserve - SLACK:
            turn_back_s = self._route_left_s(share)
        return Outlook(share, landing, turn_back_s, falls_short, has_work)

    def _under_its_pilot(self, share: float) -> Outlook:
        follower = self._follower
        next_point = min(follower.next_point, len(self._launch.sortie.path) - 1)
        home_wh = self._homeward.from_place_wh(follower.place, next_point)
        hover_s = max((self._spare_wh(share) - home_wh) * 3600 / self._hover_w, 0)
        return Outlook(share, self._after(share, home_wh), hover_s)

    def _after(self, share: float, modelled_wh: float) -> float:
        return float(share - modelled_wh * self._appetite / self.gauge.size_wh)

    def _spare_wh(self, share: float) -> float:
        """Above the reserve, as the model counts energy."""
        return (share - self._state.drone.reserve) * self.gauge.size_wh / self._appetite

    def _home_wh(self) -> float:
        return self._homeward.from_place_wh(self._follower.place, self._follower.next_point)

    def _hover_left_s(self, share: float) -> float:
        spare_wh = self._spare_wh(share) - self._home_wh() - self._recall_wh
        return max(spare_wh * 3600 / self._hover_w, 0)

    def _route_left_s(self, share: float) -> float | None:
        """When, as it flies on, what it has used and what it needs to get home meet the reserve."""
        timeline, follower = self._timeline, self._follower
        on_leaving_wh = timeline.used_wh + self._homeward.from_points_wh - follower.planned_wh
        hovers_wh = (timeline.leave_s - timeline.arrive_s) * self._hover_w / 3600
        times_s = np.column_stack([timeline.arrive_s, timeline.leave_s]).ravel()
        needs_wh = np.column_stack([on_leaving_wh - hovers_wh, on_leaving_wh]).ravel()
        ahead = times_s > follower.plan_clock_s
        times_s = np.append(0, times_s[ahead] - follower.plan_clock_s)
        needs_wh = np.maximum.accumulate(np.append(self._home_wh(), needs_wh[ahead]))
        spare_wh = self._spare_wh(share) - self._recall_wh
        return float(np.interp(spare_wh, needs_wh, times_s)) if spare_wh < needs_wh[-1] else None
