"""A sortie's way, measured in the pictures that it is to take."""

from __future__ import annotations

import numpy as np

from planners import Scenario, Sortie
from planners.flight.mission_size import takes_picture
from planners.flight.pictures import runs
from planners.site.frame import Floats, nearest_shares

NEAR_M, NEAR_RADII = 5.0, 2.5  # how far from its place a picture may be taken
DRIFT_M = 2.0


class PictureSlots:
    """A stop counts as one, and so does the start of a row, and each trigger distance on it."""

    def __init__(self, scenario: Scenario, sortie: Sortie, points: Floats) -> None:
        found = runs(scenario, sortie)
        steps_m = {leg: run.trigger_m for run in found for leg in range(run.first, run.last)}
        begins = {run.first for run in found} - {run.last for run in found}
        lengths_m = np.linalg.norm(np.diff(points[:, :2], axis=0), axis=1)
        self.span: dict[int, tuple[float, float]] = {}  # by the point of a stop, or a leg's first
        slot = 0.0
        for index, point in enumerate(sortie.path):
            if index in steps_m:
                slot += index in begins
                self.span[index] = slot, (slot := slot + lengths_m[index] / steps_m[index])
            elif takes_picture(point.do):
                self.span[index] = (slot := slot + 1), slot
        self.slack = 0.45 + DRIFT_M / min(steps_m.values(), default=np.inf)
        self._near_m = max(NEAR_M, NEAR_RADII * scenario.drone(sortie.drone).corner_radius_m)
        self._tasks = np.array(list(self.span), dtype=int)
        self._spans = np.reshape(list(self.span.values()), (-1, 2))
        self._starts = points[self._tasks, :2]
        self._legs = points[self._tasks + np.isin(self._tasks, list(steps_m)), :2] - self._starts

    def of_picture(self, xy: Floats, expected: float) -> float | None:
        """Where work lies close together, the count of pictures tells which is meant."""
        shares, gaps_m = self._nearest(xy)
        slots = self._spans[:, 0] + shares * np.ptp(self._spans, axis=1)
        errors = np.where(gaps_m <= self._near_m, np.abs(slots - expected) + gaps_m / 5, np.inf)
        return float(slots[errors.argmin()]) if np.isfinite(errors).any() else None

    def is_off_first_row_start(self, xy: Floats) -> bool:
        """False if the work does not begin with a row."""
        begins_with_row = len(self._tasks) and self._legs[0].any()
        return bool(begins_with_row and np.linalg.norm(xy - self._starts[0]) > self._near_m)

    def reached(self, next_point: int, xy: Floats) -> float:
        """By a drone that is here, on its way to this point."""
        task = int(np.searchsorted(self._tasks, next_point)) - 1
        if task < 0:
            return 0.0
        share = self._nearest(xy)[0][task] if self._tasks[task] == next_point - 1 else 1.0
        return float(self._spans[task, 0] + share * np.ptp(self._spans[task]))

    def _nearest(self, xy: Floats) -> tuple[Floats, Floats]:
        shares = nearest_shares(xy - self._starts, self._legs)
        return shares, np.linalg.norm(self._starts + shares[:, None] * self._legs - xy, axis=1)
