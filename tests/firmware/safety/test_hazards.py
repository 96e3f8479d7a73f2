"""Each clause of the hazards with long delays, on both sides of each threshold."""

from math import nan

import pytest

from consigna.control.safety import hazards
from consigna.control.signals import FILLING
from tests.firmware.safety.panel import LOST, PATIENT, Panel, running, settled

BOTH = (1.0, 1.0)
LOADED, UNLOADED = [20, 20], [5, 5]  # kW; a pump at full speed is dry below 10


def either_side(hazard, name, present, absent, config=None, **inputs):
    assert hazard(settled(config, **inputs, **{name: present}))
    assert not hazard(settled(config, **inputs, **{name: absent}))


def test_a_station_in_normal_running_shows_no_hazard():
    seen = settled(power_kw=LOADED)
    assert not any(
        each(seen) for each in (hazards.dry_run, hazards.burst, hazards.dead_head, hazards.end_of_curve)
    )


class TestDryRun:
    def test_no_flow_at_a_short_head(self):
        either_side(hazards.dry_run, "flow_ls", 4.4, 4.6, head=30)  # 1.5 l/s, and 3 for the meter's zero
        either_side(hazards.dry_run, "head", 44.9, 45.1, flow_ls=0)

    def test_the_flow_switch_stands_in_for_the_meter(self):
        either_side(hazards.dry_run, "no_flow", True, False, head=30, flow=LOST)

    def test_the_curves_must_promise_a_quarter_of_the_runout(self):
        # At α = 0.6 that is 7.5 l/s, which is the sure flow at 0.85 × (36 − 0.04 × 7.5²) = 28.69 m.
        either_side(hazards.dry_run, "head", 28.6, 28.8, asked=(0.6,), flow_ls=0)

    def test_a_drive_at_work_outranks_a_dead_meter_unless_the_head_has_collapsed(self):
        # 2.5 × 10 kW × 0.8³ = 12.8 kW, and a fifth of the shut-off head is 12.8 m.
        inputs = {"asked": (0.8, 0.8), "flow_ls": 0}
        either_side(hazards.dry_run, "power_kw", [12.7, 12.7], [12.9, 12.7], head=30, **inputs)
        either_side(hazards.dry_run, "head", 12.7, 12.9, power_kw=LOADED, **inputs)

    def test_work_that_has_ended_vouches_for_nothing(self):
        panel = (
            running(**PATIENT).hold(1, power_kw=[30, nan]).hold(20, power_kw=[nan, nan], head=30, flow_ls=0)
        )
        assert hazards.dry_run(panel.evidence)

    def test_a_rising_head_shows_water(self):
        either_side(hazards.dry_run, "slope", 0.04, 0.06, head=30, flow_ls=0)

    def test_pumps_that_stand_are_not_dry(self):
        assert not hazards.dry_run(settled(asked=(), head=0, flow_ls=0, power_kw=[0, 0]))
        assert not hazards.dry_run(settled(asked=(), head=-1, flow_ls=0))

    def test_flow_that_an_emptying_vessel_explains(self):
        # At 29.67 m it gives 16 / (29.67 + 10.33)² = 10 l for each metre: 5 l/s at 0.5 m/s, counted twice.
        vessel = {"storage": {"air_m4": 16}}
        either_side(hazards.dry_run, "flow_ls", 9.8, 10.2, vessel, head=29.67, slope=-0.5)
        assert not hazards.dry_run(settled(vessel, head=29.67, slope=-0.5, flow=LOST))

    def test_a_vessel_explains_no_more_than_half_the_sure_flow(self):
        vessel = {"storage": {"air_m4": 160}}
        either_side(hazards.dry_run, "flow_ls", 19.8, 20.2, vessel, head=30.6, slope=-0.5)  # 40 / 2

    def test_a_drive_that_loses_its_load_needs_no_other_sign(self):
        panel = running().hold(1, power_kw=LOADED)
        assert not hazards.dry_run(panel.hold(1, power_kw=[10.1, nan]).evidence)
        assert hazards.dry_run(panel.hold(1, power_kw=[9.9, nan]).evidence)

    def test_a_drive_that_never_had_a_load_needs_a_second_sign(self):
        either_side(hazards.dry_run, "head", 44.9, 45.1, power_kw=UNLOADED)
        either_side(hazards.dry_run, "flow_ls", 1.4, 1.6, power_kw=UNLOADED)

    def test_the_load_of_one_drive_does_not_vouch_for_the_scale_of_another(self):
        panel = running().hold(1, power_kw=[20, 5]).hold(20, asked=(None, 1.0))
        assert not hazards.dry_run(panel.evidence)

    def test_with_no_gauge_and_no_power_it_is_no_flow_for_two_delays(self):
        panel = running().hold(2, head=LOST)
        seconds = panel.seconds_until(lambda panel: hazards.dry_run(panel.evidence), no_flow=True)
        assert seconds == 20

    @pytest.mark.parametrize("inputs", [{"head": 50}, {"power_kw": LOADED}, {"asked": ()}, {"flow_ls": 2}])
    def test_that_last_resort_yields_to_any_witness(self, inputs):
        panel = Panel().hold(90, 1000, **{"asked": (1.0,), "head": LOST, "flow_ls": 0, **inputs})
        assert "dry_run" not in panel.alarms


class TestBurst:
    def test_more_than_the_burst_flow_at_a_short_head(self):
        either_side(hazards.burst, "flow_ls", 60.1, 59.9, head=40)
        either_side(hazards.burst, "head", 44.9, 45.1, flow_ls=70)

    def test_under_a_collapsed_head_it_takes_a_fifth_less(self):
        either_side(hazards.burst, "flow_ls", 48.1, 47.9, head=10)  # 0.8 × 60
        either_side(hazards.burst, "head", 19.9, 20.1, flow_ls=50)  # 0.2 × 100

    def test_the_meter_alone_is_enough(self):
        either_side(hazards.burst, "flow_ls", 60.1, 59.9, head=LOST)

    def test_water_that_packs_the_main_is_taken_off(self):
        main = {"storage": {"main_m2": 0.02}}
        either_side(hazards.burst, "flow_ls", 70.1, 69.9, main, head=40, slope=0.5)  # 60 + 20 l/m × 0.5 m/s
        either_side(hazards.burst, "flow_ls", 60.1, 59.9, main, head=40, slope=-0.5)

    @pytest.mark.parametrize("inputs", [{"asked": ()}, {"state": FILLING}])
    def test_not_while_the_pumps_stand_or_fill_the_main(self, inputs):
        assert not hazards.burst(settled(head=40, flow_ls=70, **inputs))

    def test_without_a_meter_the_power_must_show_that_water_moves(self):
        either_side(hazards.burst, "power_kw", LOADED, [nan, nan], asked=BOTH, head=30.6, flow=LOST)

    def test_where_a_burst_only_warns_what_may_be_a_fire_stops_nothing(self):
        seen = settled({"burst_stops": False}, asked=BOTH, head=30.6, flow=LOST)
        assert (hazards.burst(seen), hazards.end_of_curve(seen)) == (True, False)

    def test_without_a_meter_the_head_is_short_of_the_setpoint_at_the_sure_flow(self):
        # At 30.6 m that is 80 l/s, where 10 + 0.3·Q gives 34 m, and 30.6 is nine tenths of that.
        config = {"setpoint": (10, 300, 0)}
        either_side(
            hazards.burst, "offset", 0.1, -0.1, config, asked=BOTH, head=30.6, flow=LOST, power_kw=LOADED
        )

    def test_a_meter_that_works_outranks_the_curves(self):
        assert not hazards.burst(settled(asked=BOTH, head=30.6, power_kw=LOADED))


@pytest.mark.parametrize(("name", "power_kw"), [("burst", LOADED), ("end_of_curve", [nan, nan])])
class TestHeadThatCannotBeHeldWithoutAMeter:
    """Two pumps are sure to give 80 l/s at 30.6 m."""

    def shows(self, name, power_kw, burst_ls, storage=None, **inputs):
        config = {"burst_flow": burst_ls / 1000, "storage": storage or {}}
        inputs = {"asked": BOTH, "head": 30.6, "flow": LOST, "power_kw": power_kw, **inputs}
        return getattr(hazards, name)(settled(config, **inputs))

    def test_the_sure_flow_passes_the_burst_flow(self, name, power_kw):
        assert self.shows(name, power_kw, 79.9)
        assert not self.shows(name, power_kw, 80.1)

    # 20 l/m × 0.5 m/s = 10 l/s, so 80 − 2 × 10 and 80 + 10 / 2.
    @pytest.mark.parametrize(("slope", "drawn_ls"), [(0.5, 60), (-0.5, 85)])
    def test_the_store_counts_twice_as_it_fills_and_half_as_it_empties(self, name, power_kw, slope, drawn_ls):
        assert self.shows(name, power_kw, drawn_ls - 0.2, {"main_m2": 0.02}, slope=slope)
        assert not self.shows(name, power_kw, drawn_ls + 0.2, {"main_m2": 0.02}, slope=slope)

    @pytest.mark.parametrize("inputs", [{"head": 45.1}, {"state": FILLING}, {"asked": (), "slope": -0.5}])
    def test_not_at_a_good_head_in_a_fill_or_while_the_pumps_stand(self, name, power_kw, inputs):
        assert not self.shows(name, power_kw, 1, {"main_m2": 0.02}, **inputs)


class TestEndOfCurve:
    def test_a_head_under_a_fifth_of_the_shut_off_head(self):
        either_side(hazards.end_of_curve, "head", 19.9, 20.1, flow_ls=45)
        either_side(hazards.end_of_curve, "head", 12.7, 12.9, asked=(0.8,), flow=LOST)  # 0.2 × 64

    def test_a_low_head_that_is_asked_for_is_no_collapse(self):
        either_side(hazards.end_of_curve, "head", 8.9, 9.1, {"setpoint": (10, 0, 0)}, flow_ls=45)

    def test_a_limit_of_zero_turns_it_off(self):
        assert not hazards.end_of_curve(settled({"end_of_curve": 0}, head=0, flow_ls=45))

    def test_the_meter_must_bear_it_out(self):
        # At 16.15 m one pump is sure to give 45 l/s. The meter's zero may be 3 l/s off.
        either_side(hazards.end_of_curve, "flow_ls", 33.1, 32.9, head=16.15)  # 0.8 × 45 − 3
        either_side(hazards.end_of_curve, "flow_ls", 45.1, 44.9, head=16.15, asked=BOTH)  # 0.8 × 60 − 3

    @pytest.mark.parametrize("flow_ls", [45, LOST])
    @pytest.mark.parametrize("excuse", [{"state": FILLING}, {"slope": 0.06}])
    def test_a_fill_or_a_rising_head_excuses_it(self, flow_ls, excuse):
        assert not hazards.end_of_curve(settled(head=10, flow_ls=flow_ls, **excuse))

    def test_with_the_meter_alone_it_is_the_flow_at_that_head(self):
        # 5·√(100 − 20) = 44.72 l/s, and 3 for the meter's zero.
        either_side(hazards.end_of_curve, "flow_ls", 47.8, 47.6, head=LOST)
        assert not hazards.end_of_curve(settled(asked=(), head=LOST, flow_ls=48))

    def test_what_the_power_proves_to_be_a_burst_is_left_to_that_alarm(self):
        assert not hazards.end_of_curve(settled(asked=BOTH, head=30.6, flow=LOST, power_kw=LOADED))

    def test_with_neither_transmitter_nothing_shows_it(self):
        panel = Panel(**PATIENT).hold(40, asked=BOTH, head=5, flow_ls=95)
        assert not hazards.end_of_curve(panel.hold(2, head=LOST, flow=LOST).evidence)


class TestDeadHead:
    def test_a_trickle_at_a_head_near_shut_off(self):
        either_side(hazards.dead_head, "flow_ls", 0.9, 1.1, head=95)
        either_side(hazards.dead_head, "head", 80.1, 79.9, flow_ls=0)  # 0.8 × 100

    def test_the_head_must_be_above_the_setpoint_too(self):
        either_side(hazards.dead_head, "head", 51.1, 50.9, asked=(0.72,), flow_ls=0)  # 1.02 × 50

    def test_the_meter_alone_is_enough(self):
        either_side(hazards.dead_head, "flow_ls", 0.9, 1.1, head=LOST)

    def test_a_limit_of_zero_turns_it_off(self):
        assert not hazards.dead_head(settled({"dead_head_flow": 0}, head=95, flow_ls=0))

    def test_the_flow_switch_alone_is_enough(self):
        either_side(hazards.dead_head, "no_flow", True, False, head=95, flow=LOST)

    def test_not_while_the_pumps_stand(self):
        assert not hazards.dead_head(settled(asked=(), head=95, flow_ls=0, no_flow=True))


class TestWaterWanted:
    def test_more_flow_than_the_zero_of_the_meter_explains(self):
        either_side(hazards.water_wanted, "flow_ls", 4.1, 3.9, asked=())  # 1 + 3 % of 100

    def test_a_short_head(self):
        either_side(hazards.water_wanted, "head", 44.9, 45.1, asked=(), flow_ls=0)

    def test_lost_transmitters_want_nothing(self):
        assert not hazards.water_wanted(settled(asked=(), head=LOST, flow=LOST))
