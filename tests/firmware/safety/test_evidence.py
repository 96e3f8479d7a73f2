"""What the layer makes of the readings and of its own last commands."""

from math import inf, nan

import pytest

from consigna.control.signals import FILLING, RUNNING
from tests.firmware.safety.panel import DRIVE, INLET, LOST, PATIENT, Panel, at_level, running, settled


def test_at_power_up_nothing_is_known():
    seen = Panel().evidence
    assert (seen.head, seen.flow, seen.head_slope, seen.need) == (0, 0, 0, 0)
    assert (seen.shutoff, seen.runout, seen.sure_flow, seen.flow_at_head_max) == (0, 0, 0, 0)
    assert not any([seen.short, seen.rising, seen.shows_head, seen.no_flow, seen.long_without_flow])
    assert not any([seen.filling, seen.over_pressure, seen.pumping, seen.loaded, seen.unloaded])


def test_the_readings_are_smoothed():
    seen = Panel().step(500, head=80, flow_ls=30).evidence
    assert seen.head == pytest.approx(50)  # 80 × 0.5 / (0.5 + 0.3)
    assert seen.flow == pytest.approx(0.010)  # 30 l/s × 0.5 / (0.5 + 1)
    assert seen.head_slope == pytest.approx(25 / 12)  # (50 × 0.5 / 2 − 50 × 0.5 / 6) / (5.5 − 1.5)


def test_a_lost_meter_shows_no_flow_but_proves_none():
    seen = running().hold(1, flow=LOST).evidence
    assert (seen.flow, seen.no_flow) == (0, False)


@pytest.mark.parametrize(("head", "shows"), [(2.4, False), (2.6, True)])  # 5 % of 50 m
def test_a_gauge_that_reads_next_to_nothing_shows_no_head(head, shows):
    assert settled(head=head).shows_head == shows


@pytest.mark.parametrize(("flow_ls", "offset", "need"), [(20, 0, 54), (20, -3, 51), (-4, 0, 50)])
def test_the_head_needed_is_the_setpoint_at_the_metered_flow_with_its_offset(flow_ls, offset, need):
    seen = settled({"setpoint": (50, 0, 10_000)}, flow_ls=flow_ls, offset=offset)  # 50 + 0.01·q²
    assert seen.need == pytest.approx(need)


@pytest.mark.parametrize(("head", "short"), [(44.9, True), (45.1, False), (LOST, False)])  # 90 % of 50 m
def test_the_head_is_short_below_nine_tenths_of_the_need(head, short):
    assert settled(head=head).short == short


# The two means lie 4 s apart, and 0.4 % of 50 m in 4 s is 0.05 m/s.
@pytest.mark.parametrize(("slope", "rising"), [(-0.2, False), (0.048, False), (0.052, True)])
def test_the_head_is_rising_above_a_slope_that_noise_would_not_give(slope, rising):
    seen = settled(head=20, slope=slope)
    assert seen.head_slope == pytest.approx(slope, rel=0.01)
    assert seen.rising == rising


def test_a_lost_gauge_does_not_rise():
    panel = running().glide(0.5).hold(1, head=LOST)
    assert panel.evidence.head_slope > 0.1
    assert not panel.evidence.rising


@pytest.mark.parametrize(
    ("limit_ls", "flow_ls", "no_flow"), [(1, 1.45, True), (1, 1.55, False), (4, 3.9, True), (4, 4.1, False)]
)
def test_no_flow_is_under_the_dead_head_flow_or_a_trace_of_the_span(limit_ls, flow_ls, no_flow):
    assert settled({"dead_head_flow": limit_ls / 1000}, flow_ls=flow_ls).no_flow == no_flow  # 1.5 % of 100


def test_the_flow_switch_outranks_the_meter():
    assert settled(no_flow=True).no_flow


def test_the_pumps_that_turn_are_added_up():
    seen = settled({"head_max": 64, "efficacy": 0.9}, asked=(1.0, 0.75), head=30.6)
    assert seen.shutoff == pytest.approx(100)  # the faster one's
    assert seen.runout == pytest.approx(0.0875)  # 50 + 37.5 l/s
    assert seen.sure_flow == pytest.approx(0.9 * 0.0625)  # 5·√(100 − 36) + 5·√(56.25 − 36) = 40 + 22.5
    assert seen.flow_at_head_max == pytest.approx(0.030)  # 5·√(100 − 64), and none from the slower


def test_pumps_that_have_stopped_count_for_nothing():
    seen = running(head_max=64).hold(1, asked=(), power_kw=[20, 20]).evidence
    assert (seen.shutoff, seen.runout, seen.sure_flow, seen.flow_at_head_max) == (0, 0, 0, 0)
    assert not any([seen.pumping, seen.loaded, seen.unloaded])


# Each lifts its water by 30.6 m, so its sure flow is 40 l/s.
@pytest.mark.parametrize(
    ("level", "suction", "head"),
    [
        pytest.param(-20, LOST, 10.6, id="from a well"),
        pytest.param(20, LOST, 30.6, id="from a supply that may have fallen to the header"),
        pytest.param(20, 12, 42.6, id="from a supply that is measured"),
    ],
)
def test_the_sure_flow_is_that_of_the_lift(level, suction, head):
    seen = settled({"groups": [at_level(level)], "suction": INLET}, head=head, suction=suction)
    assert seen.sure_flow == pytest.approx(0.040)


@pytest.mark.parametrize(("reported", "speed"), [(0.0, 0.0), (0.2, 0.2), (0.9, 0.8), (inf, 0.8), (-0.1, 0.8)])
def test_a_pump_counts_at_its_reported_speed_up_to_the_one_ordered(reported, speed):
    seen = settled(asked=(0.8,), speed=[reported, 1.0])
    assert (seen.runout, seen.pumping) == (pytest.approx(0.05 * speed), speed > 0)


def test_a_pump_that_reports_no_speed_counts_once_it_must_have_run_up():
    panel = running(asked=()).step(1000, asked=(1.0,))
    assert panel.seconds_until(lambda panel: panel.evidence.pumping) == 8  # more than 5 + 2 whole seconds


# Dry below 10 kW × 0.8³ = 5.12 kW.
@pytest.mark.parametrize(
    ("power_kw", "loaded", "unloaded"),
    [
        ([5.2, nan], True, False),
        ([5.1, nan], False, True),
        ([0.0, nan], False, True),
        ([5.1, 5.1], False, True),
        ([5.1, 5.2], True, False),
        ([5.2, 5.1], True, False),
        ([nan, nan], False, False),
        ([-0.1, nan], False, False),
    ],
)
def test_one_drive_with_a_load_shows_that_there_is_water(power_kw, loaded, unloaded):
    seen = settled(asked=(0.8, 0.8), head=40, power_kw=power_kw)
    assert (seen.loaded, seen.unloaded) == (loaded, unloaded)


@pytest.mark.parametrize(("speed", "dry_kw", "loaded"), [(0.5, 10, True), (0.49, 10, False), (0.5, 0, False)])
def test_power_says_nothing_below_the_least_speed_or_without_a_dry_power(speed, dry_kw, loaded):
    seen = settled({"groups": [{**DRIVE, "dry_kw": dry_kw}]}, speed=[speed, nan], power_kw=[20, nan])
    assert seen.loaded == loaded


def claim_lasts_s(panel):
    return panel.seconds_until(lambda panel: not panel.evidence.filling, 1000)


def starting(head):
    """The pump is seen to turn from the next step on."""
    return Panel(**PATIENT).hold(20, head=head, speed=[1.0, 1.0], state=FILLING).step(1000, asked=(1.0,))


# 240 s for resting pumps, and four fills of 100 s. The step before the start counts too.
@pytest.mark.parametrize(("head", "seconds"), [(20, 639), (LOST, 639), (50, 239)])
def test_a_claim_to_be_filling_runs_out_and_sooner_if_the_main_is_full(head, seconds):
    assert claim_lasts_s(starting(head)) == seconds


def test_a_main_that_has_been_full_is_not_filled_again_until_the_pumps_have_stood():
    panel = starting(50).hold(300, 1000).hold(5, head=20)
    assert not panel.evidence.filling
    assert claim_lasts_s(panel.hold(20, asked=()).step(1000, asked=(1.0,))) == 639


def test_a_fill_that_is_not_claimed_does_not_count():
    assert not starting(20).hold(5, state=RUNNING).evidence.filling


def test_weeks_of_pumping_leave_every_count_a_small_integer():
    seen = running().hold(30 * 86_400, dt_ms=86_400_000).evidence
    assert seen.pumping
    assert max(value for value in vars(seen).values() if isinstance(value, int)) < 1 << 30
