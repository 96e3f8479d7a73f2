"""The speeds: feed-forward through the inverse curves, and a PI trim on the head that they are asked for.

Trimming the head, not the speed, sends the correction through the inverse curves too. The loop then has
the same gain at every flow and stage. Where a vessel or a long main stores much, the pumps are also asked
for the flow that takes the store to the setpoint.
"""

from consigna.control.config import Config
from consigna.control.filters import Memory, lag, within
from consigna.control.pump import Pump
from consigna.control.pump_model import PumpModel
from consigna.control.sensing import Sensing
from consigna.control.sharing import AT_LEAST, AT_MOST, IN_RANGE, share_flow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from consigna.control.load_sharing import LoadSharing

RECOVERY_S = 5.0  # in which the store is to reach the setpoint
_RECOVERY_PER_SMOOTH = 3.0
_INTEGRAL_PER_QUICK = 2.0
_SETPOINT_SHARE = 0.5  # of the flow that keeps the store on a moving setpoint; all of it makes a main ring
_SHORTEST_MEMORY_S = 5.0
_LONGEST_MEMORY_S = 1000.0
_RELAX_S = 10.0
_SENSED_AFTER_S = 0.5  # the bus, and the gauge's own lag


class Regulator:
    def __init__(self, config: Config, sensing: Sensing, model: PumpModel, engaged: "list[Pump]") -> None:
        self._config = config
        self._sensing = sensing
        self._model = model
        self._engaged = engaged
        self._memory = Memory(_SHORTEST_MEMORY_S, _LONGEST_MEMORY_S)
        self.load_sharing: LoadSharing | None = None
        self.row = 0
        self.slowing = 1.0
        self.trim = 0.0
        self.limit = IN_RANGE
        self.regulating = False  # a pump runs whose speed it sets
        self._lagging = False
        self._earlier_setpoint = 0.0

    @property
    def standing_trim(self) -> float:
        return self._model.standing_trim

    def regulate(self, step_s: float, setpoint: float, flow: float) -> None:
        sensing, model = self._sensing, self._model
        if not sensing.gauge.trusted:
            self.deliver(step_s, flow, setpoint)
            return
        lift = model.lift(setpoint)
        error = (setpoint - sensing.head) / lift / self.slowing
        integral_s = max(self._config.stages[self.row].integral_s, _INTEGRAL_PER_QUICK * sensing.quick_s)
        if sensing.meter.trusted:  # the trim has little to do then, and rests while the error is only noise
            memory_s = self._memory.update(step_s, setpoint - sensing.gauge.value, sensing.gauge.noise)
            error *= _SHORTEST_MEMORY_S / memory_s
        self._integrate(step_s, error / integral_s)
        head = model.curve_head(setpoint, self.trim - model.standing_trim + self._config.loop.gain * error)
        self._drive(step_s, flow + self._packing(step_s, setpoint) / self.slowing, head)

    def deliver(self, step_s: float, flow: float, head: float) -> None:
        """Feed-forward alone: this flow at this head."""
        self.trim, self._earlier_setpoint = self._model.standing_trim, head
        self._drive(step_s, flow, self._model.curve_head(head))

    def _integrate(self, step_s: float, rate: float) -> None:
        """With anti-windup: the trim grows only while the pumps can follow it."""
        model = self._model
        if not self.regulating:
            self.trim = model.standing_trim  # for the next variable pump to start from
        elif self.limit == (AT_MOST if rate > 0 else AT_LEAST):
            self.trim = lag(self.trim, model.standing_trim, step_s, _RELAX_S)
        elif not self._lagging:
            self.trim = within(self.trim + rate * step_s, -model.trim_limit, model.trim_limit)

    def _packing(self, step_s: float, setpoint: float) -> float:
        """The flow that the store needs: to close its gap to the setpoint, and to follow the setpoint."""
        sensing, storage = self._sensing, self._config.storage
        gap, recovery_s = (
            setpoint - sensing.smooth_head,
            max(RECOVERY_S, _RECOVERY_PER_SMOOTH * sensing.smooth_s),
        )
        if gap:  # a gap that noise could explain counts for little
            gap *= gap * gap / (gap * gap + sensing.head_margin * sensing.head_margin + 1e-9)
        self._earlier_setpoint = lag(self._earlier_setpoint, setpoint, step_s, RECOVERY_S)
        rise = _SETPOINT_SHARE * (setpoint - self._earlier_setpoint) / RECOVERY_S
        return (
            storage.within_reach(setpoint, recovery_s) * gap / recovery_s
            + storage.compliance(setpoint) * rise
        )

    def _drive(self, step_s: float, flow: float, head: float) -> None:
        pumps, head, flow = self._engaged, head if head > 0 else 0.0, flow if flow > 0 else 0.0
        if self.load_sharing:
            self.limit = self.load_sharing.share(
                step_s, pumps, self.row, flow, head, self._model.standing_trim
            )
        else:
            self.limit = share_flow(pumps, flow, head, self._config.staggered)
        self.regulating = self._lagging = False
        catch_up = step_s / (step_s + _SENSED_AFTER_S + self._sensing.quick_s)
        for pump in pumps:
            lagging = pump.ramp(step_s)
            pump.seen_speed += (pump.speed - pump.seen_speed) * catch_up
            if pump.running and pump.regulates and pump.speed_min < pump.top_speed:
                self.regulating = True
                self._lagging = self._lagging or lagging
