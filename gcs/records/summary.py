"""A record in words and as JSON, the same in the terminal, the window and the page."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from gcs.flight.history.marks import MarkState
from gcs.flight.history.report import flight_headline
from gcs.flight.history.sight import Sight
from gcs.records.flown import FlownSortie
from gcs.records.ground import Ground, Patch
from gcs.records.record import FlightRecord
from gcs.units.places import place_text
from gcs.units.quantities import area_text, distance_text, length_text, speed_text
from gcs.units.sentences import in_units
from gcs.wording import capitalised, clock, counted, listed

MOST_LINES, MOST_NAMES = 12, 20


def share_text(share: float) -> str:
    """Rounded down, so that 100% is all of it."""
    return f"{math.floor(100 * share + 1e-4)}%"


def size_text(shape: Any) -> str:
    return area_text(shape.area) if shape.area else distance_text(shape.length)


def lead(record: FlightRecord) -> str:
    """What was done and what was not, in a sentence or two. Empty if the headline says it all."""
    if ground := record.ground:
        return " ".join(_ground_sentences(ground, record))
    if not (sights := record.report.sight.values()):
        return ""
    seen_s, wanted_s = sum(s.in_sight_s for s in sights), sum(s.wanted_s for s in sights)
    text = f"In sight for {share_text(seen_s / wanted_s)} of the time wanted"
    up_to, each = ("up to ", " each") if len(sights) > 1 else ("", "")
    if presumed_s := max(sight.presumed_s for sight in sights):
        text += f", and presumed so for {up_to}{clock(presumed_s)} more while a drone was not heard"
    if silent_s := max(sight.feed_silent_s for sight in sights):
        text += f"; not known for {up_to}{clock(silent_s)}{each}, while a target's feed was silent"
    out_s = max(sight.out_of_sight_s for sight in sights)
    text += f"; out of sight for {up_to}{clock(out_s)}{each}." if out_s else "."
    if assumed_s := sum(sight.track_assumed_s for sight in sights):
        part = "" if assumed_s == wanted_s else " for part of it"
        text += f" No place was reported{part}, so the planned track was assumed."
    return text


def outcome(record: FlightRecord) -> str:
    state = f"Still under way at {record.so_far:%H:%M:%S}" if record.so_far else None
    parts = [*_finds(record), *map(missing_words, record.missing), lead(record)]
    parts += [flight_headline(record.report, state)]
    return " ".join(filter(None, parts))


def missing_words(flown: FlownSortie) -> str:
    state = f"{flown.sortie.drone} is {'lost' if flown.is_lost else 'not heard'}"
    if not (place := flown.last_place):
        return f"{state}, and no position of it was logged."
    text = f"{state}: last heard at {place_text(place.lat, place.lon)}"
    text += f", {length_text(place.altitude_m)} above its pad"
    if last := flown.silent:
        heading = f"{round(last.fix.heading_deg) % 360:03}°"
        text += (
            f", at {last.local_time:%H:%M:%S}, {speed_text(last.fix.speed_mps)}, heading {heading}"
        )
    return f"{text}."


def _finds(record: FlightRecord) -> list[str]:
    found = [
        f"{mark.id} at {place_text(mark.lat, mark.lon)}"
        for mark in record.marks
        if mark.state is MarkState.FOUND
    ]
    return [f"Found: {'; '.join(found)}."] if found else []


def details(record: FlightRecord, each: bool = True) -> list[str]:
    """The rest of what was and was not done. With `each`, also area by area or target by target."""
    lines = [f"{name}: {sight_words(sight)}" for name, sight in record.report.sight.items()]
    if (ground := record.ground) and len(ground.patches) > 1:
        patches = sorted(ground.patches, key=lambda patch: patch.done_share)
        lines += [f"{patch.name}: {patch_words(ground, patch)}." for patch in patches]
    lines *= each
    if len(lines) > MOST_LINES:
        lines[MOST_LINES:] = [f"And {len(lines) - MOST_LINES} more."]
    if ground and ground.rings:
        rings = (f"{share_text(share)} within {distance_text(m)}" for m, share in ground.rings)
        lines.append(f"Ground searched around the last known place: {', '.join(rings)}.")
    lines += [
        f"The pictures of {flown.name} are lost with it, so its work is not confirmed."
        for flown in record.missing
        if flown.is_lost and flown.launch.shots
    ]
    names = {
        "Not served": [f.id for f in record.targets if f.state == "not served"],
        "Not scanned": [f.id for f in record.targets if "not scanned" in f.detail.split("; ")],
        "Taken out during the flight": [f.id for f in record.targets if f.state == "taken out"],
        "Planned and not flown": [sortie.name for sortie in record.not_flown],
    }
    lines += [f"{title}: {listed(own, MOST_NAMES)}." for title, own in names.items() if own]
    return lines + record.notes


def patch_words(ground: Ground, patch: Patch) -> str:
    left = "" if patch.left.is_empty else f", {size_text(patch.left)} not {ground.verb}"
    return f"{share_text(patch.done_share)} {ground.verb}{left}"


def sight_words(sight: Sight) -> str:
    parts = [f"in sight for {clock(sight.in_sight_s)} of {clock(sight.wanted_s)}"]
    others = {
        "presumed in sight while a drone was not heard": sight.presumed_s,
        "out of sight": sight.out_of_sight_s,
        "not known, since a drone was not heard": sight.not_known_s - sight.feed_silent_s,
        "not known, since its feed was silent": sight.feed_silent_s,
        "not flown": sight.not_flown_s,
    }
    parts += [f"{clock(seconds)} {words}" for words, seconds in others.items() if seconds]
    text = "; ".join(parts) + "."
    for kind in dict.fromkeys(gap.kind for gap in sight.gaps):
        spans = [f"{clock(g.from_s)} to {clock(g.to_s)}" for g in sight.gaps if g.kind == kind]
        text += f" {capitalised(kind)}: {listed(spans, MOST_NAMES)}."
    if sight.feed_silent_s:
        seen = clock(sight.guess_in_sight_s)
        text += f" In the silence, the place where it was taken to be was in sight for {seen}."
    if sight.track_assumed_s:
        whole = sight.track_assumed_s == sight.wanted_s
        span = "throughout" if whole else f"for {clock(sight.track_assumed_s)}"
        text += f" Its planned track was assumed {span}."
    return text


def sortie_words(flown: FlownSortie) -> str:
    parts = [f"launched {flown.launched.astimezone():%H:%M:%S}"]
    parts += [f"flew {clock(flown.duration_s)}"] if flown.duration_s else []
    parts += [] if flown.battery_left is None else [f"{flown.battery_left:.0%} battery left"]
    return in_units(f"{', '.join(parts)}; {'; '.join([*flown.diversions, flown.outcome])}")


def origin(record: FlightRecord) -> str:
    kind, replans = "Simulated flight" if record.simulated else "Flight", len(record.plans) - 1
    counts = [counted(len(record.sorties), "sortie"), *[counted(replans, "replan")] * (replans > 0)]
    return f"{kind} of {record.began.astimezone():%Y-%m-%d %H:%M (UTC%z)}: {', '.join(counts)}."


def body(record: FlightRecord) -> list[str]:
    """All that follows the outcome."""
    marks = [f"Mark {mark}" for mark in record.marks]
    return [*details(record), *marks, *(f"{f.name}: {sortie_words(f)}" for f in record.sorties)]


def facts(record: FlightRecord) -> dict[str, Any]:
    """The report's keys, and the rest of the record but for its shapes."""
    return asdict(record.report) | {
        "summary": outcome(record),
        "began": record.began.isoformat(timespec="seconds"),
        "simulated": record.simulated,
        "replans": len(record.plans) - 1,
        "ground": record.ground and _ground_facts(record.ground),
        "targets": [asdict(fate) for fate in record.targets],
        "marks": [asdict(mark) for mark in record.marks],
        "sorties": [
            {
                "drone": flown.sortie.drone,
                "number": flown.number,
                "launched": flown.launched.isoformat(timespec="seconds"),
                "duration_s": flown.duration_s,
                "battery_left": flown.battery_left,
                "diversions": flown.diversions,
                "end": flown.outcome,
            }
            for flown in record.sorties
        ],
        "missing": [_missing_facts(flown) for flown in record.missing],
        "not_flown": [sortie.name for sortie in record.not_flown],
        "notes": record.notes,
    }


def _missing_facts(flown: FlownSortie) -> dict[str, Any]:
    place, last = flown.last_place, flown.silent
    return {
        "drone": flown.sortie.drone,
        **{key: getattr(place, key, None) for key in ("lat", "lon", "altitude_m")},
        "time": last and last.local_time.isoformat(timespec="seconds"),
    }


def _ground_facts(ground: Ground) -> dict[str, Any]:
    return {
        "probability": None if ground.probability is None else round(ground.probability, 4),
        "probability_outside": ground.probability_outside and round(ground.probability_outside, 4),
        "whole_m2": round(ground.whole_m2),
        "left_m2": round(ground.left_m2),
        "not_confirmed_m2": round(ground.unconfirmed_m2),
        "lines_left_m": round(ground.lines_left_m),
        "rings": [{"radius_m": m, "done_share": round(share, 4)} for m, share in ground.rings],
        "done_share": {patch.name: round(patch.done_share, 4) for patch in ground.patches},
    }


def _ground_sentences(ground: Ground, record: FlightRecord) -> Iterator[str]:
    verb, whole_m2, left_m2 = ground.verb, ground.whole_m2, ground.left_m2
    done = (
        []
        if ground.probability is None
        else [f"{share_text(ground.probability)} of the probability"]
    )
    done += [f"{share_text(1 - left_m2 / whole_m2)} of the ground"] if whole_m2 else []
    if lines_m := sum(patch.whole.length for patch in ground.patches if not patch.whole.area):
        done.append(f"{share_text(1 - ground.lines_left_m / lines_m)} of the lines")
    yield f"{verb.capitalize()} {' and '.join(done)}."
    left = [f"{area_text(left_m2)} of {area_text(whole_m2)}"] if left_m2 else []
    left += [f"{distance_text(ground.lines_left_m)} of lines"] if ground.lines_left_m else []
    if left:
        yield f"Not {verb}: {' and '.join(left)}."
    if ground.unconfirmed_m2:
        yield f"Of the rest, {area_text(ground.unconfirmed_m2)} has no confirmed picture."
    if ground.last_known_seen is False:
        yield "No line passed over the last known place itself."
    if (outside := ground.probability_outside or 0) >= 0.005:
        yield f"{outside:.0%} of the probability lies beyond this ground."
    if settings := record.plans[-1].scenario.likelihood:
        yield f"One pass is taken to find {settings.detection:.0%} of what lies under it."
