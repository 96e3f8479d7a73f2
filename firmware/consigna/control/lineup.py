"""Which pumps can give a flow: a row of the matrix, made up for those that are out or worn.

More are added from the rest, variable ones first. Unlike pumps go on to a later stage instead, if that
takes no more of them. A total is the sum of the pumps' sizes, which for like pumps is their number.
"""

from consigna.control.config import Config, Stage
from consigna.control.duty import READY_WITHIN_S, Duty
from consigna.control.pump_model import PumpModel

DRIVE_WAIT_S = 30  # a drive that has rested by then is waited for, where a fixed pump would stand in


class Lineup:
    """Heads are those that the curves are asked for."""

    def __init__(self, config: Config, duty: Duty, model: PumpModel) -> None:
        self._config = config
        self._duty = duty
        self._model = model
        self._sizes = [group.size for group in config.groups]

    def total(self, counts: "list[int]") -> int:
        return sum([count * size for count, size in zip(counts, self._sizes)])

    def supply(self, counts: "list[int]", head: float) -> float:
        return sum([count * self._flow_of(index, head) for index, count in enumerate(counts) if count])

    def fixed(self, counts: "list[int]") -> "list[int]":
        return [0 if group.variable else count for group, count in zip(self._config.groups, counts)]

    def ready(self) -> "list[int]":
        duty, groups = self._duty, self._config.groups
        soon = [duty.ready_count(index) for index in range(len(groups))]
        if soon != self.fixed(soon):
            return soon
        return [
            duty.ready_count(index, DRIVE_WAIT_S if group.variable else READY_WITHIN_S)
            for index, group in enumerate(groups)
        ]

    def for_row(self, row: int, least: int, flow: float, head: float) -> "list[int]":
        """With a total of at least `least`."""
        stages, ready = self._config.stages, self.ready()
        counts = [min(count, most) for count, most in zip(stages[row].counts, ready)]
        self._make_up(counts, ready, self._sizes, least, flow / stages[row].efficacy, head)
        if self._config.unlike and counts != stages[row].counts:
            for stage in stages[row + 1 :]:
                if sum(stage.counts) <= sum(counts) and self._serves(stage, ready, least, flow, head):
                    return list(stage.counts)
        return counts

    def fewest(self, number: int, flow: float, head: float) -> "list[int]":
        """Whatever the matrix says: at least this number of pumps, and enough for the flow."""
        counts = [0] * len(self._sizes)
        self._make_up(counts, self.ready(), [1] * len(counts), number, flow, head)
        return counts

    def for_fill(self, flow: float, head: float, usual_head: float) -> "list[int]":
        """A fixed pump cannot be slowed when the main is suddenly full, so their number is rounded down."""
        # As many drives share the flow as at the usual head, to spare their motors.
        usual = self.fewest(1, flow, usual_head)
        counts = self.fewest(max(1, sum(usual) - sum(self.fixed(usual))), flow, head)
        return self.less_one(counts) if any(self.fixed(counts)) and sum(counts) > 1 else counts

    def less_one(self, counts: "list[int]") -> "list[int]":
        """Without the pump that would be added last."""
        last = [index for index in self._config.ladder if counts[index]][-1]
        return [count - (index == last) for index, count in enumerate(counts)]

    def _flow_of(self, group_index: int, head: float) -> float:
        group = self._config.groups[group_index]
        worn_lift = -min(0.0, group.level) * self._model.standing_trim
        return group.curve.flow(head + worn_lift, self._duty.top_speeds[group_index])

    def _serves(self, stage: Stage, ready: "list[int]", least: int, flow: float, head: float) -> bool:
        at_hand = all(count <= most for count, most in zip(stage.counts, ready))
        strong = self.total(stage.counts) >= least
        return at_hand and strong and stage.efficacy * self.supply(stage.counts, head) >= flow

    def _make_up(
        self,
        counts: "list[int]",
        ready: "list[int]",
        sizes: "list[int]",
        least: int,
        flow: float,
        head: float,
    ) -> None:
        total, supply = sum([count * size for count, size in zip(counts, sizes)]), self.supply(counts, head)
        for index in self._config.ladder:
            each = self._flow_of(index, head)
            if not each and supply and self._config.unlike:
                continue  # the others would shut it in
            while counts[index] < ready[index] and (total < least or (supply < flow and each > 0)):
                counts[index] += 1
                total += sizes[index]
                supply += each
