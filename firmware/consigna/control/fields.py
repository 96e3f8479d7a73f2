"""Checked reading of the compiled config, which the board does not take on trust."""

from consigna.control.signals import HUGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ROUNDING = 1e-6


class ConfigError(ValueError):
    """The config cannot be used. The message names the field."""


def require(condition: object, place: str, cause: str) -> None:
    if not condition:
        raise ConfigError(place + ": " + cause)


class Fields:
    """One JSON object, and its place in the config."""

    def __init__(self, values: "Any", place: str) -> None:
        require(isinstance(values, dict), place, "must be an object")
        self._values = values
        self.place = place

    def has(self, key: str) -> bool:
        return self._values.get(key) is not None

    def number(self, key: str, low: float = 0.0, high: float = HUGE, default: "float | None" = None) -> float:
        if default is not None and not self.has(key):
            return default
        # A board reads decimals to 32 bits, and not always to the nearest.
        value = self._within(key, self._values.get(key), (int, float), low, high, _ROUNDING)
        return float(min(max(value, low), high))

    def whole(self, key: str, low: int, high: int) -> int:
        return int(self._within(key, self._values.get(key), (int,), low, high))

    def milliseconds(self, key: str) -> int:
        """From seconds, up to a day."""
        return round(1000 * self.number(key, 0.0, 86400.0))

    def numbers(self, key: str, length: int) -> "list[float]":
        return [
            float(self._within(key, x, (int, float), -HUGE, HUGE)) for x in self._list(key, length, length)
        ]

    def wholes(self, key: str, length: int, high: int) -> "list[int]":
        return [int(self._within(key, x, (int,), 0, high)) for x in self._list(key, length, length)]

    def flag(self, key: str) -> bool:
        require(isinstance(self._values.get(key), bool), self.place + "." + key, "must be true or false")
        return bool(self._values[key])

    def choice(self, key: str, choices: "tuple[str, ...]") -> str:
        require(self._values.get(key) in choices, self.place + "." + key, "must be " + " or ".join(choices))
        return str(self._values[key])

    def table(self, key: str) -> "Fields":
        return Fields(self._values.get(key), self.place + "." + key)

    def optional(self, key: str) -> "Fields":
        """A table that older configs lack."""
        return self.table(key) if self.has(key) else Fields({}, self.place + "." + key)

    def text(self, key: str) -> str:
        require(isinstance(self._values.get(key), str), self.place + "." + key, "must be text")
        return str(self._values[key])

    def octets(self, key: str) -> bytes:
        """From hexadecimal text, which takes far less heap than a list."""
        text = self.text(key)
        try:
            return bytes([int(text[at] + text[at + 1], 16) for at in range(0, len(text), 2)])
        except (ValueError, IndexError):
            raise ConfigError(self.place + "." + key + ": must be hexadecimal") from None

    def over(self, defaults: "dict[str, Any]") -> "Fields":
        values = dict(defaults)
        values.update(self._values)
        return Fields(values, self.place)

    def tables(self, key: str, most: int, least: int = 1) -> "list[Fields]":
        items = self._list(key, least, most)
        return [Fields(item, f"{self.place}.{key}[{index}]") for index, item in enumerate(items)]

    def _list(self, key: str, least: int, most: int) -> "list[Any]":
        items = self._values.get(key)
        valid = isinstance(items, list) and least <= len(items) <= most
        require(valid, self.place + "." + key, f"must be a list of {least} to {most} items")
        return list(items)

    def _within(
        self, key: str, value: "Any", kinds: "tuple[type, ...]", low: float, high: float, slack: float = 0
    ) -> "Any":
        # NaN fails the comparison too.
        if type(value) not in kinds or not low - abs(low) * slack <= value <= high + abs(high) * slack:
            raise ConfigError(f"{self.place}.{key}: must be a number from {low} to {high}")
        return value
