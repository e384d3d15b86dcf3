"""What the live tests share. Each of their files reports in TAP.

usage: NAME_test.py PROGRAM MOCK [WORD-OF-A-TEST'S-NAME]
"""

import os
import signal
import sys
import time
from contextlib import closing, contextmanager
from typing import Any, Callable, Iterator

import tap
from desktop import PATIENCE, SINK, SOURCE, Desktop, Process, Recording, eventually
from sound import level_db

PROGRAM, MOCK = os.path.abspath(sys.argv[1]), os.path.abspath(sys.argv[2])
# The server keeps quiet about lost cycles for this long after it has reported one.
QUIET_SECONDS = 2


@contextmanager
def new_desktop() -> Iterator[Desktop]:
    with closing(Desktop()) as desktop:
        yield desktop
        if (desktop.folder / "program.log").exists():
            print(log_of(desktop), file=sys.stderr)


def run(tests: list[Callable[[Desktop], None]]) -> None:
    tap.run(tests, new_desktop, sys.argv[3:])


def start_desktop(desktop: Desktop, *devices: str) -> None:
    desktop.start_servers()
    for name in devices:
        desktop.plug(name)


def start_program(desktop: Desktop, *options: str, **streams: Any) -> Process:
    """All that it writes goes to the log, unless `streams` say otherwise."""
    with (desktop.folder / "program.log").open("ab") as log:
        program = desktop.start(PROGRAM, *options, **{"stdout": log, "stderr": log} | streams)
    eventually(lambda: {SINK, SOURCE} <= desktop.nodes().keys(), "its nodes are there")
    return program


def log_of(desktop: Desktop) -> str:
    return (desktop.folder / "program.log").read_text()


def await_log(desktop: Desktop, text: str) -> None:
    eventually(lambda: text in log_of(desktop), f"it says '{text}'")


def end_program(desktop: Desktop, program: Process, number: int = signal.SIGTERM) -> None:
    program.send_signal(number)
    assert program.wait(PATIENCE) == (-number if number == signal.SIGKILL else 0)
    eventually(lambda: not any("stereodecorr" in name for name in desktop.nodes()), "its nodes are gone")


def expect_mostly(desktop: Desktop, what: str, measure: Callable[[], float], least: float, windows: int = 4) -> None:
    """Three in four measures must reach `least`. One that fails while the server loses cycles does not count."""
    figures: list[float] = []
    spoilt: list[float] = []
    lost, lost_at = desktop.lost_cycles(), 0.0
    while len(figures) < windows:
        began, figure = time.monotonic(), round(measure(), 1)
        if lost != (lost := desktop.lost_cycles()):
            lost_at = time.monotonic()
        (spoilt if figure < least and began < lost_at + QUIET_SECONDS else figures).append(figure)
        assert len(spoilt) < 5 * windows, f"{what}: the machine is too busy to tell; {figures}, {spoilt}"
    print(f"# {what}: {figures}" + f", and with lost cycles {spoilt}" * bool(spoilt))
    assert sum(figure >= least for figure in figures) >= 0.75 * windows, f"{what}: {figures}"


def tap_microphone(desktop: Desktop, name: str = "microphone") -> Recording:
    heard = Recording(desktop, "0")
    desktop.link(f"{name}:capture_MONO", f"{heard.name}:input_MONO")
    return heard


def removed_db(recording: Recording, heard: Recording) -> float:
    """In the next 1.5 s. Silence does not count."""
    left, before = recording.next(1.5), heard.last(1.5)
    return level_db(before) - level_db(left) if left.any() and before.any() and level_db(before) > -50 else 0


def expect_cancelling(desktop: Desktop, recording: Recording, after: str) -> None:
    """It has 3 s to find the echo."""
    heard = tap_microphone(desktop)
    recording.next(3)
    expect_mostly(desktop, f"dB removed after {after}", lambda: removed_db(recording, heard), 30)
    heard.stop()
