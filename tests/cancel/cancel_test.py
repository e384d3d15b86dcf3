"""Runs stereodecorr-cancel as a user does, and reports in TAP.

usage: cancel_test.py PROGRAM [PART-OF-A-TEST'S-NAME]
"""

import os
import pty
import re
import resource
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np

import tap
from meeting import ARRIVAL, RATE, at, convert, echo, later, ratio_db, read, stretched, talk, without, write
from program import FILES, PROGRAM, clean, new_folder, run


def the_first_second_is_as_clean_as_the_rest(folder: Path) -> None:
    far = talk(20)
    result = clean(folder, far, echo(far)[at(3.3) :])
    first, rest = result.removed_db(0, 1), result.removed_db(1, 16)
    assert rest > 35 and first > rest - 5, (first, rest)
    assert np.allclose(result.figures("Offset:"), [ARRIVAL - 3.3], atol=0.002), result.text
    assert result.figures("Echo removed:")[0] > 35, result.text


def the_offset_is_found_ten_minutes_either_way(folder: Path) -> None:
    far = talk(10)
    for sign, result in (
        (-1, clean(folder, np.concatenate([np.resize(talk(30, "cards"), (at(600), 1)), far]), echo(far))),
        (1, clean(folder, far, later(echo(far), 600))),
    ):
        start = max(0, 600 * sign)
        assert np.allclose(result.figures("Offset:"), [600 * sign + ARRIVAL], atol=0.005), result.text
        assert result.removed_db(start, start + 9) > 30


def a_voice_stays_in_its_place_under_the_echo(folder: Path) -> None:
    far = talk(20)
    voice = np.resize(later(talk(20, "cards"), 2), far.shape) / 2
    result = clean(folder, far[at(1.5) :], echo(far) + voice)
    assert ratio_db(voice, result.cleaned - voice, 2, 19) > 12
    assert "Echo left" not in result.text, result.text


def drift_is_followed_and_told(folder: Path) -> None:
    far = talk(60)
    for ppm in (250, -100):
        result = clean(folder, far, stretched(echo(far), round(len(far) * (1 - ppm * 1e-6))))
        assert abs(result.figures("Drift:")[0] - ppm) < 5 and "dropout" not in result.text, result.text
        assert min(result.removed_db(0, 1), result.removed_db(50, 59)) > 30


def the_offset_is_found_again_after_a_dropout_in_either_file(folder: Path) -> None:
    far = talk(45)
    result = clean(folder, without(far, 30, 30.3), without(echo(far), 10, 14))
    assert np.allclose(result.figures("Offset:"), ARRIVAL + np.array([0, -4, -3.7]), atol=0.005), result.text
    assert np.allclose(result.figures("dropout at"), [10, 26.2], atol=0.4), result.text
    for first, last in ((0, 9.8), (10.2, 11.2), (11, 25.8), (26.7, 27.7), (27, 40)):
        assert result.removed_db(first, last) > 30, (first, result.removed_db(first, last))


def a_given_offset_overrides_the_search(folder: Path) -> None:
    far = talk(10)
    heard = later(echo(far), 5)
    assert clean(folder, far, heard, "--offset", "4.8").removed_db(5, 14) > 30
    assert "wrong sign" in clean(folder, far, heard, "--offset=-5").text


def without_echo_it_says_why_and_changes_nothing(folder: Path) -> None:
    voice = talk(20, seed=2)
    for far, cause in ((talk(20, "cards"), "headset"), (np.zeros((RATE, 2)), "far.wav is silent")):
        result = clean(folder, far, voice)
        assert "No echo of far.wav was found in microphone.wav" in result.text and cause in result.text, result.text
        assert np.array_equal(result.cleaned, result.heard)
    assert np.array_equal(clean(folder, voice[:1], voice[:1]).cleaned, result.heard[:1])


def the_output_has_the_microphones_shape_whatever_the_formats(folder: Path) -> None:
    far = talk(5)
    write(folder / "played.wav", np.tile(far, 10))
    for rate, channels, far_name, far_options in (
        (44100, 2, "far.opus", ("-af", "pan=stereo|c0=c0|c1=c1", "-b:a", "192k")),
        (192000, 1, "far.flac", ("-af", "pan=mono|c0=c0", "-ar", "22050")),
        (6000, 9, "far.wav", ()),
    ):
        heard = np.hstack([echo(far, room) for room in range(channels)])
        heard = stretched(heard, len(heard) * rate // RATE + 1) * rate / RATE
        write(folder / "microphone.wav", heard[: len(heard) - 7], rate)
        convert(folder / "played.wav", folder / far_name, *far_options)
        run(folder, far_name, "microphone.wav", "out.wav")
        cleaned, cleaned_rate = read(folder / "out.wav")
        assert (cleaned_rate, *cleaned.shape) == (rate, len(heard) - 7, channels)
        assert all(ratio_db(heard[:, c], cleaned[:, c], 0, 4, rate) > 20 for c in range(channels)), far_name


def finer_samples_are_kept_in_wav_and_flac(folder: Path) -> None:
    write(folder / "far.wav", np.zeros((RATE, 1)))
    write(folder / "voice.wav", talk(2))
    convert(folder / "voice.wav", folder / "fine.wav", "-af", "volume=0.3", "-c:a", "pcm_s24le")
    convert(folder / "fine.wav", folder / "wanted.raw", "-f", "s24le")
    for name in ("out.wav", "out.FLAC") * 2:
        run(folder, "far.wav", "fine.wav", name)
        convert(folder / name, folder / "got.raw", "-f", "s24le")
        assert (folder / "got.raw").read_bytes() == (folder / "wanted.raw").read_bytes(), name


def the_switches_work_under_the_elements_names(folder: Path) -> None:
    far, voice = np.zeros((RATE, 1)), later(talk(7), 3) / 4
    heard = voice + np.random.default_rng(1).normal(0, 3e-4, voice.shape)
    assert clean(folder, far, heard, "--noise-suppression").removed_db(2, 3) > 20
    assert abs(clean(folder, far, heard + 0.1, "--high-pass-filter").cleaned[RATE:].mean()) < 1e-3
    louder = clean(folder, far, heard, "--gain-control", "--target-level=-20").cleaned
    assert abs(20 * np.log10(louder[at(6) : at(9)].std()) + 20) < 4
    assert abs(clean(folder, far, heard, "--voice-detection").figures("Voice:")[0] - 3) < 0.2

    far = talk(6)
    options = (), ("--suppression=0",), ("--suppression=0", "--tail=20")
    removed = [clean(folder, far, echo(far), *each).removed_db(0, 5) for each in options]
    assert removed[0] > removed[1] > removed[2] + 5, removed
    # The rehearsal brings the verdict, unless the recording is too short for one.
    voice = talk(6, "cards") / 2
    assert abs(clean(folder, far, voice, "--expect-echo").removed_db(0, 1)) < 0.1
    assert clean(folder, far[: at(0.5)], voice[: at(0.5)], "--expect-echo").removed_db(0.1, 0.5) > 10


def bad_input_is_named_and_nothing_is_lost_or_left(folder: Path) -> None:
    far = talk(3)
    clean(folder, far, echo(far))
    (folder / "text.wav").write_text("Minutes of the meeting\n" * 20)
    (folder / "cut.wav").write_bytes((folder / "microphone.wav").read_bytes()[:-5000])
    (folder / "link.wav").symlink_to("far.wav")
    write(folder / "none.wav", far[:0])
    convert(folder / "far.wav", folder / "nan.wav", "-af", "aeval=if(gt(t\\,2)\\,0/0\\,0)", "-c:a", "pcm_f32le")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    for words, message in (
        (("missing.wav", "microphone.wav", "out.wav"), "missing.wav: cannot be opened: No such file"),
        (("far.wav", "text.wav", "out.wav"), "text.wav: not audio"),
        (("far.wav", "cut.wav", "new.wav"), "cut.wav: truncated"),
        (("nan.wav", "microphone.wav", "new.wav"), "nan.wav: damaged"),
        (("far.wav", "none.wav", "new.wav"), "none.wav: "),
        (("far.wav", ".", "new.wav"), ".: is a folder"),
        (("far.wav", "out.wav", "./out.wav"), "./out.wav: not replaced: it is also an input"),
        (("far.wav", "microphone.wav", "link.wav"), "link.wav: not replaced: it is also an input"),
        (("far.wav", "out.wav", "microphone.wav"), "microphone.wav: not replaced: it is no earlier output"),
        (("far.wav", "microphone.wav", "nowhere/out.wav"), "nowhere/out.wav: cannot be written: No such file"),
        (("far.wav", "microphone.wav", "out.mp3"), "out.mp3: the output's name must end in .wav or .flac"),
    ):
        assert "stereodecorr-cancel: " + message in run(folder, *words, status=1), words
    assert "three files" in run(folder, "far.wav", "microphone.wav", status=2)
    assert "--offset must be a number" in run(folder, "--offset=soon", *FILES, status=2)

    full = subprocess.run(
        [PROGRAM, *FILES],
        cwd=folder,
        capture_output=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)),
    )
    assert full.returncode == 1 and b"out.wav: cannot be written" in full.stderr, full
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def a_terminal_shows_progress_and_a_kill_leaves_nothing(folder: Path) -> None:
    far = np.resize(talk(20), (at(120), 1))
    write(folder / "far.wav", far)
    write(folder / "microphone.wav", far / 2)
    screen, terminal = pty.openpty()
    with subprocess.Popen([PROGRAM, "--offset=0", *FILES], cwd=folder, stderr=terminal) as program:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while not re.search(rb"Cancelling +\[#+ +\] +\d+%", shown):
                shown += os.read(screen, 100)
        program.kill()
    os.close(screen)
    assert b"Cancelling" in shown and sorted(os.listdir(folder)) == ["far.wav", "microphone.wav"]


if __name__ == "__main__":
    tests = [
        the_first_second_is_as_clean_as_the_rest,
        the_offset_is_found_ten_minutes_either_way,
        a_voice_stays_in_its_place_under_the_echo,
        drift_is_followed_and_told,
        the_offset_is_found_again_after_a_dropout_in_either_file,
        a_given_offset_overrides_the_search,
        without_echo_it_says_why_and_changes_nothing,
        the_output_has_the_microphones_shape_whatever_the_formats,
        finer_samples_are_kept_in_wav_and_flac,
        the_switches_work_under_the_elements_names,
        bad_input_is_named_and_nothing_is_lost_or_left,
        a_terminal_shows_progress_and_a_kill_leaves_nothing,
    ]
    tap.run(tests, new_folder, sys.argv[2:])
