"""Where map tiles can come from."""

from __future__ import annotations

import os
from dataclasses import dataclass
from urllib.parse import urlsplit

from planners import InputError

Key = tuple[int, int, int]  # zoom, x, y
_USGS = "https://basemap.nationalmap.gov/arcgis/rest/services/{}/MapServer/tile/{{z}}/{{y}}/{{x}}"
_USGS_CREDIT = "U.S. Geological Survey, National Geospatial Program"


@dataclass(frozen=True)
class Source:
    """A server's address with {z}, {x} and {y} in it, or a file, or neither."""

    title: str
    url: str = ""
    credit: str = ""
    most_zoom: int = 19
    file: str = ""

    def address(self, key: Key) -> str:
        url = self.url
        for name, number in zip("zxy", key, strict=True):
            url = url.replace(f"{{{name}}}", str(number))
        return url


STREETS = Source(
    "Streets: OpenStreetMap",
    "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "© OpenStreetMap contributors",
)
GRID = Source("Grid only")
SOURCES = (
    STREETS,
    Source(
        "Satellite: Sentinel-2, 10 m, for non-commercial use",
        "https://tiles.maps.eox.at/wmts/1.0.0/s2cloudless-2017_3857/default/g/{z}/{y}/{x}.jpg",
        "EOxCloudless https://cloudless.eox.at by EOX IT Services GmbH\n"
        "(Contains modified Copernicus Sentinel data 2017)",
        most_zoom=14,
    ),
    Source("Aerial: USGS, United States only", _USGS.format("USGSImageryOnly"), _USGS_CREDIT, 16),
    Source("Topographic: USGS, United States only", _USGS.format("USGSTopo"), _USGS_CREDIT, 16),
    GRID,
)


def own_server(url: str, credit: str) -> Source:
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.netloc:
        raise InputError("The address must begin with http:// or https:// and name a server.")
    if missing := [mark for mark in ("{z}", "{x}", "{y}") if mark not in url]:
        raise InputError(f"The address lacks {' and '.join(missing)}.")
    return Source("Your own server", url, credit, most_zoom=22)


def from_environment() -> Source | None:
    url = os.environ.get("SORTIE_TILE_URL")
    return Source("Your own server", url, os.environ.get("SORTIE_TILE_CREDIT", "")) if url else None
