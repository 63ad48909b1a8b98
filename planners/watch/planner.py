"""From a scenario, or from a watch under way, to a checked plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from planners.errors import Cancelled, PlanningError
from planners.model.plan import Plan, Sortie
from planners.model.scenario import Scenario
from planners.model.situation import Situation
from planners.scheduling.schedule import OverLimit
from planners.search.problem import Problem, Progress, Search
from planners.watch.escort.relays import Escorts, best_escorts
from planners.watch.field.choice import with_escorts
from planners.watch.field.crate import TooManyAloft
from planners.watch.field.front import flyable_front, plan_of
from planners.watch.field.keeping import or_as_before
from planners.watch.field.shortage import why_late, why_short
from planners.watch.paper.mh import ORDERINGS
from planners.watch.problem.demand import demand_of, ticks_s
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.layers import stacks
from planners.watch.problem.relay import Relay, Unflyable, sorties_of
from planners.watch.problem.tracks import job_of, require_tracks
from planners.watch.problem.written_out import as_planned, steady, with_durations
from planners.watch.replanning import rest_of
from planners.watch.search.best import FreePosts, search_relays
from planners.watch.search.encode import Encoding
from planners.watch.search.paper_posts import PaperPosts, choose_posts
from planners.watch.search.parallel import ParallelSearch

ALGORITHMS = {
    "best": "Sortie's own search: free posts, and escorts that travel with their targets",
    "opt": "Posts on a grid by the exact model M1",
    **{f"mh{n}": f"Posts on a grid by the MIP heuristic, {how}" for n, how in ORDERINGS.items()},
}
CAUTIONS = 1.0, 2.0, math.inf  # about moves between posts, while relays turn out unflyable
FITTING_STEPS = 3000  # to fit sorties to the paper's posts
TRIAL_STEPS = 3000  # to see whether a larger fleet would do
LEAST_PATIENCE_S = 15.0  # for all such trials
COSTING_SHARE = 0.5  # of the time limit, after which no further stack is costed
ESCORT_SHARE = 0.25  # of the time limit, for relays that travel with their targets
Posts = FreePosts | PaperPosts


def plan(scenario: Scenario, algorithm: str, search: Search, warm: Plan | None) -> Plan:
    # Only a watch that is under way may have gaps.
    scenario = scenario.replace(job=job_of(scenario).replace(replanned_s=None))
    require_tracks(scenario)
    if job_of(scenario).steady:
        scenario = scenario.replace(targets=list(map(steady, scenario.targets)))
    scenario = with_durations(scenario)
    earlier = warm.sorties if warm and algorithm == "best" else ()
    return _with_crew(partial(_fleets, scenario), algorithm, search, earlier)


def replan(plan: Plan, now: Situation, algorithm: str, search: Search) -> Plan:
    if now.targets is not None and 0 <= now.now_s < math.inf:
        now = replace(now, targets=as_planned(plan.scenario, now.targets, now.now_s))
    scenario = rest_of(plan, now)
    flying = [sortie.replace(round=1) for sortie in now.flying]
    ahead = [s for s in plan.sorties if s.start_s > now.now_s and algorithm == "best"]
    fleets = cache(partial(_fleets, scenario, flying, now.landed))
    new = _with_crew(fleets, algorithm, search, ahead)
    keeps = algorithm == "best" and not scenario.ideal and not now.pads
    return or_as_before(new, fleets()[0], ahead) if keeps else new


def _fleets(
    scenario: Scenario,
    flying: Sequence[Sortie] = (),
    landed: Mapping[str, Sortie] | None = None,
    few_pilots: bool = False,
) -> list[WatchFleet]:
    problem = Problem(scenario, flying)
    del problem.notes[: len(problem.layout.notes)]  # about layers that a watch does not use
    pilots = (scenario.max_aloft or 0) * few_pilots
    if scenario.ideal:
        return [WatchFleet(problem, None, landed, pilots)]
    return [WatchFleet(problem, stack, landed, pilots) for stack in stacks(problem)]


def _with_crew(
    fleets: Callable[..., list[WatchFleet]],
    algorithm: str,
    search: Search,
    earlier: Sequence[Sortie],
) -> Plan:
    """Drones are tied to pilots only if a free relay has too many aloft, as that rules out more."""
    try:
        return _solve(fleets(), algorithm, search, earlier)
    except TooManyAloft as too_many:
        try:
            return _solve(fleets(few_pilots=True), algorithm, search.part(0.5), earlier)
        except (Cancelled, OverLimit):
            raise
        except PlanningError:
            raise too_many from None


def _solve(
    fleets: list[WatchFleet], algorithm: str, search: Search, earlier: Sequence[Sortie]
) -> Plan:
    if not len(demand_of(fleets[0])):  # the sorties in the air do all that is left
        return plan_of(flyable_front([Relay(fleets[0], (), 0.0)]), algorithm, search.seed)
    if algorithm != "best":
        posts = choose_posts(algorithm, fleets, search)
        # The posts are the method's answer; fitting sorties to them is not raced against a clock.
        relays = _relays(
            fleets, posts, ParallelSearch(replace(search, iterations=FITTING_STEPS)), math.inf
        )
        front = flyable_front([replace(relay, movable=False) for relay in relays])
        return plan_of(front, algorithm, search.seed, posts.notes(), posts.proof)
    if _may_escort(fleets[0], FreePosts()):
        return plan_of(_front_with_escorts(fleets, search, earlier), algorithm, search.seed)
    return plan_of(_front_of_posts(fleets, search, earlier), algorithm, search.seed)


def _front_with_escorts(
    fleets: list[WatchFleet], search: Search, earlier: Sequence[Sortie], patient: bool = False
) -> list[tuple[Relay, list[Sortie]]]:
    """Escorts that take long are waited for only where posts will not do."""
    search.report("Following the tracks", 0.0)
    tell = partial(_tell_of, search)
    escorts = best_escorts(fleets, search.part(ESCORT_SHARE), patient=patient, on_first=tell)
    flown, rest = (
        (escorts.relay, escorts.sorties),
        search.first(max(1 - search.spent, 1 - ESCORT_SHARE)),
    )
    usable = not escorts.gaps or (fleets[0].job.replanned_s is not None and escorts.finished)
    try:
        front = _front_of_posts(fleets, rest, earlier, escorts)
    except PlanningError:
        if usable:
            return [flown]
        if escorts.finished or search.cancelled:
            raise
        return _front_with_escorts(fleets, search, earlier, patient=True)
    return with_escorts(front, flown) if usable else front


def _may_escort(fleet: WatchFleet, posts: Posts) -> bool:
    if fleet.stack is None or not fleet.job.escort or isinstance(posts, PaperPosts):
        return False
    ticks_s(demand_of(fleet), max(craft.endurance_s for craft in fleet.crafts))  # or too long
    return True


def _front_of_posts(
    fleets: list[WatchFleet],
    search: Search,
    earlier: Sequence[Sortie],
    escorts: Escorts | None = None,
) -> list[tuple[Relay, list[Sortie]]]:
    parallel = ParallelSearch(search, partial(_tell, search) if search.on_progress else None)
    for caution in CAUTIONS[:-1]:
        try:
            return flyable_front(_relays(fleets, FreePosts(earlier), parallel, caution, escorts))
        except Unflyable:
            parallel = ParallelSearch(search.part(0.5))
    return flyable_front(_relays(fleets, FreePosts(earlier), parallel, CAUTIONS[-1], escorts))


def _tell_of(search: Search, escorts: Escorts) -> None:
    draft = partial(plan_of, [(escorts.relay, escorts.sorties)], "best", search.seed)
    search.tell(
        Progress("Following the tracks", min(search.spent, 1.0), len(escorts.sorties), draft)
    )


def _tell(search: Search, relay: Relay, spent: float) -> None:
    def draft() -> Plan:
        return plan_of([(relay, sorties_of(relay))], "best", search.seed)

    count = len(relay.shifts) + len(relay.fleet.problem.committed)
    search.tell(Progress("Searching", spent, count, draft))


def _relays(
    fleets: list[WatchFleet],
    posts: Posts,
    parallel: ParallelSearch,
    caution: float,
    escorts: Escorts | None = None,
) -> list[Relay]:
    """Raises `PlanningError` with the first gap, unless the watch is already under way."""
    under_way = job_of(fleets[0].problem.scenario).replanned_s is not None
    encodings = _encodings(fleets, posts, parallel, caution)
    timely = [encoding for encoding in encodings if under_way or not encoding.late.any()]
    hint = " Free posts may do better: try the method best." * isinstance(posts, PaperPosts)
    if not timely:
        latest = max(
            encodings, key=lambda s: (s.demand.opens_s[s.late].min(), -s.earliest_s[s.late].max())
        )
        raise PlanningError(why_late(latest) + hint)
    earlier = posts.earlier if isinstance(posts, FreePosts) else ()
    relays = search_relays(parallel.workers(timely, earlier), parallel, under_way)
    if relays[0].flaw and parallel.search.cancelled:
        raise Cancelled("Planning was stopped before there was a plan.")
    unexplained = fleets[0].pilots or (
        escorts and not (escorts.gaps and escorts.finished)
    )  # the caller has another way
    if relays[0].flaw and not under_way and unexplained:
        raise PlanningError("The watch has a gap.")
    if relays[0].flaw and not under_way:
        patience = replace(
            parallel.search, time_limit_s=max(parallel.search.time_limit_s, LEAST_PATIENCE_S)
        )
        closes = partial(_closes, posts, parallel.search, patience)
        raise PlanningError(
            why_short(relays[0], closes, escorts.gaps[0] if escorts else None) + hint
        )
    return relays


def _encodings(
    fleets: list[WatchFleet], posts: Posts, parallel: ParallelSearch, caution: float
) -> list[Encoding]:
    """Where this is slow, the first stack that is in time will do."""
    encodings: list[Encoding] = []
    costing = parallel.search.part(1.0)
    with parallel.search.preparing():
        for fleet in fleets:
            if costing.spent > COSTING_SHARE and any(
                not encoding.late.any() for encoding in encodings
            ):
                break
            parallel.search.report("Costing the ways to posts", 0.0)
            encodings.append(posts.encoding(fleet, caution, parallel.rng))
    return encodings


def _closes(posts: Posts, search: Search, patience: Search, scenario: Scenario) -> bool | None:
    """Whether a short search finds an unbroken watch; None once the patience is used up."""
    search.report(f"Trying a fleet of {len(scenario.drones)}", 1.0)
    parallel = ParallelSearch(replace(search, iterations=TRIAL_STEPS, on_progress=None))
    for fleet in _fleets(scenario):
        if patience.spent >= 1:
            return None
        escorting = search.part(ESCORT_SHARE)
        if _may_escort(fleet, posts) and not best_escorts([fleet], escorting, True).gaps:
            return True
        (encoding,) = _encodings([fleet], posts, parallel, CAUTIONS[0])
        if not encoding.late.any():
            (worker,) = parallel.workers([encoding])
            ParallelSearch(parallel.search).cover([worker], 1.0, any_cover=True)
            if not worker.rank[0]:
                return True
    return False
