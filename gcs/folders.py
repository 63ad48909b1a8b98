"""Where Sortie keeps things on this computer, and what it ships with."""

from __future__ import annotations

import os
from importlib import resources
from pathlib import Path

import platformdirs

FLIGHTS_FOLDER = "sortie-flights"


def data_folder() -> Path:
    return Path(
        os.environ.get("SORTIE_HOME") or platformdirs.user_data_dir("sortie", appauthor=False)
    )


def flights_folder(plan_path: Path | None = None) -> Path:
    """Flights lie beside their plan, or with Sortie's own data if there is no such place."""
    if plan_path and os.access(plan_path.resolve().parent, os.W_OK):
        return plan_path.resolve().parent / FLIGHTS_FOLDER
    return data_folder() / "flights"


def asset(name: str) -> Path:
    return Path(str(resources.files("sortie_assets").joinpath(name)))


def demo_scenario() -> Path:
    return asset("examples/inspect.json")
