"""The sound of calls through stereodecorr-pipewire, on a private desktop."""

import os
import pty
import signal

import numpy as np

from desktop import PLAYBACK, SINK, SOURCE, Desktop, Recording, eventually
from running import await_log, end_program, expect_cancelling, expect_mostly, log_of, run, start_desktop, start_program
from sound import RATE, far_talker, kept_db, level_db, near_talker


def a_call_loses_its_echo_and_keeps_its_voice(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    screen, terminal = pty.openpty()
    program = start_program(desktop, stdout=terminal)
    desktop.build_room()
    recording = Recording(desktop)
    desktop.play(far_talker(200))
    expect_cancelling(desktop, recording, "the start")

    def voice_db() -> float:
        desktop.speak(np.pad(near_talker(), ((RATE, 0), (0, 0))))
        return kept_db(near_talker(), recording.next(4.5))

    expect_mostly(desktop, "dB of voice over error", voice_db, 15)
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
    desktop.play(far_talker(200))
    assert not recording.next(0.5).any()
    desktop.plug("speakers")
    desktop.await_link(PLAYBACK, "speakers")
    assert not recording.next(1.5).any(), "what is playing reaches the call"
    desktop.plug("microphone")
    room = desktop.build_room()
    expect_cancelling(desktop, recording, "the devices came")

    desktop.unplug("microphone")
    assert not recording.next(1.5)[RATE // 4 :].any(), "what is playing reaches the call"
    await_log(desktop, "microphone: none")
    desktop.unplug("speakers")
    desktop.stop(room)
    for name in "other_speakers", "microphone":
        desktop.plug(name)
    desktop.build_room("other_speakers", seed=2)
    expect_cancelling(desktop, recording, "other devices came")

    desktop.stop(*(process for process in desktop.processes if process is not program))
    start_desktop(desktop, "speakers", "microphone")
    desktop.set_clock("force-rate", 44100)
    desktop.await_link(PLAYBACK, "speakers")
    desktop.build_room()
    desktop.play(far_talker(60))
    expect_cancelling(desktop, Recording(desktop), "a restart of the server, at 44.1 kHz")
    # Which error it names depends on which of its connections first notices the loss.
    assert any(error in log_of(desktop) for error in ("to PipeWire was lost", "cannot connect to a PipeWire server"))
    assert "waiting for the PipeWire server" in log_of(desktop)
    end_program(desktop, program, signal.SIGINT)


def a_call_from_any_program_follows_a_headset_and_is_logged(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    desktop.build_room()
    recording = Recording(desktop, "auto")
    desktop.play(far_talker(100), "auto")
    desktop.await_link(recording.name, "microphone")
    program = start_program(desktop, "--all-programs")
    expect_cancelling(desktop, recording, "its start in the middle of a call")
    assert {"speakers: The speakers", "microphone: The microphone", "echo found"} <= set(log_of(desktop).split("\n"))

    desktop.plug("headset", properties="priority.session=1500")
    await_log(desktop, "speakers: The headset\n")
    await_log(desktop, "echo lost\n")
    desktop.unplug("headset")
    expect_cancelling(desktop, recording, "the headset went")
    end_program(desktop, program)


def six_loudspeakers_are_cancelled(desktop: Desktop) -> None:
    start_desktop(desktop, "microphone")
    desktop.plug("speakers", "FL FR FC LFE RL RR")
    program = start_program(desktop, "--all-programs", "--tail=100")
    desktop.build_room(channels="FC RR")
    desktop.play(far_talker(100).repeat(3, axis=1), "auto")
    expect_cancelling(desktop, Recording(desktop, "auto"), "the start")
    end_program(desktop, program)


def a_voice_on_any_input_keeps_its_level(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers")
    desktop.plug("microphone", "AUX0 AUX1 AUX2 AUX3")
    program, recording = start_program(desktop), Recording(desktop)
    sound = np.random.default_rng(0).standard_normal((30 * RATE, 1)) * 0.05
    sound_db = level_db(sound)
    for channels in ["AUX3"], ["AUX0"], ["AUX0", "AUX1", "AUX2", "AUX3"]:
        talker = desktop.play(sound, "0", name := f"talker{desktop.files}")
        for channel in channels:
            desktop.link(f"{name}:output_MONO", f"microphone:input_{channel}")
        recording.next(1.5)
        expect_mostly(desktop, f"dB off, {channels}", lambda: -abs(level_db(recording.next(0.3)) - sound_db), -1)
        desktop.stop(talker)
    end_program(desktop, program)


def switches_change_during_a_call(desktop: Desktop) -> None:
    switch, shown = desktop.set_switches, desktop.switches
    start_desktop(desktop, "speakers", "microphone")
    program, recording = start_program(desktop, "--all-programs"), Recording(desktop, "auto")
    noise = np.random.default_rng(0).standard_normal((60 * RATE, 1)) * 0.01
    desktop.speak(noise)
    eventually(lambda: shown().get("expect-echo") is True and shown()["noise-suppression"] is False, "it shows them")
    for text, fall_db in ("noise-suppression true", 26), ("tail 100 target-level -20.5 noise-suppression false", 0):
        switch(text)
        eventually(lambda: abs(level_db(noise) - level_db(recording.next(0.3)) - fall_db) < 2, f"{text} is heard")
    switch("tail 5 loudness 3 gain-control true")
    await_log(desktop, "tail must be a number from 20 to 500, not '5'")
    await_log(desktop, "there is no switch 'loudness'")
    wanted = {"tail": 100, "target-level": -20.5, "gain-control": True}
    eventually(lambda: wanted.items() <= shown().items(), "it shows the new values")
    end_program(desktop, program)


if __name__ == "__main__":
    run([
        a_call_loses_its_echo_and_keeps_its_voice,
        a_call_outlasts_devices_and_the_server,
        a_call_from_any_program_follows_a_headset_and_is_logged,
        six_loudspeakers_are_cancelled,
        a_voice_on_any_input_keeps_its_level,
        switches_change_during_a_call,
    ])
