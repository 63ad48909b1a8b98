import numpy as np
import pytest

import planners
from gcs.ui.map.tools import Tool
from tests.helpers import at, xy
from tests.searches import search, write_raster


@pytest.mark.slow
def test_a_search_is_set_up_planned_and_charted_from_the_first_screen(operator, tmp_path):
    window, read = operator.window, operator.document.likelihood
    operator.start("search")
    operator.use(Tool.BASE, (0, 0))
    bare = operator.colours(130, 110)
    operator.use(Tool.LAST_KNOWN, (100, 100))
    operator.type(window.setup.selection.editors["95% found within"], "360")
    place = operator.scenario.likelihood.last_known
    assert (xy(place), place.rings_m) == (pytest.approx((100, 100), abs=5), (60, 120, 200, 360))
    operator.until(lambda: read.heat and read.heat.whole_m2 < 5e5)
    assert not operator.colours(130, 110) & bare

    operator.document.select([])
    box = window.setup.likelihood
    operator.press(box.load)
    operator.choose(write_raster(tmp_path / "empty.tif", np.zeros((4, 4))))
    operator.until(lambda: "empty.tif is empty" in box.summary.text())
    assert read.heat is None
    operator.press(box.unload)
    operator.type(window.setup.job.editors["Detection"], "50")

    plan = operator.plan()
    assert plan.scenario.likelihood.detection == 0.5
    assert f"{plan.metrics['probability']:.1%}" in window.planning.panel.headline.text()
    operator.until(lambda: "The ground holds" in window.planning.chart.caption.text())
    curve = window.planning.chart.plot.getPlotItem().listDataItems()[-1]
    assert curve.getData()[1][-1] == pytest.approx(100 * plan.metrics["probability"], abs=0.01)

    operator.document.in_flight = True
    operator.type(window.flying.detection.editors["Detection"], "30")
    operator.type(window.setup.job.editors["Swath"], "99")
    assert (operator.scenario.likelihood.detection, operator.scenario.job.swath_m) == (0.3, 40)
    operator.document.in_flight = False


@pytest.mark.slow
def test_the_map_marks_a_typed_place_and_frames_the_routes_not_the_outer_ring(operator):
    case = search({"last_known": at(90, 90) | {"rings_m": [100, 200, 400, 5000]}})
    operator.open(planners.plan(case, iterations=50))
    operator.until(lambda: operator.document.likelihood.heat)
    operator.map.fit()
    assert operator.map.view.metres_per_px * operator.map.height() < 4000
    operator.map.go_to(**at(-3000, 0))
    beside = -3000 + 9 * operator.map.view.metres_per_px, 0
    marked = operator.colours(*beside)
    operator.click((-3000, 60))
    assert marked - operator.colours(*beside)
