"""Volume and energy, in both arithmetics."""

import importlib
from math import nan

import pytest

from tests import float32
from tests.firmware.board.desk import built, station


@pytest.fixture(params=["consigna", "consigna32"])
def board(request):
    """One pump has run for ten seconds, on its curve at 60 m and 31.62 l/s."""
    assert float32.single(0.1) != 0.1
    board = importlib.import_module(f"{request.param}.station.station").Station(built(station()).values)
    for _ in range(100):
        board.scan(100, 0.03162, 60.0, 0)
    return board


def test_an_hour_adds_to_totals_that_a_float_could_not_count(board):
    counters = board.counters
    counters.litres = counters.pump_wh[0] = counters.powered_s = 500_000_000
    for _ in range(3600):
        counters.add(counters.tick(1000), [nan, 0.25])
    assert counters.litres - 500_000_000 == pytest.approx(31.62 * 3600, abs=10)
    # At 60 m the pump gives 31.62 l/s at an efficiency of 0.5811, which takes 32.03 kW.
    assert counters.pump_wh[0] - 500_000_000 == pytest.approx(32_030, rel=0.01)
    assert counters.pump_wh[1] == pytest.approx(250, abs=1)  # as its drive reports
    assert counters.powered_s == 500_003_600


def test_uneven_scans_lose_no_time(board):
    assert sum(board.counters.tick(dt_ms) for dt_ms in [97, 103, 2350, 0, 450] * 100) == 300


def test_a_resting_meter_s_noise_is_no_water(board):
    board.remote.stop = True
    for _ in range(1200):
        board.scan(100, 0.0002, 60.0, 0)
    totals = board.counters.litres, list(board.counters.pump_wh)
    for _ in range(600):
        board.scan(100, 0.0002, 60.0, 0)
    assert (board.counters.litres, board.counters.pump_wh) == totals
