"""`sortie sim`, `sortie fly` and `sortie replan`."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gcs.cli.output import about, fail, finite, print_plan, require_writable, say, watching_search
from gcs.cli.planning import Algorithm, Feeds, Output, PlanFile, Seed, TimeLimit

if TYPE_CHECKING:
    from planners import Plan

Speedup = Annotated[
    float | None,
    typer.Option(
        metavar="X", min=0.1, max=1000, callback=finite, help="Run the simulator X times as fast."
    ),
]
Loss = Annotated[
    float | None,
    typer.Option(
        metavar="P", min=0, max=1, callback=finite, help="The share of packets lost each way."
    ),
]
Flights = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Where flights are kept [default: beside the plan]."),
]
Links = Annotated[
    list[str] | None,
    typer.Option(
        "--link",
        metavar="URL",
        help="Such as tcp:127.0.0.1:5760 or /dev/ttyUSB0,57600. Repeatable.",
    ),
]


class Firmware(StrEnum):
    COPTER_4_6 = "4.6"
    COPTER_4_7 = "4.7"
    PX4 = "px4"


def sim(
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A plan, or a scenario to rehearse without one.")
    ],
    port: Annotated[
        int, typer.Option(metavar="P", min=0, max=65535, help="The first port; 0 takes any.")
    ] = 5760,
    speedup: Speedup = None,
    loss: Loss = None,
    duplicate: Annotated[
        float,
        typer.Option(metavar="P", min=0, max=1, callback=finite, help="The share sent twice."),
    ] = 0,
    reorder: Annotated[
        float, typer.Option(metavar="P", min=0, max=1, callback=finite, help="The share overtaken.")
    ] = 0,
    delay: Annotated[
        float, typer.Option(metavar="S", min=0, callback=finite, help="Seconds of delay each way.")
    ] = 0,
    baud: Annotated[
        int | None, typer.Option(metavar="N", min=300, help="Limit each link, as 57600.")
    ] = None,
    seed: Seed = 0,
    firmware: Annotated[
        Firmware, typer.Option(help="Behave as this release of ArduCopter, or as PX4.")
    ] = Firmware.COPTER_4_6,
) -> None:
    """Simulate the plan's drones, each on a TCP port of 127.0.0.1, until Ctrl-C."""
    import contextlib
    import time

    from gcs.station.connection import signing_key_from_environment
    from gcs.station.simulation import copter_specs, rehearsal, specs_of
    from mavlink_bridge.sim import RadioSpec, Simulator
    from planners import Plan
    from planners.storage import load

    loaded = load(plan)
    scenario = loaded.scenario if isinstance(loaded, Plan) else loaded
    if not scenario.drones:
        fail(f"{plan}: has no drone to simulate", 2)
    radio = RadioSpec(loss or 0, duplicate, reorder, delay, baud, seed)
    with about(plan):
        simulator = Simulator(
            copter_specs(loaded, firmware.value)
            if isinstance(loaded, Plan)
            else specs_of(scenario, rehearsal(scenario).drones, firmware.value),
            speedup=speedup or 1,
            port=port,
            radio=radio,
            signing_key=signing_key_from_environment(),
        )
    with simulator, contextlib.suppress(KeyboardInterrupt):
        for name, sysid in scenario.sysids.items():
            say(f"{name}  sysid {sysid}  {simulator.urls[sysid]}")
        say("Simulating. Ctrl-C ends it.")
        while True:
            time.sleep(1)


def fly(
    plan: PlanFile,
    simulated: Annotated[
        bool, typer.Option("--sim", help="Fly on the built-in simulator.")
    ] = False,
    speedup: Speedup = None,
    loss: Loss = None,
    links: Links = None,
    yes: Annotated[
        bool, typer.Option("--yes", help="Confirm each launch once its checks pass.")
    ] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the outcome as JSON.")
    ] = None,
    forward: Annotated[
        list[str] | None,
        typer.Option(metavar="URL", help="Copy telemetry to another station. Repeatable."),
    ] = None,
    wait: Annotated[
        float | None,
        typer.Option(
            metavar="S",
            min=1,
            callback=finite,
            help="How long a failing check is waited for [default: 600; 90 with --yes].",
        ),
    ] = None,
    fresh: Annotated[
        bool,
        typer.Option("--fresh", help="Start over, rather than go on with an unfinished flight."),
    ] = False,
    flights: Flights = None,
    auto_recall: Annotated[
        bool, typer.Option("--auto-recall", help="Recall a drone at its point of no return.")
    ] = False,
    adapt: Annotated[
        bool, typer.Option("--adapt", help="Move each pad to where its drone stands, unasked.")
    ] = False,
    feeds: Feeds = None,
    follow: Annotated[
        bool | None,
        typer.Option(help="Let the fleet follow a watch's targets [default: if they report]."),
    ] = None,
    stray: Annotated[
        str | None,
        typer.Option(metavar="E,N", help="With --sim: a watch's targets drift so many m/s."),
    ] = None,
) -> None:
    """Fly a plan: upload, verify, confirm, launch and follow every round."""
    from contextlib import ExitStack

    from gcs.cli.terminal import fly_in_terminal
    from gcs.flight.following import sources
    from gcs.folders import flights_folder
    from gcs.station.connection import Connection, open_flight, signing_key_from_environment
    from gcs.units import preference
    from mavlink_bridge.sim import RadioSpec

    preference.use(preference.from_environment())
    if simulated == bool(links):
        fail("say where to fly: either --sim, or --link URL for each radio", 2)
    if links and (speedup is not None or loss is not None):
        fail("--speedup and --loss belong to --sim; they cannot change a real link", 2)
    if report:
        require_writable(report, plan)
    if stray is not None and (links or feeds):
        fail("--stray belongs to --sim, and stands in for a --feed", 2)
    loaded = _valid_plan(plan)
    if (feeds or follow or stray is not None) and loaded.scenario.job.kind != "watch":
        fail(f"{plan}: is no watch, so it has no targets to follow", 2)
    if stray is not None:
        loaded = _straying(loaded, stray, speedup or 1)
    connection = Connection(
        links=links or [],
        speedup=speedup or 1,
        radio=RadioSpec(loss=loss or 0),
        forward=forward or [],
        signing_key=signing_key_from_environment(),
    )
    folder, source = flights or flights_folder(plan), str(plan.resolve())
    with ExitStack() as stack:
        listening = stack.enter_context(sources.Feeds(feeds, loaded.scenario)) if feeds else None
        fleet, journal = stack.enter_context(
            open_flight(loaded, connection, folder, source=source, fresh=fresh)
        )
        if listening:
            listening.fleet = fleet
        raise typer.Exit(
            fly_in_terminal(
                fleet,
                journal,
                auto_confirm=yes,
                patience_s=wait,
                report=report,
                auto_recall=auto_recall,
                adapt=adapt,
                feeds=listening,
                follow=follow,
                speedup=connection.speedup,
            )
        )


def replan(
    plan: PlanFile,
    output: Output,
    without: Annotated[
        list[str] | None, typer.Option(metavar="DRONE", help="Give this drone nothing new.")
    ] = None,
    including: Annotated[
        list[str] | None,
        typer.Option("--with", metavar="DRONE", help="Use this drone, although it had stopped."),
    ] = None,
    targets: Annotated[
        Path | None,
        typer.Option(metavar="SCENARIO", help="Take the targets from this edited scenario."),
    ] = None,
    algorithm: Algorithm = "best",
    time_limit: TimeLimit = 5.0,
    seed: Seed = 0,
    flights: Flights = None,
    unconfirmed: Annotated[
        bool, typer.Option("--unconfirmed", help="Also where pictures are not confirmed.")
    ] = False,
    detection: Annotated[
        float | None,
        typer.Option(metavar="P", help="In a search, the chance that one pass finds: up to 1."),
    ] = None,
) -> None:
    """Plan what the plan's last flight left undone or without pictures, with the drones left."""
    import planners
    from gcs.flight import Journal
    from gcs.flight.history.journal import find_flight
    from gcs.flight.replanning import replanning_job
    from gcs.folders import flights_folder
    from planners.inspect.tiles import with_tiles

    require_writable(output, plan, *([targets] if targets else []))
    loaded, folder = planners.load_plan(plan), flights or flights_folder(plan)
    if unknown := {*(without or []), *(including or [])} - loaded.scenario.sysids.keys():
        fail(
            f"{plan}: has no drone {min(unknown)!r}; "
            f"the fleet is {', '.join(loaded.scenario.sysids)}",
            2,
        )
    if detection is not None and not loaded.scenario.likelihood:
        fail(f"{plan}: --detection is for a search, not {loaded.scenario.job.kind}", 2)
    if not flights and flights_folder(output) != folder:
        fail(
            f"{output}: must lie beside {plan}, where the flight is kept, "
            "unless --flights is given",
            2,
        )
    last_flight = partial(find_flight, folder, loaded, str(plan.resolve()))
    found = last_flight(real_only=True) or last_flight(real_only=False)
    if found is None:
        fail(f"{plan}: has not been flown; there is no journal for it in {folder}", 2)
    wanted = None
    if targets:
        edited = planners.load_scenario(targets)
        with about(targets):
            wanted = (with_tiles(edited)[0] if edited.job.kind == "inspect" else edited).targets
    with Journal(found[0]) as journal:
        if journal.simulated:
            say("The plan has no real flight, so this goes on from its last simulated one.")
        given_up = [s.drone for s in journal.history.flying if s.drone in (without or ())]
        job, flying = replanning_job(
            journal.history,
            without=without or (),
            including=including or (),
            targets=wanted,
            unconfirmed=unconfirmed,
            detection=detection,
        )
        with about(plan), watching_search() as (on_progress, cancel):
            result = job(algorithm, time_limit, seed, on_progress, cancel)
        planners.save_plan(result, output)
        journal.adopt(result, flying, source=str(output.resolve()))
        for name, problem in journal.history.unfit.items():
            if name not in (including or ()):
                say(f"{name} is left out: {problem}")
    print_plan(result)
    for name in flying:
        say(
            f"{name} was last seen in the air; that sortie is its round 1, "
            "and is not launched again."
        )
    for name in given_up:
        say(
            f"{name} was last seen in the air. Its sortie is given up and its work shared out, and "
            f"this plan does not keep clear of it: fly it only once {name} is down."
        )
    say(f"Saved {output}")


def _straying(plan: "Plan", text: str, speedup: float) -> "Plan":
    from gcs.station.strays import MOST_SPEEDUP, all_straying

    if speedup > MOST_SPEEDUP:
        fail(f"--stray needs a --speedup of {MOST_SPEEDUP:g} or less, for the fleet to keep up", 2)
    try:
        east_mps, north_mps = map(float, text.split(","))
        return plan.replace(scenario=all_straying(plan.scenario, east_mps, north_mps))
    except ValueError:
        fail(f"--stray {text}: needs two speeds up to 100 m/s, east and north, as in 0.3,-0.2", 2)


def _valid_plan(path: Path) -> "Plan":
    import planners
    from planners.checker import require_valid

    plan = planners.load_plan(path)
    with about(path):
        require_valid(plan)
    return plan
