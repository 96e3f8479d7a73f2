"""The pumps: which of them are engaged, and which count towards the stage."""

from consigna.control.config import Config
from consigna.control.pump import Pump
from consigna.control.timers import Clock


class Fleet:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.pumps = [
            Pump(number, index, group) for index, group in enumerate(config.groups) for number in group.pumps
        ]
        self.members = [[self.pumps[number] for number in group.pumps] for group in config.groups]
        self.engaged: list[Pump] = []  # those that run or are about to, in the order they joined
        self.counts = [0] * len(config.groups)  # of staged pumps
        self.clock = Clock()

    def run_s(self, pump: Pump) -> int:
        return pump.run_s(self.clock.now_s)

    def is_delivering(self) -> bool:
        """A pump has run up, and carries its whole share."""
        return any(pump.running and pump.load == 1 for pump in self.engaged)

    def engaged_counts(self) -> "list[int]":
        """Of each group in automatic, with those that are leaving."""
        return [
            len([pump for pump in members if pump in self.engaged and not pump.by_hand])
            for members in self.members
        ]

    def engage(self, pump: Pump) -> None:
        """Staggered, the last one trims; and among unlike pumps the matrix must know which that is."""
        at = len(self.engaged)
        if self.config.staggered and self.config.unlike:
            at = len([other for other in self.engaged if other.group_index <= pump.group_index])
        self.engaged.insert(at, pump)

    def stage(self, pump: Pump, staged: bool) -> None:
        if staged != pump.staged:
            pump.staged = staged
            self.counts[pump.group_index] += 1 if staged else -1

    def drop(self, pump: Pump) -> None:
        self.stage(pump, False)
        pump.switch(self.clock.now_s, False)
        pump.target = pump.speed = pump.seen_speed = pump.easing = 0.0
        pump.load, pump.stopping = 1.0, False
        if pump in self.engaged:
            self.engaged.remove(pump)
