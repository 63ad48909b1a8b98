"""The ground that a flight covered and the ground that it left, in the site's local metres."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from gcs.flight.history import History
from gcs.flight.history.shots import ground_shown
from planners import InputError, Position
from planners.checker.coverage import Track, missed_parts
from planners.flight.swept import swept_ground
from planners.model.imaging import sweep_m
from planners.model.swath import Swath
from planners.site.frame import Geometry
from planners.site.likelihood import likelihood_map, search_ground
from planners.site.likelihood.blanks import blank_warnings
from planners.site.site import Site

SLIVER_M = 0.5  # a narrower strip is the rounding between two passes
Stretch = tuple[Position, Position]


@dataclass(frozen=True)
class Patch:
    """An area, or a line that is flown as drawn."""

    name: str
    whole: Geometry
    left: Geometry
    unconfirmed: Geometry  # counted as done, but no picture of it is confirmed

    @property
    def done(self) -> Geometry:
        if self.whole.area:
            return _without_slivers(self.whole.difference(self.left))
        return self.whole.difference(self.left.buffer(0.01))

    @property
    def done_share(self) -> float:
        if self.whole.area:
            return float(1 - self.left.area / self.whole.area)
        return float(1 - self.left.length / self.whole.length)


@dataclass(frozen=True)
class Ground:
    verb: str  # searched or imaged
    patches: list[Patch]
    probability: float | None = None  # of a search: how much of it the camera passed over
    probability_outside: float | None = None  # of the ground that was to be searched
    rings: tuple[tuple[float, float], ...] = ()  # each one's radius, and the share searched in it
    last_known_seen: bool | None = None

    @property
    def whole_m2(self) -> float:
        return float(shapely.union_all([patch.whole for patch in self.patches]).area)

    @property
    def left_m2(self) -> float:
        return float(shapely.union_all([patch.left for patch in self.patches]).area)

    @property
    def unconfirmed_m2(self) -> float:
        return float(shapely.union_all([patch.unconfirmed for patch in self.patches]).area)

    @property
    def lines_left_m(self) -> float:
        return float(sum(patch.left.length for patch in self.patches if not patch.whole.area))


def ground_of(site: Site, history: History, notes: list[str]) -> Ground | None:
    """`site` is of the first plan: a replan keeps only what is left of the areas."""
    scenario = site.scenario
    doubted = set(history.unconfirmed_rows)
    sure = [stretch for stretch in history.imaged if stretch not in doubted]
    if scenario.likelihood:
        return _searched(site, history.imaged, sure, notes)
    if scenario.job.kind == "survey":
        left = _not_imaged(site, history, history.imaged)
        not_sure = _not_imaged(site, history, sure) if doubted else left
    elif scenario.job.kind == "inspect":
        left = dict(_tiles_left(site, set(history.served)))
        not_sure = dict(_tiles_left(site, history.served.keys() - history.unconfirmed_targets))
    else:
        return None
    patches = [
        _patch(area.id, site.outline(area), left[area.id], not_sure[area.id])
        for area in scenario.areas
        if area.id in left
    ]
    return Ground("imaged", patches) if patches else None


def _searched(
    site: Site, imaged: Sequence[Stretch], sure: Sequence[Stretch], notes: list[str]
) -> Ground | None:
    scenario, probability, outside = site.scenario, None, None
    seen = swept_ground(scenario, [site.frame.xys(ends) for ends in imaged])
    confirmed = swept_ground(scenario, [site.frame.xys(ends) for ends in sure])
    try:
        chances = likelihood_map(scenario)
        probability, whole = chances.within(seen), chances.density.ground
        outside = max(1 - float(chances.prior.sum()), 0)
        notes += blank_warnings(scenario)
    except InputError as error:
        notes.append(f"The probability covered is not known: {error}.")
        assert scenario.likelihood
        if not (scenario.areas or scenario.likelihood.last_known):
            return None
        job = scenario.job.replace(likelihood=scenario.likelihood.replace(file=None))
        whole = search_ground(scenario.replace(job=job))
    outlines = {area.id: site.outline(area) for area in scenario.areas}
    half_m = sweep_m(scenario) / 2  # a path is searched as wide as one pass sees
    outlines |= {n: s.buffer(half_m, cap_style="flat") for n, s in outlines.items() if not s.area}
    # Each counts whole, whatever its probability. A lake of value 0 is told with its forest.
    valued = shapely.union_all([outlines[area.id] for area in scenario.areas if area.value])
    parts = {
        area.id: outlines[area.id]
        for area in scenario.areas
        if area.value or not valued.covers(outlines[area.id])
    }
    patches = [
        _patch(name, own, own.difference(seen), own.difference(confirmed))
        for name, shape in (parts or {"the search area": whole}).items()
        if (own := _surfaces(shape)).area
    ]
    if not (scenario.likelihood and (place := scenario.likelihood.last_known)):
        return Ground("searched", patches, probability, outside)
    centre = shapely.Point(site.frame.xy(place))
    discs = {radius_m: centre.buffer(radius_m, quad_segs=64) for radius_m in place.rings_m}
    rings = tuple((r, seen.intersection(disc).area / disc.area) for r, disc in discs.items())
    return Ground("searched", patches, probability, outside, rings, bool(seen.intersects(centre)))


def _not_imaged(site: Site, history: History, rows: Sequence[Stretch]) -> dict[str, Geometry]:
    """By the checker's rule, but ground under a no-fly zone is not let off."""
    scenario, pictured = site.scenario, None
    tracks = [Track(site.frame.xys(ends), front_overlap=1.0) for ends in rows]
    if scenario.job.camera and scenario.areas:
        # The feedback of a picture may be lost, so a row that counts stands for its own strip.
        reach_m = max(Swath.of(scenario, area).edge_m for area in scenario.areas) + SLIVER_M
        strips = [shapely.LineString(track.points).buffer(reach_m) for track in tracks]
        shown = ground_shown(site, [shot.pose for shot in history.shots])
        pictured = shapely.union_all([*strips, *shown])
    left = {area.id: site.outline(area) for area in scenario.areas}
    for area, wanted, missed in missed_parts(site, tracks, pictured):
        closed = left[area.id].difference(wanted if wanted.area else wanted.buffer(0.01))
        left[area.id] = missed.union(closed if pictured is None else closed.difference(pictured))
    return left


def _tiles_left(site: Site, served: set[str]) -> Iterator[tuple[str, Geometry]]:
    """Each bit of an area belongs to its nearest tile."""
    for area in site.scenario.areas:
        if not (tiles := [t for t in site.scenario.targets if t.area == area.id]):
            continue
        whole, undone = site.outline(area), np.array([tile.id not in served for tile in tiles])
        if undone.all() or not undone.any():
            yield area.id, whole if undone.all() else shapely.Polygon()
            continue
        centres = shapely.points(site.frame.xys(tiles).round(2))
        cells = shapely.get_parts(
            shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=whole)
        )
        own = shapely.STRtree(cells).query(centres[undone], "intersects")[1]
        yield area.id, whole.intersection(shapely.union_all(shapely.make_valid(cells[own])))


def _patch(name: str, whole: Geometry, left: Geometry, not_sure: Geometry) -> Patch:
    if not whole.area:
        return Patch(name, whole, left, not_sure.difference(left.buffer(0.01)))
    return Patch(name, whole, _without_slivers(left), _without_slivers(not_sure.difference(left)))


def _without_slivers(shape: Geometry) -> Geometry:
    shape = _surfaces(shape)
    core = shape.buffer(-SLIVER_M / 2, join_style="mitre")
    return _surfaces(shape.intersection(core.buffer(SLIVER_M / 2 + 0.01, join_style="mitre")))


def _surfaces(shape: Geometry) -> Geometry:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > SLIVER_M**2]))
