"""Changes to a scenario. Each returns a new, validated one or raises `InputError`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

from gcs.station import hangar
from gcs.ui.state.jobs import JOBS, NEW_SWATH_M
from gcs.ui.state.stocks import with_stocks
from planners import InputError, Scenario, Zone
from planners.model.degrees import wrapped_deg
from planners.site.pads import NEAR_BASE_M, metres_between

LatLon = tuple[float, float]

NEW_DRONE = {"endurance_min": 20, "altitude_m": 30, "swap_s": 60}
POINT_SECTIONS = "targets", "bases", "sites", "last_known"
_PREFIXES = {"bases": "base", "drones": "d", "targets": "t", "areas": "area", "no_fly": "zone"}


@dataclass(frozen=True)
class Item:
    """An entry of a scenario; for a shape or a track, perhaps one of its corners.

    Besides the scenario's lists, a section is `scenario`, `job`, `boundary`, `sites` or
    `last_known`.
    """

    section: str
    index: int = 0
    corner: int | None = None

    def of(self, scenario: Scenario) -> Any:
        return entries(scenario, self.section)[self.index]

    @property
    def whole(self) -> Item:
        return Item(self.section, self.index)


def entries(scenario: Scenario, section: str) -> Sequence[Any]:
    match section:
        case "scenario":
            return [scenario]
        case "job":
            return [scenario.job]
        case "boundary":
            return [Zone(id="boundary", geometry=scenario.boundary)] if scenario.boundary else []
        case "sites":
            return getattr(scenario.job, "station_sites", None) or ()
        case "last_known":
            place = scenario.likelihood and scenario.likelihood.last_known
            return [place] if place else []
    return tuple(getattr(scenario, section))


def with_entries(scenario: Scenario, section: str, new: Sequence[Any]) -> Scenario:
    match section:
        case "scenario":
            return Scenario.from_dict(new[0])
        case "job":
            return scenario.replace(job=new[0])
        case "boundary":
            return scenario.replace(boundary=Zone.from_dict(new[-1]).geometry if new else None)
        case "sites":
            return scenario.replace(job=scenario.job.replace(station_sites=new or None))
        case "last_known":
            return with_likelihood(scenario, last_known=new[-1] if new else None)
    return scenario.replace(**{section: new})


def with_likelihood(scenario: Scenario, **changes: Any) -> Scenario:
    assert scenario.likelihood
    likelihood = scenario.likelihood.replace(**changes)
    return scenario.replace(job=scenario.job.replace(likelihood=likelihood))


def set_last_known(scenario: Scenario, place: LatLon) -> Scenario:
    """One that is placed again keeps its rings."""
    kept: dict[str, Any] = next((old.to_dict() for old in entries(scenario, "last_known")), {})
    return with_likelihood(scenario, last_known=kept | position(place))


def position(place: LatLon) -> dict[str, Any]:
    return {"lat": round(place[0], 7), "lon": round(wrapped_deg(place[1]), 7)}


def add_base(scenario: Scenario, place: LatLon) -> Scenario:
    return with_a_fleet(append(scenario, "bases", [position(place)]))


def with_a_fleet(scenario: Scenario) -> Scenario:
    """The first base comes with the fleet of the last job, or else with one drone."""
    if scenario.drones:
        return scenario
    known = [keys | {"base": scenario.bases[-1].id} for keys in hangar.last_fleet()]
    try:
        return scenario.replace(drones=known) if known else add_drone(scenario)
    except InputError:  # the memory was edited by hand
        return add_drone(scenario)


def add_site(scenario: Scenario, place: LatLon) -> Scenario:
    return with_entries(scenario, "sites", [*entries(scenario, "sites"), position(place)])


def new_target(scenario: Scenario) -> dict[str, Any]:
    """The job's usual settings, as the newest target has them."""
    usual, last = JOBS[scenario.job.kind].target, scenario.targets[-1:]
    return usual | {k: v for t in last for k in usual if (v := getattr(t, k)) is not None}


def add_target(scenario: Scenario, place: LatLon, taken: Iterable[str] = ()) -> Scenario:
    return append(scenario, "targets", [position(place) | new_target(scenario)], taken)


def add_drone(scenario: Scenario, preset: str | None = None) -> Scenario:
    """A preset, or a copy of the last drone, at the newest base."""
    if not scenario.bases:
        raise InputError("Place a base first, for the drone to fly from.")
    entry: dict[str, Any] = dict(NEW_DRONE)
    if preset:
        entry = {"preset": preset, "altitude_m": entry["altitude_m"], "swap_s": entry["swap_s"]}
    elif scenario.drones:
        own = "id", "pad", "landing", "landing_pad", "transit_altitude_m"
        entry = {k: v for k, v in scenario.drones[-1].to_dict().items() if k not in own}
    entry["swap_s"] = entry.get("swap_s") or NEW_DRONE["swap_s"]
    if scenario.batteries and (preset or not scenario.drones):
        entry["battery"] = scenario.batteries[-1].id
    sysid = min(set(range(1, 256)) - set(scenario.sysids.values()))
    return append(scenario, "drones", [entry | {"base": scenario.bases[-1].id, "sysid": sysid}])


def append(
    scenario: Scenario, section: str, new: Sequence[dict[str, Any]], taken: Iterable[str] = ()
) -> Scenario:
    """Add entries, naming those that have no name."""
    old = entries(scenario, section)
    used = {*taken, *(entry.id for entry in old), *(entry.get("id") for entry in new)}
    names = (f"{_PREFIXES.get(section, section)}{number}" for number in count(len(old) + 1))
    free = islice((name for name in names if name not in used), len(new))
    named = [{"id": name} | entry for name, entry in zip(free, new, strict=True)]
    return with_entries(scenario, section, [*old, *named])


def with_swath(scenario: Scenario) -> Scenario:
    """An area to inspect needs a tile size."""
    by_camera = scenario.likelihood and scenario.job.camera
    if scenario.job.kind == "inspect" and scenario.job.swath_m is None and not by_camera:
        return scenario.replace(job=scenario.job.replace(swath_m=NEW_SWATH_M))
    return scenario


def put(scenario: Scenario, section: str, changed: Mapping[int, Any]) -> Scenario:
    """Put entries in the place of others. Drones follow a base or a stock that is renamed."""
    old = entries(scenario, section)
    new = [changed.get(index, entry) for index, entry in enumerate(old)]
    if section == "batteries":
        return with_stocks(scenario, new, {a.id: b.id for a, b in zip(old, new, strict=True)})
    if section != "bases":
        return with_entries(scenario, section, new)
    names = {before.id: after.id for before, after in zip(old, new, strict=True)}
    drones = [
        d.replace(base=names[d.base], **{"landing": names[d.landing]} if d.landing else {})
        for d in scenario.drones
    ]
    places = {base.id: base for base in new}
    for index, drone in enumerate(drones):  # a pad that its base has left behind is laid out anew
        for key, base in ("pad", drone.base), ("landing_pad", drone.landing_base):
            if (pad := getattr(drone, key)) and metres_between(places[base], pad) > NEAR_BASE_M:
                drones[index] = drones[index].replace(**{key: None})
    return scenario.replace(bases=new, drones=drones)


def change(scenario: Scenario, item: Item, **changes: Any) -> Scenario:
    return put(scenario, item.section, {item.index: item.of(scenario).replace(**changes)})


def remove(scenario: Scenario, items: Iterable[Item]) -> Scenario:
    doomed: defaultdict[str, set[int]] = defaultdict(set)
    for item in items:
        doomed[item.section].add(item.index)
    for section, indices in doomed.items():
        old = entries(scenario, section)
        if section == "bases":
            for name in (old[index].id for index in indices):
                if users := [d.id for d in scenario.drones if name in (d.base, d.landing)]:
                    raise InputError(
                        f"Base {name} is used by {', '.join(users)}; move or remove them first."
                    )
        elif section == "drones":  # the others keep the system ids that their places gave them
            old = [drone.replace(sysid=scenario.sysids[drone.id]) for drone in old]
        kept = [entry for index, entry in enumerate(old) if index not in indices]
        scenario = with_entries(scenario, section, kept)
    return scenario


def change_job(scenario: Scenario, kind: str) -> Scenario:
    """Another job on the same site. Targets gain what that job needs of them."""
    if kind == scenario.job_name:
        return scenario
    usual = JOBS[kind].target
    targets = [
        target.replace(**{k: v for k, v in usual.items() if k not in target.model_fields_set})
        for target in scenario.targets
    ]
    after = scenario.replace(job={"kind": kind} | JOBS[kind].settings, targets=targets)
    return with_swath(after) if after.areas else after
