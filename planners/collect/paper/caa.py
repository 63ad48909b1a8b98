"""Clusterize And Assign (Algorithm 6): a k-means cluster for each battery, solved by RSEO."""

from __future__ import annotations

import warnings

import numpy as np

from planners.collect.paper.rseo import single_sortie
from planners.search.batteries import slots
from planners.search.problem import Route, Search, Solution
from planners.search.unserved import possible_visits
from planners.search.visits import Workload

LLOYD_STEPS = 50


def cluster_and_assign(work: Workload, search: Search) -> Solution:
    from scipy.cluster.vq import kmeans2
    from scipy.optimize import linear_sum_assignment

    sensors = possible_visits(work)
    batteries = list(slots(work))[: len(np.unique(work.centres[sensors], axis=0))]
    if not batteries:
        return Solution("caa", [])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # an empty cluster only leaves a battery unused
        rng = np.random.default_rng(search.seed % 2**64)
        means, labels = kmeans2(
            work.centres[sensors], len(batteries), LLOYD_STEPS, minit="++", seed=rng
        )
    # The paper has one depot; with several, each cluster goes to a near one.
    pads = np.array([slot.navigator.start(slot.first) for slot in batteries])
    _, clusters = linear_sum_assignment(np.linalg.norm(pads[:, None] - means, axis=2))
    routes: list[Route] = []
    for slot, cluster in zip(batteries, clusters, strict=True):
        search.report(f"Routing {slot.navigator.drone.id}", len(routes) / len(batteries))
        routes.append(single_sortie(work, slot, sensors[labels == cluster]))
    return Solution("caa", routes)
