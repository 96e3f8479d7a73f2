"""The suction head, as it moves about the station file's level."""

from math import sin, tau

from consigna_sim.dynamic.scenario import Scenario

_SUPPLY_LAG_S = 1.0  # the supply main's own storage


class Suction:
    def __init__(self, scenario: Scenario, flow_max: float, step_s: float) -> None:
        self._swing, self._period_s = scenario.suction_swing, scenario.suction_period_s
        self._resistance = scenario.suction_loss / flow_max**2
        self._step_s = step_s
        self._now_s = self._loss = 0.0
        self.drop = 0.0  # by the events in force

    def advance(self, pump_flows: list[float]) -> float:
        """How far it now stands above the level that it has at rest."""
        if not (self._swing or self._resistance):
            return -self.drop
        self._now_s += self._step_s
        self._loss += (self._resistance * sum(pump_flows) ** 2 - self._loss) * self._step_s / _SUPPLY_LAG_S
        return self._swing * sin(tau * self._now_s / self._period_s) - self._loss - self.drop
