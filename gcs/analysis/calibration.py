"""Fits a drone's parameters to the flights in a telemetry log. docs/physics.md has the method."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from gcs.analysis.log_model import LoggedSortie, Unusable
from mavlink_bridge.cells import CHEMISTRIES
from mavlink_bridge.recorded import recorded_flights
from planners import Drone, InputError
from planners.flight.performance import CLIMB_OVER_HOVER
from planners.model.scenario import Wind

DEFAULT_PRESET = "arducopter-sitl"
LEAST_SAMPLES = 3
LEAST_LEANING = 20  # samples; a drone that speeds up passes through a few like them
LEAST_BATTERY_DROP = 0.3  # of a pack; its voltage tells the charge to about a tenth
PRIOR_WEIGHT_S = 0.5  # what straying from a starting value by a factor of e must gain


@dataclass(frozen=True)
class Calibration:
    before: Drone
    values: dict[str, float]
    sorties: dict[int, LoggedSortie]  # by the sortie's number in the log, from 1
    fitted: list[int]
    notes: list[str]

    @property
    def after(self) -> Drone:
        return self.before.replace(**self.values)


def calibrate_from_log(
    log: Path,
    drone: Drone | None = None,
    *,
    sysid: int | None = None,
    fit: Sequence[int] | None = None,
    wind: Wind | None = None,
) -> Calibration:
    """Fit to the sorties numbered in `fit`, or to all. `drone` gives the starting values."""
    sorties, notes = _usable_sorties(log, sysid, wind)
    if missing := sorted(set(fit or ()) - sorties.keys()):
        usable = ", ".join(map(str, sorties))
        raise InputError(" ".join([f"has no usable sortie {missing[0]}, only {usable}.", *notes]))
    fitted = sorted(set(fit or sorties))
    chosen = [sorties[number] for number in fitted]
    if drone is None:
        drone = Drone.from_dict(
            {"id": "drone", "base": "base", "altitude_m": 30, "preset": DEFAULT_PRESET}
        )
        notes.append(f"The starting values are those of the preset {DEFAULT_PRESET}.")
    values = _observed_speeds(drone, chosen)
    values |= _fitted_ramps(drone.replace(**values), chosen)
    values |= _ground_times(drone.replace(**values), chosen)
    values |= _powers(drone.replace(**values), chosen, notes)
    return Calibration(drone, {k: round(v, 3) for k, v in values.items()}, sorties, fitted, notes)


def report_lines(result: Calibration) -> Iterator[str]:
    yield f"{'':<22}{'before':>9}{'after':>9}"
    for key, value in result.values.items():
        before = getattr(result.before, key)
        yield f"{key:<22}{'-' if before is None else f'{before:g}':>9}{value:>9g}"
    errors = f"{'error before':>15}{'after':>9}"
    yield f"\n{'':<22}{'flown':>9}{errors}{'used':>9}{errors}"
    for number, sortie in result.sorties.items():
        before, after = sortie.predict(result.before), sortie.predict(result.after)
        line = f"sortie {number}, {'fitted' if number in result.fitted else 'predicted'}".ljust(22)
        for true, unit, old, new in (
            (sortie.duration_s, "s", before.duration_s, after.duration_s),
            (sortie.energy_wh, "Wh", before.energy_wh, after.energy_wh),
        ):
            if true:
                line += (
                    f"{true:.1f} {unit}".rjust(9)
                    + f"{old / true - 1:>+15.1%}{new / true - 1:>+9.1%}"
                )
        yield line
    yield from result.notes


def _usable_sorties(
    log: Path, sysid: int | None, wind: Wind | None
) -> tuple[dict[int, LoggedSortie], list[str]]:
    try:
        flights = recorded_flights(log)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if not flights:
        raise InputError("holds no whole flight from arming to disarming; is it a .tlog?")
    if sysid is None and len(flights) == 1:
        (sysid,) = flights
    if sysid not in flights:
        raise InputError(
            f"holds flights of system {', '.join(map(str, flights))}; choose with --sysid"
        )
    sorties, notes = {}, []
    for number, flight in enumerate(flights[sysid], start=1):
        try:
            sorties[number] = LoggedSortie(flight, wind)
        except Unusable as reason:
            notes.append(f"Sortie {number} is skipped: {reason}.")
    if not sorties:
        raise InputError(" ".join(["holds no usable sortie.", *notes]))
    return sorties, notes


def _observed_speeds(drone: Drone, sorties: list[LoggedSortie]) -> dict[str, float]:
    """Steady speeds can be read straight off the telemetry."""
    climbs = [fix.climb_mps for sortie in sorties for fix in sortie.climb]
    descent = [fix for sortie in sorties for fix in sortie.descent]
    samples = {
        "climb_mps": (climbs, 85),
        "descent_mps": (
            [-f.climb_mps for f in descent if f.altitude_m > drone.land_slow_m + 2],
            70,
        ),
        "land_mps": (
            [-f.climb_mps for f in descent if 0.5 < f.altitude_m < drone.land_slow_m - 2],
            50,
        ),
    }
    values = {
        key: max(float(np.percentile(seen, percentile)), 0.1)
        for key, (seen, percentile) in samples.items()
        if len(seen) >= LEAST_SAMPLES
    }
    # Only a leg that is long enough to reach the speed asked for can show that it is not reached.
    limits_mps = [r.peak_mps for r in sorties if r.peak_mps < 0.95 * r.asked_mps and r.sustained]
    fastest_mps = max(sortie.peak_mps for sortie in sorties)
    if not sorties[0].wind and (limits_mps or fastest_mps > drone.top_speed_mps):
        values["top_speed_mps"] = fastest_mps
    return values


def _fitted_ramps(drone: Drone, sorties: list[LoggedSortie]) -> dict[str, float]:
    start = {"accel_mps2": drone.accel_mps2, "jerk_mps3": drone.jerk_mps3}

    def values(logs: np.typing.NDArray[np.float64]) -> dict[str, float]:
        scaled = np.clip(np.array(list(start.values())) * np.exp(logs), 0.1, 100)
        return dict(zip(start, scaled.tolist(), strict=True))

    def errors_s(logs: np.typing.NDArray[np.float64]) -> np.typing.NDArray[np.float64]:
        trial = drone.replace(**values(logs))
        return np.concatenate(
            [*(sortie.leg_errors_s(trial) for sortie in sorties), PRIOR_WEIGHT_S * logs]
        )

    return values(
        least_squares(errors_s, np.zeros(len(start)), bounds=(-2.5, 2.5), loss="soft_l1").x
    )


def _ground_times(drone: Drone, sorties: list[LoggedSortie]) -> dict[str, float]:
    """What is left over before the first leg, and then in all, is time on the ground."""
    early_s = float(np.mean([sortie.takeoff_error_s(drone) for sortie in sorties]))
    drone = drone.replace(spool_up_s=max(drone.spool_up_s - early_s, 0.0))
    late_s = float(np.mean([r.predict(drone).duration_s - r.duration_s for r in sorties]))
    return {"spool_up_s": drone.spool_up_s, "shutdown_s": max(drone.shutdown_s - late_s, 0.0)}


def _powers(drone: Drone, sorties: list[LoggedSortie], notes: list[str]) -> dict[str, float]:
    """Medians give the ratios between the three powers; the energy used gives their level."""
    sorties = [sortie for sortie in sorties if sortie.energy_wh]
    if not sorties:
        notes.append("The log has no battery current, so the powers stay as they were.")
        return {}
    aloft = [(s, sortie) for sortie in sorties for s in sortie.flight.power if s.fix.altitude_m > 2]
    level = [(s, sortie) for s, sortie in aloft if abs(s.fix.climb_mps) < 0.3]

    def median_w(samples: list[float], otherwise_w: float) -> float:
        return max(float(np.median(samples)), 1.0) if len(samples) >= LEAST_SAMPLES else otherwise_w

    cruise_w = median_w(
        [s.power_w for s, r in level if s.fix.speed_mps > 0.9 * r.peak_mps], drone.cruise_w
    )
    hover_w = median_w(
        [s.power_w for s, _ in level if s.fix.speed_mps < 1],
        cruise_w * drone.hover_w / drone.cruise_w,
    )
    climbing = [s.power_w for s, _ in aloft if s.fix.climb_mps > 0.8 * drone.climb_mps]
    powers_w = {
        "hover_w": hover_w,
        "cruise_w": cruise_w,
        "climb_w": median_w(climbing, hover_w * CLIMB_OVER_HOVER),
    }
    lean = {}
    if (
        len(leaning := [s.power_w for s, r in level if r.leans_fully(s.fix, drone)])
        >= LEAST_LEANING
    ):
        lean["top_speed_power_ratio"] = float(np.clip(np.median(leaning) / hover_w, 1, 5))
    used_wh = sum(sortie.energy_wh for sortie in sorties)
    for _ in range(3):  # one round is exact unless hover_w_per_m adds a part that is not scaled
        predicted_wh = sum(
            sortie.predict(drone.replace(**powers_w, **lean)).energy_wh for sortie in sorties
        )
        powers_w = {key: power_w * used_wh / predicted_wh for key, power_w in powers_w.items()}
    flown_mps = float(np.mean([sortie.peak_mps for sortie in sorties]))
    if abs(flown_mps / drone.cruise_mps - 1) > 0.15:
        notes.append(
            f"cruise_w was measured at {flown_mps:.1f} m/s, "
            f"but the drone is set to {drone.speed_mps:g}."
        )
    return powers_w | lean | _battery(drone, sorties, notes)


def _battery(drone: Drone, sorties: list[LoggedSortie], notes: list[str]) -> dict[str, float]:
    """By the fall in voltage. The percentage would only repeat the capacity that was typed in."""
    chemistry, used_wh, drop = CHEMISTRIES[drone.chemistry], 0.0, 0.0
    for sortie in sorties:
        # Just landed, it has not yet recovered, which errs towards a smaller battery.
        before, after = sortie.flight.volts_before, sortie.flight.volts_after
        if not (before and after):
            continue
        cells = drone.cells or chemistry.cell_counts(before)[0]
        fall = chemistry.share(before / cells) - chemistry.share(after / cells)
        if fall >= LEAST_BATTERY_DROP:
            used_wh, drop = used_wh + sortie.energy_wh, drop + fall
    if not drop:
        notes.append(
            "The voltage fell too little to measure the battery; "
            "make sure that battery_wh is its true size."
        )
        return {}
    notes.append(f"battery_wh is from the fall in voltage, on a typical {drone.chemistry} curve.")
    return {"battery_wh": used_wh / drop}
