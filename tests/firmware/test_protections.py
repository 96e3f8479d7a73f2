"""Each protection on both sides of its limit, in size and in time. The limits are set here, in SI."""

from math import inf, nan

import pytest

from consigna.control.controller import Controller
from consigna.control.signals import HAND, SAFE
from consigna_sim.dynamic.scenario import Event
from tests.loop import IRRIGATION, TF, Desk, Run, span, tuned, with_pumps

LIMITS = {
    "head_max": 100.0,
    "burst_flow": 0.080,
    "burst_s": 30.0,
    "dry_run_s": 10.0,
    "dead_head_flow": 0.001,
    "dead_head_s": 60.0,
    "end_of_curve": 0.2,
    "end_of_curve_s": 20.0,
    "retries": 2,
}
STATION = tuned(
    with_pumps(TF, starts_per_hour=60),
    protection=LIMITS,
    sleep={"enabled": False, "flow": 0.002},
    sensor={"flow_span": 0.1, "head_span": 120.0},
    fill={"head": 0.0},
)


def setpoint(flow_ls):
    return 31.55 + 0.0111 * flow_ls**2


@pytest.fixture
def desk():
    desk = Desk(STATION, 0.030)
    assert desk.pumping
    assert not desk.seen
    return desk


@pytest.mark.parametrize(
    ("alarm", "short", "past", "seconds"),
    [
        ("over_pressure", {"head": 99.5}, {"head": 100.5}, 5),
        ("burst", {"flow": 0.0795, "head": 60.0}, {"flow": 0.0805, "head": 60.0}, 90),
        # A fifth of the shut-off head of 104.98 m is 20.996 m.
        ("end_of_curve", {"flow": 0.075, "head": 21.2}, {"flow": 0.075, "head": 20.8}, 90),
        # Nine tenths of the setpoint at no flow is 28.4 m, and 4.5 % of the meter's range is 4.5 l/s.
        ("dry_run", {"flow": 0.0, "head": 28.6}, {"flow": 0.0, "head": 28.2}, 45),
        ("dry_run", {"flow": 0.0046, "head": 21.5}, {"flow": 0.0044, "head": 21.5}, 45),
    ],
)
def test_a_protection_stops_the_pumps_just_past_its_limit_and_not_just_short(alarm, short, past, seconds):
    safe, unsafe = Desk(STATION, 0.030), Desk(STATION, 0.030)
    for desk, readings in ((safe, short), (unsafe, past)):
        for _ in range(seconds):
            if alarm in desk.hold(1, **readings):
                break
    assert alarm not in safe.seen
    assert safe.pumping
    assert alarm in unsafe.seen
    assert not unsafe.pumping


def test_pumps_that_may_not_sleep_are_stopped_against_a_shut_network_and_not_against_a_trickle():
    shut, trickle = (Run(STATION, [share], 400, start="stopped") for share in (0.0, 0.02))
    assert (set(shut.alarms), shut.running[-1].any()) == ({"dead_head"}, False)
    assert (trickle.alarms, trickle.running[-1].any()) == ([], True)


def test_a_high_flow_that_keeps_its_head_is_no_burst():
    highest = Desk(STATION, 0.030).controller.config.setpoint.head(1.0)
    assert "burst" not in Desk(STATION, 0.030).hold(90, flow=0.085, head=0.905 * highest)
    assert "burst" in Desk(STATION, 0.030).hold(90, flow=0.085, head=0.895 * highest)


@pytest.mark.parametrize(
    ("alarm", "before", "cause", "delay_s"),
    [
        ("low_suction", {}, {"low_suction": True}, 3),
        ("burst", {"flow": 0.085, "head": 90.0}, {"head": 60.0}, 30),
        ("dead_head", {}, {"no_flow": True}, 60),
        ("end_of_curve", {"flow": 0.075, "head": 40.0}, {"head": 15.0}, 20),
        ("low_pressure", {"head": 0.901 * setpoint(30)}, {"head": 0.85 * setpoint(30)}, 60),
        ("flow_sensor", {}, {"flow": nan}, 1),
        ("head_sensor", {}, {"head": inf}, 1),
    ],
)
def test_a_protection_waits_its_delay(desk, alarm, before, cause, delay_s):
    desk.hold(50, **before)
    assert alarm not in desk.hold(delay_s - 0.2, **cause)
    assert alarm in desk.hold(0.9)


def test_a_surge_shorter_than_half_a_second_passes(desk):
    desk.hold(5, head=99.0)
    assert not desk.hold(0.3, head=110.0) + desk.hold(5, head=60.0)
    assert "over_pressure" in desk.hold(1.5, head=110.0)


@pytest.mark.parametrize(
    ("name", "short", "past"),
    [("flow", -0.0049, -0.0051), ("flow", 0.1099, 0.1101), ("head", -5.9, -6.1), ("head", 131.9, 132.1)],
)
def test_a_sensor_fails_just_outside_its_range(name, short, past):
    assert f"{name}_sensor" not in Desk(STATION, 0.030).hold(2, **{name: short})
    assert f"{name}_sensor" in Desk(STATION, 0.030).hold(2, **{name: past})


def test_the_emergency_stop_acts_at_once_on_every_pump_and_latches(desk):
    desk.hold(30, selector=[HAND] * 4)
    assert all(desk.commands.run)
    assert desk.hold(0.1, emergency_stop=True) == ["emergency_stop"]
    assert desk.commands.speed == [0] * 4
    assert desk.press_reset() == ["emergency_stop"]  # not while it is pressed
    assert desk.hold(7200, step_ms=1000, emergency_stop=False) == ["emergency_stop"]
    assert not desk.pumping
    assert not desk.press_reset()
    desk.hold(15)
    assert desk.pumping


def test_a_reset_held_down_resets_nothing(desk):
    desk.hold(1, reset=True)
    desk.hold(1, emergency_stop=True)
    assert desk.hold(5, emergency_stop=False) == ["emergency_stop"]


def test_a_latched_alarm_outlasts_a_power_cut(desk):
    desk.hold(1, emergency_stop=True)
    before, desk.controller = desk.controller, Controller(desk.controller.config)
    desk.controller.restore(before.record())
    assert desk.hold(60, emergency_stop=False, reset=True) == ["emergency_stop"]
    assert not desk.pumping


def test_an_alarm_retries_and_then_latches(desk):
    for _ in range(LIMITS["retries"]):
        assert "over_pressure" in desk.hold(3, head=110.0)
        assert "over_pressure" in desk.hold(60, head=91.0)  # it must fall below nine tenths of the limit
        assert "over_pressure" in desk.hold(29, head=setpoint(30))
        assert not desk.hold(30)
        assert desk.pumping
    desk.hold(3, head=110.0)
    assert desk.hold(7200, step_ms=1000, head=setpoint(30)) == ["over_pressure"]
    assert not desk.press_reset()


def test_an_hour_without_the_alarm_gives_its_retries_back(desk):
    for _ in range(LIMITS["retries"] + 2):
        desk.hold(3, head=110.0)
        assert not desk.hold(3700, step_ms=1000, head=setpoint(30))


def test_a_burst_can_be_set_to_warn_only():
    desk = Desk(tuned(STATION, protection={**LIMITS, "burst_stops": False}), 0.030)
    assert "burst" in desk.hold(60, flow=0.09, head=60.0)
    assert desk.pumping


@pytest.mark.parametrize("safe_pumps", [0, 2])
def test_with_both_sensors_lost_the_safe_state_is_as_configured(safe_pumps):
    station = tuned(with_pumps(STATION, manual_speed=0.7), protection={"safe_pumps": safe_pumps})
    desk = Desk(station, 0.030)
    assert desk.hold(120, flow=nan, head=nan) == ["flow_sensor", "head_sensor"]
    assert desk.commands.state == SAFE
    assert sorted(desk.commands.speed) == [0] * (4 - safe_pumps) + [0.7] * safe_pumps


def test_without_the_gauge_no_speed_can_pass_head_max():
    desk = Desk(tuned(STATION, protection={"head_max": 95.0}), 0.030)
    desk.hold(120, flow=0.075, head=nan)
    assert max(desk.commands.speed) == pytest.approx((95 / 104.98) ** 0.5)


@pytest.mark.parametrize(("wear", "warned"), [(0.07, False), (0.08, True)])
def test_wear_is_a_warning_past_its_limit(wear, warned):
    run = Run(TF, [0.5], 1500, wear=wear)  # 1 / (1 - wear) - 1 is 7.5 % and 8.7 %, about the limit of 8 %
    assert run.alarms == ["wear"] * warned
    assert run.worst_pct(0) < 1


@pytest.mark.parametrize("station", [TF, IRRIGATION], ids=["tf", "irrigation"])
class TestInThePlant:
    @pytest.mark.parametrize("sensor", ["flow_sensor", "head_sensor"])
    @pytest.mark.parametrize("fault", ["broken", "frozen", "zero"])
    def test_the_station_carries_on_without_one_sensor(self, station, sensor, fault):
        run = Run(station, [0.4, 0.6], 300, Event(sensor, 10, 500, fault=fault))
        assert run.alarms == [sensor]
        assert run.score.alarms[0].at_s < 25
        assert run.score.alarms[0].cleared_s < 530
        assert run.worst_pct(80) < 7
        assert run.worst_pct(580) < 2

    @pytest.mark.parametrize(
        ("event", "within_s"),
        [(Event("dry_run", 10), 25), (Event("burst", 10, size=2.0), 45), (Event("low_suction", 10), 4)],
        ids=lambda value: getattr(value, "kind", ""),
    )
    def test_a_fault_stops_the_pumps_under_its_own_name(self, station, event, within_s):
        run = Run(station, [0.5], 120, event)
        assert run.alarms == [event.kind]
        assert not run.running[span(10 + within_s)].any()

    def test_a_dry_well_is_found_without_a_meter(self, station):
        run = Run(tuned(station, sensor={"flow_span": 0.0}), [0.5], 150, Event("dry_run", 10))
        assert run.alarms == ["dry_run"]
        assert not run.running[span(30)].any()

    def test_clean_sensors_on_a_still_station_are_not_taken_for_frozen(self, station):
        assert not Run(station, [0.3, 0.3, 0.7, 0.0, 0.0, 0.3], 300, noise=0.0).alarms
