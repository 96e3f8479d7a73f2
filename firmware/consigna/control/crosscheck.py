"""Weighing the meter and the gauge against each other, through the pump curves.

A sensor that the other contradicts is set aside at once. If that lasts it raises its warning, until it
agrees again. The safety layer knows nothing of this, and goes on judging the raw reading.
"""

from consigna.control.config import Config
from consigna.control.demand_test import least_fall
from consigna.control.duty import Duty
from consigna.control.estimate import Estimate
from consigna.control.filters import lag
from consigna.control.pump_model import NARROWEST_RANGE, PumpModel
from consigna.control.safety.evidence import NO_HEAD, Evidence
from consigna.control.sensing import Sensing
from consigna.control.signals import HUGE
from consigna.control.target import Target
from consigna.control.timers import Delay, NetDelay, step_seconds

METER_WARNS_MS = 4000
GAUGE_WARNS_MS = 4000
BEYOND_CURVES_MS = 60_000  # for a meter that has not fallen, but that no error of the curves explains
AGREES_MS = 10_000
SECOND_CHANCE_MS = 300_000
_FAR_LESS = 0.8
_FALLEN = 0.9  # of the recent flow
_FAR_MORE = 1.5
_BALANCE_PER_SMOOTH = 2.0
_RECENT_S, _RISING_S = 60.0, 2.0
_TEST_FALL_S = 3.0
_TEST_FLOOR = 0.94  # of the head that the test began at
_SIGMAS = 4


class Verdict:
    """Doubt that lasts becomes a warning, which only lasting agreement ends."""

    def __init__(self, warns_ms: int) -> None:
        self.warns = False
        self._doubt = NetDelay(warns_ms)
        self._agreement = Delay(AGREES_MS)

    def update(self, dt_ms: int, doubted: bool, agrees: bool) -> None:
        proven, cleared = self._doubt.held(dt_ms, doubted), self._agreement.held(dt_ms, agrees)
        self.warns = (self.warns or proven) and not cleared


class Crosscheck:
    def __init__(
        self,
        config: Config,
        evidence: Evidence,
        duty: Duty,
        sensing: Sensing,
        model: PumpModel,
        estimate: Estimate,
        target: Target,
    ) -> None:
        self._config = config
        self._evidence = evidence
        self._duty = duty
        self._sensing = sensing
        self._model = model
        self._estimate = estimate
        self._target = target
        self.meter = Verdict(METER_WARNS_MS)
        self.gauge = Verdict(GAUGE_WARNS_MS)
        self._meter_doubted = False
        self._beyond_curves = NetDelay(BEYOND_CURVES_MS)
        self._standing = Delay(SECOND_CHANCE_MS)
        self._recent_flow = self._into_vessel = self._tested_from = 0.0
        # All filtered alike: the meter, the head, and the pumps' flow at four points of its range.
        self._metered = self._head = self._likely = self._likely_least = self._least = self._most = 0.0

    def update(self, dt_ms: int, setpoint: float, regulating: bool) -> None:
        """`setpoint` is zero out of normal running."""
        sensing = self._sensing
        meter, gauge = sensing.meter, sensing.gauge
        comparable = self._duty.is_delivering() and meter.transmitter.usable and gauge.transmitter.usable
        margin = sensing.zero_margin + _SIGMAS * meter.noise
        shows_flow = meter.value > self._config.sleep.flow + margin

        doubted = comparable and shows_flow and not self.meter.warns and self._gauge_is_low(margin)
        shows_head = sensing.smooth_head > 2 * NO_HEAD * self._config.highest_setpoint
        # Under pumps that stand the main drains, and then a sound gauge could never prove itself.
        untestable = self._standing.held(dt_ms, not self._duty.engaged)
        self.gauge.update(dt_ms, doubted, shows_head or untestable)
        gauge.set_aside(doubted or self.gauge.warns)

        in_range = meter.transmitter.value < meter.transmitter.span
        judged = comparable and in_range and setpoint > 0 and gauge.trusted
        self._meter_doubted = self._meter_is_off(dt_ms, judged)
        self._test_doubt(step_seconds(dt_ms))
        proven = self._meter_doubted and self._water_flows(setpoint, regulating)
        self.meter.update(dt_ms, proven, shows_flow and not self._meter_doubted)
        meter.set_aside(self._meter_doubted or self.meter.warns)

    def _gauge_is_low(self, meter_margin: float) -> bool:
        """It shows no head, and against none the pumps would give far more than is metered."""
        meter, gauge = self._sensing.meter, self._sensing.gauge
        if gauge.value > NO_HEAD * self._config.highest_setpoint + _SIGMAS * gauge.noise:
            return False
        pumped = self._config.least_efficacy * self._model.flow(gauge.value)
        return meter.value + meter_margin < min(_FAR_LESS * pumped, meter.transmitter.span)

    def _meter_is_off(self, dt_ms: int, judged: bool) -> bool:
        """The water that the pumps give goes through the meter, or into the vessel."""
        sensing, vessel = self._sensing, self._config.storage.vessel(self._sensing.smooth_head)
        filter_s = _BALANCE_PER_SMOOTH * sensing.smooth_s
        self._filter(step_seconds(dt_ms), filter_s, judged)
        self._into_vessel = vessel * (sensing.head - self._head) / filter_s
        shown = min(self._metered, sensing.meter.value + _SIGMAS * sensing.meter.noise)
        given = shown + self._into_vessel
        margin = sensing.zero_margin + 2 * sensing.meter.noise + 2 * vessel * sensing.head_margin / filter_s
        beyond = given + margin < self._least or given - margin > _FAR_MORE * self._most
        if self._beyond_curves.held(dt_ms, judged and beyond) or not judged:
            return judged
        if self._meter_doubted or self.meter.warns:
            return given + margin < self._likely_least * (_FAR_LESS if self.meter.warns else 1.0)
        return max(0.0, given + margin) < min(self._likely_least, self._surely_pumped(shown, margin))

    def _surely_pumped(self, shown: float, margin: float) -> float:
        """A fall of the suction parts the curves from the meter too, but it does not lower the reading."""
        model, head = self._model, self._sensing.head
        if any(not transfer.pump.regulates for transfer in self._duty.transfers):
            return 0.0
        if shown + margin < _FALLEN * self._recent_flow:
            return model.flow(head, model.trim_range)
        return model.least_flow(head) if shown < margin else 0.0

    def _filter(self, step_s: float, filter_s: float, judged: bool) -> None:
        model, head = self._model, self._sensing.head
        self._metered = lag(self._metered, self._sensing.meter.value, step_s, filter_s)
        self._head = lag(self._head, head, step_s, filter_s)
        if judged:
            weakest = model.trim_limit + max(0.0, -model.standing_trim)
            likely_least = model.flow(head, max(model.trim_range, NARROWEST_RANGE + model.trim_by_zero))
            self._likely_least = lag(self._likely_least, likely_least, step_s, filter_s)
            self._likely = lag(self._likely, model.flow(head), step_s, filter_s)
            self._least = lag(self._least, model.flow(head, weakest), step_s, filter_s)
            self._most = lag(self._most, model.flow(head, -model.trim_limit), step_s, filter_s)
        else:
            self._likely = self._likely_least = self._least = self._most = self._metered
        rising = self._metered > self._recent_flow or self.meter.warns
        self._recent_flow = lag(self._recent_flow, self._metered, step_s, _RISING_S if rising else _RECENT_S)

    def _test_doubt(self, step_s: float) -> None:
        """Undo what the meter has misled the setpoint into, then lower it slowly: only demand follows."""
        target = self._target
        if self.meter.warns or not self._meter_doubted:
            target.test_head = HUGE
        elif target.test_head == HUGE:
            flow = max(0.0, min(self._recent_flow, (self._likely - self._into_vessel) / _FALLEN))
            self._estimate.restart(flow)
            target.test_head = self._tested_from = target.need(flow)
        elif target.test_head > _TEST_FLOOR * self._tested_from:
            fall = least_fall(target.test_head, self._sensing.gauge.noise)
            target.test_head -= fall * step_s / _TEST_FALL_S

    def _water_flows(self, setpoint: float, regulating: bool) -> bool:
        """The pumps hold the head. If it is low they may be dry, and if it stays high they may be shut in."""
        head, noise = self._sensing.smooth_head, self._sensing.gauge.noise
        band = least_fall(setpoint, noise)
        followed = head < max(setpoint + band, self._tested_from - band) or not regulating
        return followed and head > setpoint - 2 * band and not self._evidence.unloaded
