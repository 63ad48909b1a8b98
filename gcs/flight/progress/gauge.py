"""The charge of a pack in flight: by the vehicle's count, held down by what its voltage shows."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from statistics import median, median_high

from gcs.flight.battery import Pack
from gcs.flight.history import Launch
from mavlink_bridge import Settings
from mavlink_bridge.telemetry import Telemetry
from planners import Drone

LEARNING_SHARE = 0.12  # the first part of a pack, in which the count cannot be far out yet
STEEP_SHARE = 0.6  # above it, voltage tells the charge well
SAMPLES = 5
LEVEL_MPS = 0.5
USUAL_CLIMB_LOAD = 1.1  # as on ArduCopter SITL; a plan allows for more


class Gauge:
    def __init__(self, drone: Drone, launch: Launch) -> None:
        self._drone, self._launch = drone.replace(cells=launch.cells or drone.cells), launch
        self._sags_volts: list[float] = []
        self._climb_sags_volts: list[float] = []
        self._fading = 0.0  # what it loses unseen, for each share that is counted
        self._learning = launch.sag_volts is None
        self._recent_volts: deque[float] = deque(maxlen=SAMPLES)
        self.sag_volts = launch.sag_volts  # of a cell, once it has been learnt
        self.pack: Pack | None = None
        self.share = self.lowest_share = launch.battery_share
        self.size_wh = drone.battery_wh

    def read(self, telemetry: Telemetry, settings: Settings | None, modelled_wh: float) -> float:
        """`modelled_wh` stands in for the count on a vehicle that measures only voltage."""
        launch, volts = self._launch, telemetry.battery_volts
        self.pack = Pack.of(self._drone, settings, volts)
        self.size_wh = (self.pack and self.pack.nominal_wh) or self._drone.battery_wh
        if telemetry.battery_share is None:
            self.size_wh = min(self.size_wh, self._drone.battery_wh)
            share = launch.battery_share - modelled_wh / self.size_wh
        else:
            share = telemetry.battery_share - launch.overcount
        if self.pack and volts:
            if self._learning and telemetry.fix:
                self._learn_sag(self.pack, volts, share, telemetry.fix.climb_mps)
            share = self._held_down(self.pack, volts, share)
        self.share = max(share, 0)
        self.lowest_share = min(self.lowest_share, self.share)
        return self.share

    def _learn_sag(self, pack: Pack, volts: float, counted: float, climb_mps: float) -> None:
        """A curve is flat where it matters, so this pack's own sag under load is learnt first."""
        # Later on, a count that is too high would pass for sag, and less of it is believed.
        early = self._launch.battery_share - counted < LEARNING_SHARE
        most_volts = pack.chemistry.sag_volts * (2 if early else 0.5)
        sag_volts = min(max(pack.chemistry.volts(counted) - volts / pack.cells, 0), most_volts)
        if early and climb_mps >= LEVEL_MPS and len(self._climb_sags_volts) < SAMPLES:
            # This stands if its first level flight is not heard.
            self._climb_sags_volts.append(sag_volts / self._load(climb_mps))
            self.sag_volts = median_high(self._climb_sags_volts)
        elif abs(climb_mps) < LEVEL_MPS and (early or self.sag_volts is None):
            self._sags_volts.append(sag_volts)
        if len(self._sags_volts) == SAMPLES:
            self.sag_volts, self._learning = median(self._sags_volts), False

    def _load(self, climb_mps: float) -> float:
        """The power of a climb over that of a hover."""
        drone = self._drone
        full = drone.climb_w / drone.hover_w if drone.climb_w else USUAL_CLIMB_LOAD
        return 1 + max(full - 1, 0) * min(climb_mps / drone.climb_mps, 1)

    def _held_down(self, pack: Pack, volts: float, counted: float) -> float:
        """The further the voltage belies the count, the less benefit of the doubt that gets."""
        if self.sag_volts is not None:
            pack = replace(pack, chemistry=replace(pack.chemistry, sag_volts=self.sag_volts))
        self._recent_volts.append(volts)  # the best of them, since a gust draws it down
        volts = max(self._recent_volts)
        most = pack.most_share(volts, loaded=True)
        likely = pack.share_at_rest(volts + pack.cells * pack.chemistry.sag_volts)
        used = max(self._launch.battery_share - counted, 0)
        if most < counted and likely > STEEP_SHARE and used > LEARNING_SHARE:
            # The flat of the curve that follows would hide what has been seen here.
            self._fading = max(self._fading, (counted - likely) / used)
        return min(counted - self._fading * used, max(most - (counted - most), likely))
