"""Finding the events that move the station from state to state, and what each move sets going."""

from consigna.control import states
from consigna.control.config import MODE_NONE, Config
from consigna.control.duty import Duty
from consigna.control.estimate import Estimate
from consigna.control.filling import HELP_WITHIN_S, Filling
from consigna.control.safety.layer import Safety
from consigna.control.sensing import Sensing
from consigna.control.signals import ASLEEP, BOOSTING, FILLING, RUNNING, STOPPED, TRIPPED, WAITING, Readings
from consigna.control.sleeping import Sleeping
from consigna.control.timers import step_seconds

_LONGEST_STATE_MS = 1 << 28


class Sequence:
    def __init__(
        self,
        config: Config,
        safety: Safety,
        sensing: Sensing,
        estimate: Estimate,
        duty: Duty,
        filling: Filling,
        sleeping: Sleeping,
    ) -> None:
        self._config = config
        self._safety = safety
        self._sensing = sensing
        self._estimate = estimate
        self._duty = duty
        self._filling = filling
        self._sleeping = sleeping
        self.state = WAITING
        self.state_ms = 0

    def must_halt(self, readings: Readings) -> bool:
        """A trip or an order to stand does not wait for the next review."""
        return self.state != (TRIPPED if self._safety.tripped else STOPPED if readings.stop else self.state)

    def update(self, dt_ms: int, readings: Readings) -> None:
        sensing = self._sensing
        self.state_ms = min(self.state_ms + dt_ms, _LONGEST_STATE_MS)
        blind = not (sensing.meter.trusted or sensing.gauge.trusted or self._config.mode == MODE_NONE)
        events = states.TRIP * self._safety.tripped | states.ORDERED_OFF * readings.stop
        events |= states.BLIND * blind | self._own_events(dt_ms, readings)
        state = states.next_state(self.state, events)
        if state != self.state:
            self._move_to(state)

    def _own_events(self, dt_ms: int, readings: Readings) -> int:
        """Those that only the present state looks for."""
        state, filling, sleeping, duty = self.state, self._filling, self._sleeping, self._duty
        if state == RUNNING:
            # Under all the pumps that can be had, a lost head is for the protections to judge.
            empty = filling.is_needed() and (not duty.engaged or duty.is_resting(HELP_WITHIN_S))
            return states.EMPTY * empty | states.IDLE * sleeping.is_due(dt_ms, readings.no_flow)
        if state == FILLING:
            witnessed = self._sensing.meter.trusted or self._safety.evidence.loaded
            filling.advance(step_seconds(dt_ms), not witnessed)
            return states.FULL * (filling.has_stalled() or not filling.is_needed())
        if state == BOOSTING:
            boosted = sleeping.is_boosted(self.state_ms)
            return states.DEMAND * sleeping.boost_finds_demand() | states.BOOSTED * boosted
        if state == ASLEEP:
            return states.DEMAND * sleeping.is_over(dt_ms)
        filling.drain(step_seconds(dt_ms))
        stopping = any(pump.stopping for pump in duty.engaged)
        waited = self.state_ms >= self._config.duty.restart_ms and not stopping
        return states.DELAY_OVER * waited | states.EMPTY * filling.is_needed()

    def _move_to(self, state: int) -> None:
        self._sleeping.restart()
        if self.state == ASLEEP:
            self._sleeping.woke(self.state_ms)
        elif self.state == FILLING:  # what filled the main was no demand
            self._estimate.restart(min(self._estimate.demand, self._config.fill.flow))
        if state == RUNNING:
            self._filling.full()
        elif state == FILLING:
            self._filling.begin()
        self.state, self.state_ms = state, 0
