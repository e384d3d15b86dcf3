"""stereodecorr-pipewire when its server, its session manager or its own streams fail."""

import signal
import time

import numpy as np

from desktop import CAPTURE, PLAYBACK, SINK, SOURCE, Desktop, Process, Recording, eventually, shared_memory
from running import PROGRAM, await_log, end_program, run, start_desktop, start_program
from sound import RATE, far_talker


def expect_sound(desktop: Desktop, /) -> None:
    """In both directions, through the program."""
    desktop.await_link(PLAYBACK, "speakers")
    desktop.await_link("player", SINK)
    for recording in Recording(desktop, "speakers", 2), Recording(desktop):
        eventually(lambda: recording.next(0.1).any(), "there is sound")
        recording.stop()


def start_call(desktop: Desktop, /) -> list[Process]:
    noise = np.random.default_rng(0).standard_normal((60 * RATE, 1)) * 0.05
    processes = [desktop.play(far_talker(60), "auto"), desktop.speak(noise), Recording(desktop, "auto").process]
    expect_sound(desktop)
    return processes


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

    def unknown_to_the_server() -> int:
        return len(shared_memory(program) - shared_memory(desktop.servers[0]))

    # PipeWire 1.4 keeps one block for a port that has once been linked.
    (recording := Recording(desktop)).next(0.2)
    recording.stop()
    await_log(desktop, "silent\nnobody records")
    own, recording = unknown_to_the_server(), Recording(desktop)
    for _ in range(3):
        recording.next(0.2)
        desktop.plug("microphone")
        desktop.await_link(CAPTURE, "microphone")
        recording.next(0.2)
        desktop.unplug("microphone")
    recording.stop()
    eventually(lambda: unknown_to_the_server() <= own, "the program holds nothing that the server has freed")
    end_program(desktop, program)


def the_session_manager_restarts_without_a_deadlock(desktop: Desktop) -> None:
    """It sets up the program's nodes while the program asks it for the defaults."""
    start_desktop(desktop, "speakers", "microphone")
    program, manager = start_program(desktop), desktop.servers[1]
    for _ in range(3):
        desktop.await_link(PLAYBACK, "speakers")
        desktop.stop(manager)
        program.send_signal(signal.SIGSTOP)
        manager = desktop.start("wireplumber")
        time.sleep(0.5)
        program.send_signal(signal.SIGCONT)
    desktop.await_link(PLAYBACK, "speakers")
    end_program(desktop, program)


def sound_returns_when_the_session_manager_restarts_with_its_devices(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    program, manager = start_program(desktop, "--all-programs"), desktop.servers[1]
    for _ in range(2):
        desktop.stop(*start_call(desktop))
        desktop.stop(manager)
        for name in "speakers", "microphone":
            desktop.unplug(name)
        await_log(desktop, "waiting for the session manager")
        manager = desktop.start("wireplumber")
        for name in "speakers", "microphone":
            desktop.plug(name)
    start_call(desktop)
    end_program(desktop, program)


def destroyed_and_unlinked_streams_are_made_anew(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    program = start_program(desktop, "--all-programs")
    start_call(desktop)
    for name in PLAYBACK, CAPTURE, SINK, SOURCE:
        desktop.run("pw-cli", "destroy", desktop.await_node(name)["id"])
        await_log(desktop, f"{name} was destroyed or failed")
        expect_sound(desktop)
    desktop.run("pw-link", "-d", "microphone:capture_MONO", f"{CAPTURE}:input_MONO")
    expect_sound(desktop)
    end_program(desktop, program)


def its_streams_share_one_thread_however_many_there_are(desktop: Desktop) -> None:
    """PipeWire 0.3.65 knows no such settings."""
    start_desktop(desktop, "speakers", "microphone")
    (settings := desktop.folder / "pipewire/client.conf.d/loops.conf").parent.mkdir(parents=True)
    for count in 4, 0:
        settings.write_text(f"context.properties = {{ context.num-data-loops = {count} }}")
        program = start_program(desktop, "--all-programs", "--expect-echo=false")
        settings.unlink()
        processes = start_call(desktop)
        desktop.await_link(CAPTURE, "microphone")
        desktop.set_switches("tail 100")
        eventually(lambda: desktop.switches().get("tail") == 100, "it has a new canceller")
        nodes = desktop.nodes()
        loops = {nodes[name]["info"]["props"].get("node.loop.name") for name in (SINK, SOURCE, PLAYBACK, CAPTURE)}
        assert len(loops) == 1, loops
        desktop.stop(*processes)
        end_program(desktop, program)
        if loops == {None}:
            return
    settings.write_text("context.properties = { context.data-loops = [ %s ] }" % ("{ loop.name = same } " * 7))
    result = desktop.run(PROGRAM)
    assert result.returncode == 1 and "must share one data loop" in result.stderr, result


def the_harness_refuses_a_real_device(desktop: Desktop) -> None:
    start_desktop(desktop)
    try:
        desktop.plug("card", properties="device.api=alsa")
    except SystemExit as refusal:
        assert "real device, card" in str(refusal)
    else:
        raise AssertionError("it went on")


if __name__ == "__main__":
    run([
        refusals_name_their_cause,
        outputs_start_while_their_inputs_run,
        unplugged_microphones_leave_no_shared_memory_behind,
        the_session_manager_restarts_without_a_deadlock,
        sound_returns_when_the_session_manager_restarts_with_its_devices,
        destroyed_and_unlinked_streams_are_made_anew,
        its_streams_share_one_thread_however_many_there_are,
        the_harness_refuses_a_real_device,
    ])
