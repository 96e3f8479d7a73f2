"""Backing off, so that a booster never pulls its supply below `suction_min`."""

from consigna.control.config import Config
from consigna.control.filters import within
from consigna.control.sensing import Sensing

_BACK_OFF_S = 4.0  # a shortfall at the inlet takes as much off the outlet in this time
_RETURN_S = 60.0  # from nothing to the whole setpoint, at the quickest
_LEAD = 2.0  # how far the setpoint may lead the head, in times what the inlet has to spare
_SLACK = 0.02


class InletGuard:
    def __init__(self, config: Config, sensing: Sensing) -> None:
        self._config = config
        self._sensing = sensing
        self._allowed = 1.0

    def allowed_share(self, step_s: float, need: float) -> float:
        """Of the setpoint, and of the flow of a fill, when the head needed is zero."""
        sensing, rate, most = self._sensing, 1 / _RETURN_S, 1.0
        if sensing.inlet.trusted:
            spare = sensing.suction - self._config.suction.least
            rate = min(rate, spare / self._config.highest_setpoint / _BACK_OFF_S)
            # While the head is still on its way up, backing off must begin from where it has come to.
            if need and sensing.gauge.trusted:
                most = min(1.0, (sensing.smooth_head + _LEAD * max(0.0, spare)) / need + _SLACK)
        self._allowed = within(self._allowed + rate * step_s, 0.0, max(0.0, most))
        return self._allowed
