"""Time, water and energy. Totals are integers: a 32-bit float stops counting at 16 million."""

from consigna.control.controller import Controller
from consigna.control.fields import Fields
from consigna.control.pump import Pump

POWER_TERMS = 4
_PERIOD_MS = 1000


class Counters:
    def __init__(self, controller: Controller, board: Fields) -> None:
        self._controller = controller
        # For each group: electrical kW at rated speed, as a polynomial in the share of the runout flow.
        groups = controller.config.groups
        self._terms = [
            row.numbers("kw", POWER_TERMS) for row in board.tables("power", len(groups), len(groups))
        ]
        count = controller.config.pump_count
        self.powered_s = 0
        self.uptime_s = 0
        self.litres = 0
        self.pump_wh = [0] * count
        self.pump_kw = [0.0] * count
        self._spare_ms = 0
        self._spare_litres = 0.0
        self._spare_wh = [0.0] * count

    def tick(self, dt_ms: int) -> int:
        """The whole seconds that have passed."""
        self._spare_ms += dt_ms
        if self._spare_ms < _PERIOD_MS:
            return 0
        seconds, self._spare_ms = divmod(self._spare_ms, _PERIOD_MS)
        self.powered_s += seconds
        self.uptime_s += seconds
        return seconds

    def add(self, seconds: int, reported_kw: "list[float]") -> None:
        """Where a drive reports no power, which is NaN, it is taken from the pump's curves."""
        controller = self._controller
        flow = controller.shown_flow() or 0.0
        # A resting meter's noise is no water.
        if controller.duty.engaged or flow >= controller.config.sleep.flow:
            self._spare_litres += 1000 * seconds * flow
            self.litres += int(self._spare_litres)
            self._spare_litres %= 1
        for pump in controller.duty.pumps:
            number = pump.number
            kw = reported_kw[number]
            if not kw >= 0:
                kw = self._kw_from_curves(pump) if pump.running else 0.0
            self.pump_kw[number] = kw
            if kw:
                wh = self._spare_wh[number] + kw * seconds / 3.6
                self.pump_wh[number] += int(wh)
                self._spare_wh[number] = wh % 1

    def _kw_from_curves(self, pump: Pump) -> float:
        controller, speed = self._controller, pump.speed
        if speed <= 0:
            return 0.0
        flow = pump.curve.flow(controller.duty.head, speed)
        share = min(1.0, flow / speed / pump.group.runout)
        k0, k1, k2, k3 = self._terms[pump.group_index]
        return max(0.0, (k0 + (k1 + (k2 + k3 * share) * share) * share) * speed * speed * speed)
