"""Builds the kernels' arrays for time: each drone's pace and turnaround, the pilots and packs."""

from __future__ import annotations

import math

import numpy as np

from planners.search.compiling import Table
from planners.search.engine.kernels import arrays
from planners.search.visits import Workload


def encode_timing(
    work: Workload, drones: Table, demands: Table, routes: Table, run: Table
) -> Table:
    """Fills in the tables that are given, and returns the slots as committed sorties leave them."""
    navigators, timetable = work.problem.navigators, work.problem.timetable()
    fastest_mps = max(navigator.model.speed_mps for navigator in navigators)
    drones["turn"] = np.argsort([-n.allocation.altitude_m for n in navigators], kind="stable")
    for k, navigator in enumerate(navigators):
        drone, model, spec = drones[k], navigator.model, navigator.drone
        drone["fixed_s"] = model.takeoff().time_s + model.landing().time_s
        drone["fixed_wh"], drone["ready_s"] = navigator.fixed_wh, timetable.ready_s[spec.id]
        drone["swap_s"], drone["recharge_ratio"] = spec.swap_s, spec.recharge_ratio
        drone["worth"] = (1 + model.speed_mps / fastest_mps) / 2
        pace = routes["pace"][k :: len(navigators)] = 3600 / spec.cruise_w
        demands[k]["extra_s"] = work.holds_wh(navigator) * (3600 / model.hover_w - pace)
        routes["ferries"][k] = navigator.changes_base and work.problem.first_round(navigator) == 1
    run["gap_s"], run["pilots"] = timetable.gap_s, len(timetable.pilots_s)
    slots = [(free_s, 0.0) for free_s in timetable.pilots_s] or [(0.0, 0.0)]
    slots += [(0.0, 0.0)] * (len(timetable.pilots_s) == 1)  # one slot means none is shared
    for name, stock in timetable.stocks.items():
        own = [k for k, navigator in enumerate(navigators) if navigator.drone.battery == name]
        if len(stock.full) >= len(own) * len(routes) // len(navigators):
            continue
        drones["first_pack"][own] = len(slots)
        # A pack or a charger that is never free stands for having none.
        packs = [(0.0, arrays.FULL)] * len(stock.full) + list(stock.used.values())
        slots += packs or [(math.inf, 0.0)]
        drones["first_charger"][own] = len(slots)
        slots += [(0.0, 0.0)] * min(stock.battery.chargers, len(packs)) or [(math.inf, 0.0)]
        drones["end_slot"][own] = len(slots)
        for k in own:
            full_wh = navigators[k].drone.battery_wh
            drones["charge_s_per_wh"][k] = (stock.battery.charge_s or 0) / full_wh
    table = np.zeros(len(slots), arrays.SLOT)
    table["first_free_s"], table["first_needed_s"] = np.transpose(slots)
    return table
