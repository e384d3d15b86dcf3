"""Runs test functions, and reports in TAP."""

import subprocess
import traceback
from contextlib import AbstractContextManager
from typing import Callable, Sequence, TypeVar

Fixture = TypeVar("Fixture")


def run(
    tests: Sequence[Callable[[Fixture], None]], fixture: Callable[[], AbstractContextManager[Fixture]], words: list[str]
) -> None:
    """Each test whose name has the words gets a fixture of its own."""
    tests = [test for test in tests if "".join(words) in test.__name__]
    print(f"1..{len(tests)}")
    for number, test in enumerate(tests, 1):
        verdict = "ok"
        with fixture() as made:
            try:
                test(made)
            except (AssertionError, subprocess.TimeoutExpired):
                traceback.print_exc()
                verdict = "not ok"
        print(f"{verdict} {number} - {test.__name__.replace('_', ' ')}", flush=True)
