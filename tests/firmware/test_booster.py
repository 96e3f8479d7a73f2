"""A booster on a supply of 20 m, with and without a transmitter at its inlet."""

import pytest

from consigna.control.config import Config
from consigna.control.controller import Controller
from consigna_sim.dynamic.scenario import Event
from tests.loop import Run, span, tuned, with_pumps
from tests.stations import ps1

BLIND = with_pumps(ps1(2, setpoint=(60, 0, 4000), flow_max=0.05), suction_level=20.0, min_rest_s=0)
BOOSTER = tuned(BLIND, suction={"span": 60.0})


def with_controller(station, *arguments, **scenario):
    controllers = []
    run = Run(
        station,
        *arguments,
        controller=lambda values: controllers.append(Controller(Config(values))) or controllers[-1],
        **scenario,
    )
    return run, controllers[-1]


def test_the_outlet_holds_as_the_inlet_falls_and_that_is_not_taken_for_wear():
    fall = Event("suction", 100, size=10.0)
    run, controller = with_controller(BOOSTER, [0.5], 400, fall, wear=0.0, start="stopped")
    assert run.worst_pct(115) < 2
    assert controller.sensing.suction == pytest.approx(10, abs=0.5)
    assert abs(controller.model.standing_trim) < 0.02


@pytest.mark.parametrize("station", [BOOSTER, BLIND], ids=["transmitter", "none"])
def test_an_inlet_that_stays_low_raises_no_alarm(station):
    run = Run(station, [0.5], 2200, Event("suction", 100, size=10.0), wear=0.0, start="stopped")
    assert run.alarms == []
    assert run.worst_pct(200) < 2


@pytest.mark.parametrize("flows", [[0.8, 0.8], [0.4, 0.8]], ids=["at the start", "in running"])
def test_it_backs_off_before_it_pulls_the_inlet_down(flows):
    # The inlet is 20 − 35·(Q / 50)², which is 5 m at 32.7 l/s.
    conditions = {"suction_loss": 35.0, "pressure_dependent": 1.0, "transition_s": 120, "start": "stopped"}
    run = Run(BOOSTER, flows, 250, wear=0.0, **conditions)
    assert run.alarms == ["low_pressure"]
    assert run.pump_flow[span(450)].sum(axis=1).mean() == pytest.approx(0.0327, rel=0.02)


def test_a_supply_that_fails_stops_it_until_it_is_back():
    run = Run(BOOSTER, [0.5], 500, Event("suction", 100, 60, size=19.0), start="stopped")
    assert run.alarms[0] == "low_suction"
    assert not run.running[span(120, 215)].any()
    assert run.worst_pct(480) < 2


def test_a_transmitter_that_fails_costs_no_pressure():
    run = Run(BOOSTER, [0.5], 200, Event("suction_sensor", 120), start="stopped")
    assert run.alarms == ["suction_sensor"]
    assert run.worst_pct(110) < 2
