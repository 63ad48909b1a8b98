"""When and where a flight's pictures were taken, from its journal."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely

from gcs.flight.history import History
from gcs.flight.history.journal import JOURNAL_NAME, read_records
from gcs.flight.history.shots import Shot, ground_shown
from mavlink_bridge import Picture
from planners import InputError, Sortie, load_plan
from planners.flight.pictures import runs
from planners.site.site import Site

AT_STOP_M = 6.0
MOST_BETWEEN = 400  # unheard pictures in a row; more is a count that jumped
EVEN = 0.05  # how far a gap may be from a whole number of trigger distances, as a share


@dataclass(frozen=True)
class Sighting:
    target: str
    action: str
    distance_m: float  # along the ground
    in_frame: bool | None  # not known without a camera


@dataclass(frozen=True)
class Exposure:
    drone: str
    round: int
    picture: Picture
    confirmed: bool = True  # otherwise its time and place lie between its neighbours'
    sightings: tuple[Sighting, ...] = ()


@dataclass
class Exposures:
    by_drone: dict[str, list[Exposure]] = field(default_factory=dict)
    unplaced: int = 0  # counted by an autopilot, but neither heard nor on a straight row


def read_exposures(folder: Path) -> Exposures:
    """It takes no lock, so the pictures of one battery can be tagged while the next is flown."""
    records, found = list(read_records(folder)), Exposures()
    try:
        history = History(load_plan(folder / Path(records[1]["file"]).name))
        site = Site(history.plan.scenario)
        for record in records[2:]:
            if record["event"] == "plan":
                history.adopt(load_plan(folder / Path(record["file"]).name), record["flying"])
                site = Site(history.plan.scenario)
                continue
            history.apply(record)
            if record["event"] == "picture":
                launch = history.launches[record["drone"]]
                _add(found, site, launch.sortie, launch.shots[-2:])
    except (LookupError, TypeError, StopIteration):
        raise InputError(f"{folder / JOURNAL_NAME}: its records do not fit together") from None
    if not found.by_drone:
        raise InputError(f"{folder}: no drone of this flight reported a picture with its time")
    return found


def _add(found: Exposures, site: Site, sortie: Sortie, shots: list[Shot]) -> None:
    shot = shots[-1]
    between = _between(site, sortie, *shots) if len(shots) > 1 and shot.lost_before else []
    found.unplaced += shot.lost_before - len(between) + (shot.picture.utc_s is None)
    if shot.picture.utc_s is not None:
        own = found.by_drone.setdefault(sortie.drone, [])
        own += [Exposure(sortie.drone, sortie.round, picture, False) for picture in between]
        own.append(
            Exposure(sortie.drone, sortie.round, shot.picture, True, _sightings(site, sortie, shot))
        )


def _between(site: Site, sortie: Sortie, before: Shot, after: Shot) -> list[Picture]:
    """Unheard pictures lie evenly between two heard ones that are as far apart as that takes."""
    one, other, gaps = before.picture, after.picture, after.lost_before + 1
    start, end = site.frame.xys([one, other])
    step_m = float(np.linalg.norm(end - start)) / gaps
    even = any(abs(step_m / run.trigger_m - 1) < EVEN for run in runs(site.scenario, sortie))
    if not even or gaps > MOST_BETWEEN or one.utc_s is None or other.utc_s is None:
        return []
    ends = [
        [*start, one.utc_s, one.altitude_m, one.amsl_m],
        [*end, other.utc_s, other.altitude_m, other.amsl_m],
    ]
    return [
        replace(
            other,
            count=one.count + number,
            utc_s=utc_s,
            altitude_m=round(altitude_m, 2),
            amsl_m=round(amsl_m, 2),
            **site.frame.position((x, y)).to_dict(),
        )
        for number, (x, y, utc_s, altitude_m, amsl_m) in enumerate(
            np.linspace(ends[0], ends[1], gaps + 1)[1:-1].tolist(), start=1
        )
    ]


def _sightings(site: Site, sortie: Sortie, shot: Shot) -> tuple[Sighting, ...]:
    """The targets of the stop at which it was taken."""
    if not (stops := [point for point in sortie.path if any(a.target for a in point.do)]):
        return ()
    xy = site.frame.xy(shot.picture)
    gaps_m = np.linalg.norm(site.frame.xys(stops) - xy, axis=1)
    if gaps_m.min() > AT_STOP_M:
        return ()
    shown, sightings = ground_shown(site, [shot.pose])[0], []
    for action in stops[int(gaps_m.argmin())].do:
        place = site.targets[action.target or ""][1]
        in_frame = None if shown.is_empty else bool(shown.intersects(shapely.Point(place)))
        away_m = round(float(np.linalg.norm(place - xy)), 1)
        sightings.append(Sighting(action.target or "", action.action, away_m, in_frame))
    return tuple(sightings)
