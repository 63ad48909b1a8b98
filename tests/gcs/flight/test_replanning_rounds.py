"""A replan counts rounds afresh, and says when that takes more batteries than were allowed."""

import pytest

from gcs.flight import Order
from tests.gcs.flight.bad_days.scripted import scripted
from tests.helpers import planned

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("rounds", [1, 2])
def test_a_replan_beyond_the_batteries_allowed_says_so(tmp_path, rounds):
    with scripted(tmp_path, planned([(0, 200)], job={"kind": "inspect", "rounds": rounds})) as day:
        day.launch("d1")
        day.until(lambda: day.place("d1").y > 5)
        day.director.order(Order.RECALL, "d1")
        day.land()
        day.director.replan()
        day.until(lambda: "New plan: 1 more sortie" in day.story(), 30)
        assert ("more in all: d1 2." in day.story()) == (rounds == 1)
