"""Targets that keep together are forecast together, or each one's ambling would split them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import scipy

from planners.site.frame import Floats
from planners.watch.live.tracker import Drift, Tracker

NEAR_M, ALIKE_MPS = 50.0, 0.7  # to a neighbour in the same herd
MOVE_S = 60.0  # over which their courses are compared


def join_herds(trackers: Iterable[Tracker], now_s: float) -> None:
    """Give each reporting target the mean drift of its herd, or none if it is alone."""
    heard = [(tracker, drift) for tracker in trackers if (drift := tracker.drift)]
    for tracker, _ in heard:
        tracker.go_with(None)
    # A drift from a moving track and a drift over the ground cannot be averaged.
    for on_course in False, True:
        alike = [(t, drift) for t, drift in heard if t.moves_with_its_track == on_course]
        if len(alike) < 2:
            continue
        ways = np.array([t.expected(np.array([now_s, now_s + MOVE_S])) for t, _ in alike])
        xy, mps = ways[:, 0], (ways[:, 1] - ways[:, 0]) / MOVE_S
        near = (_apart(xy) < NEAR_M) & (_apart(mps) < ALIKE_MPS)
        count, herds = scipy.sparse.csgraph.connected_components(near, directed=False)
        for herd in range(count):
            members = [alike[index] for index in np.flatnonzero(herds == herd)]
            velocity_mps = np.mean([drift.velocity_mps for _, drift in members], axis=0)
            until_s = float(np.median([drift.until_s for _, drift in members]))
            for tracker, _ in members if len(members) > 1 else ():
                tracker.go_with(Drift(now_s, np.zeros(2), velocity_mps, until_s))


def _apart(rows: Floats) -> Floats:
    return np.asarray(np.linalg.norm(rows - rows[:, None], axis=2))
