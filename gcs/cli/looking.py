"""Go and look, and the new ways that are on offer, as they are typed during `sortie fly`."""

from __future__ import annotations

import re
from typing import Any

from gcs.cli.output import say
from gcs.flight import Director, Look, Offer, Status
from gcs.flight.history.marks import find_mark
from gcs.formats.read.places import place_of
from gcs.units.quantities import split_unit
from gcs.units.sentences import in_units
from planners import InputError, Position

HELP = (
    "look M1 or look PLACE offers to send a drone there; add any of: with DRONE, for SECONDS, "
    "at HEIGHT, circle RADIUS, then home. carry-on DRONE ends a look."
)
USUAL_RADIUS_M = 25.0
_KEYWORD = re.compile(r"(?:^|\s)(with|for|at|circle|then home)(?=\s|$)", re.IGNORECASE)


class Offers:
    """An offer is answered with its number, so that no answer can land on another question."""

    def __init__(self, director: Director) -> None:
        self._director, self._shown = director, 0

    def serve(self, status: Status, can_answer: bool) -> None:
        if (offer := status.offer) and offer.ticket != self._shown:
            self._shown = offer.ticket
            _show(offer)
        if offer and not can_answer:
            self._director.reject(offer.ticket)

    def obey(self, word: str, text: str, status: Status) -> bool:
        """False if the line is not for it."""
        try:
            if word == "look":
                self._director.look(parse_look(text, status))
            elif word == "carry-on":
                looking = [drone.id for drone in status.drones if drone.looking]
                if not text and len(looking) != 1:
                    raise InputError("name the drone")
                self._director.carry_on(text or looking[0])
            elif word in ("go", "drop"):
                self._answer(word, text, status.offer)
            else:
                return False
        except InputError as error:
            say(f"Nothing was sent: {in_units(str(error))}.")
        return True

    def _answer(self, word: str, number: str, offer: Offer | None) -> None:
        if offer is None:
            raise InputError("no new way is on offer")
        if word == "drop":
            self._director.reject(offer.ticket)
            say(f"{offer.drone} keeps its way.")
        elif number == str(offer.ticket) == str(self._shown):
            self._director.accept(offer.ticket)
        else:
            raise InputError(f"the way on offer for {offer.drone} is sent by go {offer.ticket}")


def _show(offer: Offer) -> None:
    say(in_units(offer.title))
    for line in (*offer.lines, *(f"Warning: {warning}" for warning in offer.warnings)):
        say(f"  {in_units(line)}")
    say(f"Type go {offer.ticket} to send it, or drop.")


def parse_look(text: str, status: Status) -> Look:
    """Such as "M1 with red for 90 at 20 circle 30 then home". Lengths are in the shown unit."""
    keys: dict[str, Any] = {}
    # A drone's name may hold any of the other words.
    for name in sorted((drone.id for drone in status.drones), key=len, reverse=True):
        text, count = re.subn(rf"\swith {re.escape(name)}(?=\s|$)", "", text, count=1)
        if count:
            keys["drone"] = name
            break
    where, *parts = _KEYWORD.split(re.sub(r"(?i)^at\s", "", text))
    for word, value in zip(parts[::2], map(str.strip, parts[1::2]), strict=True):
        match word.lower():
            case "for":
                keys["seconds"] = _seconds(value)
            case "at":
                keys["height_m"] = _metres(value)
            case "circle":
                keys["radius_m"] = _metres(value) if value else USUAL_RADIUS_M
            case "with":
                names = ", ".join(drone.id for drone in status.drones)
                raise InputError(f"there is no drone {value!r}; the fleet is {names}")
            case _ if value:
                raise InputError(f"{value!r} is not understood")
            case _:
                keys["then_home"] = True
    if re.fullmatch(r"[mM]\d+", where := where.strip()):
        mark = find_mark(status.marks, where)
        return Look(Position(lat=mark.lat, lon=mark.lon), label=mark.id, **keys)
    try:
        lat, lon = place_of(where)
    except ValueError:
        raise InputError("name a mark, such as M1, or a place in degrees, MGRS or UTM") from None
    return Look(Position(lat=lat, lon=lon), **keys)


def _seconds(text: str) -> float:
    if not (match := re.fullmatch(r"(\d+(?:\.\d+)?)\s*(s|min)?", text.lower())):
        raise InputError(f"{text!r} is no time; give seconds, or such as 2 min")
    return float(match[1]) * (60 if match[2] == "min" else 1)


def _metres(text: str) -> float:
    number, size = split_unit(text, "m")
    try:
        return float(number) * size
    except ValueError:
        raise InputError(f"{text!r} is no length") from None
