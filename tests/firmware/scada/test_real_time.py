"""The whole firmware under MicroPython with a 320 KB heap, between other people's Modbus stacks."""

import re
import shutil
import subprocess
import threading
from contextlib import suppress
from math import nan

import pytest
from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ModbusIOException

from consigna_hil.drives import DriveLine, Setup, make_drive, serve_serial
from tests.firmware.drives.station_files import board_config

real_time = pytest.importorskip("tests.real_time", reason="needs pseudo-terminals")

PUMPS = 'count = 4\nspeed = "variable"\nmin_rest_s = 0\nwiring = { drive = "schneider-atv630" }'
# With no gauge there is no trim, so the speed is that of the curves alone.
WIRING = """
[sensor]
flow = { range = 100 }
head = { fitted = false }
[loop]
setpoint_ramp_s = 1
flow_filter_s = 0.5
[protection]
frozen_s = 0
[bus]
parity = "none"
timeout_ms = 1000
[scada]
parity = "none"
unit = 7
writes = true
"""
# 20 l/s of 100 is 7.2 mA, on 150 Ω. The setpoint is 31.55 + 0.0111 × 20² = 35.99 m, and so
# α² = (35.99 + 0.04439134 × 20²) / 104.98.
MICROVOLTS = {"pin 27": 1_080_000}
ALPHA = 0.7155


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """Once a pump runs steadily. The drives' time is counted, not measured, so that load cannot trip them."""
    folder, lock = tmp_path_factory.mktemp("board"), threading.Lock()
    drives = [make_drive("schneider-atv630", unit, Setup(link_timeout_s=None)) for unit in range(1, 5)]

    def is_steady():
        with lock:
            for drive in drives:
                drive.advance(1.0)
        return any(abs(drive.speed - ALPHA) < 0.002 for drive in drives)

    with (
        real_time.RealTimeBoard(folder, board_config(folder, PUMPS, WIRING), MICROVOLTS) as board,
        serve_serial(DriveLine(drives), board.ports["bus"], 19200, "N", lock),
    ):
        board.wait_until(is_steady)
        yield board, drives
        assert board.faults == []


def answered(board, ask):
    """A loaded machine may make the board miss a request."""

    def attempt():
        with suppress(ModbusIOException):
            return [ask()]

    return board.wait_until(attempt)[0]


def test_it_starts_one_drive_at_the_speed_of_the_hand_calculation(station):
    _, drives = station
    running = [drive for drive in drives if drive.powered]
    assert [drive.reference for drive in running] == pytest.approx([ALPHA], abs=0.002)
    assert [drive.violations for drive in drives] == [[]] * 4


def test_pymodbus_reads_the_map_and_writes_an_order(station):
    board, _ = station
    with ModbusSerialClient(board.ports["scada"], baudrate=19200, parity="N", timeout=5, retries=0) as client:

        def read(address, count):
            return answered(board, lambda: client.read_holding_registers(address, count=count, device_id=7))

        def floats(address, count):
            return client.convert_from_registers(read(address, 2 * count).registers, client.DATATYPE.FLOAT32)

        board.wait_until(lambda: read(5, 1).registers == [1])
        whole = read(0, 125).registers
        assert [whole[0], *whole[2:7]] == [1, 2, 1, 4, 1, 0]
        board.wait_until(lambda: floats(10, 3)[::2] == pytest.approx([20, 35.99], abs=0.05))
        assert floats(204, 1) == pytest.approx(100 * ALPHA, abs=0.2)
        assert read(280, 1).exception_code == 2
        assert answered(board, lambda: client.write_registers(112, [2, 1], device_id=7)).exception_code == 3
        assert not answered(board, lambda: client.write_register(113, 2, device_id=7)).isError()
        assert read(110, 4).registers == [0, 0, 0, 2]
        board.wait_until(lambda: read(261, 1).registers == [2])


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not on the PATH")
def test_mbpoll_reads_the_map(station):
    board, _ = station

    def poll(options):
        command = [
            "mbpoll",
            *f"-m rtu -b 19200 -P none -a 7 -o 5 -0 -1 {options}".split(),
            board.ports["scada"],
        ]
        printed = subprocess.run(command, capture_output=True, text=True, timeout=30).stdout
        return {int(at): float(value) for at, value in re.findall(r"(?m)^\[(\d+)\]:\s+(\S+)", printed)}

    assert board.wait_until(lambda: poll("-t 3 -r 2 -c 3")) == {2: 2, 3: 1, 4: 4}
    measured = pytest.approx({10: 20, 12: nan, 14: 35.99}, abs=0.05, nan_ok=True)
    board.wait_until(lambda: poll("-t 4:float -B -r 10 -c 3") == measured)
    assert board.wait_until(lambda: poll("-t 4:int -B -r 214")) == {214: 1}
