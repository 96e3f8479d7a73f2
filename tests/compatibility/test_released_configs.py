"""A board keeps the config that a release built, and today's firmware must run the station by it."""

import numpy as np
import pytest

from consigna.control import alarms
from consigna.control.config import Config
from consigna.control.controller import Controller
from consigna.station.station import Station
from consigna_host.station import load_station
from consigna_sim.dynamic.motors import Motors
from consigna_sim.dynamic.plant import DynamicPlant
from consigna_sim.dynamic.scenario import Scenario
from tests.compatibility.released import RELEASED, read_sealed

NAMES = ["tf", "irrigation", "jockey", "well-field", "wired"]
STEP_S = 0.1
# Shares of flow_max, from a standing start.
TIMES_S, SHARES = [0, 180, 240, 330, 390, 480], [0.3, 0.3, 0.75, 0.75, 0.45, 0.45]


def run(name, wear):
    """The error of the head at each step, as a share of the setpoint, and every alarm that was raised."""
    station, config = load_station(RELEASED / f"{name}.toml").station, Config(read_sealed(f"{name}.config"))
    plant = DynamicPlant(station, config, Scenario(start="stopped", wear=wear), STEP_S)
    controller, motors = Controller(config), Motors(plant.pumps, STEP_S, 0.3)
    plant.readings.speed = motors.speeds
    errors, raised = [], 0
    for share in np.interp(np.arange(0, TIMES_S[-1], STEP_S), TIMES_S, SHARES).tolist():
        plant.advance(share * station.flow_max, motors.speeds)
        commands = controller.step(100, plant.readings)
        motors.advance(commands.run, commands.speed)
        errors.append(plant.water.head / station.target.head(plant.water.drawn) - 1)
        raised |= commands.alarms
    return np.abs(errors), alarms.names(raised)


@pytest.mark.parametrize("name", NAMES)
def test_a_released_config_loads_with_its_wiring_and_limits(name):
    values = read_sealed(f"{name}.config")
    station = Station(values)
    assert (station.name, len(station.starters)) == (
        values["name"],
        sum(group["count"] for group in values["groups"]),
    )
    assert station.config.head_span == values["sensor"]["head_span"]
    assert station.config.protection.head_max == values["protection"]["head_max"]


@pytest.mark.parametrize("wear", [0.03, -0.04], ids=["weak", "strong"])
@pytest.mark.parametrize("name", NAMES)
def test_a_released_config_holds_the_head_with_no_alarm(name, wear):
    errors, raised = run(name, wear)
    assert raised == []
    for held_until_s in TIMES_S[1::2]:
        assert errors[10 * held_until_s - 200 : 10 * held_until_s].max() < 0.02
