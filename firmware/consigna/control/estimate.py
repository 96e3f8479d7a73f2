"""What consumers draw.

The flow past any point is the demand, plus what packs the store beyond that point: its compliance times
dH/dt. The point is the meter where there is one. Otherwise it is the pumps, whose curves give their flow.
"""

from consigna.control.config import Config
from consigna.control.filters import Notch, Tracker, lag, within
from consigna.control.pump_model import PumpModel
from consigna.control.sensing import Sensing

_LONGEST_MEMORY_S = 3000.0
_PER_CROSSING = 0.3  # any quicker, and the main no longer acts as one store
_QUICKEST_S = 0.05
_PER_FEEDBACK = 0.5
_PER_NOISE = 80.0  # leaves about 0.5 % of noise in the setpoint
_SECOND_LAG = 0.3  # of the packing filter; it keeps the gauge's noise out of the setpoint
_DAILY_RAMP = 0.001  # of the flow limit, each second: the filter's lag is made up for ramps no steeper
_UNSEEN_PACKING_LAGS = 4.0
_UNMETERED_S = 4.0
_UNMETERED_PER_SMOOTH = 2.5
_SLOPE_S = 4.0
_SETPOINT_LAGS = 1.5
_DAMPED = 0.25  # friction over the impedance of the main, both in head for each unit of flow


def packing_filter_s(config: Config, flow: float, noise: float) -> float:
    """More head packs the main, and whatever is not taken off again moves the setpoint.

    So the steeper the setpoint curve is at this flow, and the noisier the gauge, the slower the filter is.
    """
    feedback_s = _feedback_s(config, flow)
    for_noise_s = (_PER_NOISE * feedback_s * noise / config.highest_setpoint) ** (2 / 3)
    return max(
        _QUICKEST_S, _PER_CROSSING * config.storage.crossing_s, _PER_FEEDBACK * feedback_s, for_noise_s
    )


def _feedback_s(config: Config, flow: float) -> float:
    return max(0.0, config.setpoint.slope(flow)) * config.storage.main


class Estimate:
    def __init__(self, config: Config, sensing: Sensing, model: PumpModel) -> None:
        self._config = config
        self._sensing = sensing
        self._model = model
        self.flow = 0.0  # for the feed-forward
        self.demand = 0.0  # for staging and sleep
        self.slope = 0.0  # of the demand, per second
        self.setpoint_flow = 0.0  # the demand, as steadily as the setpoint must follow it
        self.filter_s = self._least_filter_s = max(_QUICKEST_S, _PER_CROSSING * config.storage.crossing_s)
        self._unmetered_s = _UNMETERED_S
        self._tracker = Tracker(config.loop.flow_filter_s, _LONGEST_MEMORY_S)
        # A long main rings at a period of four crossings, and a setpoint that followed would keep it ringing.
        self._ringing = Notch(4 * config.storage.crossing_s)
        self._entering = self._packed_to = self._unpacked = self._lead = 0.0
        self._pumped = self._drawn = 0.0

    def fit_filters(self, slowing: float) -> None:
        config, sensing = self._config, self._sensing
        self.filter_s = packing_filter_s(config, self.setpoint_flow, sensing.gauge.noise) * slowing
        feedback_s = _feedback_s(config, self.setpoint_flow)
        # Friction damps a main's ringing, and then the notch would only add its lag.
        self._ringing.depth = within(2 - feedback_s / (_DAMPED * config.storage.crossing_s + 1e-9), 0.0, 1.0)
        self._unmetered_s = max(_UNMETERED_S, _UNMETERED_PER_SMOOTH * sensing.smooth_s) * slowing
        self._tracker.memory.shortest_s = config.loop.flow_filter_s * slowing

    def update(self, step_s: float) -> None:
        if self._sensing.meter.trusted:
            self._follow_meter(step_s)
        else:
            self._follow_curves(step_s)

    def restart(self, flow: float) -> None:
        self.flow = self.demand = self.setpoint_flow = flow
        self._entering = self._unpacked = self._pumped = self._drawn = flow
        self.slope = self._lead = 0.0

    def least_demand(self) -> float:
        """The low end of what may be drawn."""
        if self._sensing.meter.trusted:
            return self.demand - self._sensing.zero_margin
        return self._model.least_flow(self._sensing.smooth_head)

    def _follow_meter(self, step_s: float) -> None:
        config, meter, gauged = self._config, self._sensing.meter, self._sensing.gauge.trusted
        filter_s = self.filter_s
        # With no head to show what packs the main, that must be waited out.
        main, unpack_s = (config.storage.main, filter_s) if gauged else (0.0, _UNSEEN_PACKING_LAGS * filter_s)
        level = self._tracker.update(step_s, self._unpack(step_s, meter.value, main, unpack_s), meter.noise)
        self.slope = self._tracker.slope
        lag_s, most = (1 + _SECOND_LAG) * filter_s, _DAILY_RAMP * config.setpoint.flow_limit
        self._lead = lag(self._lead, within(self.slope, -most, most) * lag_s, step_s, lag_s)
        self.flow = self.demand = self._pumped = self._drawn = max(0.0, level + self._lead)
        self.setpoint_flow = max(0.0, self._ringing.update(step_s, self.demand))

    def _follow_curves(self, step_s: float) -> None:
        sensing, storage = self._sensing, self._config.storage
        filter_s = self._unmetered_s
        near = storage.within_reach(sensing.smooth_head, filter_s)
        # The pumps' flow is delayed just as the head's slope is, or their difference would swing.
        pumped = self._model.flow(sensing.head) if sensing.gauge.trusted else 0.0
        self._pumped = lag(self._pumped, pumped, step_s, sensing.smooth_s)
        self._drawn = lag(self._drawn, self._pumped - near * sensing.head_slope, step_s, filter_s)
        self.flow = max(0.0, self._drawn)
        far = storage.compliance(sensing.smooth_head) - near
        unpack_s = self._least_filter_s + (filter_s if far > 0.1 * near else 0.0)
        before, self.demand = self.demand, max(0.0, self._unpack(step_s, self._drawn, far, unpack_s))
        self.slope += (self.demand - before - self.slope * step_s) / (step_s + _SLOPE_S)
        setpoint_s = _SETPOINT_LAGS * self._tracker.memory.shortest_s
        self.setpoint_flow = lag(self.setpoint_flow, self.demand, step_s, setpoint_s)
        self._tracker.restart(self.demand)
        self._ringing.restart(self.demand)

    def _unpack(self, step_s: float, entering: float, compliance: float, filter_s: float) -> float:
        """A flow into a store, less what stays there. Both are filtered alike, so that they cancel."""
        head = self._sensing.gauge.value
        self._entering = lag(self._entering, entering, step_s, filter_s)
        # At power-up it starts from the head, or the whole of that would pass for a sudden rise.
        self._packed_to = (
            lag(self._packed_to, head, step_s, filter_s) if compliance and self._packed_to else head
        )
        passing = self._entering - compliance * (head - self._packed_to) / filter_s
        self._unpacked = lag(self._unpacked, passing, step_s, _SECOND_LAG * filter_s)
        return self._unpacked
