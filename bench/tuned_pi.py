"""The most that a conventional cascade makes of one station of the population, tuned on that very hour."""

from dataclasses import replace
from functools import cache

from bench.cascade import TUNINGS, Cascade, Tuning
from bench.seeded_stations import member
from consigna_sim.dynamic.run import run_dynamic
from consigna_sim.dynamic.score import Score

_TUNED = ("flow_filter_s", "integral_per_s", "gain", "up_margin", "down_delay_s")
_FACTORS = (3.0, 1.6)


def best_in_band_pct(seed: int) -> float:
    """A coordinate search, from the best of the examples' tunings."""
    subject = member(seed)

    @cache
    def in_band_pct(tuning: Tuning) -> float:
        try:
            score, cascade = Score(), Cascade(subject.station, subject.plant.wear, tuning)
        except ValueError:  # it would stage at a speed that gives no flow
            return 0.0
        for steps in run_dynamic(subject.station, subject.usual_demand(), subject.plant, lambda _: cascade):
            score.add(steps)
        return score.time_in_band_pct

    best = max(TUNINGS.values(), key=in_band_pct)
    for factor in _FACTORS:
        for name in _TUNED:
            for step in (factor, 1 / factor):
                while in_band_pct(trial := _scaled(best, name, step)) > in_band_pct(best):
                    best = trial
    return in_band_pct(best)


def _scaled(tuning: Tuning, name: str, factor: float) -> Tuning:
    return replace(tuning, **{name: factor * getattr(tuning, name)})
