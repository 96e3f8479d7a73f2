"""Proving that nobody draws water: lower the setpoint a little, and see whether the head follows.

Behind shut check valves the head cannot fall unless water is drawn. That holds whatever the curves and the
meter's zero are, and the dip is too small for consumers to notice.
"""

from consigna.control.config import Config
from consigna.control.filters import lag, within
from consigna.control.pump import Pump
from consigna.control.pump_model import WIDEST_RANGE, PumpModel
from consigna.control.sensing import Sensing
from consigna.control.timers import NetDelay, step_seconds

_FALL = 0.005  # of the head
_FALL_PER_NOISE = 0.3  # of one reading's noise: nearly three standard deviations of the mean
_DIP_PER_FALL, _DEEPEST_DIP = 1.6, 0.1
_MEAN_S = 4.0
_RESPONSE_S = 20.0  # for the loop to carry out the dip
_LONGEST_S = 120.0
_STORED_FALL = 0.18  # of the head: about what `stored_m3` was worked out for
_EASED = 0.99  # of the speed
_REPEAT_DELAYS = 8


def least_fall(head: float, noise: float) -> float:
    """That shows the head to be following."""
    return _FALL * head + _FALL_PER_NOISE * noise


class DemandTest:
    """One that finds demand is repeated after several sleep delays, or sooner if the flow halves."""

    def __init__(self, config: Config, sensing: Sensing, model: PumpModel, engaged: "list[Pump]") -> None:
        self._sleep = config.sleep
        self._sensing = sensing
        self._model = model
        self._engaged = engaged
        self.dip = 0.0  # of the setpoint; above zero while a test runs
        self.held = False  # the head has stayed up for as long as the sleep flow would take to lower it
        self._due = NetDelay(config.sleep.delay_ms)
        self._mean = self._mark = self._fall = self._left_s = 0.0
        self._speed_before = self._flow_before = 0.0

    def update(self, dt_ms: int, wanted: bool, setpoint: float, flow: float) -> None:
        self._mean = lag(self._mean, self._sensing.gauge.value, step_seconds(dt_ms), _MEAN_S)
        if self.dip:
            self._judge(step_seconds(dt_ms))
        elif flow < 0.5 * self._flow_before - self._sleep.flow:
            self.end(False)
        elif self._due.held(dt_ms, wanted):
            self._flow_before = flow
            self._begin(setpoint)

    def end(self, found_demand: bool) -> None:
        self.dip, self.held = 0.0, False
        self._due = NetDelay(self._sleep.delay_ms * (_REPEAT_DELAYS if found_demand else 1))
        if not found_demand:
            self._flow_before = 0.0

    def _begin(self, setpoint: float) -> None:
        self._mark = self._mean if self._mean > setpoint * (1 + _FALL) else min(self._mean, setpoint)
        self._fall = least_fall(setpoint, self._sensing.gauge.noise)
        share = self._fall / self._model.lift(setpoint)
        draining_s = self._sleep.stored_m3 * share / _STORED_FALL / max(self._sleep.flow, 1e-9)
        self._left_s = within(_RESPONSE_S + 2 * draining_s, _RESPONSE_S, _LONGEST_S)
        self._speed_before = self._speed()
        self.dip = min(_DIP_PER_FALL * share, _DEEPEST_DIP)

    def _judge(self, step_s: float) -> None:
        self._left_s = max(0.0, self._left_s - step_s)
        self._mark = max(self._mark, self._mean - self._fall)
        if self._mean < self._mark - self._fall:
            self.end(True)
        elif not (self._left_s or self.held):
            # A pump at its least speed cannot be eased, and then a level head proves nothing.
            shut_in = not self._model.flow(self._mean, -WIDEST_RANGE)
            self.held = shut_in or self._speed() < _EASED * self._speed_before
            if not self.held:
                self.end(True)

    def _speed(self) -> float:
        return max([0.0] + [pump.speed for pump in self._engaged])
