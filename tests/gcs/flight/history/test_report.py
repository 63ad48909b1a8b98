from dataclasses import replace

from gcs.flight import Report
from gcs.flight.history.report import flight_headline


def test_a_finished_survey_says_what_its_plan_left_out():
    whole = Report(True, [], [], [], [], [], {}, "", [], 1.0, {})
    assert flight_headline(whole) == "Flight complete: 100% of the plan done."
    assert flight_headline(replace(whole, not_imaged={"road": 0.438})) == (
        "Flight complete: 100% of the plan done, which leaves out 43.8% of road."
    )


def test_an_unfinished_flight_is_not_explained_by_the_targets_that_it_served():
    report = Report(False, ["t1"], [], [], [], [], {}, "", [], 0.23, {})
    assert flight_headline(report).endswith(": 23% of the plan done, 1 of 1 target served.")
