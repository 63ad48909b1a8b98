from gcs.flight.following.gaps import together
from planners.checker.jobs.watch import Gap


def test_the_gaps_of_a_herd_are_one_warning_and_a_stray_has_its_own():
    rosa, bella, stray = Gap(100, 130, "rosa"), Gap(104, 128, "bella"), Gap(105, 400, "daisy")
    assert together([rosa, bella, stray]) == {Gap(100, 130, "bella"): [bella, rosa], stray: [stray]}
