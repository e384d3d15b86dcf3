"""stereodecorr-pipewire on a private desktop. It reports in TAP.

usage: live_test.py PROGRAM [WORD-OF-A-TEST'S-NAME]

Real time on a shared machine loses cycles, so a measure is repeated until it is good.
"""

import os
import pty
import signal
import sys
import time
from contextlib import closing
from typing import Any

import numpy as np

import tap
from desktop import CAPTURE, PATIENCE, PLAYBACK, SINK, SOURCE, Desktop, Process, Recording, eventually, shared_memory
from sound import RATE, far_talker, find, kept_db, level_db, near_talker

PROGRAM = os.path.abspath(sys.argv[1])


def start_program(desktop: Desktop, *options: str, **streams: Any) -> Process:
    program = desktop.start(PROGRAM, *options, stderr=None, **streams)
    eventually(lambda: {SINK, SOURCE, PLAYBACK, CAPTURE} <= desktop.nodes().keys(), "its nodes are there")
    return program


def end_program(desktop: Desktop, program: Process, number: int = signal.SIGTERM) -> None:
    program.send_signal(number)
    assert program.wait(PATIENCE) == 0
    eventually(lambda: not any("stereodecorr" in name for name in desktop.nodes()), "its nodes are gone")


def start_desktop(desktop: Desktop, *devices: str) -> None:
    desktop.start_servers()
    for name in devices:
        desktop.plug(name)


def expect_cancelling(desktop: Desktop, recording: Recording, after: str, microphone: str = "microphone") -> None:
    heard, figures = Recording(desktop, microphone), []
    for _ in range(12):
        left = recording.next(1.5)
        before = heard.last(1.5)
        sounds = left.any() and before.any() and level_db(before) > -50
        figures.append(round(level_db(before) - level_db(left)) if sounds else 0)
        if figures[-1] >= 30:
            break
    heard.stop()
    print(f"# dB removed after {after}: {figures}")
    assert figures[-1] >= 30


def a_call_loses_its_echo_and_keeps_its_voice(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    screen, terminal = pty.openpty()
    program = start_program(desktop, stdout=terminal)
    desktop.build_room()
    recording = Recording(desktop)
    desktop.play(far_talker(100))
    recording.next(6)
    expect_cancelling(desktop, recording, "the start")
    figures: list[float] = []
    while max(figures, default=0) < 15 and len(figures) < 6:
        desktop.speak(np.pad(near_talker(), ((RATE, 0), (0, 0))))
        figures.append(kept_db(near_talker(), recording.next(4.5)))
    print(f"# dB of voice over error: {figures}")
    assert figures[-1] >= 15
    assert b"The speakers | The microphone | echo found, " in os.read(screen, 1 << 16)

    desktop.set_clock("force-quantum", 2048)
    expect_cancelling(desktop, recording, "a new quantum")
    desktop.run("wpctl", "set-volume", desktop.nodes()["speakers"]["id"], 1.25)
    desktop.run("wpctl", "set-volume", desktop.nodes()[SINK]["id"], 0.9)
    expect_cancelling(desktop, recording, "steps of both volumes")
    recording.stop()
    Recording(desktop, "microphone").next(2)
    parec = f"parec -d {SOURCE} --format=float32le --rate={RATE} --channels=1 --latency-msec=50"
    expect_cancelling(desktop, Recording(desktop, command=parec), "a pause, in a PulseAudio program")
    end_program(desktop, program)


def a_call_outlasts_devices_and_the_server(desktop: Desktop) -> None:
    start_desktop(desktop)
    program = start_program(desktop)
    recording = Recording(desktop)
    desktop.play(far_talker(100))
    assert not recording.next(0.5).any()
    desktop.plug("speakers")
    desktop.await_link(PLAYBACK, "speakers")
    assert not recording.next(1.5).any(), "what is playing reaches the call"
    desktop.plug("microphone")
    room = desktop.build_room()
    expect_cancelling(desktop, recording, "the devices came")

    desktop.unplug("microphone")
    assert not recording.next(1.5)[RATE // 4 :].any(), "what is playing reaches the call"
    desktop.unplug("speakers")
    desktop.stop(room)
    for name in "other_speakers", "microphone":
        desktop.plug(name)
    desktop.build_room("other_speakers", seed=2)
    expect_cancelling(desktop, recording, "other devices came")

    desktop.stop(*(process for process in desktop.processes if process is not program))
    start_desktop(desktop, "speakers", "microphone")
    desktop.set_clock("force-rate", 44100)
    desktop.await_link(CAPTURE, "microphone")
    desktop.build_room()
    desktop.play(far_talker(60))
    expect_cancelling(desktop, Recording(desktop), "a restart of the server, at 44.1 kHz")
    end_program(desktop, program, signal.SIGINT)


def outputs_start_while_their_inputs_run(desktop: Desktop) -> None:
    """A short cycle is likely to fall into the setting up of an output, which resampling prolongs."""
    start_desktop(desktop)
    desktop.set_clock("force-quantum", 64)
    desktop.set_clock("force-rate", 44100)
    sound = far_talker(20)
    for _ in range(5):
        program = start_program(desktop)
        player, recording = desktop.play(sound), Recording(desktop)
        recording.next(0.1)
        desktop.plug("speakers")
        monitor = Recording(desktop, "speakers", 2)
        eventually(lambda: program.poll() is not None or monitor.next(0.1).any(), "the speakers play")
        end_program(desktop, program)
        desktop.stop(player, recording.process, monitor.process)
        desktop.unplug("speakers")


def unplugged_microphones_leave_no_shared_memory_behind(desktop: Desktop) -> None:
    """The server would later offer such a block in place of a stream's buffers."""
    start_desktop(desktop)
    program = start_program(desktop)

    def unknown_to_the_server() -> set[int]:
        return shared_memory(program) - shared_memory(desktop.servers[0])

    own, recording = unknown_to_the_server(), Recording(desktop)
    for _ in range(3):
        recording.next(0.2)
        desktop.plug("microphone")
        desktop.await_link(CAPTURE, "microphone")
        recording.next(0.2)
        desktop.unplug("microphone")
    recording.stop()
    eventually(lambda: unknown_to_the_server() == own, "the program holds nothing that the server has freed")
    end_program(desktop, program)


def the_session_manager_restarts_without_a_deadlock(desktop: Desktop) -> None:
    """It sets up the program's nodes while the program asks it for the defaults."""
    start_desktop(desktop, "speakers", "microphone")
    program, manager = start_program(desktop), desktop.servers[1]
    for _ in range(3):
        desktop.await_link(CAPTURE, "microphone")
        desktop.stop(manager)
        program.send_signal(signal.SIGSTOP)
        manager = desktop.start("wireplumber")
        time.sleep(0.5)
        program.send_signal(signal.SIGCONT)
    desktop.await_link(CAPTURE, "microphone")
    end_program(desktop, program)


def mere_playback_is_unchanged_and_runs_no_microphone(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    program = start_program(desktop)
    desktop.await_link(CAPTURE, "microphone")
    assert not any(node["info"]["state"] == "running" for node in desktop.nodes().values())
    sound = np.random.default_rng(0).integers(-3000, 3000, (40 * RATE, 1)).repeat(2, axis=1) / 32767
    player, monitor = desktop.play(sound), Recording(desktop, "speakers", 2)

    def is_unchanged() -> bool:
        piece = monitor.next(0.2) * 32768 / 32767
        return bool(np.abs(piece - sound[find(piece, sound) :][: len(piece)]).max() < 1e-7)

    eventually(is_unchanged, "the sound passes unchanged")
    nodes = desktop.nodes()
    assert nodes["microphone"]["info"]["state"] != "running"
    assert not any("node.latency" in nodes[name]["info"]["props"] for name in (SINK, SOURCE, PLAYBACK, CAPTURE))
    recording = Recording(desktop)
    eventually(lambda: np.ptp(monitor.next(0.2), axis=1).max() > 0.01, "a recording makes the channels differ")
    recording.stop()
    eventually(is_unchanged, "the sound passes unchanged again")
    assert player.poll() is None
    end_program(desktop, program)


def defaults_are_followed_taken_and_put_back(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "other_speakers", "microphone", "other_microphone")
    program = start_program(desktop)
    for name in "speakers", "other_speakers":
        desktop.choose_default("sink", name)
        desktop.await_link(PLAYBACK, name)
    desktop.choose_default("source", "other_microphone")
    end_program(desktop, program)

    program = start_program(desktop, "--make-default", "--microphone", "The microphone")
    eventually(lambda: (desktop.default("audio.sink"), desktop.default("audio.source")) == (SINK, SOURCE), "it runs")
    Recording(desktop).next(0.5)
    assert (desktop.peers(PLAYBACK), desktop.peers(CAPTURE)) == ({"other_speakers"}, {"microphone"})
    end_program(desktop, program)
    assert desktop.default("configured.audio.sink") == "other_speakers"
    assert desktop.default("configured.audio.source") == "other_microphone"


def defaults_are_followed_and_put_back_when_the_server_tells_of_no_change(desktop: Desktop) -> None:
    """It tells of none while a client waits for the defaults, and so never again if that one is killed."""
    start_desktop(desktop, "speakers", "other_speakers")
    desktop.choose_default("sink", "speakers")
    manager = desktop.servers[1]
    program = start_program(desktop)
    desktop.await_link(PLAYBACK, "speakers")
    manager.send_signal(signal.SIGSTOP)
    desktop.run("timeout", 0.5, "pw-metadata")
    manager.send_signal(signal.SIGCONT)
    desktop.choose_default("sink", "other_speakers")
    eventually(lambda: "value:'other_speakers'" in desktop.run("pw-metadata").stdout, "it asks for the other speakers")
    end_program(desktop, program)

    program = start_program(desktop, "--make-default")
    eventually(lambda: desktop.default("configured.audio.sink") == SINK, "it is the default")
    end_program(desktop, program)
    assert desktop.default("configured.audio.sink") == "other_speakers"


def refusals_name_their_cause(desktop: Desktop) -> None:
    def refuses(cause: str, *options: str) -> None:
        result = desktop.run(PROGRAM, *options)
        assert result.returncode == 1 and cause in result.stderr, result

    refuses("cannot connect to a PipeWire server")
    start_desktop(desktop, "speakers", "microphone")
    refuses("is called 'hall'", "--speakers", "hall")
    refuses("is called 'speakers'", "--microphone", "speakers")
    program = start_program(desktop)
    refuses("already running")
    listed = desktop.run(PROGRAM, "--list").stdout
    assert "  speakers  (The speakers)" in listed and "  microphone  " in listed and "stereodecorr" not in listed
    end_program(desktop, program)


def main() -> None:
    tests = [
        refusals_name_their_cause,
        defaults_are_followed_taken_and_put_back,
        defaults_are_followed_and_put_back_when_the_server_tells_of_no_change,
        outputs_start_while_their_inputs_run,
        unplugged_microphones_leave_no_shared_memory_behind,
        the_session_manager_restarts_without_a_deadlock,
        mere_playback_is_unchanged_and_runs_no_microphone,
        a_call_loses_its_echo_and_keeps_its_voice,
        a_call_outlasts_devices_and_the_server,
    ]
    tap.run(tests, lambda: closing(Desktop()), sys.argv[2:])


if __name__ == "__main__":
    main()
