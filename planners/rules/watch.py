"""What watch demands of a plan."""

from __future__ import annotations

from collections.abc import Iterator

from planners.plans import Plan
from planners.site import Site


def faults(site: Site, plan: Plan) -> Iterator[str]:
    yield "This Sortie cannot check a plan for the watch job."
