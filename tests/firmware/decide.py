"""Runs on either Python: step a Controller through recorded readings and print each decision."""

import json
import sys

from consigna.control.config import Config
from consigna.control.controller import Controller
from consigna.control.signals import Readings


def with_nan(value):
    if isinstance(value, list):
        return [with_nan(each) for each in value]
    return float("nan") if value is None else value


def decisions(case):
    config = Config(case["config"])
    controller = Controller(config, settled=case["settled"])
    readings = Readings(config.pump_count)
    for dt_ms, changes in case["steps"]:
        for name, value in changes.items():
            setattr(readings, name, with_nan(value))
        commands = controller.step(dt_ms, readings)
        yield [commands.stage, commands.state, commands.alarms, list(commands.run), list(commands.speed)]


if __name__ == "__main__":
    with open(sys.argv[1]) as file:
        # MicroPython's json.load makes a system call for each byte.
        for decision in decisions(json.loads(file.read())):
            print(json.dumps(decision))
