"""The pumps as they are: their curves, the standing trim that corrects them, and how far off that may be."""

from consigna.control.config import Config
from consigna.control.filters import within
from consigna.control.pump import Pump
from consigna.control.sensing import Sensing

TRIM_LIMIT = 0.35
WIDEST_RANGE = 0.25  # the curves' error, and some movement of the suction
NARROWEST_RANGE = 0.06
_LEAST_SLOPE_FLOW = 0.2  # of the runout: at shut-off dQ/dH has no bound


class PumpModel:
    """A trim is the share of head that the pumps lack: 0.05 where they are about 5 % weak."""

    def __init__(self, config: Config, sensing: Sensing, engaged: "list[Pump]") -> None:
        self._config = config
        self._sensing = sensing
        self._engaged = engaged
        self.standing_trim = 0.0
        self.trim_range = WIDEST_RANGE
        self.trim_by_zero = 0.0  # what a meter's zero may have taught it, under the pumps that ran before
        # A supply above the header may move by as much as its level, and the trim must reach that far.
        self._supply_share = max([0.0] + [group.level for group in config.groups]) / config.highest_setpoint
        self.trim_limit = TRIM_LIMIT + min(1.0, self._supply_share)

    def set_trim(self, trim: float) -> None:
        self.standing_trim = within(trim, -self.trim_limit, self.trim_limit)

    def unseen_suction(self) -> float:
        """The trim that a fall of the supply could explain."""
        return 0.0 if self._sensing.inlet.trusted else self._supply_share

    def lift(self, head: float) -> float:
        """What a trim is a share of. A setpoint may be near zero, so it has a floor."""
        return head if head > self._config.least_lift else self._config.least_lift

    def curve_head(self, head: float, more_trim: float = 0.0) -> float:
        """What the curves must promise, for the real pumps to make this head."""
        return head + (self.standing_trim + more_trim) * self.lift(head) - self._sensing.suction_rise

    def flow(self, head: float, weaker: float = 0.0) -> float:
        """Of the pumps at their present speeds, or of pumps that are weaker by this much."""
        asked = self.curve_head(head, weaker) + weaker * self._config.depth
        flow = 0.0
        for pump in self._engaged:
            flow += pump.curve.flow(asked, pump.seen_speed)
        return flow

    def least_flow(self, head: float) -> float:
        """With no meter to say how strong they are."""
        return self.flow(
            head, max(NARROWEST_RANGE, WIDEST_RANGE + self.unseen_suction() - self.standing_trim)
        )

    def trim_for(self, head: float, flow: float) -> "tuple[float, float]":
        """How much more trim would make the curves give this flow, and how much for each unit of flow."""
        asked, pumped, conductance = self.curve_head(head), 0.0, 0.0
        for pump in self._engaged:
            each = pump.curve.flow(asked, pump.seen_speed)
            pumped += each
            conductance += 1 / (-2 * pump.curve.c * max(each, _LEAST_SLOPE_FLOW * pump.group.runout))
        per_flow = 1 / conductance / (self.lift(head) + self._config.depth)
        return (pumped - flow) * per_flow, per_flow
