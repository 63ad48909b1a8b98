"""The inspect job: see every target, as many as possible on the first batteries.

After Bartolini, Coletta, Maselli and Khalifeh, "A Multi-Trip Task Assignment for Early
Target Inspection in Squads of Aerial Drones" (2021).
"""

from planners.inspect.gap import greedy_and_prune
from planners.inspect.reach import why_unserved
from planners.inspect.tiles import with_tiles
from planners.metrics import inspect_metrics
from planners.registry import Algorithm, Planner

PLANNER = Planner(
    algorithms={
        "best": Algorithm("The strongest method that Sortie has, which is gap", greedy_and_prune),
        "gap": Algorithm("Greedy and Prune over pieces of a Christofides tour", greedy_and_prune),
    },
    prepare=with_tiles,
    metrics=inspect_metrics,
    why_unserved=why_unserved,
)
