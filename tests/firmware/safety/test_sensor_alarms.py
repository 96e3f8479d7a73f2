"""Each transmitter's own alarm, and what tells the layer that one is frozen."""

import pytest

from tests.firmware.safety.panel import INLET, LOST, PATIENT, Panel, alarmed, clear, running

SENSORS = [("flow", 0.02, "flow_sensor"), ("head", 50, "head_sensor"), ("suction", 5, "suction_sensor")]


@pytest.mark.parametrize(("reading", "good", "alarm"), SENSORS)
def test_a_lost_transmitter_warns_after_a_second_and_clears_ten_after_it_is_back(reading, good, alarm):
    panel = running(suction=INLET)
    assert panel.seconds_until(alarmed, **{reading: LOST}) == 1
    assert (panel.alarms, panel.speeds) == ([alarm], [1.0, None])
    assert panel.seconds_until(clear, **{reading: good}) == 10


def test_transmitters_that_are_not_fitted_raise_nothing():
    panel = running(sensor={"flow_span": 0, "head_span": 0})
    assert panel.hold(60, flow=LOST, head=LOST, suction=LOST).alarms == []


def test_the_suction_range_begins_at_its_bottom():
    panel = running(suction=INLET)
    assert panel.hold(5, suction=-12).alarms == []  # −10 − 5 % of 50 = −12.5
    assert panel.hold(5, suction=-13).alarms == ["suction_sensor"]


def ripple(reading, level, asked=(1.0,)):
    panel = Panel(suction=INLET, frozen_s=8).hold(20, asked=asked).step(head=51).step(head=50)
    for _ in range(50):
        panel.step(**{reading: 1.01 * level}).step(**{reading: level})
    return panel


@pytest.mark.parametrize(("reading", "good", "alarm"), SENSORS)
@pytest.mark.parametrize("asked", [(1.0,), ()])
def test_a_noisy_transmitter_that_stands_still_is_frozen(reading, good, alarm, asked):
    panel = ripple(reading, good, asked)
    assert panel.seconds_until(alarmed) == 8
    assert panel.alarms == [alarm]


@pytest.mark.parametrize(("reading", "good"), [sensor[:2] for sensor in SENSORS])
def test_the_ripple_may_stop_with_the_pumps(reading, good):
    panel = ripple(reading, good)
    assert panel.hold(30, asked=()).alarms == []


def quiet_gauge(head=30.6, asked=(0.6,), **changes):
    """At 30.6 m the sure flow is 5·√(100·α² − 36): none at α = 0.6, and 40 l/s at α = 1."""
    panel = Panel(frozen_s=8, **PATIENT, **changes).hold(30, head=head + 1, flow_ls=5, asked=asked)
    return panel.hold(1, head=head + 0.001).hold(3, head=head + 0.002).hold(1, head=head)


# A fifth of the runout at full speed is 10 l/s, so the meter must show 30 of the 40 l/s more.
@pytest.mark.parametrize(("flow_ls", "alarms"), [(34.8, ["head_sensor"]), (35.2, [])])
def test_a_quiet_gauge_is_frozen_when_water_that_no_meter_shows_fails_to_move_it(flow_ls, alarms):
    assert quiet_gauge().hold(20, asked=(1.0,), flow_ls=flow_ls).alarms == alarms


def test_a_gauge_that_moves_answers_for_the_extra_water():
    assert quiet_gauge().hold(2, asked=(1.0,)).hold(30, head=30.7).alarms == []


def test_the_loss_of_the_meter_is_not_taken_for_extra_water():
    panel = quiet_gauge().hold(20, asked=(1.0,), flow_ls=45)
    assert panel.hold(30, flow=LOST).alarms == ["flow_sensor"]


def test_a_head_that_stays_while_the_pumps_stand_proves_nothing():
    assert quiet_gauge(asked=()).hold(30, flow_ls=0).alarms == []


@pytest.mark.parametrize(("fill_head", "alarms"), [(30, ["head_sensor"]), (31, [])])
def test_the_head_of_a_main_that_is_not_full_need_not_move(fill_head, alarms):
    assert quiet_gauge(fill={"head": fill_head}).hold(20, asked=(1.0,)).alarms == alarms


@pytest.mark.parametrize(("reading", "good", "alarm"), SENSORS)
def test_at_rest_only_the_gauge_must_move_within_sixty_delays(reading, good, alarm):
    panel = ripple(reading, good).step(asked=())
    assert panel.hold(478, 1000).alarms == []
    assert panel.hold(3, 1000).alarms == ([alarm] if reading == "head" else [])


def test_a_gauge_that_was_quiet_under_the_pumps_may_stand_still_at_rest():
    panel = Panel(frozen_s=1).hold(30, asked=(0.6,))
    assert panel.hold(100, 1000, asked=()).alarms == []
