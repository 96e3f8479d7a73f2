"""The last word on every command."""

from math import inf, nan

import pytest

from consigna.control.signals import AUTO, HAND, OFF
from tests.firmware.safety.panel import DRIVE, FIXED, INLET, LOST, PATIENT, Panel, at_level, bit, running

SLOW_STOP = {**DRIVE, "stop_ramp_s": 8}
LOW_SUCTION = bit("low_suction")


@pytest.mark.parametrize(
    ("asked", "speed"),
    [
        (0.5, 0.5),
        (0.7, 0.7),
        (1.0, 1.0),
        (0.49, 0.5),
        (1.01, 1.0),
        (-3, 0.5),
        (inf, 1.0),
        (-inf, 0.5),
        (nan, 0.5),
    ],
)
def test_a_drive_is_held_between_its_speed_limits(asked, speed):
    assert running().step(asked=(asked,)).speeds == [speed, None]


@pytest.mark.parametrize("asked", [0.0, 1.0, 2.0, nan])
def test_a_fixed_pump_has_one_speed(asked):
    assert running((asked,), groups=[FIXED]).speeds == [1.0, None]


def test_a_pump_that_stands_is_sent_no_speed():
    assert running().commands.speed == [1.0, 0.0]


def test_a_least_speed_of_zero_does_not_keep_a_pump_running():
    assert running(groups=[{**DRIVE, "speed_min": 0}]).step(asked=()).speeds == [None, None]


def test_a_fault_stops_that_pump_in_the_same_step():
    assert running((1.0, 1.0)).step(1, fault=[True, False]).speeds == [None, 1.0]


@pytest.mark.parametrize(("selector", "speed"), [(AUTO, 1.0), (HAND, 1.0), (OFF, None), (7, None)])
def test_a_pump_runs_only_in_auto_or_in_hand(selector, speed):
    assert running((1.0, 1.0)).step(1, selector=[AUTO, selector]).speeds == [1.0, speed]


def test_a_pump_that_the_veto_stopped_must_rest():
    panel = running().step(fault=[True, False])
    assert panel.hold(10, fault=[False, False]).speeds == [None, None]
    assert panel.step().speeds == [1.0, None]


def test_a_trip_holds_pumps_in_hand_too():
    assert running().hold(30, selector=[HAND, HAND], emergency_stop=True).speeds == [None, None]


def test_a_slow_stop_runs_down_its_ramp_to_the_least_speed():
    panel = running(groups=[SLOW_STOP])
    speeds = [panel.step(1000, advised=LOW_SUCTION).speeds[0] for _ in range(6)]
    assert speeds == [0.875, 0.75, 0.625, 0.5, None, None]  # an eighth a second


@pytest.mark.parametrize(
    ("inputs", "speed"),
    [
        ({"asked": (0.6,)}, 0.6),
        ({"asked": ()}, None),
        ({"fault": [True, False]}, None),
        ({"emergency_stop": True}, None),
        ({"power_kw": [1, nan]}, None),
    ],
)
def test_an_order_a_fault_an_urgent_alarm_or_a_dry_pump_cuts_a_slow_stop_short(inputs, speed):
    panel = running(groups=[SLOW_STOP]).step(power_kw=[20, nan]).step(advised=LOW_SUCTION)
    assert panel.step(**inputs).speeds == [speed, None]


def test_a_warning_does_not_cut_a_slow_stop_short():
    assert running(groups=[SLOW_STOP]).step(1000, advised=LOW_SUCTION | bit("wear")).speeds[0] == 0.875


@pytest.mark.parametrize("group", [DRIVE, {**FIXED, "stop_ramp_s": 8}])
def test_a_pump_that_needs_no_slower_stop_than_its_own_is_let_go_at_once(group):
    assert running(groups=[group]).step(advised=LOW_SUCTION).speeds == [None, None]


@pytest.mark.parametrize("dt_ms", [0, 500])
def test_no_pump_starts_during_a_slow_stop(dt_ms):
    panel = running(groups=[{**SLOW_STOP, "speed_min": 0}])
    assert panel.step(dt_ms, advised=LOW_SUCTION, asked=(1.0, 1.0)).speeds[1] is None


def top_speed(head, flow_ls=20, **changes):
    return Panel(**PATIENT, **changes).hold(20, head=head, flow_ls=flow_ls, asked=(inf,)).speeds[0]


def test_with_a_head_to_watch_a_drive_may_reach_its_full_speed():
    assert top_speed(50, head_max=64) == 1.0


@pytest.mark.parametrize("head", [LOST, 0])
def test_with_no_head_to_watch_its_shut_off_head_stays_at_the_limit(head):
    assert top_speed(head, head_max=64) == pytest.approx(0.8)  # √(64 / 100)


def test_without_a_meter_either_the_pump_may_be_stronger_than_its_curve():
    assert top_speed(LOST, LOST, head_max=73.6) == pytest.approx(0.8)  # √(73.6 / 115)


@pytest.mark.parametrize(("level", "head_max"), [(20, 93.6), (-20, 53.6)])
def test_that_margin_is_on_the_lift_alone(level, head_max):
    assert top_speed(LOST, LOST, head_max=head_max, groups=[at_level(level)]) == pytest.approx(
        0.8
    )  # 73.6 m of lift


def test_that_margin_holds_for_a_well_far_deeper_than_the_head_limit():
    well = at_level(-200, {**DRIVE, "head": [500, 0, -40_000]})
    assert top_speed(LOST, LOST, head_max=7, groups=[well]) == pytest.approx(0.6)  # √(207 / 1.15 / 500)


def test_the_blind_speed_allows_for_the_inlet_as_it_is_measured():
    panel = running(head_max=84, suction=INLET).hold(2, head=LOST, suction=20)
    assert panel.speeds[0] == pytest.approx(0.8)  # 20 + 100 × 0.8² = 84


def test_the_blind_speed_keeps_within_the_speed_limits():
    assert top_speed(LOST, head_max=150) == 1.0
    assert top_speed(LOST, LOST, head_max=26) == 0.5  # √(26 / 115) = 0.475


def test_a_pump_that_passes_the_limit_at_its_least_speed_does_not_start_with_the_gauge_lost():
    assert top_speed(LOST, head_max=24.9) is None  # 100 × 0.5² = 25 m
    assert top_speed(LOST, head_max=25) == 0.5
    assert top_speed(LOST, head_max=99, groups=[FIXED]) is None


def test_such_a_pump_runs_on_only_while_the_meter_watches():
    panel = running(groups=[FIXED], head_max=99)
    assert panel.hold(5, head=LOST).speeds == [1.0, None]
    assert panel.hold(1, flow=LOST).speeds == [None, None]


def test_such_a_drive_runs_on_at_its_least_speed():
    panel = Panel(head_max=24, setpoint=(20, 0, 0)).hold(20, head=20, flow_ls=30, asked=(0.7,))
    assert panel.hold(2, head=LOST).speeds == [0.5, None]


def test_such_a_pump_starts_into_an_empty_main_and_where_no_gauge_is_fitted():
    assert top_speed(0, head_max=99, groups=[FIXED]) == 1.0
    assert top_speed(LOST, head_max=99, groups=[FIXED], sensor={"head_span": 0}) == 1.0


def test_an_inlet_above_the_head_limit_leaves_the_least_speed():
    panel = running(head_max=90, suction={"span": 100}, groups=[{**DRIVE, "speed_min": 0.05}])
    assert panel.hold(2, head=LOST, suction=95).speeds[0] == 0.05
