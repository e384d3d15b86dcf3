"""Which sound passes through stereodecorr-pipewire, above all with --all-programs."""

import signal

import numpy as np

from desktop import CAPTURE, PLAYBACK, SINK, SOURCE, Desktop, Recording, eventually
from running import MOCK, await_log, end_program, expect_mostly, log_of, run, start_desktop, start_program
from sound import RATE, Sound, far_talker, find, level_db


def expect_unchanged(desktop: Desktop, monitor: Recording, sound: Sound) -> None:
    def error_db() -> float:
        piece = monitor.next(0.2) * 32768 / 32767
        return -level_db(piece - sound[find(piece, sound) :][: len(piece)])

    monitor.next(1)
    expect_mostly(desktop, "dB of error under full scale", error_db, 140)


def noise(channels: int) -> Sound:
    return np.random.default_rng(0).integers(-3000, 3000, (30 * RATE, channels)) / 32767


def mere_playback_is_unchanged_and_has_no_capture_stream(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    program = start_program(desktop)
    desktop.await_link(PLAYBACK, "speakers")
    assert not any(node["info"]["state"] == "running" for node in desktop.nodes().values())
    sound = noise(1).repeat(2, axis=1)
    player, monitor = desktop.play(sound), Recording(desktop, "speakers", 2)
    expect_unchanged(desktop, monitor, sound)
    assert CAPTURE not in desktop.nodes() and desktop.nodes()["microphone"]["info"]["state"] != "running"

    recording = Recording(desktop)
    eventually(lambda: np.ptp(monitor.next(0.2), axis=1).max() > 0.01, "a recording makes the channels differ")
    nodes = desktop.nodes()
    assert not any("node.latency" in nodes[name]["info"]["props"] for name in (SINK, SOURCE, PLAYBACK, CAPTURE))
    recording.stop()
    eventually(lambda: CAPTURE not in desktop.nodes(), "the capture stream is gone")
    expect_unchanged(desktop, monitor, sound)
    assert player.poll() is None
    end_program(desktop, program)


def programs_are_taken_and_given_back_however_it_ends(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    desktop.play(far_talker(100), "auto", "early")
    recorders = [Recording(desktop, "auto").name]
    desktop.await_link("early", "speakers")
    players = ["early"]
    for number in signal.SIGKILL, signal.SIGTERM:
        program = start_program(desktop, "--all-programs")
        players += [f"late{number}", f"pulse{number}"]
        desktop.play(far_talker(100), "speakers", players[-2])
        desktop.start("pacat", f"--property=node.name={players[-1]}", "/dev/zero")
        recorders.append(Recording(desktop, "microphone").name)
        for names, node in (players, SINK), (recorders, SOURCE):
            for name in names:
                desktop.await_link(name, node)
        desktop.await_link(PLAYBACK, "speakers")
        desktop.await_link(CAPTURE, "microphone")
        desktop.await_defaults("speakers", "microphone")
        end_program(desktop, program, number)
        for names, node in (players, "speakers"), (recorders, "microphone"):
            for name in names:
                desktop.await_link(name, node)

        # Nothing that is left, in the metadata or in the session manager's memory, leads to a later run.
        program = start_program(desktop)
        Recording(desktop, "speakers", 2).next(1.5)
        assert not desktop.peers(SINK) and not desktop.peers(SOURCE)
        end_program(desktop, program)
    assert not any("stereodecorr" in str(entry["value"]) for entry in desktop.metadata())
    assert not any("stereodecorr_s" in line.partition("=")[2] for path in desktop.folder.glob("wireplumber/*stream*")
                   for line in path.read_text().splitlines())
    assert "stereodecorr-pipewire:" not in log_of(desktop), log_of(desktop)


def the_keys_reach_the_real_devices(desktop: Desktop) -> None:
    """Also after a run in which the sink was the default, and was muted."""
    start_desktop(desktop, "speakers", "microphone")
    program = start_program(desktop, "--make-default")
    desktop.await_defaults(SINK, SOURCE)
    player = desktop.play(noise(2), "auto")
    desktop.await_link("player", SINK)
    desktop.run("wpctl", "set-mute", "@DEFAULT_AUDIO_SINK@", 1)
    eventually(lambda: desktop.is_muted(SINK), "the sink is muted")
    desktop.stop(player)
    end_program(desktop, program)

    program = start_program(desktop, "--all-programs")
    desktop.play(sound := noise(2), "auto")
    desktop.await_link("player", SINK)
    expect_unchanged(desktop, Recording(desktop, "speakers", 2), sound)
    Recording(desktop, "auto").next(0.2)
    for kind in "SINK", "SOURCE":
        desktop.run("wpctl", "set-mute", f"@DEFAULT_AUDIO_{kind}@", 1)
    end_program(desktop, program, signal.SIGKILL)
    assert desktop.is_muted("speakers") and desktop.is_muted("microphone")


def monitors_and_streams_for_other_devices_are_left_alone(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "other_speakers", "microphone")
    desktop.choose_default("sink", "speakers")
    program = start_program(desktop, "--all-programs")
    sound = far_talker(60)
    desktop.play(sound, "other_speakers", "elsewhere")
    # WirePlumber 0.4.13 destroys such a stream at once if its target is "auto".
    desktop.play(sound, "speakers", "fixed", **{"node_dont-reconnect": True})
    desktop.play(sound, "auto")
    monitors = [Recording(desktop, target, 2).name for target in ("auto", "speakers")]
    desktop.await_link("player", SINK)
    desktop.await_link("elsewhere", "other_speakers")
    await_log(desktop, "cannot be moved")
    desktop.await_link("fixed", "speakers")
    for name in monitors:
        desktop.await_link(name, "speakers")
    assert CAPTURE not in desktop.nodes()

    desktop.send("player", "other_speakers")
    desktop.await_link("player", "other_speakers")
    desktop.send("player", "speakers")
    desktop.await_link("player", SINK)
    desktop.choose_default("sink", "other_speakers")
    desktop.await_link("player", "speakers")
    desktop.await_link("elsewhere", SINK)
    for name in monitors:
        desktop.await_link(name, "other_speakers")
    end_program(desktop, program)
    desktop.await_link("player", "speakers")


def a_player_can_have_the_speakers_to_itself(desktop: Desktop) -> None:
    """The virtual speakers take no encoded sound, so the passthrough stream only shows that it is noticed."""
    start_desktop(desktop, "speakers", "microphone")
    program = start_program(desktop, "--all-programs")
    for kind in "passthrough", "exclusive":
        desktop.await_link(PLAYBACK, "speakers")
        player = desktop.start(MOCK, kind)
        eventually(lambda: not {SINK, PLAYBACK} & desktop.nodes().keys(), "it gives way")
        if kind == "exclusive":
            desktop.await_link("mock", "speakers")
        desktop.stop(player)
    desktop.play(far_talker(30), "auto")
    desktop.await_link("player", SINK)
    assert log_of(desktop).count("the speakers are shared again") == 2
    end_program(desktop, program)


def a_device_keeps_its_channels(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    program = start_program(desktop, "--all-programs")
    desktop.await_link(PLAYBACK, "speakers")
    for channels in "FL FR FC LFE RL RR SL SR", "FL FR FC LFE RL RR":
        desktop.plug("cinema", channels, "priority.session=1500")
        desktop.await_link(PLAYBACK, "cinema")
        count, order = len(channels.split()), f"--channel-map={channels.replace(' ', ',')}"
        eventually(lambda: desktop.await_node(SINK)["info"]["n-input-ports"] == count, "the sink has them")
        player = desktop.play(sound := noise(count), "auto", "player", order)
        desktop.await_link("player", SINK)
        monitor = Recording(desktop, "cinema", count, flags=order)
        expect_unchanged(desktop, monitor, sound)
        desktop.stop(player, monitor.process)
        desktop.unplug("cinema")
    eventually(lambda: desktop.await_node(SINK)["info"]["n-input-ports"] == 2, "the sink is stereo again")
    end_program(desktop, program)


def with_no_microphone_a_program_records_silence(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers")
    program = start_program(desktop, "--all-programs")
    desktop.play(far_talker(30), "auto")
    recording = Recording(desktop, "auto")
    desktop.await_link(recording.name, SOURCE)
    recording.next(0.5)
    assert not recording.next(1).any()
    end_program(desktop, program)


if __name__ == "__main__":
    run([
        mere_playback_is_unchanged_and_has_no_capture_stream,
        programs_are_taken_and_given_back_however_it_ends,
        the_keys_reach_the_real_devices,
        monitors_and_streams_for_other_devices_are_left_alone,
        a_player_can_have_the_speakers_to_itself,
        a_device_keeps_its_channels,
        with_no_microphone_a_program_records_silence,
    ])
