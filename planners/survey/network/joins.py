"""Two pieces of a row that are flown one after the other need no halt between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from planners.flight.performance import SAME_PLACE_M
from planners.survey.network.fleet import HALT_S, TIME, SurveyFleet
from planners.survey.network.graph import Network
from planners.survey.rows.row import Row, is_straight_on


def with_joins(net: Network, fleet: SurveyFleet, rows: Sequence[Row]) -> Network:
    """The cost of halting at a cut goes from the pieces to the legs that leave the row there."""
    if fleet.site.scenario.ideal or not rows:
        return net
    ends = scipy.spatial.KDTree(net.xy[: 2 * net.rows])
    steps = [np.diff(row.points, axis=0)[end] for row in rows for end in (0, -1)]
    moves = np.column_stack([steps, np.zeros(len(steps))])
    pairs = [
        (one, other)
        for one, other in sorted(ends.query_pairs(SAME_PLACE_M / 10))
        if one % 2 and other == one + 1 and is_straight_on(moves[one, :2], moves[other, :2])
    ]
    if not pairs:
        return net
    one, other = np.transpose(pairs)
    legs, passes = net.legs.copy(), net.passes.copy()
    before, after = moves[one], moves[other]
    for drone, navigator in enumerate(fleet.navigators):
        halts = 2 * np.column_stack(navigator.model.turns(before, after, HALT_S))
        saved = halts - np.column_stack(navigator.model.turns(before, after, 0.0))
        half = np.column_stack([saved, np.full(len(one), 2.0 * navigator.size.shoots)]) / 2
        half[:, TIME] *= 1 + net.ratios[drone]
        for end in one, other:
            passes[drone, end] -= half
            passes[drone, end ^ 1] -= half
            legs[drone, end] += half[:, None]
            legs[drone, :, end] += half[:, None]
        legs[drone, one, other] = legs[drone, other, one] = 0
    return replace(net, legs=legs, passes=passes)
