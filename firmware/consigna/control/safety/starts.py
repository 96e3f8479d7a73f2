"""The limits on starting: each motor's rest and hourly cap, and the gap between any two starts."""

from consigna.control.config import Config
from consigna.control.timers import Clock

HOUR_S = 3600


class Starts:
    """Its clock counts whole seconds, so each wait is up to one second longer than its limit."""

    def __init__(self, config: Config) -> None:
        self._groups = config.pump_groups
        self._gap_ms = config.duty.start_gap_ms
        self._gap_left_ms = 0
        self.clock = Clock()
        self.running = [False] * config.pump_count
        self._switched_s = [0] * config.pump_count  # power-up counts as a stop
        self._recent_s: list[list[int]] = [[] for _ in self._groups]

    def tick(self, dt_ms: int) -> None:
        self.clock.tick(dt_ms)
        self._gap_left_ms = max(0, self._gap_left_ms - dt_ms)

    def allow(self, number: int) -> bool:
        return not self._gap_left_ms and not self.wait_s(number)

    def wait_s(self, number: int) -> int:
        """Until a pump that stands has rested, and has a start left."""
        rest_left_s = self._groups[number].min_rest_s + 1 - self.since_switch_s(number)
        return max(rest_left_s, self.cap_wait_s(number, 1))

    def cap_wait_s(self, number: int, starts: int) -> int:
        """Until the hourly cap leaves room for this many starts."""
        cap, recent_s = self._groups[number].starts_per_hour, self._recent_s[number]
        surplus = len(recent_s) + min(starts, cap) - cap
        return max(0, recent_s[surplus - 1] + HOUR_S + 1 - self.clock.now_s) if surplus > 0 else 0

    def since_switch_s(self, number: int) -> int:
        return self.clock.now_s - self._switched_s[number]

    def switch(self, number: int, running: bool) -> None:
        self.running[number], self._switched_s[number] = running, self.clock.now_s
        if running:
            self._gap_left_ms = self._gap_ms
            self._remember(number, self._recent_s[number] + [self.clock.now_s])

    def ages_s(self) -> "list[list[int]]":
        now_s = self.clock.now_s
        return [[now_s - at_s for at_s in recent_s if now_s - at_s <= HOUR_S] for recent_s in self._recent_s]

    def recall(self, ages_s: "list[list[int]]") -> None:
        for number, ages in enumerate(ages_s[: len(self._groups)]):
            self._remember(number, sorted([self.clock.now_s - age_s for age_s in ages]))

    def _remember(self, number: int, starts_s: "list[int]") -> None:
        self._recent_s[number] = starts_s[-self._groups[number].starts_per_hour :]
