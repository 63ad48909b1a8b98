"""Plans and lists in words, the same in the terminal and in the window."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from gcs.claims import method_words
from planners import Plan, Sortie
from planners.checker.metrics import served_rounds
from planners.flight.mission_size import is_imaging
from planners.model.plan import ActionName, Alternative
from planners.model.schema import counted as counted
from planners.model.schema import first_few

_NOUNS: dict[ActionName, str] = {
    "inspect": "target",
    "scan": "scan",
    "collect": "sensor",
    "survey": "row",
    "watch": "post",
}
MOST_LISTED, MOST_NAMED = 20, 5
SORTIE_COLUMNS = "Drone", "Round", "Work", "Start", "Time", "Height", "Battery used"


def clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        if minutes >= 60
        else f"{minutes}:{seconds:02}"
    )


def height_frame(plan: Plan) -> str:
    return (
        "above the ground"
        if plan.scenario.terrain and not plan.scenario.ideal
        else "above the take-off point"
    )


def with_pack_column(plan: Plan, columns: Sequence[str]) -> tuple[str, ...]:
    """After the drone and the round, if packs are counted."""
    return *columns[:2], *["Pack"] * bool(plan.scenario.batteries), *columns[2:]


def pack_cell(plan: Plan, sortie: Sortie) -> list[str]:
    return [str(sortie.pack or "")] * bool(plan.scenario.batteries)


def sortie_row(plan: Plan, sortie: Sortie) -> tuple[str, ...]:
    return (
        sortie.drone,
        str(sortie.round),
        *pack_cell(plan, sortie),
        work_of(sortie),
        clock(sortie.start_s),
        clock(sortie.duration_s),
        f"{sortie.work_altitude_m:g} m",
        f"{sortie.energy_wh / plan.scenario.drone(sortie.drone).battery_wh:.0%}",
    )


def listed(names: Sequence[str], most: int = MOST_NAMED) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")


def capitalised(text: str) -> str:
    """`str.capitalize` would lower the names in it."""
    return text[:1].upper() + text[1:]


def sentence(clause: str) -> str:
    return f"{capitalised(clause)}."


def work_of(sortie: Sortie) -> str:
    if any(point.do and point.speed_mps for point in sortie.path):
        return f"escorts {counted(len(set(sortie.targets)), 'target')}"
    counts = Counter[str](action.action for point in sortie.path for action in point.do)
    counts["watch"] = sum(any(a.action == "watch" for a in point.do) for point in sortie.path)
    # Over terrain, or along a winding line, one row has many legs.
    counts["survey"] = sum(on for on, _ in groupby(is_imaging(point.do) for point in sortie.path))
    if lines := {action.line for point in sortie.path for action in point.do} - {None}:
        return counted(len(lines), "line") + f", {counted(counts['inspect'], 'target')}" * bool(
            counts["inspect"]
        )
    nouns = _NOUNS | ({"inspect": "look"} if counts["scan"] else {})
    return (
        ", ".join(counted(counts[name], noun) for name, noun in nouns.items() if counts[name])
        or "ferry"
    )


def plan_headline(plan: Plan) -> str:
    """A promise, and worded as one: what was done is for a flight's record to say."""
    scenario, figures = plan.scenario, plan.metrics
    rounds = counted(max((sortie.round for sortie in plan.sorties), default=0), "round")
    end = clock(max((sortie.start_s + sortie.duration_s for sortie in plan.sorties), default=0))
    wanted = sum(target.needs_look for target in scenario.targets)
    served = f"{len(served_rounds(plan.sorties))} of {wanted}"
    value = f", worth {figures.get('value', 0):g},"
    work = {
        "inspect": f"visit {served} targets",
        "collect": f"read {served} sensors{value}",
        "detect": f"scan every site and look at {served}{value}",
        "survey": _imaged(plan)
        + f" with {counted(len(plan.stations), 'station')}" * bool(plan.stations),
        "watch": f"keep {len(scenario.targets) - len(plan.unserved)} of {len(scenario.targets)} "
        "targets in sight",
        "search": f"cover {figures.get('probability', 0):.1%} of the probability"
        + f" and visit {served} targets" * bool(scenario.targets),
    }[scenario.job_name]
    sorties = counted(len(plan.sorties), "sortie")
    return (
        f"Planned to {work} in {sorties} over {rounds}, ending after {end} "
        f"(method: {method_words(plan)})."
    )


def unserved_lines(plan: Plan) -> list[str]:
    """One line for each reason. Long lists are cut short; the plan has them whole."""
    names: dict[str, list[str]] = {}
    for entry in plan.left_out:
        names.setdefault(entry.reason, []).append(entry.target)
    lines = [
        f"Left out: {', '.join(first_few(own, MOST_LISTED))}: {reason}"
        for reason, own in names.items()
    ]
    lines += [f"Left out: {e.share:.1%} of {e.area}: {e.reason}" for e in plan.unseen]
    return first_few(lines, MOST_LISTED)


def not_imaged(plan: Plan) -> dict[str, float]:
    """The share of each area that the plan leaves out."""
    shares: dict[str, float] = {}
    for entry in plan.unseen:
        shares[entry.area] = min(shares.get(entry.area, 0) + entry.share, 1)
    return shares


def _imaged(plan: Plan) -> str:
    parts = [f"{share:.1%} of {area}" for area, share in not_imaged(plan).items()]
    if parts:
        return f"image all but {listed(parts, 3)},"
    return "image everything" + " outside the no-fly zones" * bool(plan.scenario.no_fly)


def choice_lines(plan: Plan) -> list[str]:
    """The points of a plan's front, with the one that the plan flies marked."""
    choices: list[tuple[Plan | Alternative, bool]] = [
        (plan, True),
        *((alternative, False) for alternative in plan.alternatives),
    ]
    lines = []
    for choice, chosen in sorted(choices, key=lambda c: (len(c[0].stations), len(c[0].sorties))):
        if "longest_route_s" in choice.metrics:
            words = (
                f"{counted(len(choice.stations), 'station')}, "
                f"{clock(choice.metrics['longest_route_s'])}"
            )
        else:
            words = (
                f"{counted(len(choice.sorties), 'sortie')}, "
                f"{sum(s.energy_wh for s in choice.sorties):.0f} Wh"
            )
        lines.append(words + " (chosen)" * chosen)
    return lines
