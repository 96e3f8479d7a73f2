"""When to stop for want of demand, and when to start again.

There are three ways to know that nobody draws water. The head does not follow a test. The meter or the flow
switch shows it. Or the pumps cannot be eased, and are stopped on trial to see.
"""

from consigna.control.config import MODE_NONE, Config
from consigna.control.demand_test import DemandTest, least_fall
from consigna.control.duty import Duty
from consigna.control.estimate import Estimate
from consigna.control.filters import lag, within
from consigna.control.pump_model import PumpModel
from consigna.control.regulator import Regulator
from consigna.control.sensing import Sensing
from consigna.control.sharing import AT_LEAST
from consigna.control.target import Target
from consigna.control.timers import NetDelay, step_seconds

BOOST_MS = 20_000
_BOOST_PATIENCE_MS = 25_000
_LONGEST_BOOST_MS = 120_000
WORTHWHILE_SLEEP_MS = 120_000
_AT_SETPOINT = 0.02
_BOOST_REACHED = 0.01
_WELL_ABOVE = 0.1
_BACK_OFF, _LONGEST_DELAY_MS = 4, 1_800_000
_TRIAL_STEP = 0.01  # of the head
_TRIAL_MEMORY_S = 1800


class Sleeping:
    def __init__(
        self,
        config: Config,
        duty: Duty,
        sensing: Sensing,
        model: PumpModel,
        estimate: Estimate,
        target: Target,
        regulator: Regulator,
    ) -> None:
        self._config = config
        self._sleep = config.sleep
        self._duty = duty
        self._sensing = sensing
        self._model = model
        self._estimate = estimate
        self._target = target
        self._regulator = regulator
        self.enabled = config.sleep.enabled and config.mode != MODE_NONE
        self.test = DemandTest(config, sensing, model, duty.engaged)
        self._shown = NetDelay(config.sleep.delay_ms)
        self._trial = NetDelay(config.protection.dead_head_ms // 2)
        self._start_s = max([group.ramp_s for group in config.groups])
        # A ramp that lasts one whole swing of the main leaves no wave behind.
        self._boost_ms = within(4000 * config.storage.crossing_s, BOOST_MS, _LONGEST_BOOST_MS)
        self._earlier_head = 0.0
        self._tried_at = 0.0  # the head of a stop on trial; zero for any other
        self._drawn_up_to = 0.0  # the highest head at which one found demand
        self._drawn_s = 0

    def restart(self) -> None:
        self._earlier_head = self._sensing.smooth_head
        self._shown.held_ms = self._trial.held_ms = 0
        self.test.end(False)

    def is_due(self, dt_ms: int, switch_shows_no_flow: bool) -> bool:
        """In normal running."""
        served, regulator = self.is_served(), self._regulator
        may_be_idle = served and self._estimate.least_demand() < self._sleep.flow
        at_least, alone = regulator.limit == AT_LEAST, sum(self._duty.counts) == 1
        # With several pumps, staging eases the others out first.
        testable = regulator.regulating and (at_least or alone)
        self.test.update(dt_ms, may_be_idle and testable, self._target.setpoint, self._estimate.demand)
        if self.test.dip and (self.is_drawing() or not regulator.regulating):
            self.test.end(True)
        shown = self._shown.held(dt_ms, served and (switch_shows_no_flow or self._meter_shows_idle()))
        # Several pumps that hold the setpoint between them are serving someone.
        high = (
            self._sensing.smooth_head > (1 + _AT_SETPOINT) * self._target.setpoint + self._sensing.head_margin
        )
        cannot_ease = not regulator.regulating or (at_least and (alone or high))
        on_trial = self._trial_is_due(dt_ms, may_be_idle and cannot_ease)
        return (self.test.held or shown or on_trial) and self._may_stop()

    def boost(self, state_ms: int) -> float:
        """The share by which the setpoint is raised."""
        return self._sleep.boost * min(1.0, state_ms / self._boost_ms)

    def boost_finds_demand(self) -> bool:
        """Behind shut check valves, the head could not have fallen since the boost began."""
        sensing = self._sensing
        lowest = (
            self._earlier_head - least_fall(self._earlier_head, sensing.gauge.noise) - sensing.head_margin
        )
        return self.is_drawing() or (not sensing.meter.trusted and sensing.smooth_head < lowest)

    def is_boosted(self, state_ms: int) -> bool:
        enough = self._target.need(0.0) * (1 + self._sleep.boost - _BOOST_REACHED)
        overdue = state_ms >= self._boost_ms + _BOOST_PATIENCE_MS
        return self._sensing.smooth_head >= enough or overdue or not self._regulator.regulating

    def is_drawing(self) -> bool:
        """Or cannot be told."""
        sensing = self._sensing
        metered = sensing.meter.trusted and self._estimate.least_demand() > 2 * self._sleep.flow
        fallen = sensing.smooth_head + sensing.head_margin < self._waking_head()
        # While the store is well above the setpoint, it serves whoever draws.
        ample = self._target.need(self._estimate.demand) * (1 + self._sleep.boost + _WELL_ABOVE)
        return (metered and sensing.smooth_head < ample) or fallen or not sensing.gauge.trusted

    def is_over(self, dt_ms: int) -> bool:
        # A pump needs time to start, so go by where the head will be by then.
        head = self._sensing.smooth_head
        self._earlier_head = lag(self._earlier_head, head, step_seconds(dt_ms), self._start_s)
        coming = head - max(0.0, self._earlier_head - head)
        return coming < self._waking_head() or self.is_drawing()

    def woke(self, slept_ms: int) -> None:
        """A short sleep means a small real demand, so what brought it on must wait longer next time."""
        short, delay_ms = slept_ms < WORTHWHILE_SLEEP_MS, self._sleep.delay_ms
        longer_ms = max(delay_ms, min(_BACK_OFF * self._shown.limit_ms, _LONGEST_DELAY_MS))
        self._shown.limit_ms = longer_ms if short else delay_ms
        self.test.end(short)
        if short and self._tried_at:
            self._drawn_up_to, self._drawn_s = self._tried_at * (1 + _TRIAL_STEP), self._duty.clock.now_s

    def is_served(self) -> bool:
        sensing = self._sensing
        least = (1 - _AT_SETPOINT) * self._target.need(self._estimate.setpoint_flow) - sensing.head_margin
        return sensing.gauge.trusted and sensing.smooth_head > least and bool(self._duty.engaged)

    def _waking_head(self) -> float:
        return self._target.need(0.0) * (1 - self._sleep.wake)

    def _meter_shows_idle(self) -> bool:
        """A mere trickle; or less than the sleep flow, which the store can give until a pump is back."""
        flow, model = self._estimate.demand, self._model
        if not self._sensing.meter.trusted or flow >= self._sleep.flow:
            return False
        if model.flow(self._sensing.smooth_head, model.trim_range) > flow + self._sleep.flow:
            return False  # the curves disagree, so only a test can tell
        lasts = flow * (self._duty.soonest_restart_s() + self._start_s) <= self._sleep.stored_m3
        return lasts or flow < self._config.protection.dead_head_flow

    def _trial_is_due(self, dt_ms: int, may_be_idle: bool) -> bool:
        head = self._sensing.smooth_head
        untried = head > self._drawn_up_to or self._duty.clock.now_s - self._drawn_s > _TRIAL_MEMORY_S
        due = self._trial.held(dt_ms, may_be_idle and untried)
        self._tried_at = head if due else 0.0
        return due

    def _may_stop(self) -> bool:
        duty = self._duty
        staged = [pump for pump in duty.engaged if pump.staged]
        return self.enabled and all(
            pump.may_stop(duty.clock.now_s) and duty.can_spare(pump.group_index) for pump in staged
        )
