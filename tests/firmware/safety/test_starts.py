"""Each motor's rest and hourly cap, and the gap between any two starts."""

import pytest

from tests.firmware.safety.panel import DRIVE, Panel, running

THRICE = {**DRIVE, "starts_per_hour": 3}


def first_runs(panel):
    return panel.commands.run[0]


def second_runs(panel):
    return panel.commands.run[1]


def started_thrice():
    """The first pump started at 100, 200 and 300 s. It is now 400 s."""
    panel = Panel(groups=[THRICE]).step(50_000)
    for _ in range(3):
        panel.step(50_000, asked=(1.0,)).step(50_000, asked=())
    return panel.step(50_000)


def test_power_up_counts_as_a_stop():
    assert Panel().seconds_until(first_runs, asked=(1.0,)) == 11  # 10 s, and one for the clock's rounding


@pytest.mark.parametrize(("late_ms", "rest_s"), [(0, 11), (900, 10.1)])
def test_a_pump_rests_for_its_time_and_at_most_a_second_more(late_ms, rest_s):
    panel = running().step(late_ms, asked=())
    assert panel.seconds_until(first_runs, 100, asked=(1.0,)) == rest_s


def test_each_pump_has_a_rest_of_its_own():
    panel = running(groups=[{**DRIVE, "count": 1}, {**DRIVE, "count": 1, "min_rest_s": 70}])
    assert panel.step(asked=()).safety.starts.wait_s(0) == 11
    assert panel.safety.starts.wait_s(1) == 21  # 71 − 50


def test_two_pumps_asked_for_at_once_start_a_gap_apart():
    panel = running(asked=()).step(asked=(1.0, 1.0))
    assert panel.speeds == [1.0, None]
    assert panel.seconds_until(second_runs, 1) == 2


def test_a_stop_begins_no_gap():
    assert running().step(asked=(None, 1.0)).speeds == [None, 1.0]


def test_the_first_start_waits_for_no_gap():
    assert (
        Panel(groups=[{**DRIVE, "min_rest_s": 0}], duty={"start_gap_s": 60}).step(1000).safety.starts.allow(0)
    )


def test_a_pump_at_its_cap_waits_until_its_oldest_start_is_an_hour_old():
    panel = started_thrice()
    assert panel.step(3_300_000, asked=(1.0, None)).speeds == [None, None]  # at 3700 s
    assert panel.step(1000).speeds == [1.0, None]
    assert panel.step(asked=()).safety.starts.wait_s(0) == 100  # 200 + 3601 − 3701


def test_the_cap_of_one_pump_does_not_hold_another():
    assert started_thrice().step(asked=(1.0, 1.0)).speeds == [None, 1.0]


# The n-th start of 100, 200 and 300 s, + 3601 − 400. No wait gives room for more than the cap.
@pytest.mark.parametrize(("starts", "wait_s"), [(1, 3301), (2, 3401), (3, 3501), (4, 3501)])
def test_room_for_more_starts_takes_longer(starts, wait_s):
    assert started_thrice().safety.starts.cap_wait_s(0, starts) == wait_s


def test_there_is_no_wait_under_the_cap_or_after_the_hour():
    assert running(groups=[THRICE]).safety.starts.cap_wait_s(0, 2) == 0
    assert started_thrice().step(5_000_000).safety.starts.cap_wait_s(0, 3) == 0


def test_the_starts_of_the_last_hour_are_given_by_their_age():
    panel = started_thrice()
    assert panel.safety.starts.ages_s() == [[300, 200, 100], []]
    assert panel.step(3_300_000).safety.starts.ages_s() == [[3600, 3500, 3400], []]
    assert panel.step(1000).safety.starts.ages_s() == [[3501, 3401], []]


def test_starts_before_a_power_cut_count_towards_the_cap():
    panel = Panel(groups=[THRICE])
    panel.safety.starts.recall([[100, 3000, 3500, 200], [50], [7]])  # of a larger cap, and one more pump
    assert panel.safety.starts.ages_s() == [[3000, 200, 100], [50]]
    assert panel.seconds_until(first_runs, 1000, asked=(1.0,)) == 601
