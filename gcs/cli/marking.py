"""Marks, as they are typed during `sortie fly`."""

from __future__ import annotations

from gcs.cli.output import say
from gcs.flight import Director, Status
from gcs.flight.history.marks import MarkState, find_mark
from gcs.formats.read.places import place_of
from planners import InputError, Position

HELP = (
    "mark DRONE or mark PLACE marks a sighting; mark M1 found (or clue, dismissed, to check) "
    "changes one; a note follows a colon, and is added to any before it. marks lists them."
)


def list_marks(status: Status) -> None:
    for line in map(str, status.marks or ["No mark has been made."]):
        say(line)


def obey_mark(director: Director, status: Status, text: str) -> None:
    """`text` is what follows the word mark."""
    drones = [drone.id for drone in status.drones]
    # A drone's name may hold a colon, and degrees may be written 46:39:18.
    named = [name for name in drones if text == name or text.startswith(f"{name}:")]
    if named:
        name = max(named, key=len)
        director.mark(drone=name, note=text[len(name) + 1 :])
        return
    what, note = _split(text)
    aloft = [drone.id for drone in status.drones if drone.aloft]
    name, _, state = what.partition(" ")
    try:
        if what in drones or (not what and len(aloft) == 1):
            director.mark(drone=what or aloft[0], note=note or "")
        elif name[:1] in ("m", "M") and name[1:].isdigit():
            director.change_mark(
                find_mark(status.marks, name).id, note, _state(state, note), add=True
            )
        else:
            director.mark(_place(what, drones), note=note or "")
    except InputError as error:
        say(f"Nothing was marked: {error}.")


def _split(text: str) -> tuple[str, str | None]:
    for at, char in enumerate(text):
        is_mark = text[:1] in ("m", "M")
        if char == ":" and (is_mark or not at or not text[at + 1 : at + 2].isdigit()):
            return text[:at].strip(), text[at + 1 :]
    return text.strip(), None


def _state(word: str, note: str | None) -> MarkState | None:
    if (word := word.strip().lower()) in list(MarkState):
        return MarkState(word)
    if word or note is None:
        raise InputError(f"give one of {', '.join(MarkState)}, or a note after a colon")
    return None


def _place(text: str, drones: list[str]) -> Position:
    try:
        lat, lon = place_of(text)
    except ValueError:
        raise InputError(
            f"name a drone ({', '.join(drones)}), or a place in degrees, MGRS or UTM"
        ) from None
    return Position(lat=lat, lon=lon)
