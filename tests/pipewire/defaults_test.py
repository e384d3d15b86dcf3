"""stereodecorr-pipewire and the default devices, above all with --make-default."""

import signal
from typing import Any

from desktop import CAPTURE, PLAYBACK, SINK, SOURCE, Desktop, Recording, eventually
from running import MOCK, await_log, end_program, run, start_desktop, start_program
from sound import far_talker


def defaults_are_followed_taken_and_put_back(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "other_speakers", "microphone", "other_microphone")
    program = start_program(desktop)
    for name in "speakers", "other_speakers":
        desktop.choose_default("sink", name)
        desktop.await_link(PLAYBACK, name)
    desktop.choose_default("source", "other_microphone")
    end_program(desktop, program)

    program = start_program(desktop, "--make-default", "--microphone", "The microphone")
    desktop.await_defaults(SINK, SOURCE)
    Recording(desktop).next(0.5)
    desktop.await_link(PLAYBACK, "other_speakers")
    desktop.await_link(CAPTURE, "microphone")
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


def the_users_choice_outlasts_a_crash(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "other_speakers", "microphone")
    desktop.choose_default("sink", "other_speakers")
    for options, sink, source in ("--make-default", SINK, SOURCE), ("", "other_speakers", "microphone"):
        program = start_program(desktop, "--make-default")
        desktop.await_defaults(SINK, SOURCE)
        end_program(desktop, program, signal.SIGKILL)
        program = start_program(desktop, *options.split())
        desktop.await_defaults(sink, source)
        end_program(desktop, program)
        assert desktop.default("configured.audio.sink") == "other_speakers"
        assert desktop.default("configured.audio.source") == ""


def a_later_run_is_the_default_only_if_it_is_chosen(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    program = start_program(desktop, "--make-default")
    desktop.await_defaults(SINK, SOURCE)
    end_program(desktop, program)
    program = start_program(desktop)
    Recording(desktop).next(1)
    assert (desktop.default("audio.sink"), desktop.default("audio.source")) == ("speakers", "microphone")
    desktop.choose_default("sink", SINK)
    desktop.play(far_talker(30), "auto")
    desktop.await_link("player", SINK)
    desktop.await_link(PLAYBACK, "speakers")
    end_program(desktop, program)


def choosing_a_device_by_hand_is_reported(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "headset", "microphone")
    program = start_program(desktop, "--make-default")
    desktop.await_defaults(SINK, SOURCE)
    Recording(desktop)
    desktop.choose_default("sink", "headset")
    await_log(desktop, "'headset' was made the default")
    await_log(desktop, "nothing plays through it")
    end_program(desktop, program)
    assert desktop.default("configured.audio.sink") == "headset"


def a_muted_source_mutes_the_microphone_for_good(desktop: Desktop) -> None:
    def mute(name: str, muted: bool, *others: str) -> None:
        desktop.run("wpctl", "set-mute", desktop.await_node(name)["id"], int(muted))
        eventually(lambda: all(desktop.is_muted(other) == muted for other in others), f"{others} follow {name}")

    start_desktop(desktop, "speakers", "microphone", "other_microphone")
    for name in "microphone", "other_microphone":  # PipeWire 1.4 shows a virtual one's mute once it has run.
        (recording := Recording(desktop, name)).next(0.1)
        recording.stop()
    desktop.choose_default("source", "other_microphone")
    program = start_program(desktop, "--make-default", "--microphone=microphone")
    desktop.await_defaults(SINK, SOURCE)
    for muted in True, False, True:
        mute(SOURCE, muted, "microphone", "other_microphone")
    end_program(desktop, program, signal.SIGKILL)
    assert desktop.is_muted("microphone") and desktop.is_muted("other_microphone")

    program = start_program(desktop, "--make-default", "--microphone=microphone")
    eventually(lambda: desktop.is_muted(SOURCE), "the source shows the mute")
    mute("microphone", False, SOURCE)
    end_program(desktop, program)


def a_sound_card_is_muted_by_its_route(desktop: Desktop) -> None:
    def card() -> Any:
        eventually(lambda: desktop.objects("Device"), "the card is there")
        return desktop.objects("Device")[0]

    start_desktop(desktop, "speakers")
    desktop.start(MOCK, "card")
    desktop.plug("microphone", properties=f"device.id={card()['id']} card.profile.device=3")
    program = start_program(desktop, "--make-default")
    desktop.await_defaults(SINK, SOURCE)
    for muted in True, False:
        desktop.run("wpctl", "set-mute", desktop.await_node(SOURCE)["id"], int(muted))
        eventually(lambda: card()["info"]["params"]["Route"][0]["props"]["mute"] == muted, "the route follows")
    end_program(desktop, program)


if __name__ == "__main__":
    run([
        defaults_are_followed_taken_and_put_back,
        defaults_are_followed_and_put_back_when_the_server_tells_of_no_change,
        the_users_choice_outlasts_a_crash,
        a_later_run_is_the_default_only_if_it_is_chosen,
        choosing_a_device_by_hand_is_reported,
        a_muted_source_mutes_the_microphone_for_good,
        a_sound_card_is_muted_by_its_route,
    ])
