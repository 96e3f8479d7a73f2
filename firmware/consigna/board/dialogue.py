"""The console's commands. Each is a line of words, answered by a line of JSON that names it as "reply"."""

import gc

from consigna.control.signals import NAN
from consigna.station import reports

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from consigna.board.loop import Loop

PROTOCOL = 1
INJECTION_MS = 1000  # without fresh readings for this long, a test config stops its pumps


class Restart(Exception):
    """A test asks for one. Arguments: the most seconds to play dead first, and whether to forget."""


class Injection:
    """A test rig's readings."""

    def __init__(self) -> None:
        self.flow = self.head = self.suction = NAN
        self.inputs = 0
        self.age_ms = INJECTION_MS
        self.begun = False


def answer(loop: "Loop", words: "list[bytes]") -> "dict[str, Any] | None":
    """Anything that is not a command gets no reply: it may be noise, or a probe for a modem."""
    station, command = loop.station, words[0] if words else b""
    if command in (b"status", b"history", b"timing"):
        gc.collect()  # a collection halfway would leave the report's parts all over the heap's last gap
    if command == b"brief":
        values = reports.brief(station)
        if len(words) > 1:
            values["speeds"] = reports.speeds(station)
    elif command == b"status":
        values = reports.status(station)
    elif command == b"history":
        values = reports.history(station, loop.memory)
    elif command == b"hello":
        values = _hello(loop)
    elif command == b"timing":
        values = loop.timing.report()
        values["free_bytes"] = gc.mem_free()
    elif words == [b"reset"]:
        station.reset_wanted, values = True, {}
    elif words == [b"forget"]:
        station.forget()
        values = {}
    elif command in (b"inject", b"stand", b"restart"):
        values = _test(loop, words) if station.wiring.test else {"error": "this is not a test config"}
    else:
        return None
    values["reply"] = command.decode()
    return values


def _hello(loop: "Loop") -> "dict[str, Any]":
    wiring = loop.station.wiring
    return {
        "protocol": PROTOCOL,
        "name": loop.station.name,
        "board": wiring.model,
        "test": wiring.test,
        "checksum": loop.checksum,
        "units": wiring.units,
        "boots": loop.memory.boots,
        "uptime_s": loop.station.counters.uptime_s,
    }


def _test(loop: "Loop", words: "list[bytes]") -> "dict[str, Any]":
    injection = loop.injection
    if words[0] == b"stand":
        injection.age_ms = INJECTION_MS
        return {}
    try:
        numbers = [word.decode() for word in words[1:]]
        if words[0] == b"restart":
            raise Restart(min(600, int(numbers[0])), bool(int(numbers[1])))
        injection.flow, injection.head, injection.inputs = (
            float(numbers[0]),
            float(numbers[1]),
            int(numbers[2]),
        )
        injection.suction = float(numbers[3]) if len(numbers) > 3 else NAN
    except (ValueError, IndexError):
        return {"error": "bad arguments"}
    injection.age_ms, injection.begun = 0, True
    values = reports.brief(loop.station)
    values["speeds"] = reports.speeds(loop.station)
    return values
