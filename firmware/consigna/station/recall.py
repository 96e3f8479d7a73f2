"""Taking up what was remembered, after a power cut. A board unloads this once it has started."""

from consigna.drives import health
from consigna.station import events
from consigna.station.memory import FORMAT, TRACE_LENGTH, Memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIRST_HOLD_MS = 30_000
_LONGEST_HOLD_MS = 600_000
_LARGEST = 0x3FFFFFFF


def is_record(record: "dict[str, Any]") -> bool:
    """Whether `restore` can take it; it may raise instead. A wrong value would crash the loop."""
    control, (stop, pumps_off, offset_cm), log = record["control"], record["remote"], record["log"]
    counts = [record["boots"], record["crashes"], record["powered_s"], control[0], control[2]]
    counts += control[3:] + record["locked"] + [age_s for ages_s in record["starts"] for age_s in ages_s]
    counts += [at_s for at_s, _ in log]
    totals = [record["litres"], stop, pumps_off] + record["wh"]
    texts = [record["ended"], record["last_crash"]] + [text for _, text in log]
    return (
        record["format"] == FORMAT
        and all(type(value) is int and abs(value) <= _LARGEST for value in counts + [control[1], offset_cm])
        and all(type(value) is int and value >= 0 for value in counts + totals)
        and all(type(text) is str and len(text) <= TRACE_LENGTH for text in texts)
        and len(log) <= events.LOG_LENGTH
    )


def restore(memory: Memory, record: "dict[str, Any] | None", by_watchdog: bool) -> None:
    """Before the first scan, from what `is_record`. One of more or fewer pumps gives what it can."""
    station, counters = memory.station, memory.station.counters
    cause = "power on"
    alarms, station.board_alarms, station.log.entries = station.board_alarms, 0, []
    if record:
        take(memory, record)
        cause = record["ended"] or ("watchdog" if by_watchdog else cause)
        memory.crashes = record["crashes"] + 1 if cause in ("watchdog", "crash") else 0
    station.log.add(counters.powered_s, "start after " + cause)
    for alarm in range(len(events.BOARD_ALARMS)):
        station.set_alarm(alarm, bool(alarms >> alarm & 1))
    station.set_alarm(events.RESTARTED, memory.crashes > 0)
    if memory.crashes > 1:  # a board that keeps crashing must not keep starting pumps
        station.hold_ms = min(_LONGEST_HOLD_MS, _FIRST_HOLD_MS << min(memory.crashes - 2, 5))


def take(memory: Memory, record: "dict[str, Any]") -> None:
    station, counters, remote = memory.station, memory.station.counters, memory.station.remote
    memory.boots = record["boots"] + 1
    memory.last_crash = record["last_crash"]
    counters.powered_s, counters.litres = record["powered_s"], record["litres"]
    for number, wh in enumerate(record["wh"][: len(counters.pump_wh)]):
        counters.pump_wh[number] = wh
    station.controller.restore(record["control"])
    station.controller.recall_starts(record["starts"])
    for starter, problem in zip(station.starters, record["locked"]):
        if 0 < problem < len(health.NAMES):
            starter.retry.lock(problem)
    if remote.writable:  # or an order could never be taken back
        stop, pumps_off, offset_cm = record["remote"]
        remote.stop, remote.pumps_off = bool(stop), pumps_off & (1 << len(station.starters)) - 1
        remote.offset_cm = max(-remote.offset_limit_cm, min(remote.offset_limit_cm, offset_cm))
    station.log.entries = [(powered_s, text) for powered_s, text in record["log"]]
