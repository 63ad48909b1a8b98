from planners.collect.sensors import with_sensors as prep
from planners.collect.sensors import work
from planners.problem import Search, Solution
from planners.visiting import Visiting
from planners.work import Work


def best(work: Work, search: Search) -> Solution:
    with search.paused():
        from planners.engine.search import improve
    return Solution("best", improve(work, search))


PLANNER = Visiting({"best": (best, "")}, prep, work).planner
