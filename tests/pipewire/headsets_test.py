"""stereodecorr-pipewire with a mock of a Bluetooth headset, and of a card's headphone jack.

The two versions of WirePlumber offer a Bluetooth microphone differently, and switch to it by different rules."""

import signal
from typing import Any

import numpy as np

from desktop import CAPTURE, PLAYBACK, SINK, SOURCE, Desktop, Recording, eventually
from running import (MOCK, PROGRAM, await_log, end_program, log_of, removed_db, run, start_desktop, start_program,
                     tap_microphone)
from sound import RATE, far_talker, level_db

A2DP, HFP = "a2dp-sink", "headset-head-unit"
REQUEST = "stereodecorr_headset"


def has_loopbacks(desktop: Desktop) -> bool:
    return "libwireplumber 0.4" not in desktop.run("wireplumber", "--version").stdout


def card_of(desktop: Desktop) -> Any:
    cards: dict[int, Any] = {}
    eventually(lambda: cards.update(enumerate(desktop.objects("Device"))) or cards, "the card is there")
    return cards[0]


def parameters(desktop: Desktop, kind: str) -> list[Any]:
    """Of the card."""
    return list((card_of(desktop).get("info") or {}).get("params", {}).get(kind, []))


class Headset:
    """WirePlumber puts it in A2DP. It outranks the other devices."""

    def __init__(self, desktop: Desktop, form_factor: str = "headset"):
        self.desktop, loopback = desktop, has_loopbacks(desktop)
        self.process = desktop.start(MOCK, "bluetooth", form_factor, "loopback" if loopback else "plain")
        self.speakers = "bluez_output.mock.1"
        # What programs record, and what picks the sound up.
        self.source = "bluez_input.mock" if loopback else "bluez_input.mock.0"
        self.microphone = "bluez_input_internal.mock.0" if loopback else self.source
        for name in [self.speakers] + [self.source] * loopback:
            desktop.await_node(name)

    def profile(self) -> str:
        return "".join(each["name"] for each in parameters(self.desktop, "Profile"))

    def await_profile(self, name: str) -> None:
        eventually(lambda: self.profile() == name, f"the headset is in {name}")

    def choose_hfp(self) -> None:
        self.desktop.run("pw-cli", "set-param", card_of(self.desktop)["id"], "Profile", "{ index = 2 save = true }")
        self.desktop.await_node(self.microphone)

    def expect_heard(self, *recordings: Recording) -> None:
        """Through the program. Nothing else makes a sound."""
        self.await_profile(HFP)
        self.desktop.await_link(CAPTURE, self.source)
        talker = self.desktop.speak(np.random.default_rng(0).standard_normal((40 * RATE, 1)) * 0.05, self.microphone)
        for recording in recordings:
            self.desktop.await_link(recording.name, SOURCE)
            eventually(lambda: level_db(recording.next(0.1)) > -30, "the headset's microphone is heard")
        self.desktop.stop(talker)


def call(desktop: Desktop, target: str = "auto") -> Recording:
    """WirePlumber 0.4 switches only for a recorder with this role."""
    return Recording(desktop, target, flags="--media-role=Communication")


def expect_no_recorder(desktop: Desktop) -> None:
    """Any would light the desktop's microphone sign."""
    eventually(lambda: all(node["info"]["props"].get("media.class") != "Stream/Input/Audio"
                           for node in desktop.nodes().values()), "nothing records")


def a_headset_that_came_first_is_switched_for_each_call(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    headset = Headset(desktop)
    program = start_program(desktop, "--all-programs")
    desktop.await_link(PLAYBACK, headset.speakers)
    expect_no_recorder(desktop)
    assert not desktop.peers(SOURCE) and headset.profile() == A2DP

    headset.expect_heard(first := call(desktop))
    desktop.await_link(PLAYBACK, headset.speakers)
    assert "_internal" not in desktop.run(PROGRAM, "--list").stdout
    first.stop()
    expect_no_recorder(desktop)
    headset.await_profile(A2DP)

    pulse = Recording(desktop, command=f"parec --format=float32le --rate={RATE} --channels=1 --latency-msec=50"
                      " --property=node.name=pulse --property=media.role=phone")
    pulse.name = "pulse"
    headset.expect_heard(pulse, second := call(desktop))
    pulse.stop()

    end_program(desktop, program, signal.SIGKILL)
    program = start_program(desktop, "--all-programs")
    headset.expect_heard(second)
    end_program(desktop, program)
    desktop.await_link(second.name, headset.source)
    if has_loopbacks(desktop):
        second.next(3)  # WirePlumber would switch back 2 s after the program's recorder has gone.
    headset.await_profile(HFP)
    assert "stereodecorr-pipewire:" not in log_of(desktop), log_of(desktop)


def a_headset_comes_and_goes_during_a_call(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    program, recording = start_program(desktop, "--all-programs"), call(desktop)
    desktop.await_link(CAPTURE, "microphone")
    (headset := Headset(desktop)).expect_heard(recording)
    eventually(lambda: desktop.switches().get("expect-echo") is False, "it expects no echo")
    desktop.stop(headset.process)
    for stream, node in (CAPTURE, "microphone"), (PLAYBACK, "speakers"), (recording.name, SOURCE):
        desktop.await_link(stream, node)
    eventually(lambda: desktop.switches().get("expect-echo") is True, "it expects echo again")
    assert REQUEST not in desktop.nodes()
    end_program(desktop, program)


def a_change_of_profile_leaves_the_loudspeakers_out(desktop: Desktop) -> None:
    """The default falls to them for a moment. WirePlumber 0.4 itself then takes their streams for following it."""
    start_desktop(desktop, "speakers", "microphone")
    headset = Headset(desktop)
    eventually(lambda: desktop.default("audio.sink") == headset.speakers, "the headset is the default")
    desktop.start("pacat", "--property=node.name=ring", "--device=speakers", "/dev/zero")
    desktop.await_link("ring", "speakers")
    for options, index in ("--all-programs", 2), ("", 1):
        program = start_program(desktop, *options.split())
        desktop.await_link(PLAYBACK, headset.speakers)
        eventually(lambda: desktop.switches().get("expect-echo") is False, "it expects no echo")
        old, said = desktop.await_node(headset.speakers)["info"]["props"]["object.serial"], len(log_of(desktop))
        desktop.run("pw-cli", "set-param", card_of(desktop)["id"], "Profile", f"{{ index = {index} save = true }}")
        eventually(lambda: desktop.await_node(headset.speakers)["info"]["props"]["object.serial"] != old, "it is new")
        desktop.await_link(PLAYBACK, headset.speakers)
        end_program(desktop, program)
        if has_loopbacks(desktop):
            assert desktop.peers("ring") == {"speakers"}
        assert "speakers" not in log_of(desktop)[said:].replace("speakers: The headset", ""), log_of(desktop)


def expect_a_mute_to_outlast_the_switches(desktop: Desktop, headset: Headset) -> None:
    """The headset's microphone has a route, and with it a second mute, only during a call."""
    def mute(muted: bool) -> None:
        desktop.run("wpctl", "set-mute", desktop.await_node(SOURCE)["id"], int(muted))
        eventually(lambda: desktop.is_muted(SOURCE) == muted, "the source shows it")

    mute(True)
    for last in False, True:
        recording = call(desktop)
        headset.await_profile(HFP)
        recording.next(0.5)
        eventually(lambda: desktop.is_muted(SOURCE), "it is still muted")
        mute(False)
        headset.expect_heard(recording)
        mute(not last)
        recording.stop()
        headset.await_profile(A2DP)


def the_other_modes_switch_it_or_say_why_not(desktop: Desktop) -> None:
    """The headset has the only microphone."""
    start_desktop(desktop, "speakers")
    program = start_program(desktop, "--make-default")
    desktop.await_defaults(SINK, SOURCE)
    headset = Headset(desktop)
    if has_loopbacks(desktop):
        expect_a_mute_to_outlast_the_switches(desktop, headset)
        assert "does not switch" not in log_of(desktop)
    else:
        await_log(desktop, "WirePlumber 0.4 does not switch a Bluetooth headset")
    end_program(desktop, program)

    program = start_program(desktop)
    headset.expect_heard(call(desktop, SOURCE))
    end_program(desktop, program)


def the_default_microphone_is_used_beside_a_headset(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    desktop.choose_default("source", "microphone")
    headset = Headset(desktop)
    program, recording = start_program(desktop, "--all-programs"), Recording(desktop, "auto")
    for came_first in "the headset", "the program":
        if came_first == "the program":
            desktop.stop(headset.process)
            program, headset = start_program(desktop, "--all-programs"), Headset(desktop)
        desktop.await_link(PLAYBACK, headset.speakers)
        desktop.await_link(SOURCE, recording.name)
        desktop.await_link(CAPTURE, "microphone")
        assert REQUEST not in desktop.nodes() and headset.profile() == A2DP
        end_program(desktop, program)


def a_speakerphone_that_is_in_hfp_already_is_cancelled(desktop: Desktop) -> None:
    start_desktop(desktop, "speakers", "microphone")
    (phone := Headset(desktop, "hands-free")).choose_hfp()
    program = start_program(desktop, "--all-programs")
    desktop.build_room(phone.speakers, channels="MONO MONO", microphone=phone.microphone)
    recording, heard = call(desktop), tap_microphone(desktop, phone.microphone)
    desktop.play(far_talker(60), "auto")
    await_log(desktop, "\necho found")
    eventually(lambda: removed_db(recording, heard) > 30, "the echo is removed")
    assert desktop.switches()["expect-echo"] is True
    end_program(desktop, program)


def echo_is_expected_as_the_jack_says_until_the_user_decides(desktop: Desktop) -> None:
    def use_route(index: int, expected: bool) -> None:
        desktop.run("pw-cli", "set-param", card, "Route", f"{{ index = {index} device = 4 }}")
        eventually(lambda: any(route["index"] == index for route in parameters(desktop, "Route")), "the route changes")
        eventually(lambda: desktop.switches().get("expect-echo") is expected, f"expect-echo is {expected}")

    start_desktop(desktop, "microphone")
    desktop.start(MOCK, "card")
    card, loudspeakers, headset = card_of(desktop)["id"], 8, 9
    desktop.plug("speakers", properties=f"device.id={card} card.profile.device=4")
    program = start_program(desktop)
    for index in loudspeakers, headset, loudspeakers, headset, headset:  # A volume key sets the same route again.
        use_route(index, index == loudspeakers)
    desktop.set_switches("expect-echo false")
    await_log(desktop, "expect-echo: false\n")
    use_route(loudspeakers, False)
    desktop.set_switches("tail 100")  # The program has seen the route by the time that it answers.
    await_log(desktop, "tail: 100")
    assert log_of(desktop).count("expect-echo: true, for loudspeakers") == 1
    end_program(desktop, program)


if __name__ == "__main__":
    run([
        a_headset_that_came_first_is_switched_for_each_call,
        a_headset_comes_and_goes_during_a_call,
        a_change_of_profile_leaves_the_loudspeakers_out,
        the_other_modes_switch_it_or_say_why_not,
        the_default_microphone_is_used_beside_a_headset,
        a_speakerphone_that_is_in_hfp_already_is_cancelled,
        echo_is_expected_as_the_jack_says_until_the_user_decides,
    ])
