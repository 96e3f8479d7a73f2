"""All that adapts: the standing trim, the meter's zero, and the slowing of a loop that hunts.

Each is bounded, learns nothing while pumps come or go, and is undone by `forget`.
"""

from consigna.control.config import Config
from consigna.control.duty import Duty
from consigna.control.estimate import Estimate
from consigna.control.filters import lag, within
from consigna.control.hunting import Hunting
from consigna.control.pump_model import NARROWEST_RANGE, WIDEST_RANGE, PumpModel
from consigna.control.regulator import Regulator
from consigna.control.safety.evidence import Evidence
from consigna.control.sensing import Sensing
from consigna.control.signals import BOOSTING, RUNNING
from consigna.control.timers import NetDelay, step_seconds

_STANDING_S = 30.0
_BOOST_S = 3.0
_NARROWS_S, _WIDENS_S = 60.0, 200.0
_HELD = 0.005  # of the setpoint
_BOOST_FOLLOWED = 0.015
_AT_REST_MS = 20_000
_ZERO_S = 20.0
_CLEAR_OF_ZERO = 0.5
_STILL = 0.1  # of the most that the zero may be off


class Learning:
    def __init__(
        self,
        config: Config,
        evidence: Evidence,
        duty: Duty,
        sensing: Sensing,
        model: PumpModel,
        estimate: Estimate,
        regulator: Regulator,
    ) -> None:
        self._config = config
        self._evidence = evidence
        self._duty = duty
        self._sensing = sensing
        self._model = model
        self._estimate = estimate
        self._regulator = regulator
        self.hunting = Hunting(config.loop.flow_filter_s)
        self._at_rest = NetDelay(_AT_REST_MS)
        self._boosted_from = self._by_zero = 0.0

    def update(self, dt_ms: int, state: int, setpoint: float) -> None:
        duty, sensing, step_s = self._duty, self._sensing, step_seconds(dt_ms)
        steady = bool(duty.engaged) and not duty.transfers and sensing.gauge.trusted
        regulating = steady and self._regulator.regulating
        self._take_zero(dt_ms)
        if duty.transfers:
            self._model.trim_by_zero = max(self._model.trim_by_zero, self._by_zero)
        metered = sensing.meter.trusted and sensing.meter.value < self._config.flow_span
        # A reading that may be all zero error would drive the trim to its limit.
        flowing = metered and self._estimate.least_demand() > _CLEAR_OF_ZERO * sensing.zero_margin
        if steady and state == RUNNING and flowing:
            self._trim_to_meter(step_s)
        elif not sensing.meter.contradicted:
            self._model.trim_range = lag(self._model.trim_range, WIDEST_RANGE, step_s, _WIDENS_S)
        if regulating and not sensing.meter.transmitter.usable:
            self._trim_at_shutoff(step_s, state, setpoint)
        if regulating and state == RUNNING:
            self.hunting.update(step_s, sensing.smooth_head, setpoint)
        elif state != RUNNING or any(not each.pump.regulates for each in duty.transfers):
            self.hunting.restart(sensing.smooth_head)

    def forget(self) -> None:
        self._model.standing_trim, self._model.trim_range = 0.0, WIDEST_RANGE
        self._sensing.meter.zero = 0.0
        self.hunting.slow_to(1.0)

    def _take_zero(self, dt_ms: int) -> None:
        """With the pumps at rest only the vessel feeds the meter, and a still head shows that it does not."""
        meter, seen, most = self._sensing.meter, self._evidence, self._sensing.zero_margin
        from_store = self._config.storage.compliance(seen.head) * seen.head_slope
        still = seen.meter.usable and seen.head > self._config.fill.head and abs(from_store) < _STILL * most
        if (
            self._at_rest.held(dt_ms, still and seen.shows_head and not self._duty.engaged)
            and abs(seen.flow) < 2 * most
        ):
            meter.zero = within(lag(meter.zero, seen.flow, step_seconds(dt_ms), _ZERO_S), -most, most)

    def _trim_to_meter(self, step_s: float) -> None:
        model, sensing = self._model, self._sensing
        miss, per_flow = model.trim_for(sensing.head, sensing.meter.value + sensing.into_vessel())
        self._by_zero = per_flow * sensing.zero_margin
        model.trim_by_zero = lag(model.trim_by_zero, 0.0, step_s, _NARROWS_S)
        # The pull is capped, so that a failing sensor barely moves the trim.
        pull = within(miss, -model.trim_range, model.trim_range)
        model.set_trim(model.standing_trim + pull * step_s / _STANDING_S)
        model.trim_range = lag(model.trim_range, NARROWEST_RANGE, step_s, _NARROWS_S)

    def _trim_at_shutoff(self, step_s: float, state: int, setpoint: float) -> None:
        """With no meter, the one flow that is known is none at all."""
        model, head, trim = self._model, self._sensing.smooth_head, self._regulator.trim
        off = (abs(setpoint - head) - self._sensing.head_margin) / model.lift(setpoint)
        if state != BOOSTING:
            self._boosted_from = head * (1 + _BOOST_FOLLOWED)
        if state == BOOSTING and head > self._boosted_from and off < _BOOST_FOLLOWED:
            # Nobody draws water and the head follows the speed, so this is the true shut-off head.
            model.set_trim(lag(model.standing_trim, trim, step_s, _BOOST_S))
        elif off < _HELD and trim < model.standing_trim and self._estimate.flow < self._config.sleep.flow:
            # The head is held at a speed that should give nothing, so the pumps are at least this strong.
            model.set_trim(lag(model.standing_trim, trim, step_s, _STANDING_S))
