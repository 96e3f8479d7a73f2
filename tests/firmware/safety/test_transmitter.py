"""Only hard evidence fails a transmitter: out of range, no reply, or frozen."""

from math import inf, nan

import pytest

from consigna.control.safety import transmitter


def gauge(frozen_ms=5000):
    """From −20 to 180 m."""
    return transmitter.Transmitter(200.0, frozen_ms, -20.0)


def feed(sensor, readings, must_have_moved=False):
    """Ten readings a second. Whether it is usable after the last."""
    for reading in readings:
        sensor.update(100, reading, must_have_moved)
    assert sensor.failed != sensor.usable
    return sensor.usable


def noisy(level=50.0, pairs=100):
    sensor = gauge()
    feed(sensor, [level + 0.1, level] * pairs)
    return sensor


def test_a_transmitter_is_usable_from_power_up_and_reads_the_bottom_of_its_range():
    sensor = gauge()
    assert (sensor.usable, sensor.failed, sensor.value, sensor.still) == (True, False, -20.0, False)
    assert transmitter.Transmitter(0.1, 0).value == 0.0


def test_one_that_is_not_fitted_is_neither_usable_nor_failed():
    sensor = transmitter.Transmitter(0.0, 5000)
    for _ in range(200):
        sensor.update(100, 50.0)
    assert (sensor.fitted, sensor.usable, sensor.failed) == (False, False, False)


# −20 − 5 % of 200 = −30, and −20 + 110 % of 200 = 200.
@pytest.mark.parametrize("reading", [-30.0, 0.0, 200.0])
def test_a_reading_a_little_outside_the_span_is_taken(reading):
    sensor = gauge()
    assert feed(sensor, [reading] * 20)
    assert sensor.value == reading


@pytest.mark.parametrize("reading", [-30.1, 200.1, nan, inf, -inf])
def test_a_second_out_of_range_fails_it_and_its_last_good_value_stays(reading):
    sensor = gauge()
    assert feed(sensor, [50.0] + [reading] * 9)
    assert not feed(sensor, [reading])
    assert sensor.value == 50.0


def test_good_readings_in_between_do_not_hide_a_loose_wire():
    sensor = gauge()
    # Each round adds 200 ms and takes off 100 ms: 800 ms after eight.
    assert feed(sensor, [nan, nan, 50.0] * 8 + [nan])
    assert not feed(sensor, [nan])


def test_it_recovers_after_ten_seconds_with_no_bad_reading():
    sensor = gauge()
    assert not feed(sensor, [nan] * 10 + [50.0] * 99 + [nan] + [50.0] * 99)
    assert feed(sensor, [50.0])


def test_a_noisy_signal_that_stands_exactly_still_is_frozen():
    sensor = noisy()
    assert feed(sensor, [50.0] * 49)
    assert sensor.still
    assert not feed(sensor, [50.0])


def test_it_stays_frozen_until_it_moves_and_recovers_ten_seconds_later():
    sensor = noisy()
    feed(sensor, [50.0] * 50)
    sensor.forget_noise()
    assert not feed(sensor, [50.0] * 200 + [51.0] * 99)
    assert feed(sensor, [51.0])


# n reversals teach a share of 1 − (199/200)ⁿ, which passes 0.3 at n = 72.
@pytest.mark.parametrize(("pairs", "usable"), [(35, True), (36, False)])
def test_it_takes_many_reversals_to_count_as_noisy(pairs, usable):
    assert feed(noisy(pairs=pairs), [50.0] * 60) == usable


@pytest.mark.parametrize(
    "history",
    [
        pytest.param([50.0], id="always still"),
        pytest.param([step / 8 for step in range(400)], id="a steady rise"),
        pytest.param([100 - step / 8 for step in range(400)], id="a steady fall"),
        pytest.param([50.0, 50.0, 50.1, 50.1] * 200, id="a flicker now and then"),
        pytest.param([0.1, 0.0] * 100 + [step / 8 for step in range(400)], id="noisy long ago"),
    ],
)
def test_a_quiet_signal_may_stand_still(history):
    assert feed(gauge(), history + [50.0] * 100)


def test_a_quiet_signal_is_frozen_if_it_must_have_moved():
    sensor = gauge()
    assert feed(sensor, [50.0] * 50, must_have_moved=True)  # the first is a change
    assert not feed(sensor, [50.0], must_have_moved=True)


def test_a_signal_that_moves_is_never_frozen():
    assert feed(noisy(), [50.1, 50.0] * 100, must_have_moved=True)


# 1 % of the span is −18 m, and all of it 180 m.
@pytest.mark.parametrize(("level", "usable"), [(-18.0, True), (-17.9, False), (179.8, False), (180.0, True)])
def test_stillness_at_either_end_of_the_span_is_explained(level, usable):
    assert feed(noisy(level), [level] * 60) == usable


def test_noise_that_is_forgotten_no_longer_counts():
    sensor = noisy()
    sensor.forget_noise()
    assert feed(sensor, [50.0] * 100)


@pytest.mark.parametrize(("frozen_ms", "usable"), [(0, True), (1, False)])
def test_a_frozen_time_of_zero_turns_the_check_off(frozen_ms, usable):
    assert feed(gauge(frozen_ms), [50.0] * 100, must_have_moved=True) == usable
