"""What released firmware saved, and what it then showed on its console and to SCADA."""

import struct
from functools import cache

import pytest

from consigna.station import recall, reports
from consigna.station.events import LOG_LENGTH
from consigna.station.memory import Memory
from consigna.station.registers import Registers
from consigna.station.station import Station
from tests.compatibility.panel import run_on_steady_readings
from tests.compatibility.released import read_json, read_sealed

# The tripped one has the most trim and slowing that the release could learn, and a full log.
each_state = pytest.mark.parametrize("name", ["running", "tripped"])
LAYOUTS = {0: ">10H5f6I", 100: ">HHh10H", 200: ">4H4f4I", 220: ">4H4f4I", 240: ">4H4f4I"}


def restored(name):
    memory = Memory(Station(read_sealed("wired.config")))
    recall.restore(memory, read_sealed(f"{name}.state"), by_watchdog=False)
    return memory


@cache
def after_a_run(name):
    station = restored(name).station
    run_on_steady_readings(station)
    return station


def like(values):
    """A whole number may differ by the seconds of a start, or the litres that they make."""
    return [
        pytest.approx(value, rel=0.01, nan_ok=True)
        if isinstance(value, float)
        else pytest.approx(value, rel=0, abs=30)
        if isinstance(value, int) and value > 100_000
        else value
        for value in values
    ]


@each_state
def test_a_released_state_is_restored_whole(name):
    saved = read_sealed(f"{name}.state")
    assert recall.is_record(saved)
    del saved["serial"]
    log = [*map(tuple, saved["log"]), (saved["powered_s"], "start after power on")][-LOG_LENGTH:]
    record = restored(name).record()
    assert {key: record[key] for key in saved} == saved | {"boots": saved["boots"] + 1, "log": log}


@each_state
def test_the_consoles_status_says_what_the_release_said(name):
    released, status = read_json(f"{name}.seen.json")["status"], reports.status(after_a_run(name))
    for pump, then in zip(status["pumps"], released.pop("pumps"), strict=True):
        assert pump[: len(then)] == like(then)
    assert {key: status[key] for key in released} == dict(zip(released, like(released.values()), strict=True))


@each_state
@pytest.mark.parametrize("address", LAYOUTS)
def test_scada_reads_what_the_release_gave(name, address):
    released = bytes.fromhex(read_json(f"{name}.seen.json")["registers"][str(address)])
    today = Registers(after_a_run(name)).read(address, len(released) // 2)
    assert list(struct.unpack(LAYOUTS[address], today)) == like(struct.unpack(LAYOUTS[address], released))
