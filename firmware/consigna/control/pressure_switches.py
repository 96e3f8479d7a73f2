"""Staging fixed pumps on the head alone, as pressure switches do."""

from consigna.control.config import Config
from consigna.control.matrix import row_for_head
from consigna.control.timers import Delay, NetDelay


class PressureSwitches:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._up = NetDelay(config.loop.stage_up_ms)
        self._down = Delay(config.loop.stage_down_ms)

    def row(self, dt_ms: int, row: int, head: float, settled: bool) -> int:
        """The row to use after this one."""
        wanted = row_for_head(self._config, row, head) if settled else row
        up, down = self._up.held(dt_ms, wanted > row), self._down.held(dt_ms, wanted < row)
        if not settled:
            self._up.held_ms = 0
        return wanted if up or down else row
