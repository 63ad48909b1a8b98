"""`sortie plan` and `sortie check`."""

import gc
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gcs.cli.output import (
    about,
    fail,
    finite,
    print_plan,
    require_writable,
    say,
    warn,
    watching_search,
)

if TYPE_CHECKING:
    from planners import Plan

COLLECT_EVERY_OBJECTS = 100_000  # what the imports make stays, so walking it often is wasted


class Solver(StrEnum):
    AUTO = "auto"
    GUROBI = "gurobi"
    HIGHS = "highs"


PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.")]
Output = Annotated[Path, typer.Option("-o", "--output", metavar="PLAN", help="The plan to write.")]
Algorithm = Annotated[
    str, typer.Option(metavar="NAME", help="A method of the job; `sortie methods` lists them.")
]
TimeLimit = Annotated[
    float, typer.Option(metavar="S", callback=finite, help="Seconds for the search.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds the random choices.")]
Feeds = Annotated[
    list[str] | None,
    typer.Option(
        "--feed",
        metavar="[TARGET=]URL",
        help="Live places of a watch's targets, as udp:14600 or dog=/dev/ttyUSB0,4800. Repeatable.",
    ),
]


def plan(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file.")],
    output: Output,
    algorithm: Algorithm = "best",
    time_limit: TimeLimit = 5.0,
    seed: Seed = 0,
    solver: Annotated[Solver, typer.Option(help="For methods that use one.")] = Solver.AUTO,
    iterations: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Search this long, not by the clock, so that a seed repeats."
        ),
    ] = None,
    warm_start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="Start from what still holds of this plan.")
    ] = None,
    stations: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            help="For a survey: take the quickest choice with at most N stations.",
        ),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="DRONE", help="Fly only this drone; give it once for each."),
    ] = None,
    feeds: Feeds = None,
    duration: Annotated[
        float | None,
        typer.Option(
            metavar="S", min=1, callback=finite, help="With --feed: watch them for this long."
        ),
    ] = None,
) -> None:
    """Plan a scenario, check the plan and save it. Ctrl-C keeps the best plan so far."""
    gc.set_threshold(COLLECT_EVERY_OBJECTS)
    import planners

    require_writable(output, scenario)
    loaded = planners.load_scenario(scenario)
    if duration and not feeds:
        fail("--duration belongs to --feed; without one, give the job a duration_s", 2)
    if feeds:
        from gcs.flight.following.live_start import from_live_places

        say("Listening for the targets.")
        loaded = from_live_places(loaded, feeds, duration)
    warm = planners.load_plan(warm_start) if warm_start else None
    with about(scenario), watching_search() as (on_progress, cancel):
        result = planners.plan(
            loaded.flying_only(only) if only else loaded,
            algorithm,
            time_limit,
            seed,
            on_progress,
            cancel,
            solver=solver,
            iterations=iterations,
            warm_start=warm,
        )
        result = _with_stations(result, stations)
    planners.save_plan(result, output, checked=True)
    print_plan(result)
    say(f"Saved {output}")


def methods() -> None:
    """List each job's methods."""
    from planners.planning import PLANNERS, algorithms

    for kind in *PLANNERS, "search":
        say(kind)
        for name, summary in algorithms(kind).items():
            say(f"  {name:<11}{summary}")


def check(plan: PlanFile) -> None:
    """Say whether a plan can be flown, and if not, why."""
    import planners
    from gcs.wording import counted, plan_headline
    from planners.checker.bound import bound_faults
    from planners.model.plan import away_warning
    from planners.site.site import Site

    loaded = planners.load_plan(plan)
    with about(plan):
        faults = [*planners.check(loaded), *bound_faults(loaded)]
    if terrain := Site(loaded.scenario).terrain:
        for warning in terrain.warnings:
            warn(f"{plan}: {warning}")
    for fault in faults:
        warn(f"{plan}: {fault}")
    if faults:
        fail(f"{plan}: is not valid: {counted(len(faults), 'fault')}", 1)
    say(f"{plan} is valid: {plan_headline(loaded)}")
    for warning in away_warning(loaded.sorties):
        say(warning)


def _with_stations(plan: "Plan", most: int | None) -> "Plan":
    """The quickest choice of a survey's front that needs no more than `most` stations."""
    from planners import InputError, PlanningError

    if most is None:
        return plan
    if plan.scenario.job.kind != "survey":
        raise InputError(f"--stations is for the survey job, not {plan.scenario.job.kind}")
    choices = [plan, *map(plan.choose, range(len(plan.alternatives)))]
    if not (allowed := [choice for choice in choices if len(choice.stations) <= most]):
        fewest = min(len(choice.stations) for choice in choices)
        raise PlanningError(f"No plan was found with {most} stations; the fewest is {fewest}.")
    return min(allowed, key=lambda choice: choice.metrics["longest_route_s"])
