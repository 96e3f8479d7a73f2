"""Filling a main that holds air: a limited flow that rises with time, until the head is up or gains no more.

A level stretch of main fills with no gain of head, so a level head alone proves nothing. The fill is given
up only when more has been pumped than can have been missing, or when the head has fallen under the pumps.
"""

from math import sqrt

from consigna.control.config import Config
from consigna.control.duty import Duty
from consigna.control.filters import lag, within
from consigna.control.pump_model import PumpModel
from consigna.control.sensing import Sensing

HELP_WITHIN_S = 180  # those that run may be near their runout meanwhile, so a longer rest is not waited for
_LOST_HEAD = 0.5  # of the head needed at no flow
_FULL = 0.5  # of the fill head: with less, the main likely holds air
_SHORTEST_S, _RAMP_PER_MISSING = 60.0, 3.0
_HURRY_S = 60.0  # from the least flow to the most
_STAYS = 0.4  # of the highest flow; consumers may draw the rest
_LEAST_MISSING = 0.05  # of the main
_SURE_SURPLUS = 0.1
_PATIENCE_S = 20.0
_MEAN_S, _LONGEST_MEAN_S, _MEAN_PER_MAIN = 5.0, 100.0, 0.02
_RISE = 0.003  # of the fill head
_SIGMAS = 4


class Filling:
    """Volumes are in seconds of the highest flow."""

    def __init__(self, config: Config, sensing: Sensing, model: PumpModel, duty: Duty) -> None:
        self._fill = config.fill
        self._sensing = sensing
        self._model = model
        self._duty = duty
        self._most_flow = max(config.setpoint.flow_limit, config.fill.flow, 1e-9)
        self._lost_head = max(_LOST_HEAD * config.setpoint.head(0.0), 1e-3)
        self._time_s = config.fill.time_ms / 1000
        self._main_s = config.storage.main_m3 / self._most_flow or self._time_s / 3
        self._mean_s = within(_MEAN_PER_MAIN * self._main_s, _MEAN_S, _LONGEST_MEAN_S)
        self._missing_s = self._main_s  # the most that the main can lack; at power-up, all of it
        self._ramp_s = self._time_s
        self._progress = 0.0  # from the least flow to the most
        self._mean = self._best = self._level_s = self._surplus = 0.0
        self._has_fallen = self._is_suspect = self._leaks = False

    @property
    def flow(self) -> float:
        """It rises with time, in case what keeps the head down is consumers and not air."""
        return self._fill.flow + (self._most_flow - self._fill.flow) * self._progress**2

    @property
    def head(self) -> float:
        """Against which to give that flow. It does not chase the leap of a main that is suddenly full."""
        return min(self._sensing.head, max(self._fill.head, self._lost_head))

    def is_needed(self) -> bool:
        """The main is empty, or it will be before the pumps that rest can help."""
        head = self._sensing.smooth_head
        if not (self._sensing.gauge.trusted and self._fill.head):
            return False
        return head < self._fill.head or (head < self._lost_head and self._duty.is_resting(HELP_WITHIN_S))

    def has_stalled(self) -> bool:
        """Then the protections must judge why."""
        if self._leaks:
            return True
        if not self._missing_s:
            return self._level_s > _PATIENCE_S
        return self._is_suspect and self._level_s > self._rise_shows_s()

    def drain(self, step_s: float) -> None:
        self._missing_s = within(self._missing_s + step_s, 0.0, self._main_s)

    def full(self) -> None:
        self._missing_s = 0.0

    def begin(self) -> None:
        """A short stop lets little air in, and consumers should not wait as for an empty main."""
        head, sensing = self._sensing.smooth_head, self._sensing
        by_head = 1 - (head - sensing.head_margin) / (_FULL * self._fill.head)
        self._missing_s = min(self._missing_s, self._main_s * within(by_head, _LEAST_MISSING, 1.0))
        self._ramp_s = min(self._time_s, _SHORTEST_S + _RAMP_PER_MISSING * self._missing_s)
        self._progress = 0.0 if head < self._fill.head else 1.0  # a full main only waits for more pumps
        self._level_s = self._surplus = 0.0
        self._mean = self._best = head
        self._has_fallen = self._is_suspect = self._leaks = False

    def advance(self, step_s: float, may_be_dry: bool) -> None:
        """`may_be_dry`: no meter and no power reading shows that water moves."""
        duty = self._duty
        if not duty.engaged:
            self.drain(step_s)
            self.begin()
            return
        pumped = (
            self._model.flow(self._mean) if not self._sensing.meter.trusted else self._sensing.meter.value
        )
        # Consumers draw with the root of the head, once that is too low to serve them.
        drawn = sqrt(within(self._mean / self._lost_head, 0.0, 1.0))
        staying = pumped / self._most_flow - drawn
        self.drain(-staying * step_s)
        self._surplus = lag(self._surplus, staying, step_s, 2 * self._mean_s)
        gaining = self._watch_head(step_s, may_be_dry)
        ramp_s = min(self._ramp_s, _HURRY_S) if self._is_suspect or not self._missing_s else self._ramp_s
        self._progress = min(1.0, self._progress + step_s / max(1.0, ramp_s))
        waiting = gaining or self._progress < 1 or duty.is_resting(HELP_WITHIN_S)
        self._level_s = 0.0 if waiting else self._level_s + step_s

    def _watch_head(self, step_s: float, may_be_dry: bool) -> bool:
        """True as it gains."""
        rise = self._least_rise()
        self._mean = lag(self._mean, self._sensing.head, step_s, self._mean_s)
        gaining, falling = self._mean > self._best + rise, self._mean < self._best - 2 * rise
        if gaining or falling:
            self._best = self._mean
        self._leaks = falling and self._has_fallen and self._surplus > _SURE_SURPLUS
        self._has_fallen = self._has_fallen or falling  # more leaves than enters
        self._is_suspect = self._has_fallen or (may_be_dry and self._mean < 2 * rise)
        return gaining

    def _least_rise(self) -> float:
        """That noise cannot explain."""
        return _RISE * self._fill.head + _SIGMAS * self._sensing.gauge.noise * sqrt(0.05 / self._mean_s)

    def _rise_shows_s(self) -> float:
        """How long a main that climbs evenly takes to show a rise, twice over."""
        return (
            _PATIENCE_S
            + self._mean_s
            + 2 * self._least_rise() / (_FULL * self._fill.head) * self._main_s / _STAYS
        )
