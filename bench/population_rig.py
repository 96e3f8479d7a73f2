"""Every shipped rig scenario on stations of the population: python -m bench.population_rig [FIRST [COUNT]].

The built firmware runs on MicroPython against virtual drives, and each station takes the next drive profile.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.seeded_stations import REPORTED_SEED, member
from bench.verdict import Verdict
from consigna.drives.profiles import PROFILES
from consigna_hil.batch import run_virtual
from consigna_hil.runner import FAILED, Outcome
from consigna_host.rig.scenario_reader import SHIPPED, load_rig_scenario
from consigna_host.rig.subject import subject_of
from consigna_host.station import load_station

STATIONS = 20


def outcomes(seed: int, names: Sequence[str] = tuple(SHIPPED)) -> Iterator[Outcome]:
    profile, variable = list(PROFILES)[seed % len(PROFILES)], 'speed = "variable"\n'
    text = member(seed).text.replace(variable, f'{variable}wiring = {{ drive = "{profile}" }}\n')
    with TemporaryDirectory() as folder:
        path = Path(folder, "station.toml")
        path.write_text(text, encoding="utf-8")
        source = load_station(path)
    subject = subject_of(source, source.board_config())
    return run_virtual(subject, [load_rig_scenario(SHIPPED[name], source, subject) for name in names])


def main(first: int = REPORTED_SEED, count: int = STATIONS) -> int:
    results: Counter[str] = Counter()
    for seed in range(first, first + count):
        print(f"{seed}: {member(seed).summary}", flush=True)
        for outcome in outcomes(seed):
            results[outcome.result] += 1
            if outcome.result == FAILED:
                print(f"  {outcome.key}: {outcome.reason}", flush=True)
    print(", ".join(f"{number} {result}" for result, number in results.items()))
    verdict = Verdict()
    verdict.at_most("scenarios failed", results[FAILED], 0)
    return verdict.exit_status


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
