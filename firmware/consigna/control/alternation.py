"""Evening out the pumps' hours, and turning those that stand idle for long."""

from consigna.control.config import Config
from consigna.control.duty import Duty
from consigna.control.pump import Pump


class Alternation:
    def __init__(self, config: Config, duty: Duty) -> None:
        self._settings = config.duty
        self._duty = duty
        self._exercised: Pump | None = None

    def update(self, at_leisure: bool) -> None:
        """`at_leisure`: the station runs or sleeps, and has no other pump to start or stop."""
        duty, tried = self._duty, self._exercised
        if tried and (tried.staged or tried.by_hand or tried not in duty.engaged):
            self._exercised = None
        elif tried and not duty.transfers and duty.clock.now_s - tried.switched_s > self._settings.exercise_s:
            duty.leave(tried)
        elif at_leisure and not tried:
            for pump in duty.pumps:
                if self._relieve(pump) if pump.staged else self._exercise(pump):
                    return

    def _relieve(self, pump: Pump) -> bool:
        duty, rotation_s = self._duty, self._settings.rotation_s
        if not 0 < rotation_s < duty.clock.now_s - pump.switched_s:
            return False
        relief = duty.freshest(pump.group_index)
        behind = relief is not None and duty.run_s(pump) - duty.run_s(relief) > rotation_s // 2
        return behind and duty.add(pump.group_index)  # one too many now, so the most used leaves next

    def _exercise(self, pump: Pump) -> bool:
        duty = self._duty
        due = 0 < self._settings.exercise_after_s < duty.clock.now_s - pump.switched_s and not pump.by_hand
        if due and not duty.veto.can_burst(pump.group) and duty.join(pump):
            self._exercised = pump
        return self._exercised is not None
