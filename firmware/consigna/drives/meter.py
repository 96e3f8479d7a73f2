"""A flow meter on the drive bus."""

from struct import unpack

from consigna.control.fields import Fields
from consigna.control.signals import HUGE, NAN
from consigna.modbus.master import ANSWERED
from consigna.modbus.rtu import MAX_UNIT, READ_HOLDING, READ_INPUT, read_request

FORMATS = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}
STALE_MS = 3000
_PROBE_MS = 2000


class Meter:
    def __init__(self, fields: Fields) -> None:
        self._format = FORMATS[fields.choice("type", tuple(FORMATS))]
        self._swapped = fields.flag("low_word_first")
        self._scale = fields.number("scale", -HUGE)
        self.unit = fields.whole("unit", 1, MAX_UNIT)
        words = 1 if self._format in (">H", ">h") else 2
        function = fields.whole("function", READ_HOLDING, READ_INPUT)
        self._request = read_request(self.unit, fields.whole("address", 0, 0xFFFF), words, function)
        self._flow = NAN
        self._age_ms = self._probe_in_ms = 0

    def read(self, dt_ms: int) -> float:
        self._age_ms = min(self._age_ms + dt_ms, STALE_MS)
        self._probe_in_ms = max(0, self._probe_in_ms - dt_ms)
        return self._flow if self._age_ms < STALE_MS else NAN

    def cyclic_request(self) -> "bytes | None":
        return None if self._probe_in_ms else self._request

    def answered(self, outcome: int, data: bytes) -> None:
        if outcome == ANSWERED:
            self._flow = unpack(self._format, data[2:] + data[:2] if self._swapped else data)[0] * self._scale
            self._age_ms = 0
        elif self._age_ms >= STALE_MS:
            self._probe_in_ms = _PROBE_MS
