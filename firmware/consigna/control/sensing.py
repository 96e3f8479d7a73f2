"""Clean signals from the transmitters that work: their noise, and heads that are filtered to suit it."""

from math import sqrt

from consigna.control.config import Config
from consigna.control.filters import lag, within
from consigna.control.safety.evidence import METER_ZERO, Evidence
from consigna.control.safety.transmitter import Transmitter

_LEARN_READINGS = 200
_MEAN_STEP_TO_SIGMA = 0.886  # √π / 2, for white noise
_LEAST_LEAP = 1e-3  # of the span
_READING_S = 0.1
_QUICK_S, _SLOWEST_QUICK_S = 0.3, 2.0
_QUICK_PER_NOISE_S = 25.0
_SMOOTH_S, _SLOWEST_SMOOTH_S = 1.0, 4.0
_SMOOTH_NOISE = 0.003  # of the highest setpoint: what the smooth head aims to be left with
_SUCTION_S = 2.0


class Channel:
    """The safety layer says whether its transmitter works, and the cross-check whether to go by it."""

    def __init__(self, transmitter: Transmitter) -> None:
        self.transmitter = transmitter
        self.value = 0.0  # less its zero
        self.zero = 0.0
        self.noise = 0.0  # standard deviation of one reading
        self.contradicted = False
        self.trusted = transmitter.usable
        self._reading = 0.0

    def set_aside(self, contradicted: bool) -> None:
        self.contradicted = contradicted
        self.trusted = self.transmitter.usable and not contradicted

    def update(self) -> None:
        transmitter = self.transmitter
        self.trusted = transmitter.usable and not self.contradicted
        if not transmitter.still:
            size = _MEAN_STEP_TO_SIGMA * abs(transmitter.value - self._reading)
            most = 4 * self.noise + _LEAST_LEAP * transmitter.span  # one leap is a change, not noise
            self.noise += ((size if size < most else most) - self.noise) / _LEARN_READINGS
        self._reading = transmitter.value
        self.value = transmitter.value - self.zero


class Sensing:
    def __init__(self, config: Config, evidence: Evidence) -> None:
        self._config = config
        self.meter = Channel(evidence.meter)
        self.gauge = Channel(evidence.gauge)
        self.inlet = Channel(evidence.inlet)
        self._fitted = [each for each in (self.meter, self.gauge, self.inlet) if each.transmitter.fitted]
        self.head = 0.0  # filtered over `quick_s`, for the loop
        self.smooth_head = 0.0  # over `smooth_s`, for decisions
        self.quick_s, self.smooth_s = _QUICK_S, _SMOOTH_S
        self.head_slope = 0.0  # of the smooth head, in m/s
        self.head_margin = 0.0  # what noise can do to the smooth head
        self.zero_margin = METER_ZERO * config.flow_span  # how far off the meter's zero may be
        self.suction_rise = 0.0  # above the level that the curves assume; it stays if the transmitter fails

    @property
    def suction(self) -> float:
        return self._config.suction.level + self.suction_rise

    def update(self, step_s: float) -> None:
        for channel in self._fitted:
            channel.update()
        reading = self.gauge.value
        if not self.smooth_head:  # at power-up, or a full main would pass for an empty one
            self.head = self.smooth_head = reading
        self.head = lag(self.head, reading, step_s, self.quick_s)
        self.smooth_head = lag(self.smooth_head, reading, step_s, self.smooth_s)
        self.head_slope = (reading - self.smooth_head) / self.smooth_s
        if self.inlet.trusted:
            rise = self.inlet.value - self._config.suction.level
            self.suction_rise = lag(self.suction_rise, rise, step_s, _SUCTION_S)

    def fit_filters(self) -> None:
        """The noisier the gauge, the slower they are."""
        noise = self.gauge.noise / self._config.highest_setpoint
        self.quick_s = within(_QUICK_PER_NOISE_S * noise, _QUICK_S, _SLOWEST_QUICK_S)
        self.smooth_s = within(0.5 * _READING_S * (noise / _SMOOTH_NOISE) ** 2, _SMOOTH_S, _SLOWEST_SMOOTH_S)
        self.head_margin = 3 * self.gauge.noise * sqrt(0.5 * _READING_S / self.smooth_s)

    def into_vessel(self) -> float:
        slope = (self.head - self.smooth_head) / (self.smooth_s - self.quick_s)
        return self._config.storage.vessel(self.smooth_head) * slope
