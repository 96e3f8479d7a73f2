"""What the station remembers through a power cut, and how often that may be written.

A new latch, lock-out or order to stand is written at once. A start, or anything that is logged, draws on an
allowance of one write every five minutes, and the counters alone are written every fifteen.
"""

from consigna.station import events
from consigna.station.station import Station

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1
COUNTERS_S = 900
ALLOWANCE_S = 300
BURST = 6
TRACE_LENGTH = 500
_SETTLE_S = 2  # alarms come in clusters
CALM_S = 3600  # this long without a crash ends a run of them


class Memory:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.boots = 1
        self.crashes = 0  # in a row
        self.last_crash = ""
        self._saved_s = self._changed_s = 0
        self._allowance_from_s = -BURST * ALLOWANCE_S
        self._saved_holds = 0
        self._saved_changes = (0, 0)

    def record(self, ended: str = "") -> "dict[str, Any]":
        """`ended` says why the program is about to stop, if it is."""
        station, counters, remote = self.station, self.station.counters, self.station.remote
        self._saved_s, self._saved_holds = counters.uptime_s, self._holds()
        self._saved_changes = self._changes()
        spent_s = max(self._allowance_from_s, counters.uptime_s - BURST * ALLOWANCE_S)
        self._allowance_from_s = min(spent_s + ALLOWANCE_S, counters.uptime_s)
        station.log.unsaved = False
        return {
            "format": FORMAT,
            "ended": ended,
            "boots": self.boots,
            "crashes": self.crashes if counters.uptime_s < CALM_S else 0,
            "last_crash": self.last_crash,
            "powered_s": counters.powered_s,
            "litres": counters.litres,
            "wh": counters.pump_wh,
            "control": station.controller.record(),
            "starts": station.controller.recent_starts(),
            "locked": [starter.retry.held if starter.retry.locked else 0 for starter in station.starters],
            "remote": [int(remote.stop), remote.pumps_off, remote.offset_cm],
            "log": station.log.entries,
        }

    def due(self) -> bool:
        """Asked once a second."""
        station, now_s = self.station, self.station.counters.uptime_s
        if now_s >= CALM_S and self.crashes:
            self.crashes = 0
            station.set_alarm(events.RESTARTED, False)
        holds = self._holds()
        if holds & ~self._saved_holds or now_s - self._saved_s >= COUNTERS_S:
            return True
        if holds == self._saved_holds and self._changes() == self._saved_changes and not station.log.unsaved:
            self._changed_s = now_s
        return now_s - self._changed_s >= _SETTLE_S and now_s - self._allowance_from_s >= ALLOWANCE_S

    def _changes(self) -> "tuple[int, int]":
        station = self.station
        return station.remote.offset_cm, sum([pump.starts for pump in station.controller.duty.pumps])

    def _holds(self) -> int:
        """A bit for all that keeps a pump standing until somebody acts."""
        station = self.station
        holds = station.controller.protections.alarms.latched << 1 | station.remote.stop
        holds |= station.remote.pumps_off << 16
        for number, starter in enumerate(station.starters):
            if starter.retry.locked:
                holds |= 0x10000 << number
        return holds
