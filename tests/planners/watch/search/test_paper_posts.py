from dataclasses import replace

import pytest

from planners.search.problem import Problem, Search
from planners.watch import paper
from planners.watch.paper import M1
from planners.watch.problem.fleet import WatchFleet
from planners.watch.search.paper_posts import PaperPosts, choose_posts
from tests.planners.watch.cases import target, watch
from tests.planners.watch.paper.cases import EXAMPLE_1


def test_a_plans_note_names_a_bound_only_if_the_solver_reached_one():
    found = paper.solve_by_cover(EXAMPLE_1, M1())
    assert "fewer than 2" in PaperPosts(found).notes()[0]
    assert "fewer than" not in PaperPosts(replace(found, bound=0.0)).notes()[0]


def posts_by(method, *targets):
    fleet = WatchFleet(Problem(watch(*targets, physics="ideal")), None)
    return choose_posts(method, [fleet], Search(60, iterations=1)).deployment


@pytest.mark.parametrize(
    ("method", "steps"),
    [
        ("mh1", ["aa", "b", "c", "d"]),
        ("mh2", ["ac", "da", "b"]),
        ("mh3", ["db", "ac", "a"]),
        ("mh4", ["ac", "ab", "d"]),
        ("mh5", ["ba", "dc", "a"]),
    ],
)
def test_each_heuristic_solves_for_the_targets_in_its_own_order(monkeypatch, method, steps):
    solved, observe = [], paper.Online.observe

    def noting(self, copies, search):
        solved.append("".join(copy.target for copy in copies))
        return observe(self, copies, search)

    monkeypatch.setattr(paper.Online, "observe", noting)
    posts_by(
        method,
        target("a", (0, 200, 220, 300), (150, 200, 300, 320)),
        target("b", (200, 200, 200, 310)),
        target("c", (50, 200, 260, 300)),
        target("d", (100, 200, 240, 400)),
    )
    assert solved == steps


def test_opt_sees_all_targets_at_once_where_a_heuristic_is_bound_by_its_first_post():
    # A footprint holds two neighbours. The two in the middle come first, and strand both ends.
    places = {"a": (-140, 210), "b": (-40, 200), "c": (40, 200), "d": (140, 210)}
    row = [target(name, (x, 200, from_s, 400)) for name, (x, from_s) in places.items()]
    assert [posts_by(method, *row).objective for method in ("opt", "mh5")] == [2, 3]
