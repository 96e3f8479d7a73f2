"""A transmitter: lag, noise, a converter's steps, and the ways it fails."""

from collections.abc import Iterator
from math import nan

import numpy as np

from consigna_sim.dynamic.scenario import Scenario

# A 4-20 mA signal saturates at 3.8 and 20.5 mA (NAMUR NE43).
_LOWEST, _HIGHEST = -0.0125, 1.03125
_NOISE_BATCH = 8192


class Transmitter:
    def __init__(self, span: float, scenario: Scenario, step_s: float, stream: int) -> None:
        self._span = span
        self._lowest, self._highest = _LOWEST * span, _HIGHEST * span
        self._follow = step_s / (step_s + scenario.sensor_lag_s)
        self._quantum = span / 2**scenario.sensor_bits
        self._noise = _white_noise(np.random.default_rng([scenario.seed, stream]), scenario.noise * span)
        self._lagged = 0.0
        self._reading = 0.0
        self._zero, self._gain = 0.0, 1.0
        self.fault: str | None = None

    def miscalibrate(self, zero: float, scale: float) -> None:
        """`zero` is a share of the span, and `scale` of the reading."""
        self._zero, self._gain = zero * self._span, 1 + scale

    def read(self, true_value: float) -> float:
        self._lagged += (true_value - self._lagged) * self._follow
        if not self._span or self.fault == "broken":
            return nan
        if self.fault != "frozen":
            value = 0.0 if self.fault == "zero" else self._zero + self._gain * self._lagged
            value += next(self._noise)
            if not self._lowest <= value <= self._highest:
                value = min(max(value, self._lowest), self._highest)
            self._reading = round(value / self._quantum) * self._quantum
        return self._reading


def _white_noise(generator: np.random.Generator, sigma: float) -> Iterator[float]:
    while True:
        yield from generator.normal(0.0, sigma, _NOISE_BATCH).tolist()
