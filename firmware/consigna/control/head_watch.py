"""What the head says about the pumps that run: too few, too many, or nothing beyond its noise."""

from consigna.control.config import Config
from consigna.control.duty import Duty
from consigna.control.filters import lag
from consigna.control.regulator import Regulator
from consigna.control.safety.evidence import NO_HEAD
from consigna.control.sensing import Sensing
from consigna.control.sharing import AT_LEAST
from consigna.control.timers import Delay, step_seconds

OFF_SETPOINT = 0.01
_FULL_SPEED = 0.003  # below the top
_SETTLE_MS = 3000  # after a transfer, before the head says anything about the new stage
_TREND_S = 3.0
_STUCK_PER_STORE, _LONGEST_STUCK_S = 1.5, 30.0
_PROGRESS = 0.8  # an error that has shrunk to this share is on its way out


class HeadWatch:
    def __init__(self, config: Config, duty: Duty, sensing: Sensing, regulator: Regulator) -> None:
        self._config = config
        self._duty = duty
        self._sensing = sensing
        self._regulator = regulator
        self.error = 0.0  # a share of the setpoint, beyond noise; above zero when the head is low
        self.settled = False  # the pumps called for have run for some seconds
        self.flat_out = False  # no drive has speed left
        self.shows_head = False
        self.short = False  # flat out, and the head is low and not on its way back
        self.stuck = False  # flat out, and it has been low for long with no progress
        self.spare = False  # the drives can give no less, and the head is high
        self.misses_leaver = False  # a drive is being eased out, and the others cannot take its flow
        self._settling = Delay(_SETTLE_MS)
        # The more the network stores, the longer its head takes to show progress.
        store_s = (
            config.storage.compliance(config.highest_setpoint)
            * config.highest_setpoint
            / max(config.setpoint.flow_limit, 1e-9)
        )
        self._stuck = Delay(int(1000 * min(_LONGEST_STUCK_S, _STUCK_PER_STORE * store_s)))
        self._earlier_error = self._stuck_at = 0.0

    def update(self, dt_ms: int, setpoint: float, called_for: "list[int]", room: float) -> None:
        """`room`: the share of their flow that the pumps which stay must have to spare, as another leaves."""
        duty, sensing, regulator = self._duty, self._sensing, self._regulator
        gap = setpoint - sensing.smooth_head if sensing.gauge.trusted else 0.0
        size = max(0.0, abs(gap) - 0.5 * sensing.head_margin) / max(setpoint, self._config.least_lift)
        self.error = size if gap > 0 else -size
        self._earlier_error = lag(self._earlier_error, self.error, step_seconds(dt_ms), _TREND_S)
        self.settled = self._settling.held(dt_ms, duty.counts == called_for and not duty.transfers)
        self.flat_out = self._is_flat_out()
        self.shows_head = sensing.smooth_head > NO_HEAD * self._config.highest_setpoint
        # A gauge that shows nothing may be at fault, and more pumps would drive the head up unseen.
        low = self.flat_out and self.settled and self.shows_head and self.error > OFF_SETPOINT
        self.short = low and self.error - max(0.0, self._earlier_error - self.error) > OFF_SETPOINT
        self._stuck_at = max(self._stuck_at, self.error) if self._stuck.held_ms else self.error
        self.stuck = self._stuck.held(dt_ms, low and self.error > _PROGRESS * self._stuck_at)
        self.spare = regulator.regulating and regulator.limit == AT_LEAST and self.error < -OFF_SETPOINT
        leaving = any(each.pump.regulates and not each.joining for each in duty.transfers)
        self.misses_leaver = leaving and (self.flat_out or self._lacks(room)) and self.error >= 0

    def _lacks(self, room: float) -> bool:
        head, spare = self._duty.head, 0.0
        for pump in self._duty.engaged:
            if pump.staged:
                spare += (1 - room) * pump.curve.flow(head, pump.top_speed) - pump.curve.flow(
                    head, pump.speed
                )
        return spare < 0

    def _is_flat_out(self) -> bool:
        for pump in self._duty.engaged:
            if pump.staged and pump.regulates and pump.speed < pump.top_speed - _FULL_SPEED:
                return False
        return True
