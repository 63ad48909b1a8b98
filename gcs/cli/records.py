"""`sortie record`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gcs.cli.output import fail, say, warn

if TYPE_CHECKING:
    from gcs.formats.write.record.figure import Painter


def record(
    flight: Annotated[
        Path, typer.Argument(metavar="FLIGHT", help="A flight's folder, or a plan for its last.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FOLDER", help="Write a page and map files here."),
    ] = None,
    map_file: Annotated[
        Path | None,
        typer.Option(
            "--map",
            metavar="FILE",
            help="MBTiles or a GeoTIFF for the page [default: the window's].",
        ),
    ] = None,
) -> None:
    """Say what a flight did and did not do, and write that for printing and for maps."""
    from gcs.formats.write.exporter import write_all
    from gcs.formats.write.record.files import render_record
    from gcs.records.record import read_record
    from gcs.records.summary import body, origin, outcome
    from gcs.units import preference

    preference.use(preference.from_environment())
    if map_file and not output:
        fail("--map is for the page, so it goes with -o FOLDER", 2)
    made = read_record(_folder(flight))
    for line in outcome(made), *body(made), origin(made):
        say(line)
    if output:
        write_all(rendered := render_record(made, _painter(map_file)), output)
        for name in rendered.files:
            say(f"Wrote {output / name}")


def _folder(flight: Path) -> Path:
    import planners
    from gcs.flight.history.journal import JOURNAL_NAME
    from gcs.records.record import last_flight

    if flight.is_dir():
        if not (flight / JOURNAL_NAME).exists():
            inside = max((path.parent for path in flight.glob(f"*/{JOURNAL_NAME}")), default=None)
            hint = f"; the newest in it is {inside}" if inside else ""
            fail(f"{flight}: is not a flight's folder, since it has no {JOURNAL_NAME}{hint}", 2)
        return flight
    if flight.name in (JOURNAL_NAME, "flight.tlog"):
        return flight.parent
    if not (folder := last_flight(planners.load_plan(flight), flight)):
        fail(f"{flight}: has no flight beside it; name the flight's folder instead", 2)
    return folder


def _painter(map_file: Path | None) -> "Painter | None":
    try:
        from gcs.ui.map.tiles.backdrop import backdrop, usual_source
        from gcs.ui.map.tiles.sources import Source
    except ImportError as error:  # a computer without a desktop may lack Qt's libraries
        warn(f"The page has no map behind it: {error}")
        return None
    if map_file:
        return partial(backdrop, Source(map_file.name, file=str(map_file)))
    if (source := usual_source()).file and not Path(source.file).is_file():
        warn(f"The page has no map behind it: {source.file} is not there")
        return None
    return partial(backdrop, source)
