"""Watching for the hazards, and having the last word on every command."""

from consigna.control import alarms
from consigna.control.config import Config
from consigna.control.safety import hazards
from consigna.control.safety.evidence import Evidence
from consigna.control.safety.starts import Starts
from consigna.control.safety.veto import Veto
from consigna.control.signals import Commands, Readings
from consigna.control.timers import Every, NetDelay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Hazard = Callable[[Evidence], bool]

WEIGH_MS = 500
_LONG_DELAY_MARGIN_MS = 400  # a hazard that is weighed now and then must never trip early


class Watch:
    """Some rows of the alarm table, each with its delay."""

    def __init__(self) -> None:
        self.causes = 0
        self._rows: list[tuple[int, Hazard, NetDelay]] = []

    def add(self, alarm: int, hazard: "Hazard", delay_ms: int) -> None:
        self._rows.append((1 << alarm, hazard, NetDelay(delay_ms)))

    def update(self, dt_ms: int, seen: Evidence) -> None:
        self.causes = 0
        for bit, hazard, delay in self._rows:
            if delay.held(dt_ms, hazard(seen)):
                self.causes |= bit


class Safety:
    """Each step, `watch` the readings and then `enforce` on the commands."""

    def __init__(self, config: Config) -> None:
        limits = config.protection
        self.alarms = alarms.Alarms(limits.retries, limits.burst_stops)
        self.starts = Starts(config)
        self.evidence = Evidence(config, self.starts)
        self.veto = Veto(config, self.starts, self.evidence)
        self.tripped = False
        self._quick, self._slow = Watch(), Watch()
        for alarm, (_, hazard, delay, action, _, _) in enumerate(alarms.TABLE):
            if hazard and isinstance(delay, str):
                self._slow.add(alarm, hazard, getattr(limits, delay) + _LONG_DELAY_MARGIN_MS)
            elif hazard and isinstance(delay, int):
                (self._slow if action == alarms.WARN else self._quick).add(alarm, hazard, delay)
        self._weighing = Every(WEIGH_MS)
        self._was_reset = True  # a reset input stuck on from power-up resets nothing

    def watch(self, dt_ms: int, step_s: float, readings: Readings, advised: int = 0) -> None:
        """`advised` has a bit for each alarm that the controller asks for. It can add, and never remove."""
        seen, bank = self.evidence, self.alarms
        self.starts.tick(dt_ms)
        seen.read(dt_ms, step_s, readings)
        self._quick.update(dt_ms, seen)
        waited_ms = self._weighing.due(dt_ms)
        if waited_ms:
            seen.weigh(waited_ms, self.veto.passed)
            self._slow.update(waited_ms, seen)
        causes = self._quick.causes | self._slow.causes | advised
        reset, self._was_reset = readings.reset and not self._was_reset, readings.reset
        if causes or bank.active or reset:
            bank.update(
                self.starts.clock.now_s, causes, reset, hazards.dry_or_shut_in(seen) << alarms.DRY_RUN
            )
            if not seen.pumping and hazards.water_wanted(seen):
                bank.release(alarms.DEAD_HEAD)
        seen.over_pressure = bool(bank.active >> alarms.OVER_PRESSURE & 1)
        self.tripped = bool(bank.active & bank.stopping)

    def enforce(self, step_s: float, commands: Commands) -> None:
        commands.alarms = self.alarms.active
        self.veto.apply(step_s, commands, self.tripped, self.tripped and self._may_ramp_down())

    def _may_ramp_down(self) -> bool:
        """A slow stop spares the main a surge, but only while water moves and waiting harms nothing."""
        urgent = self.alarms.active & self.alarms.stopping & ~self.alarms.ramping
        return not urgent and not hazards.dry_run(self.evidence)
