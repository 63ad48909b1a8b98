"""The briefing: one page that needs no network, for the crew to read or print."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from gcs.claims import notes_of
from gcs.crew import pack_of
from gcs.formats.write.briefing_figures import escaped, map_figure, timeline_figure
from gcs.formats.write.briefing_search import probability_section
from gcs.formats.write.briefing_tables import Markup, crate_tables, height_tables, table
from gcs.formats.write.plan_facts import doings, stations
from gcs.formats.write.plan_maps import drone_colour
from gcs.records.flown import FlownSortie
from gcs.records.record import FlightRecord
from gcs.records.summary import details, origin, outcome
from gcs.wording import clock, height_frame, listed, plan_headline
from planners import PathPoint, Plan, Sortie
from planners.model.imaging import as_flown
from planners.model.plan import away_warning
from planners.site.site import Site

UNKNOWN = "not logged"
_STYLE = """
@page { margin: 14mm }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 13px/1.4 system-ui, sans-serif; color: #17222b; background: white;
  max-width: 860px; margin: 24px auto; padding: 0 16px; overflow-wrap: anywhere }
h1 { font-size: 24px; margin: 0 } h3 { font-size: 15px; margin: 0 }
h2 { font-size: 16px; margin: 20px 0 6px; color: #14507a; break-after: avoid }
p, ul { margin: 4px 0 } .muted, th { color: #55636e }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: 2px 10px 2px 0; border-bottom: 1px solid #dde3e6 }
th { font-weight: 600; overflow-wrap: normal } td.number { white-space: nowrap }
tr, svg, .card { break-inside: avoid } svg { display: block; width: 100% }
.card { border: 1px solid #c9d1d6; border-top-width: 4px; border-radius: 6px;
  padding: 10px 12px; margin: 12px 0 }
.sides { display: grid; grid-template-columns: 34% 1fr; gap: 14px; align-items: start;
  margin-top: 8px; font-size: 11px }
.alert { border: 2px solid #c62828; color: #c62828; font-weight: bold; padding: 6px 10px }
.key { display: inline-block; width: 16px; height: 4px; margin: 0 4px 3px 10px }
.battery { display: flex; width: 170px; height: 11px; border: 1px solid #55636e;
  justify-content: space-between } .reserve { background: #f0b9b5 }
.map { background: #f6f8f3; border: 1px solid #c9d1d6 } path { fill: none; fill-rule: evenodd }
text { font-size: 10px; fill: #17222b; paint-order: stroke; stroke: white; stroke-width: 2px }
.inside { fill: white; stroke: none } .strong { font-weight: bold } .warn { fill: #c62828 }
.area { fill: #2a7ab022; stroke: #2a7ab0 } .zone { fill: #c6282826; stroke: #c62828 }
.shelf { stroke: #c62828; stroke-dasharray: 3 3 }
.boundary { stroke: #17222b; stroke-dasharray: 8 4 } .drawn { stroke: #8d979e; stroke-width: 1.5 }
.route { stroke-width: 2.5; stroke-linejoin: round; opacity: .8 }
.flown { stroke: black; stroke-dasharray: 2 2 } .rule { stroke: #17222b } .grid { stroke: #dde3e6 }
.target, .base { fill: #17222b; stroke: white } .station { fill: #ffb703; stroke: #17222b }
.missed { fill: white; stroke: #c62828 }
@media print { body { margin: 0; padding: 0; max-width: none; font-size: 11px } }
"""


def briefing(plan: Plan, flown: FlightRecord | None = None) -> str:
    site, title = Site(plan.scenario), plan.scenario.name or "Flight briefing"
    parts = [
        f"<h1>{escaped(title)}</h1>",
        *(_what_happened(flown) if flown else ()),
        f"<p>{escaped(plan_headline(plan))}</p>",
        *(f'<p class="alert">{escaped(text)}</p>' for text in away_warning(plan.sorties)),
        f'<p class="muted">{escaped(" ".join(_conditions(plan)))}</p>',
        map_figure(plan, site, flown),
        _legend(plan, flown),
        *([probability_section(plan)] if plan.scenario.likelihood else []),
        f"<h2>Timeline</h2>{timeline_figure(plan)}",
        *crate_tables(plan),
        f"<h2>Battery margins</h2>{_margins(plan)}",
        *(_comparison(plan, site, flown) if flown else ()),
        *height_tables(plan, site),
        *_lists(plan),
        "<h2>Sorties</h2>",
        *(_card(plan, site, s, flown) for s in sorted(plan.sorties, key=lambda s: s.start_s)),
    ]
    return html_page(title, parts)


def html_page(title: str, parts: Sequence[str], style: str = "") -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
        f"<title>{escaped(title)}</title><style>{_STYLE}{style}</style></head>\n<body>\n"
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def _what_happened(flown: FlightRecord) -> Iterator[str]:
    yield f"<p>{escaped(origin(flown))} <b>{escaped(outcome(flown))}</b></p>"
    yield from (f"<p>{escaped(line)}</p>" for line in details(flown))
    yield "<h2>The plan</h2>"


def _conditions(plan: Plan) -> Iterator[str]:
    scenario = plan.scenario
    yield f"Job: {scenario.job_name}. Cruising heights are {height_frame(plan)}."
    if scenario.ideal:
        yield "Ideal physics: no climb, wind, margin or separation is allowed for."
    else:
        yield f"Separation {scenario.separation_m:g} m, no-fly margin {scenario.margin_m:g} m."
        if any(t.height_m > 0 for t in scenario.targets) or any(z.top_m for z in scenario.no_fly):
            yield f"Clearance above tall things {scenario.clearance_m:g} m."
    if wind := scenario.wind:
        yield f"Wind {wind.speed_mps:g} m/s from {wind.from_deg:g}°."
    if scenario.deadline_s:
        yield f"All are down by {clock(scenario.deadline_s)}."
    if scenario.max_aloft:
        yield f"At most {scenario.max_aloft} in the air at once."
    yield "Times count from the start of the plan."


def _legend(plan: Plan, flown: FlightRecord | None) -> str:
    keys = [
        f'<span class="key" style="background:#{drone_colour(plan, name)}"></span>{escaped(name)}'
        for name in dict.fromkeys(sortie.drone for sortie in plan.sorties)
    ]
    signs = {
        "■ base": True,
        "● target": plan.scenario.targets,
        "○ left out": plan.left_out,
        "▲ charging station": stations(plan),
        "violet: likelier where darker": plan.scenario.likelihood,
        "red: no-fly": plan.scenario.no_fly,
        "red outline: no-fly above a floor": any(z.floor_m for z in plan.scenario.no_fly),
        "dashed: boundary": plan.scenario.boundary,
        "dotted: flown": flown,
    }
    shown = " · ".join(sign for sign, present in signs.items() if present)
    return f'<p class="muted">{shown} {" ".join(keys)}</p>'


def _margins(plan: Plan) -> str:
    rows = []
    for sortie in plan.sorties:
        drone = plan.scenario.drone(sortie.drone)
        share, spare_wh = (
            sortie.energy_wh / drone.battery_wh,
            max(drone.usable_wh - sortie.energy_wh, 0),
        )
        bar = Markup(
            f'<div class="battery"><div style="width:{share:.1%};'
            f'background:#{drone_colour(plan, drone.id)}"></div>'
            f'<div class="reserve" style="width:{drone.reserve:.1%}"></div></div>'
        )
        used = f"{sortie.energy_wh:.1f} of {drone.battery_wh:g} Wh"
        spare = f"{spare_wh:.1f} Wh, or {clock(spare_wh * 3600 / drone.hover_w)} of hover"
        rows.append((sortie.name, bar, used, f"{1 - share:.0%}", f"{drone.reserve:.0%}", spare))
    return table(("Sortie", "Battery", "Uses", "Lands with", "Reserve", "Above the reserve"), rows)


def _comparison(plan: Plan, site: Site, flown: FlightRecord) -> Iterator[str]:
    rows, shown = [], []
    for sortie in plan.sorties:
        shown.append(attempt := flown.of(sortie))
        rows.append([sortie.name, *_beside(plan, site, sortie, attempt)])
    for attempt in flown.sorties:
        if not any(attempt is other for other in shown):
            name = f"{attempt.sortie.drone}, further flight"
            rows.append([name, *_beside(plan, site, attempt.sortie, attempt)])
    headers = "Time planned", "flown", "Battery planned", "used", "Targets planned", "served"
    yield "<h2>Planned and flown</h2>"
    yield table(("Sortie", *headers, "Off route", "Outcome"), rows)


def _beside(plan: Plan, site: Site, sortie: Sortie, flown: FlownSortie | None) -> list[str]:
    battery_wh = {drone.id: drone.battery_wh for drone in plan.scenario.drones}.get(sortie.drone)
    time, count = clock(sortie.duration_s), str(len(set(sortie.targets)))
    share = f"{sortie.energy_wh / battery_wh:.0%}" if battery_wh else ""
    if flown is None:
        return [time, "", share, "", count, "", "", "not flown"]
    off = UNKNOWN
    if flown.fixes:
        route = shapely.LineString(site.frame.xys(sortie.path))
        off = f"{route.distance(shapely.points(site.frame.xys(flown.fixes))).max():.1f} m"
    took = UNKNOWN if flown.duration_s is None else clock(flown.duration_s)
    used = UNKNOWN if flown.battery_share is None else f"{flown.battery_share:.0%}"
    return [time, took, share, used, count, str(len(set(flown.served))), off, flown.outcome]


def _lists(plan: Plan) -> Iterator[str]:
    if places := stations(plan):
        rows = [(str(n), f"{p.lat:.6f}", f"{p.lon:.6f}") for n, p in enumerate(places, start=1)]
        yield "<h2>Charging stations</h2>" + table(("Station", "Latitude", "Longitude"), rows)
    reasons: dict[str, list[str]] = {}
    for entry in plan.left_out:
        reasons.setdefault(entry.reason, []).append(entry.target)
    if reasons:
        groups = [(listed(names, 200), reason) for reason, names in reasons.items()]
        yield "<h2>Not in the plan</h2>" + table(("Targets", "Why"), groups)
    if notes := notes_of(plan):
        yield f"<h2>Notes</h2><ul>{''.join(f'<li>{escaped(n)}</li>' for n in notes)}</ul>"


def _onward(point: PathPoint) -> str:
    return f"on at {point.speed_mps:g} m/s" if point.speed_mps else ""


def _card(plan: Plan, site: Site, sortie: Sortie, flown: FlightRecord | None) -> str:
    drone, last = plan.scenario.drone(sortie.drone), len(sortie.path) - 1
    length_m = np.linalg.norm(np.diff(site.frame.xys(sortie.path), axis=0), axis=1).sum()
    speed_mps = as_flown(plan.scenario, drone).cruise_mps
    highest_m = max(sortie.altitudes_m)
    climb = f", up to {highest_m:.0f} m above take-off" * (highest_m >= sortie.altitude_m + 0.5)
    facts = (
        f"System id {plan.scenario.sysids[drone.id]} · starts {clock(sortie.start_s)} · "
        f"ends {clock(sortie.start_s + sortie.duration_s)} · {length_m / 1000:.2f} km at "
        f"{'up to ' * sortie.is_paced}{speed_mps:g} m/s · "
        f"{sortie.altitude_m:g} m {height_frame(plan)}{climb} · "
        f"lands with {1 - sortie.energy_wh / drone.battery_wh:.0%}"
    )
    facts += f" · {pack_of(plan, sortie)}" * bool(sortie.pack)
    alerts = "".join(f'<p class="alert">{escaped(text)}</p>' for text in away_warning([sortie]))
    if flown:
        facts += f" · {attempt.outcome if (attempt := flown.of(sortie)) else 'not flown'}"
    rows = [
        (
            str(index),
            clock(point.arrive_s),
            f"{point.lat:.6f}",
            f"{point.lon:.6f}",
            f"{height_m:.0f} m",
            f"{point.hover_s:.0f} s" if point.hover_s else "",
            "; ".join(
                filter(
                    None,
                    [
                        "has climbed from its pad" * (not index),
                        doings(point),
                        _onward(point),
                        "descends to land" * (index == last),
                    ],
                )
            ),
        )
        for index, (point, height_m) in enumerate(zip(sortie.path, sortie.altitudes_m, strict=True))
    ]
    headers = "#", "Time", "Latitude", "Longitude", "Above take-off", "Hover", "Task"
    return (
        f'<section class="card" style="border-top-color:#{drone_colour(plan, drone.id)}">'
        f"<h3>{escaped(sortie.name)}</h3>{alerts}<p>{escaped(facts)}</p>"
        f'<div class="sides">{map_figure(plan, site, flown, sortie)}{table(headers, rows)}</div>'
        "</section>"
    )
