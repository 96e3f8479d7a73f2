"""Whether a transmitter works. Only hard evidence fails one: out of range, no reply, or frozen."""

from consigna.control.timers import Delay, NetDelay

UNDER_RANGE = 0.05  # of the span
OVER_RANGE = 1.1
FAIL_MS = 1000
RECOVER_MS = 10_000
NEAR_ZERO = 0.01  # of the span; a meter's low-flow cut-off holds its reading still there
_NOISY = 0.3  # the share of readings that reverse direction; white noise gives two in three
_LEARN_READINGS = 200
_AT_REST_DELAYS = 60


class Transmitter:
    """Frozen is exactly still for `frozen_ms`, when it was noisy until then or must have moved.

    Stillness alone proves nothing, because a quiet station is still too.
    """

    def __init__(self, span: float, frozen_ms: int, bottom: float = 0.0) -> None:
        self.span = span
        self.fitted = self.usable = span > 0
        self.value = bottom  # the last reading in range
        self.still = False  # that reading equals the one before
        self._bottom = bottom
        self._frozen = self._rising = self._watched_at_rest = False
        self._reversals = 0.0
        self._may_freeze = frozen_ms > 0
        self._stuck = Delay(frozen_ms)
        self._stuck_at_rest = Delay(_AT_REST_DELAYS * frozen_ms)
        self._invalid = NetDelay(FAIL_MS)
        self._recovered = Delay(RECOVER_MS)

    @property
    def failed(self) -> bool:
        return self.fitted and not self.usable

    def update(self, dt_ms: int, reading: float, must_have_moved: bool = False) -> None:
        if not self.fitted:
            return
        share = (reading - self._bottom) / self.span
        valid = -UNDER_RANGE <= share <= OVER_RANGE  # NaN, which is no reply, fails too
        if valid:
            self._take(reading)
        still = self.still and NEAR_ZERO < share < 1
        stuck = self._stuck.held(dt_ms, still and (must_have_moved or self._reversals > _NOISY))
        long_stuck = self._watched_at_rest and self._stuck_at_rest.held(dt_ms, still)
        if (stuck or long_stuck) and self._may_freeze:
            self._frozen = True
        failing = self._invalid.held(dt_ms, not valid) or self._frozen
        recovered = self._recovered.held(dt_ms, valid and not failing)
        self.usable = not failing and (self.usable or recovered)

    def forget_noise(self, keep_watch: bool = False) -> None:
        """For when the pumps stop, and their ripple with them.

        With `keep_watch`, one that was noisy must still move now and then.
        """
        self._watched_at_rest = keep_watch and self._reversals > _NOISY
        self._reversals = 0.0

    def _take(self, reading: float) -> None:
        was_still, self.still = self.still, reading == self.value
        if self.still:
            return
        # A reading that only flickers now and then is too quiet for stillness to be a sign.
        rising = reading > self.value
        reversed_at_once = rising != self._rising and not was_still
        self._reversals += (reversed_at_once - self._reversals) / _LEARN_READINGS
        self._rising, self.value, self._frozen = rising, reading, False
