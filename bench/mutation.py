"""Whether the safety layer's tests notice a small wrong change: `python -m bench.mutation [text]`.

Each mutant lives only in the memory of a forked process, so no file is touched. It meets the tests that
were worked by hand, and not the Hypothesis properties, whose examples change with that library's version.
With a text, only the mutants whose labels contain it are tried.
"""

import gc
import os
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from importlib import import_module
from inspect import getsource
from pathlib import Path
from types import CodeType

import pytest

from bench.mutation_changes import Mutant, mutants
from bench.mutation_survivors import HARMLESS
from bench.verdict import Verdict

TESTS = Path(__file__).parent.parent / "tests" / "firmware" / "safety"
# Each after those that it imports.
MODULES = [
    "consigna.control." + name
    for name in (
        "safety.transmitter",
        "safety.starts",
        "safety.evidence",
        "safety.hazards",
        "alarms",
        "safety.veto",
        "safety.layer",
    )
]
LONGEST_S = 60

Test = Callable[[], object]


class Collector:
    """A pytest plugin. The tests take no fixtures, so they can be called without pytest's overhead."""

    def __init__(self) -> None:
        self.tests: list[Test] = []

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        for item in session.items:
            if isinstance(item, pytest.Function) and not hasattr(item.obj, "hypothesis"):
                self.tests.append(
                    partial(item.obj, **item.callspec.params) if hasattr(item, "callspec") else item.obj
                )


def collect() -> list[Test]:
    collector = Collector()
    options = ["--collect-only", "--assert=plain", "-qqq", "-p", "no:cacheprovider", f"--confcutdir={TESTS}"]
    if pytest.main([str(TESTS), *options], plugins=[collector]):
        sys.exit("The tests could not be collected.")
    return collector.tests


def first_failure(codes: dict[str, CodeType], tests: list[Test]) -> int | None:
    """Which test fails first with this code in place of the layer's. A crash or a hang fails the first."""
    reader, writer = os.pipe()
    child = os.fork()
    if not child:
        at = 0
        try:
            signal.alarm(LONGEST_S)
            for name, code in codes.items():
                exec(code, vars(sys.modules[name]))
            while at < len(tests):
                tests[at]()
                at += 1
        finally:
            os.write(writer, str(at).encode())
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        passed = int(pipe.read() or 0)
    os.waitpid(child, 0)
    return passed if passed < len(tests) else None


def survivors_of(tried: list[Mutant], codes: dict[str, CodeType], tests: list[Test]) -> list[Mutant]:
    survivors = []
    for mutant in tried:
        killer = first_failure({**codes, mutant.module: mutant.code}, tests)
        if killer is None:
            survivors.append(mutant)
        else:
            tests.insert(0, tests.pop(killer))  # it is likely to kill the next one too
    return survivors


def report(tried: list[Mutant], survivors: list[Mutant], is_whole: bool) -> int:
    lived = Counter(mutant.kind for mutant in survivors)
    for kind, count in Counter(mutant.kind for mutant in tried).most_common():
        print(f"  {kind}: {count} made, {count - lived[kind]} killed, {lived[kind]} survive")
    unexplained, unused = survivors, []
    for reason, patterns in HARMLESS.items():
        before = len(unexplained)
        for pattern in patterns:
            rest = [mutant for mutant in unexplained if not fnmatchcase(mutant.label, pattern)]
            unused += [pattern] * (is_whole and len(rest) == len(unexplained))
            unexplained = rest
        print(f"  {before - len(unexplained)} harmless: {reason}")
    for mutant in unexplained:
        print(f"  SURVIVES: {mutant.label}")
    for pattern in unused:
        print(f"  NO LONGER SURVIVES: {pattern}")
    verdict = Verdict()
    verdict.at_most("survivors with no reason", len(unexplained), 0)
    verdict.at_most("reasons with no survivor", len(unused), 0)
    return verdict.exit_status


def main(texts: list[str]) -> int:
    began = time.perf_counter()
    sources = {name: getsource(import_module(name)) for name in MODULES}
    codes = {name: compile(source, name, "exec") for name, source in sources.items()}
    tests = collect()
    made = [mutant for name, source in sources.items() for mutant in mutants(name, source)]
    tried = [mutant for mutant in made if not texts or any(text in mutant.label for text in texts)]
    gc.freeze()  # or each child would copy the whole heap to collect it
    if first_failure(codes, tests) is not None:
        sys.exit("A test fails with no mutant.")
    survivors = survivors_of(tried, codes, tests)
    print(f"{len(tried)} mutants against {len(tests)} tests, in {time.perf_counter() - began:.0f} s")
    return report(tried, survivors, not texts)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
