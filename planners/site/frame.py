"""Local metres around a point: x east, y north."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj
from shapely import affinity

from planners.model.degrees import Placed
from planners.model.schema import Position
from planners.model.shapes import LineString, Polygon, Shape, Surface, Vertex

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Geometry = Any  # a shapely geometry in local metres
Geometries = NDArray[Any]
Mask = NDArray[np.bool_]

STRAIGHT_DEG = 0.01  # an edge this long strays 2 cm from its chord
NEAR_DEG = 9.0


class LocalFrame:
    """An azimuthal equidistant projection, true at any latitude and across the date line."""

    def __init__(self, origin: Placed) -> None:
        self._proj = Proj(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, ellps="WGS84")
        self.origin = origin.lon, origin.lat

    def xy(self, place: Placed) -> Floats:
        return np.array(self._proj(place.lon, place.lat))

    def xys(self, places: Sequence[Placed]) -> Floats:
        return self.from_lon_lat([(place.lon, place.lat) for place in places])

    def from_lon_lat(self, vertices: Sequence[Vertex]) -> Floats:
        lons, lats = [vertex[0] for vertex in vertices], [vertex[1] for vertex in vertices]
        return np.column_stack(self._proj(lons, lats))

    def lat_lon(self, xy: ArrayLike) -> Floats:
        """Latitude and longitude for one point, or for each row of many."""
        points = np.asarray(xy, dtype=float)
        rows = points.reshape(-1, points.shape[-1])
        lons, lats = self._proj(rows[:, 0].tolist(), rows[:, 1].tolist(), inverse=True)
        return np.column_stack([lats, lons]).reshape(*points.shape[:-1], 2)

    def position(self, xy: ArrayLike) -> Position:
        lat, lon = self.lat_lon(xy).tolist()
        return Position(lat=round(lat, 9), lon=round(lon, 9))

    def describe(self, xy: ArrayLike) -> str:
        lat, lon = self.lat_lon(xy)
        return f"{lat:.5f}, {lon:.5f}"

    def geometry(self, shape: Shape) -> Geometry:
        """The shape in metres. An outline that crosses itself keeps all that it encloses."""
        if isinstance(shape, LineString):
            degrees = np.array([vertex[:2] for vertex in shape.coordinates])
            return self.from_degrees(shapely.LineString(self._unwrapped(degrees, [len(degrees)])))
        return self.from_degrees(self.near(self.in_degrees([shape])))[0]

    def in_degrees(self, surfaces: Sequence[Surface]) -> Geometries:
        """Many surfaces at once, valid, and unbroken by the date line."""
        polygons = [polygon for surface in surfaces for polygon in surface.polygons]
        rings = [ring for polygon in polygons for ring in polygon]
        if not rings:
            return np.empty(0, dtype=object)
        sizes = [len(ring) for ring in rings]
        degrees = self._unwrapped(np.array([v[:2] for ring in rings for v in ring]), sizes)
        parts = shapely.polygons(
            shapely.linearrings(degrees, indices=_owners(sizes)),
            indices=_owners([len(polygon) for polygon in polygons]),
        )
        broken = ~shapely.is_valid(parts)
        parts[broken] = shapely.make_valid(parts[broken], method="structure", keep_collapsed=False)
        counts = np.array([len(surface.polygons) for surface in surfaces])
        firsts = np.cumsum(counts) - counts
        whole: Geometries = parts[firsts]
        for index in np.flatnonzero(counts > 1):
            whole[index] = shapely.union_all(parts[firsts[index] : firsts[index] + counts[index]])
        return whole

    def near(self, surfaces: Geometries) -> Geometries:
        """What lies within about 1,000 km. The far side of the Earth has no place in this frame."""
        lon, lat = self.origin
        wide_deg = min(NEAR_DEG / math.cos(math.radians(min(abs(lat) + NEAR_DEG, 89))), 180)
        box = shapely.box(lon - wide_deg, lat - NEAR_DEG, lon + wide_deg, lat + NEAR_DEG)
        shapely.prepare(box)
        cut = surfaces.copy()
        for index in np.flatnonzero(~shapely.covers(box, surfaces)):
            copies = [affinity.translate(surfaces[index], turn) for turn in (-360, 0, 360)]
            parts = shapely.get_parts(shapely.intersection(copies, box))
            cut[index] = shapely.union_all([shapely.Polygon(), *parts[shapely.area(parts) > 0]])
        return cut

    def from_degrees(self, shapes: Any) -> Any:
        """Edges are straight in degrees, as in GeoJSON, so long ones bend."""
        west, south, east, north = shapely.bounds(shapes).T
        long = np.hypot(east - west, north - south) > STRAIGHT_DEG
        if np.ndim(shapes):
            shapes = shapes.copy()
            shapes[long] = shapely.segmentize(shapes[long], STRAIGHT_DEG)
        elif long:
            shapes = shapely.segmentize(shapes, STRAIGHT_DEG)
        local = shapely.transform(shapes, lambda at: np.column_stack(self._proj(*at.T.tolist())))
        broken = ~shapely.is_valid(local) & (shapely.get_dimensions(local) == 2)
        if np.ndim(local):  # rings that touched in degrees may cross by a hair
            local[broken] = shapely.make_valid(
                local[broken], method="structure", keep_collapsed=False
            )
        return local

    def shape(self, part: Geometry) -> Shape:
        """A polygon or a line in metres, as it is stored."""

        def vertices(line: Geometry) -> list[list[float]]:
            return list(self.lat_lon(shapely.get_coordinates(line))[:, ::-1].round(9).tolist())

        if part.geom_type == "LineString":
            return LineString.from_dict({"type": "LineString", "coordinates": vertices(part)})
        rings = [vertices(ring) for ring in shapely.get_rings(part)]
        return Polygon.from_dict({"type": "Polygon", "coordinates": rings})

    def _unwrapped(self, degrees: Floats, sizes: Sequence[int]) -> Floats:
        """Each edge takes the short way round, and each ring lies as near the origin as it can."""
        lons, firsts, owners = degrees[:, 0], np.cumsum(sizes) - sizes, _owners(sizes)
        steps = np.diff(lons, prepend=0)
        # An edge from -180 to 180 is meant to go all the way.
        turns = np.cumsum(np.where(np.abs(steps) < 360, -np.round(steps / 360), 0))
        lons = lons + 360 * (turns - turns[firsts][owners])
        middles = (np.minimum.reduceat(lons, firsts) + np.maximum.reduceat(lons, firsts)) / 2
        lons += 360 * np.round((self.origin[0] - middles) / 360)[owners]
        return np.column_stack([lons, degrees[:, 1]])


def nearest_shares(offsets: Floats, legs: Floats) -> Floats:
    """How far along each leg, from 0 to 1, lies the place nearest to an offset from its start."""
    squares = np.maximum((legs**2).sum(axis=-1), 1e-9)
    return np.asarray(np.clip((offsets * legs).sum(axis=-1) / squares, 0, 1))


def _owners(sizes: Sequence[int]) -> Ints:
    return np.repeat(np.arange(len(sizes)), sizes)
