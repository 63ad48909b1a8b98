"""`sortie cameras` and `sortie geotag`."""

import json
import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gcs.cli.output import fail, say, warn


def cameras() -> None:
    """List the camera presets with their sources, and your own cameras."""
    from gcs.cameras import own_cameras
    from planners import Camera, camera_presets

    for preset, entry in camera_presets().items():
        camera = Camera.from_dict(entry["camera"])
        interval = f"{camera.min_interval_s:g} s" if camera.min_interval_s else "not known"
        say(
            f"{preset}: {camera.name}. 1 cm a pixel from {camera.height_for_m(1):g} m; least "
            f"interval {interval}."
        )
    say(f"From {'; '.join({entry['source']: 0 for entry in camera_presets().values()})}.")
    for camera in own_cameras().values():
        say(f'Your own: "camera": {json.dumps(camera.to_dict(), ensure_ascii=False)}')


def geotag(
    flight: Annotated[
        Path, typer.Argument(metavar="FLIGHT", help="A flight's folder, or a plan for its last.")
    ],
    pictures: Annotated[Path, typer.Argument(metavar="PICTURES", help="One camera's card.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FOLDER", help="A new one [default: in FLIGHT]."),
    ] = None,
    drone: Annotated[
        str | None, typer.Option(help="Whose card it is [default: what fits].")
    ] = None,
    match: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Which match, if there are several.")
    ] = None,
    copies: Annotated[bool, typer.Option(help="Write copies with EXIF positions.")] = True,
) -> None:
    """Match a card's pictures to a flight, and write their positions. No original is changed."""
    from gcs.geotag.tagging import taggings
    from gcs.geotag.writing import free_folder, write_tagged

    folder = _flight_folder(flight)
    options = taggings(folder, pictures, drone)
    if len(options) > 1 and match is None:
        warn(f"{pictures} fits the flight in more than one way:")
        for number, option in enumerate(options, start=1):
            warn(f"  {number}. {option}")
        warn("If none is right, this may be the card of another flight.")
        if not sys.stdin.isatty():
            fail(f"{pictures}: look at that picture, and say which is right with --match N", 2)
        try:
            match = typer.prompt("Which is right?", type=int)
        except typer.Abort:
            fail("nothing was written", 1)
    if match is not None and not 1 <= match <= len(options):
        fail(f"--match: must be from 1 to {len(options)}, not {match}", 2)
    tagging, output = options[(match or 1) - 1], output or free_folder(folder)
    for line in f"{tagging}.", *write_tagged(tagging, output, copies), f"Wrote {output}":
        say(line)


def _flight_folder(flight: Path) -> Path:
    import planners
    from gcs.flight.history.journal import JOURNAL_NAME, find_flight
    from gcs.folders import flights_folder

    if flight.is_dir() or (flight.parent / JOURNAL_NAME).is_file():
        return flight if flight.is_dir() else flight.parent
    plan, flights = planners.load_plan(flight), flights_folder(flight)
    last = partial(find_flight, flights, plan, str(flight.resolve()))
    if (found := last(real_only=True) or last(real_only=False)) is None:
        fail(f"{flight}: has not been flown; there is no journal for it in {flights}", 2)
    return found[0]
