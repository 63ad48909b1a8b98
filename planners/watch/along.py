"""A new way for a drone in the air, along tracks that have changed."""

from __future__ import annotations

import math
from collections.abc import Sequence

from planners.errors import InputError
from planners.model.degrees import Placed
from planners.model.plan import Action, PathPoint, Plan, Sortie
from planners.model.scenario import Target
from planners.model.situation import Situation
from planners.search.problem import Problem
from planners.watch.escort.stint import Start
from planners.watch.escort.tour import escort_for
from planners.watch.escort.trails import Duty, group_of, trails_of
from planners.watch.problem.fleet import SPARE_SHARE, WatchFleet
from planners.watch.problem.layers import stacks
from planners.watch.replanning import rest_of

CROWDING = 0.9  # the share of the radius that a group may fill


def way_along(
    plan: Plan,
    sortie: Sortie,
    targets: Sequence[Target],
    place: Placed,
    clock_s: float,
    spare_wh: float,
) -> list[PathPoint]:
    """The points from `place`, where the sortie's drone is at `clock_s`, to where it turns home.

    It stays with the first target, and with the others while they fit the picture, until their
    tracks end, no way leads on, or `spare_wh` only just gets it home. Times are on the plan's
    clock, and heights above the sortie's take-off point. There are none if it can see nothing.
    """
    if plan.scenario.ideal:
        raise InputError("physics: under ideal physics a drone sees nothing while it moves")
    if not targets or not any(leg.to_s > clock_s for leg in targets[0].track):
        return []
    known = {target.id for target in targets}
    idle = [target.replace(track=[]) for target in plan.scenario.targets if target.id not in known]
    scenario = rest_of(plan, Situation(targets=[*targets, *idle], flying=[sortie], now_s=clock_s))
    problem = Problem(scenario)
    fleet, site = WatchFleet(problem, stacks(problem)[0]), problem.site
    craft = next((c for c in fleet.crafts if c.navigator.drone.id == sortie.drone), None)
    if craft is None:
        return []
    navigator = craft.navigator
    duties = [
        Duty(trail, math.floor(max(trail.from_s[0], clock_s)), math.ceil(trail.to_s[-1]))
        for trail in trails_of(site, scenario.targets, craft.radius_m)
    ]
    lead = duties[0]
    until_s = lead.from_s + math.ceil(craft.endurance_s)
    start = Start(
        navigator.router.way_out(site.frame.xy(place)),
        clock_s,
        spare_wh - SPARE_SHARE * navigator.drone.usable_wh,
        (navigator.most_items - navigator.size.fixed) // 2,  # the old mission is still stored
    )
    for others in duties[1:], []:
        group = group_of(lead, others, until_s, craft.radius_m * CROWDING)
        if stint := escort_for(fleet, craft).stint(group, start):
            break
    else:
        return []
    path, timeline = stint.path, stint.path.timeline(navigator.model)
    times_s = timeline.arrive_s - timeline.arrive_s[0] + clock_s
    ends_s = [*times_s[1:], times_s[-1] + path.holds_s[-1]]
    pad_m = site.ground_m(site.frame.xys(sortie.path[:1]))[0]
    points = []
    for index, (lat, lon) in enumerate(site.frame.lat_lon(path.points).tolist()):
        seen = [d for d in group.duties if d.from_s < ends_s[index] and times_s[index] < d.to_s]
        names = dict.fromkeys(duty.trail.target for duty in seen if path.on_duty[index])
        point = {"lat": round(lat, 9), "lon": round(lon, 9), "arrive_s": round(times_s[index], 3)}
        point["hover_s"] = path.holds_s[index]
        point["do"] = [Action(action="watch", target=name) for name in names]
        if math.isfinite(path.speeds_mps[index]):
            point["speed_mps"] = path.speeds_mps[index]
        if site.terrain:
            point["altitude_m"] = round(path.points[index, 2] - pad_m, 3)
        points.append(PathPoint.from_dict(point))
    return points
