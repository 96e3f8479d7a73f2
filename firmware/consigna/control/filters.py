"""Filters that are slow while nothing happens, and fast as soon as something does.

A fixed filter either lets the sensors' noise through to the pumps or lags behind the demand. These
average over a memory that grows while the readings differ from the estimate by no more than their
own noise explains, and that collapses when they do.
"""

from math import pi, sqrt

_STEP_WATCH_S = 1.0
_DRIFT_WATCH_S = 8.0
_STEP_SIGMAS = 4.8
_DRIFT_SIGMAS = 4.0
_FORGET_S = 0.3
_LEAP_SIGMAS_SQUARED = 0.5 * 5.0**2
_LEAP = 0.007  # of the level
_SLOPE_GAIN = 1.5
_SLOPE_DOUBT = 12 * 3.0**2  # a fitted line's rise has the variance 12σ²/n
_SHORTEST_NOTCH_S = 6.0
_NOTCH_LAG = 0.2  # of its period
_LONGEST_NOTCH_LAG_S = 8.0
_MOST_TURN = 0.5  # radians in one step


def lag(value: float, towards: float, step_s: float, time_s: float) -> float:
    """One step of a first-order filter."""
    return value + (towards - value) * step_s / (step_s + time_s)


def within(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


class Memory:
    def __init__(self, shortest_s: float, longest_s: float) -> None:
        self.shortest_s = self.seconds = shortest_s
        self._longest_s = max(shortest_s, longest_s)
        self.leap = 0.0
        self._drift = 0.0
        self._set_step(0.0)

    def update(self, step_s: float, residual: float, noise: float) -> float:
        """`noise` is the standard deviation of one residual."""
        if step_s != self._step_s:
            self._set_step(step_s)
        self.leap += self._quick * (residual - self.leap)
        self._drift += self._slow * (residual - self._drift)
        if abs(self.leap) > self._leap_sigmas * noise or abs(self._drift) > self._drift_sigmas * noise:
            self.seconds = max(self.shortest_s, self.seconds * _FORGET_S / (_FORGET_S + step_s))
        elif self.seconds < self._longest_s:
            self.seconds += step_s
        return self.seconds

    def _set_step(self, step_s: float) -> None:
        self._step_s = step_s
        self._quick = step_s / (step_s + _STEP_WATCH_S)
        self._slow = step_s / (step_s + _DRIFT_WATCH_S)
        # A filtered residual's variance is the residual's own times half the gain.
        self._leap_sigmas = _STEP_SIGMAS * sqrt(0.5 * self._quick)
        self._drift_sigmas = _DRIFT_SIGMAS * sqrt(0.5 * self._slow)


class Tracker:
    """A straight line through the recent readings: it follows a ramp without lag, and gives its slope."""

    def __init__(self, shortest_s: float, longest_s: float) -> None:
        self.memory = Memory(shortest_s, longest_s)
        self.level = 0.0
        self.slope = 0.0  # per second

    def restart(self, level: float) -> None:
        self.level = level
        self.slope = 0.0
        self.memory.seconds = self.memory.shortest_s

    def update(self, step_s: float, reading: float, noise: float) -> float:
        self.level += self.slope * step_s
        residual = reading - self.level
        span_s = self.memory.update(step_s, residual, noise) + 4 * step_s
        correction = 4 * residual * step_s / span_s
        self.level += correction
        leap, least, spread = self.memory.leap, _LEAP * self.level, noise * noise * step_s
        if leap * leap > _LEAP_SIGMAS_SQUARED * spread + least * least:
            self.slope -= self.slope * step_s / (step_s + _FORGET_S)  # a line through a leap would overshoot
        else:
            self.slope += _SLOPE_GAIN * correction / span_s
        # A slope that noise could explain is not believed, and that leaves the plain mean.
        rise = self.slope * span_s
        doubt = _SLOPE_DOUBT * spread / span_s
        return self.level - 0.5 * rise * doubt / (doubt + rise * rise) if doubt else self.level


class Notch:
    """Takes one period of swing out of a signal, at the price of a short lag."""

    def __init__(self, period_s: float) -> None:
        # A short period is gone in the other filters, and too quick for these sums.
        self._turn_per_s = 2 * pi / period_s if period_s > _SHORTEST_NOTCH_S else 0.0
        self._width = self._turn_per_s * min(_NOTCH_LAG * period_s, _LONGEST_NOTCH_LAG_S)
        self.depth = 1.0  # the share of the swing that it takes out
        self._level = self._swing = 0.0

    def restart(self, level: float) -> None:
        self._level, self._swing = level, 0.0

    def update(self, step_s: float, value: float) -> float:
        turn = min(step_s * self._turn_per_s, _MOST_TURN)
        self._swing += turn * (value - self._level - self._width * self._swing)
        self._level += turn * self._swing
        return value - self.depth * self._width * self._swing
