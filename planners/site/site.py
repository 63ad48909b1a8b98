"""A scenario's ground and airspace in local metres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from planners.errors import InputError
from planners.model.degrees import Placed
from planners.model.jobs import WatchJob
from planners.model.plan import Sortie
from planners.model.scenario import Area, Scenario, Target
from planners.site.airspace import Airspace, Band
from planners.site.closure import closed_around
from planners.site.frame import Floats, Geometry, LocalFrame, Mask
from planners.site.likelihood import search_ground
from planners.site.terrain import ElevationModel

MOST_NAMED = 3
CLEARANCE_M = 0.1  # how far outside closed airspace a place is put that was moved out of it


class Site:
    """Where the drones may be. Raises `InputError` for a site that cannot be flown from."""

    def __init__(
        self, scenario: Scenario, around: Sequence[Placed] = (), any_base: bool = False
    ) -> None:
        """Routes can be found within reach of the work, or else `around` some other places.

        With `any_base`, one in a forbidden place is let through, so that a way out can be advised.
        """
        if not scenario.bases:
            raise InputError("bases: there is none; place a base for the drones to fly from")
        self.scenario, self._around = scenario, around
        self.frame = LocalFrame(scenario.bases[0])
        self.terrain = None  # stands for flat ground
        if scenario.terrain and not scenario.ideal:
            self.terrain = ElevationModel(scenario.terrain, self.frame)
        self.airspace = Airspace(scenario, self.frame, self.terrain)
        self.margin_m = self.airspace.margin_m
        self.boundary = self.frame.geometry(scenario.boundary) if scenario.boundary else None
        self._closed: dict[bytes, Geometry] = {}
        self._outlines: dict[str, tuple[Area, Geometry]] = {}
        for index, base in enumerate(() if any_base else scenario.bases):
            if reason := self._why_forbidden(self.frame.xy(base), self.airspace.floors_m == 0):
                raise InputError(f"bases[{index}] ({base.id}): lies {reason}")

    @cached_property
    def zones(self) -> dict[str, Geometry]:
        """The footprint of each zone, whatever its heights."""
        pairs = zip(self.scenario.no_fly, self.airspace.footprints, strict=False)
        return {zone.id: footprint for zone, footprint in pairs if not footprint.is_empty}

    @cached_property
    def targets(self) -> dict[str, tuple[Target, Floats]]:
        places = self.frame.xys(self.scenario.targets)
        return {t.id: (t, xy) for t, xy in zip(self.scenario.targets, places, strict=True)}

    @property
    def is_restricted(self) -> bool:
        """Whether there is anything to fence."""
        return bool(len(self.airspace)) or self.boundary is not None

    def outline(self, area: Area) -> Geometry:
        """A polygon or a line as it is drawn, or the ground of a corridor."""
        if self._outlines.get(area.id, (None,))[0] is not area:
            drawn = self.frame.geometry(area.geometry)
            shape = drawn.buffer(area.width_m / 2, cap_style="flat") if area.width_m else drawn
            self._outlines[area.id] = area, shape
        return self._outlines[area.id][1]

    def closed(self, band: Band) -> Geometry:
        """All that a route must stay out of in some layer of the band, with the margin."""
        return self._closed_by(self.airspace.closing(band))

    @property
    def closed_above(self) -> Geometry:
        """What no height clears."""
        return self._closed_by((self.airspace.floors_m == 0) & np.isinf(self.airspace.tops_m))

    def is_open(self, xy: Floats, band: Band) -> Mask:
        """Whether a route may visit each point."""
        return np.asarray(~shapely.contains_xy(self.closed(band), *xy.T))

    def can_launch(self, xy: Floats, altitude_m: float) -> Mask:
        """Whether each point can be a pad, with a clear climb to this height."""
        free = self.is_open(xy, Band(altitude_m, altitude_m))
        if not self.scenario.ideal:
            free &= ~self.airspace.bars(shapely.points(xy), Band(0, altitude_m))
        return free & self.terrain.can_stand(xy) if self.terrain else free

    def why_no_launch(self, xy: Floats, altitude_m: float) -> str | None:
        """As `why_closed`, for a pad."""
        if self.can_launch(xy[None], altitude_m)[0]:
            return None
        reason = self._why_near(xy, Band(0, altitude_m))
        reason = reason or self.why_closed(xy, Band(altitude_m, altitude_m))
        return reason or "beside a wall or a cliff in the terrain, where its height is not sure"

    def why_closed(self, xy: Floats, band: Band) -> str | None:
        """Why no route may visit the point, worded to follow "lies"."""
        if self.is_open(xy[None], band)[0]:
            return None
        return self._why_near(xy, band, slack=1.2) or (
            f"at the edge of the terrain in {self.terrain.name}"
            if self.terrain
            else "too far from the rest of the work"
        )

    def nearest_open(self, xy: Floats, band: Band) -> Floats:
        """For each closed point the nearest place where a route may go."""
        shapely.prepare(edge := self.closed(band).boundary)
        steps = shapely.get_coordinates(shapely.shortest_line(edge, shapely.points(xy)))[::2] - xy
        lengths_m = np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-9)
        return np.asarray(xy + steps * (1 + CLEARANCE_M / lengths_m))

    def ground_m(self, xy: Floats) -> Floats:
        """The elevation under each point; zero where the ground is taken as flat."""
        return self.terrain.elevation_m(xy) if self.terrain else np.zeros(len(xy))

    def known_ground_m(self, xy: Floats) -> Floats:
        """As `ground_m`, with NaN where the terrain has no data."""
        return self.terrain.sample_m(xy) if self.terrain else np.zeros(len(xy))

    def points(self, sortie: Sortie) -> Floats:
        """The path as x, y and elevation, so that sorties from different pads compare."""
        xy = self.frame.xys(sortie.path)
        return np.column_stack([xy, self.ground_m(xy[:1])[0] + np.array(sortie.altitudes_m)])

    def _why_forbidden(self, xy: Floats, closing: Mask) -> str | None:
        point, airspace = shapely.Point(xy), self.airspace
        zones = np.sort(airspace.near(np.array([point]), 0)[1])
        zones = zones[closing[zones] & (zones < airspace.zone_count)]
        if len(zones := zones[shapely.contains(airspace.footprints[zones], point)]):
            names = [airspace.name(zone) + airspace.heights(zone) for zone in zones[:MOST_NAMED]]
            under_m = math.floor(10 * airspace.layers_under_m[zones].min() + 1e-6) / 10
            cure = f", under which a drone can fly at {under_m:g} m or lower" * (under_m > 0)
            return f"inside {' and '.join(names)}{cure}"
        if self.boundary is not None and not self.boundary.intersects(point):
            return "outside the boundary"
        if self.terrain and np.isnan(self.terrain.sample_m(xy[None])[0]):
            return f"where the terrain in {self.terrain.name} has no heights"
        return None

    def _why_near(self, xy: Floats, band: Band, slack: float = 1.0) -> str | None:
        point, airspace = shapely.Point(xy), self.airspace
        closing = airspace.closing(band)
        if reason := self._why_forbidden(xy, closing):
            return reason
        # Bevels, and the corners of the polygon around a solid, reach past the margin.
        reach_m = self.margin_m * slack + (slack - 1) * (5 + airspace.radii_m.max(initial=0))
        _, volumes, gaps_m = airspace.near(np.array([point]), reach_m)
        gaps = {
            airspace.name(volume) + airspace.heights(volume): gap_m
            for volume, gap_m in zip(volumes, gaps_m, strict=True)
            if closing[volume]
        }
        if self.boundary is not None and point.dwithin(self.boundary.boundary, reach_m):
            gaps["the boundary"] = self.boundary.boundary.distance(point)
        nearest = min(gaps, key=lambda name: gaps[name], default=None)
        return nearest and f"within the {self.margin_m:g} m margin of {nearest}"

    def _closed_by(self, volumes: Mask) -> Geometry:
        if (key := volumes.tobytes()) not in self._closed:
            drones = self.scenario.drones
            range_m = max(
                (d.usable_wh * 3600 / d.cruise_w * d.speed_mps for d in drones), default=0
            )
            self._closed[key] = closed_around(
                self._work, range_m / 2, self.airspace, volumes, self.boundary, self.terrain
            )
        return self._closed[key]

    @cached_property
    def _work(self) -> Geometry:
        """The hull of every place that a drone may be sent to."""
        if self._around:
            return shapely.multipoints(self.frame.xys(self._around)).convex_hull
        scenario, job = self.scenario, self.scenario.job
        tracks = [leg for target in scenario.targets for leg in target.track]
        sites = getattr(job, "station_sites", None) or ()
        points = shapely.multipoints(
            self.frame.xys([*scenario.bases, *scenario.targets, *tracks, *sites])
        )
        areas = [self.outline(area) for area in scenario.areas]
        areas += [search_ground(scenario)] if scenario.likelihood else []
        reach_m = getattr(job, "range_m", 0.0)
        if isinstance(job, WatchJob):
            reach_m = max(*job.altitudes_m, scenario.ceiling_m) * job.spread()
        hull = shapely.GeometryCollection([points, *areas]).convex_hull
        return hull.buffer(reach_m, quad_segs=2) if reach_m else hull
