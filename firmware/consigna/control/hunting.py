"""Noticing that the loop hunts, and slowing it until it does not.

The default tuning allows for the network in the station file. This is for a real one that differs: a main
that stores much more, whose packing feeds back through the setpoint, or a vessel that has lost its air.

Restless demand swings the head too, so only swings that are violent or have a steady beat count. And if
slowing the loop leaves the beat as it was, the beat is the demand's own, and the slowing is undone.
"""

from consigna.control.filters import lag, within

SWING = 0.03  # of the setpoint, either side of the mean head
VIOLENT = 0.15
SWINGS = 6
MOST_SLOWING = 16.0
_MOST_STORED = 64.0  # older firmware learnt up to this, and its records are taken whole
_SLOWER = 4.0
_STEADY_BEAT = 0.15
_SAME_BEAT = 0.06
_OWN_BEAT = 25.0  # times the flow filter: a gentle swing that is slower still is not the loop's
_MEAN_S = 60.0
_LONGEST_SWING_S = 150.0
_RECOVER_S = 86_400.0


class Hunting:
    def __init__(self, filter_s: float) -> None:
        self._longest_beat_s = _OWN_BEAT * filter_s
        self.slowing = 1.0  # multiplies the loop's time constants
        self.detected = False  # until the swings end
        self._mean = 0.0
        self._high = self._violent = False
        self._swings = 0
        self._since_s = self._last_swing_s = self._beat_s = self._slowed_beat_s = 0.0

    def restart(self, head: float) -> None:
        self._mean = head
        self._swings = 0
        self.detected = False

    def slow_to(self, slowing: float) -> None:
        self.slowing = within(slowing, 1.0, _MOST_STORED)

    def update(self, step_s: float, head: float, setpoint: float) -> None:
        self._mean = lag(self._mean, head, step_s, _MEAN_S)
        self._since_s += step_s
        crossed = self._mean - head if self._high else head - self._mean
        self._violent = self._violent or -crossed > VIOLENT * setpoint
        if crossed > SWING * setpoint:
            self._high = not self._high
            self._count_swing()
        elif self._since_s > _LONGEST_SWING_S:
            self.slow_to(self.slowing * (1 - _LONGEST_SWING_S / _RECOVER_S))
            self._since_s = self._slowed_beat_s = 0.0
            self.restart(self._mean)

    def _count_swing(self) -> None:
        beat_s = self._since_s + self._last_swing_s
        steady = (
            abs(beat_s - self._beat_s) < _STEADY_BEAT * beat_s
            and beat_s < self._longest_beat_s * self.slowing
        )
        self._beat_s, self._last_swing_s, self._since_s = beat_s, self._since_s, 0.0
        self._swings = self._swings + 1 if steady or self._violent else 0
        self._violent = False
        if self._swings >= SWINGS:
            self.detected = abs(beat_s - self._slowed_beat_s) > _SAME_BEAT * beat_s
            slower = max(self.slowing, min(MOST_SLOWING, self.slowing * _SLOWER))
            self.slow_to(slower if self.detected else self.slowing / _SLOWER)
            self._swings, self._slowed_beat_s = 0, beat_s
