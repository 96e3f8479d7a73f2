"""Backing off, so that a booster never pulls its supply below `suction_min`."""

from consigna.control.config import Config
from consigna.control.filters import within
from consigna.control.sensing import Sensing

_BACK_OFF_S = 4.0  # a shortfall at the inlet takes as much off the outlet in this time
_RETURN_S = 60.0  # from nothing to the whole setpoint, at the quickest


class InletGuard:
    def __init__(self, config: Config, sensing: Sensing) -> None:
        self._config = config
        self._sensing = sensing
        self._allowed = 1.0

    def allowed_share(self, step_s: float) -> float:
        """Of the setpoint, and of the flow of a fill."""
        rate = 1 / _RETURN_S
        if self._sensing.inlet.trusted:
            spare = (self._sensing.suction - self._config.suction.least) / self._config.highest_setpoint
            rate = min(rate, spare / _BACK_OFF_S)
        self._allowed = within(self._allowed + rate * step_s, 0.0, 1.0)
        return self._allowed
