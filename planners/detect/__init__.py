from planners.detect.sites import with_sites as prep
from planners.detect.sites import work
from planners.problem import Search, Solution
from planners.visiting import Visiting
from planners.work import Work


def best(work: Work, search: Search) -> Solution:
    with search.paused():
        from planners.engine.search import improve
    return Solution("best", improve(work, search))


PLANNER = Visiting({"best": (best, "")}, prep, work).planner
