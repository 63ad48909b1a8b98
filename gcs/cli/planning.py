"""`sortie plan` and `sortie check`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gcs.cli.output import about, fail, finite, print_plan, require_writable, say, warn


class Solver(StrEnum):
    AUTO = "auto"
    GUROBI = "gurobi"
    HIGHS = "highs"


PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.")]
Output = Annotated[Path, typer.Option("-o", "--output", metavar="PLAN", help="The plan to write.")]
Algorithm = Annotated[str, typer.Option(metavar="NAME", help="For inspect: best or gap.")]
TimeLimit = Annotated[
    float, typer.Option(metavar="S", callback=finite, help="Seconds for the search.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="For methods that use chance.")]


def plan(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file.")],
    output: Output,
    algorithm: Algorithm = "best",
    time_limit: TimeLimit = 5.0,
    seed: Seed = 0,
    solver: Annotated[Solver, typer.Option(help="For methods that use one.")] = Solver.AUTO,
) -> None:
    """Plan a scenario, check the plan and save it."""
    import planners

    require_writable(output, scenario)
    loaded = planners.load_scenario(scenario)
    with about(scenario):
        result = planners.plan(loaded, algorithm, time_limit, seed)
    planners.save_plan(result, output)
    print_plan(result)
    say(f"Saved {output}")


def check(plan: PlanFile) -> None:
    """Say whether a plan can be flown, and if not, why."""
    import planners
    from gcs.wording import counted, plan_headline

    loaded = planners.load_plan(plan)
    with about(plan):
        faults = planners.check(loaded)
    for fault in faults:
        warn(f"{plan}: {fault}")
    if faults:
        fail(f"{plan}: is not valid: {counted(len(faults), 'fault')}", 1)
    say(f"{plan} is valid: {plan_headline(loaded)}")
