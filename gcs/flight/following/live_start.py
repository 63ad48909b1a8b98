"""A watch that starts from where its targets are now."""

from __future__ import annotations

import time
from collections.abc import Collection, Sequence

from gcs.flight.following.sources import Feeds, Ignored
from planners import InputError, Position, Scenario, Target
from planners.watch.problem.tracks import corrected

WAIT_S = 30.0
GATHER_SHARE = 1 / 6  # of the wait: for how long after one new sender another is waited for


def from_live_places(
    scenario: Scenario,
    feeds: Sequence[str],
    duration_s: float | None,
    wait_s: float = WAIT_S,
    along: str | None = None,
) -> Scenario:
    """Each target without a track is put where it reports. A feed's `TARGET=` may add one.

    If that names nobody, each sender that is heard becomes a target. With `along`, they take the
    place of that target, and each gets its track, moved to begin where they are.
    """
    if scenario.job.kind != "watch":
        raise InputError(f"a feed is for the watch job, not {scenario.job.kind}")
    targets = {target.id: target for target in scenario.targets}
    guide = None if along is None else targets.pop(along, None)
    if along is not None and not (guide and guide.track):
        raise InputError(f"there is no target {along!r} with a track")
    if not ((duration_s := duration_s or scenario.job.duration_s) or guide):
        raise InputError("say for how long to watch: give a duration, or the job's duration_s")
    for name, equals, _ in (text.partition("=") for text in feeds):
        if equals and name not in targets:
            targets[name] = _unplaced(name)
    wanted = [name for name, target in targets.items() if not target.track]
    tracked = targets.keys() - wanted
    with Feeds(feeds, scenario.replace(targets=list(targets.values()))) as listening:
        listening.takes_anyone = not wanted
        places = _first_places(listening, wanted, tracked, wait_s)
    for name, place in sorted(places.items()):
        target = (targets.get(name) or _unplaced(name)).replace(lat=place.lat, lon=place.lon)
        targets[name] = corrected(target.replace(track=guide.track), place, 0) if guide else target
    job = scenario.job.replace(duration_s=duration_s)
    return scenario.replace(job=job, targets=list(targets.values()))


def _unplaced(name: str) -> Target:
    return Target.from_dict({"id": name, "lat": 0, "lon": 0})


def _first_places(
    feeds: Feeds, wanted: Collection[str], tracked: Collection[str], wait_s: float
) -> dict[str, Position]:
    """Of the `wanted`, or with none of whoever reports."""
    places, clue, end_s = dict[str, Position](), "", time.monotonic() + wait_s
    until_s = end_s
    while time.monotonic() < until_s and not (wanted and places.keys() >= set(wanted)):
        time.sleep(0.05)
        for heard in feeds.read():
            if isinstance(heard, Ignored):
                clue = heard.text
            elif reason := heard.report.why_stale(time.time()):
                clue = f"its report {reason}"
            elif heard.target in tracked:
                clue = f"{heard.target} reports, but has a track already"
            else:
                if not (wanted or heard.target in places):
                    until_s = min(time.monotonic() + GATHER_SHARE * wait_s, end_s)
                places[heard.target] = Position(lat=heard.report.lat, lon=heard.report.lon)
    if (missing := sorted(set(wanted) - places.keys())) or not places:
        clues = [f"{url}: {text}" for url, text in feeds.troubles.items() if text] or [clue]
        why, who = f" ({'; '.join(clues)})" * any(clues), missing[0] if missing else "a new target"
        raise InputError(f"no position of {who} came within {wait_s:g} s{why}")
    return places
