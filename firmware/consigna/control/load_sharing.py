"""Flow sharing for virtual pumps, and for unlike ones whose shares the matrix gives."""

from consigna.control.config import FULL_BIAS, Config
from consigna.control.pump import Pump
from consigna.control.sharing import share_flow
from consigna.control.virtual import Well

_PERIOD_S = 0.25  # levels and shares move slowly, and a board's sums are dear
_LEVEL_LAG_S = 1.5  # a level moves the flows that it comes from; this slow, that loop is stable
_SHARE_LAG_S = 5.0
_SETTLED_M = 1e-3
_MAX_ROUNDS = 20


class LoadSharing:
    def __init__(self, config: Config, pumps: "list[Pump]") -> None:
        self._config = config
        self._wells = [Well(pump, pump.group.source) for pump in pumps if pump.group.source]
        self._biases = [1.0] * len(config.groups)
        self._waited_s = 0.0

    def share(
        self, step_s: float, pumps: "list[Pump]", row: int, flow: float, head: float, standing_trim: float
    ) -> int:
        """As `share_flow`, in closed loop."""
        self._waited_s += step_s
        if self._waited_s >= _PERIOD_S:
            waited_s, self._waited_s = self._waited_s, 0.0
            self._follow_shares(row, flow, waited_s / (waited_s + _SHARE_LAG_S))
            if self._config.pipework:
                gaps = self._config.pipework.gaps(self._wells, head, standing_trim, False)
                self._move_levels(gaps, waited_s / (waited_s + _LEVEL_LAG_S))
        return self._share(pumps, flow, head)

    def settle(self, pumps: "list[Pump]", row: int, flow: float, head: float, levels_too: bool) -> int:
        """Where `share` would come to rest. Aitken's rule sizes each step from the last two."""
        self._follow_shares(row, flow, 1.0)
        limit, pipework = self._share(pumps, flow, head), self._config.pipework
        if not (pipework and levels_too):
            return limit
        share, before = 1.0, [0.0] * len(self._wells)
        for number in range(_MAX_ROUNDS):
            gaps = pipework.gaps(self._wells, head, 0.0, True)
            if max([abs(gap) for gap in gaps]) < _SETTLED_M:
                break
            changes = [old - new for old, new in zip(before, gaps)]
            if number and any(changes):
                share *= sum([old * change for old, change in zip(before, changes)])
                share = min(1.5, max(0.05, share / sum([change * change for change in changes])))
            self._move_levels(gaps, share)
            limit, before = self._share(pumps, flow, head), gaps
        return limit

    def _move_levels(self, gaps: "list[float]", share: float) -> None:
        for well, gap in zip(self._wells, gaps):
            well.curve.level += share * gap

    def _share(self, pumps: "list[Pump]", flow: float, head: float) -> int:
        """A bias holds a pump below the others' loading, just as a transfer does."""
        loads = [pump.load for pump in pumps]
        eased = self._easing(pumps, flow) if loads and min(loads) < 1 else 0.0
        for pump in pumps:
            if pump.regulates:
                bias = self._biases[pump.group_index]
                pump.load *= bias + (1 - bias) * eased
        limit = share_flow(pumps, flow, head, self._config.staggered)
        for pump, load in zip(pumps, loads):
            pump.load = load
        return limit

    def _easing(self, pumps: "list[Pump]", flow: float) -> float:
        """How far the biases must give way, before anything more is asked of a pump that is only starting."""
        held_back = 0.0
        for pump in pumps:
            carried = pump.capacity * pump.load
            flow -= carried
            if pump.regulates:
                held_back += carried * (1 - self._biases[pump.group_index])
        return min(1.0, max(0.0, 1 + flow / held_back)) if held_back else 0.0

    def _follow_shares(self, row: int, flow: float, share: float) -> None:
        stage, biases = self._config.stages[row], self._biases
        knots, along, before = len(stage.biases) // len(biases), 0.0, 0
        if knots:
            low, high = stage.bias_flows
            along = (knots - 1) * min(1.0, max(0.0, (flow - low) / (high - low)))
            before = min(int(along), knots - 2)
        for index in range(len(biases)):
            wanted = 1.0
            if knots:
                first, second = stage.biases[index * knots + before], stage.biases[index * knots + before + 1]
                wanted = (first + (second - first) * (along - before)) / FULL_BIAS
            biases[index] += share * (wanted - biases[index])
