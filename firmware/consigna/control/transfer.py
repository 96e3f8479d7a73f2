"""Handing flow over as one pump joins or leaves, so that the head does not notice.

The pump's `load` goes from 0 to 1 or back, and flow sharing makes the variable pumps give way or
take over to match. A variable pump's flow follows its load. A fixed pump's comes and goes within a
second, so its contactor is timed to put that jump in the middle of the others' ramp.
"""

from consigna.control.filters import within
from consigna.control.pump import Pump

_OPEN_MARGIN = 0.03  # of rated speed: this near its target, a joining pump's check valve is opening
_BUS_DELAY_S = 0.3  # a drive hears of a change about this much later than a contactor
_SLOW_DRIVE = 3.0  # times its ramp: then the load is raised whatever the drive reports
_UNPROVEN_SLOWING = 3.0
_MOST_EASING = 0.1  # of its speed, which is a fifth of its head


class Transfer:
    """`proven`: a meter has shown how strong the pumps are.

    Where none has, a variable pump moves slowly enough for the trim to make up for the curves' error. And
    it leaves only after it has been eased well below the speed at which it should give nothing.
    """

    def __init__(
        self, pump: Pump, joining: bool, others: "list[Pump]", head: float, transfer_s: float, proven: bool
    ) -> None:
        self.pump = pump
        self.joining = joining
        self._elapsed_s = self._ramp_from_s = 0.0
        self._ramp_s = transfer_s if proven else _UNPROVEN_SLOWING * transfer_s
        self._easing_s = 0.0 if proven or joining or not pump.regulates else self._ramp_s
        self._switch_s = 0.0 if joining else self._ramp_s + self._easing_s
        self._awaits_speed = joining and pump.regulates
        if not pump.regulates:
            self._time_contactor(others, head)
        if joining and pump.running:  # it was leaving, and goes back from where it had come to
            self._elapsed_s, self._awaits_speed = self._ramp_from_s + pump.load * self._ramp_s, False
        else:
            pump.load = 0.0 if joining else 1.0
        pump.easing = 0.0
        self.switch_due = self.done = False

    def advance(self, step_s: float, reported_speed: float) -> None:
        pump = self.pump
        self._elapsed_s += step_s
        if self._awaits_speed:
            self._ramp_from_s = self._elapsed_s
            speed = reported_speed if reported_speed < pump.speed else pump.speed  # NaN: none is reported
            opening = pump.target > 0 and speed >= pump.target - _OPEN_MARGIN
            self._awaits_speed = not opening and self._elapsed_s < _SLOW_DRIVE * pump.group.ramp_s
        progress = within((self._elapsed_s - self._ramp_from_s) / self._ramp_s, 0.0, 1.0)
        pump.load = progress if self.joining else 1 - progress
        if self._easing_s:
            pump.easing = _MOST_EASING * within((self._elapsed_s - self._ramp_s) / self._easing_s, 0.0, 1.0)
        self.switch_due = self._elapsed_s >= self._switch_s
        self.done = self.switch_due and progress == 1.0

    def _time_contactor(self, others: "list[Pump]", head: float) -> None:
        pump = self.pump
        opening = min(1.0, pump.curve.speed(0.0, head) / pump.top_speed)
        if self.joining:
            jump_s = pump.group.ramp_s * (1 - opening)
            jump_middle_s = pump.group.ramp_s - jump_s / 2
        else:
            jump_s = pump.group.stop_ramp_s * (1 - opening)
            jump_middle_s = jump_s / 2
        flow = pump.curve.flow(head, pump.top_speed)
        self._ramp_s = max(0.1, jump_s, _ramp_time_s(others, head, -flow if self.joining else flow))
        ramp_middle_s = self._ramp_s / 2 + _BUS_DELAY_S
        self._switch_s = max(0.0, ramp_middle_s - jump_middle_s)
        self._ramp_from_s = max(0.0, jump_middle_s - ramp_middle_s)


def _ramp_time_s(pumps: "list[Pump]", head: float, flow_change: float) -> float:
    """How long the regulating pumps need to change their flow by this much."""
    regulating = [pump for pump in pumps if pump.regulates]
    longest_s = 0.0
    for pump in regulating:
        flow = max(0.0, pump.curve.flow(head, pump.speed) + flow_change / len(regulating))
        speed = within(pump.curve.speed(flow, head), pump.speed_min, pump.top_speed)
        longest_s = max(longest_s, abs(speed - pump.speed) * pump.group.ramp_s)
    return longest_s
