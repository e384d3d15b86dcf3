"""Gives stereodecorr-cancel recordings as people have them, and reports in TAP.

usage: recordings_test.py PROGRAM [PART-OF-A-TEST'S-NAME]
"""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import tap
from meeting import ARRIVAL, RATE, Sound, at, echo, ffmpeg, later, ratio_db, read, stretched, talk, without, write
from program import FILES, PROGRAM, SILENT, clean, new_folder, run


def added(sound: Sound, part: Sound, seconds: float) -> Sound:
    part = later(part, seconds)[: len(sound)]
    return sound + np.pad(part, ((0, len(sound) - len(part)), (0, 0)))


def call(folder: Path) -> tuple[Sound, Sound]:
    """Writes both files. The far end talks for 4 s and then the near end. Returns the microphone and that voice."""
    far, voice = np.pad(talk(4.2), ((0, at(2)), (0, 0))), later(talk(2.2, "cards"), 4)
    write(folder / "far.wav", far)
    write(folder / "microphone.wav", heard := echo(far) + voice)
    return heard, voice


def lag_ms(sound: Sound, original: Sound) -> float:
    size = 2 * max(len(sound), len(original))
    spectra = np.fft.rfft(sound[:, 0], size) * np.fft.rfft(original[:, 0], size).conj()
    return float((np.fft.irfft(spectra).argmax() + size // 2) % size - size // 2) * 1000 / RATE


def one_file_may_hold_both_ends(folder: Path) -> None:
    heard, voice = call(folder)
    far = read(folder / "far.wav")[0]
    write(folder / "both.wav", np.hstack([far / 2, heard, far]))
    ffmpeg(folder, "-i microphone.wav -i far.wav -map 0 -map 1 -c:a flac both.mkv far.opus")
    for words in (
        "--far-channels 3,1 --microphone-channels 2 both.wav both.wav",
        "--far-track 2 --microphone-track 1 both.mkv both.mkv",
    ):
        run(folder, *words.split(), "out.wav")
        cleaned = read(folder / "out.wav")[0]
        assert cleaned.shape == heard.shape and ratio_db(heard, cleaned, 0, 4) > 30, words
        assert ratio_db(voice, cleaned - voice, 4.3, 6) > 20, words

    before = (folder / "out.wav").read_bytes()
    for words, message in (
        ("both.mkv both.mkv", "2 audio tracks: 1 (flac, 1 channel, 16000 Hz), 2 (flac"),
        ("both.wav both.wav", "--far-channels and --microphone-channels"),
        ("--far-channels 3 both.wav both.wav", "channel 3 of FAR and channel 3 of MICROPHONE are the same sound"),
        ("microphone.wav both.mkv", "--far-track and --microphone-track"),
        ("far.opus microphone.wav", "the same sound"),
        ("--far-track 3 both.mkv microphone.wav", "both.mkv: has no track 3, only 2 audio tracks"),
        ("--microphone-channels 4 far.wav both.wav", "both.wav: has no channel 4, only 3"),
    ):
        assert message in run(folder, *words.split(), "out.wav", status=1), words
    assert (folder / "out.wav").read_bytes() == before
    for option in ("--far-track=0", "--far-channels=", "--far-channels=1,", "--microphone-channels=2,2"):
        assert option.split("=")[0] + " must be" in run(folder, option, *FILES, status=2)


def swapped_files_are_told_from_a_muted_microphone(folder: Path) -> None:
    call(folder)
    assert "seem swapped" in run(folder, "microphone.wav", "far.wav", "out.wav", warns=True)
    far = talk(6)
    heard = echo(far)
    heard[at(2.5) : at(4.5)] = 0
    assert clean(folder, far, heard).removed_db(0, 2.5) > 30


def the_cleaned_track_goes_back_under_its_video(folder: Path) -> None:
    """The microphone's track starts late and has a gap. The commands are those of docs/recordings.md."""
    _, voice = call(folder)
    for ending in ("mkv", "mp4"):
        ffmpeg(
            folder,
            "-f lavfi -i color=s=16x16:d=7:r=5 -i far.wav -itsoffset 0.5 -i microphone.wav -map 0 -map 1 -map 2 "
            f"-filter:a:1 asetnsamples=256,aselect=not(between(t\\,2\\,2.7)) -c:v mpeg4 -c:a aac call.{ending}",
        )
        recipe = (
            f"{PROGRAM} --far-track 1 --microphone-track 2 call.{ending} call.{ending} - |"
            f"ffmpeg -v error -i call.{ending} -i - -map 0:v -map 1:a -map 0:a -c copy -c:a:0 aac "
            f"-disposition:a 0 -disposition:a:0 default cleaned.{ending}"
        )
        done = subprocess.run(["bash", "-o", "pipefail", "-c", recipe], cwd=folder, capture_output=True, check=False)
        assert done.returncode == 0 and b"has gaps" in done.stderr and b"dropout" not in done.stderr, done
        timed = "-af aresample=async=1:first_pts=0"
        ffmpeg(folder, f"-i cleaned.{ending} -map 0:a:0 {timed} new.wav -map 0:a:2 {timed} old.wav")
        new, old = read(folder / "new.wav")[0], read(folder / "old.wav")[0]
        assert abs(lag_ms(new, voice) - lag_ms(old, voice)) < 2, (ending, lag_ms(new, voice), lag_ms(old, voice))
        assert ratio_db(old, new, 0.7, 1.9) > 15 and ratio_db(old, new, 3, 4.4) > 15


def standard_output_gets_the_same_bytes_and_nothing_else(folder: Path) -> None:
    call(folder)
    text = run(folder, "--voice-detection", *FILES)
    words = [PROGRAM, "--voice-detection", "far.wav", "microphone.wav", "-"]
    done = subprocess.run(words, cwd=folder, capture_output=True, check=True)
    assert done.stdout == (folder / "out.wav").read_bytes() and done.stderr.decode() == text and "Voice:" in text

    before = (folder / "microphone.wav").read_bytes()
    closed, pipe = os.pipe()
    os.close(closed)
    with open(folder / "microphone.wav", "ab") as an_input, open(pipe, "wb") as broken:
        for output, cause in ((an_input, b"also an input"), (broken, b"Broken pipe")):
            failed = subprocess.run(words, cwd=folder, stdout=output, stderr=subprocess.PIPE, check=False)
            assert failed.returncode == 1 and cause in failed.stderr, failed
    assert (folder / "microphone.wav").read_bytes() == before


def a_loop_gets_the_offset_that_fits_its_announcement(folder: Path) -> None:
    far = added(np.resize(talk(1.9, "cards")[: at(1.703)], (at(30), 1)), talk(4), 19)
    for offset, played, heard in ((-6.3, far, echo(far)[at(6.3) :]), (4, far[at(4) :], echo(far))):
        result = clean(folder, played, heard)
        assert np.allclose(result.figures("Offset:"), [offset + ARRIVAL], atol=0.005), result.text
        start = 19 + min(offset, 0)
        assert result.removed_db(start, start + 4) > 30
    # With no announcement, the offset that leaves none of the microphone out.
    loop = np.resize(talk(4.2)[: at(4)], (at(12), 1))
    result = clean(folder, loop, added(echo(loop), talk(7, "cards") / 2, 5))
    assert np.allclose(result.figures("Offset:"), [ARRIVAL], atol=0.005), result.text
    result = clean(folder, far, without(echo(far), 12, 12.6)[at(4) :])
    assert np.allclose(result.figures("Offset:"), ARRIVAL + np.array([-4, -4.6]), atol=0.005), result.text


def a_word_at_the_very_start_is_kept(folder: Path) -> None:
    random = np.random.default_rng(1)
    far = later(talk(4), 1.5)
    far += random.normal(0, 1e-4, far.shape)
    heard = added(echo(far), talk(1.2, "cards") / 4, 0)
    heard[at(0.005) : at(0.01)] += random.normal(0, 0.05, (at(0.005), 1))
    result = clean(folder, far, heard)
    assert result.removed_db(0.02, 0.2) < 1 and result.removed_db(1.5, 5) > 30, result.removed_db(0.02, 0.2)


def clipping_gets_a_warning(folder: Path) -> None:
    write(folder / "far.wav", np.zeros((RATE, 1)))
    write(folder / "voice.wav", talk(2))
    ffmpeg(folder, "-i voice.wav -af volume=20 -c:a pcm_f32le microphone.wav")
    assert "samples were clipped" in run(folder, "far.wav", "microphone.wav", "out.flac", warns=True)
    run(folder, *FILES)


def the_near_voice_does_not_lower_the_echo_removed(folder: Path) -> None:
    far = talk(10)
    heard = added(echo(far), talk(7, "cards") / 2, 3)
    result = clean(folder, far, heard)
    for text in (result, clean(folder, far, heard, "--gain-control")):
        assert abs(text.figures("Echo removed:")[0] - result.removed_db(0, 3)) < 5, text.text
        assert not text.spans("Echo left:") and not text.spans("Not cleaned:"), text.text


def the_summary_names_where_echo_is_left(folder: Path) -> None:
    far = talk(16)
    heard = echo(far)
    for name, span, result in (
        ("Echo left:", (9, 13.8), clean(folder, far, without(heard, 9, 11), "--offset=0")),
        ("Echo left:", (6, 10), clean(folder, without(far, 6, 10), heard)),
        ("Not cleaned:", (5, 9), clean(folder, far[: at(5)], heard[: at(9)])),
    ):
        assert len(result.spans(name)) == 1 and np.allclose(result.spans(name), [span], atol=0.6), result.text
        assert result.removed_db(*span) < 3


def a_copy_that_passes_for_an_echo_is_named_in_the_summary(folder: Path) -> None:
    heard, _ = call(folder)
    write(folder / "late.wav", later(heard, 0.3))
    gap = "-af asetnsamples=320,aselect=not(between(t\\,2\\,2.7))"
    ffmpeg(folder, f"-i microphone.wav -b:a 24k copy.aac {gap} -c:a flac gap.mkv")
    for name in ("late.wav", "copy.aac", "gap.mkv"):
        assert SILENT in run(folder, "microphone.wav", name, "out.wav", warns=name == "gap.mkv"), name


def a_faint_voice_on_a_digital_loopback_is_no_copy(folder: Path) -> None:
    far = np.random.default_rng(1).normal(0, 0.05, (at(6), 1))
    voice = added(0 * far, talk(3.2) / 15, 2)
    result = clean(folder, far, far + voice)
    assert SILENT not in result.text and ratio_db(voice, result.cleaned - voice, 2, 5) > 10, result.text


def a_second_echo_is_told_from_a_loop(folder: Path) -> None:
    far = talk(9)
    result = clean(folder, far, added(echo(far), echo(far, 2) / 2, 0.5))
    assert result.figures("Second echo:") == [0.5], result.text
    loop = np.resize(far[at(1) : at(1.8)], far.shape)
    assert "Second echo" not in clean(folder, loop, echo(loop)).text


def an_echo_that_stops_early_is_removed_from_the_start(folder: Path) -> None:
    far = talk(12)
    heard = echo(far)
    heard[at(4) :] = echo(0 * far)[at(4) :]
    result = clean(folder, far, heard)
    assert result.removed_db(0, 0.5) > 30, result.removed_db(0, 0.5)
    assert abs(result.figures("found for")[0] - 100 * 4 / 12) < 5, result.text


def echo_is_reported_at_the_very_end_but_not_far_from_a_dropout(folder: Path) -> None:
    far = talk(8)
    result = clean(folder, far, without(echo(far), 4.8, 5.8), "--offset=0")
    assert np.allclose(result.spans("Echo left:") or [(0, 0)], [(4.8, 6.8)], atol=0.3), result.text
    far = talk(10)
    heard = added(echo(far), talk(3, "cards"), 2)
    result = clean(folder, far, np.concatenate([heard, heard]))
    assert "dropout at" in result.text and "Echo left" not in result.text, result.text


def drift_beyond_the_cancellers_range_is_not_given_as_measured(folder: Path) -> None:
    far = talk(10)
    assert "-500 ppm or beyond" in clean(folder, far, stretched(echo(far), round(len(far) * 1.001))).text


def one_pipe_cannot_be_both_inputs(folder: Path) -> None:
    words = [PROGRAM, "/dev/stdin", "/dev/stdin", "out.wav"]
    done = subprocess.run(words, cwd=folder, input=b"", capture_output=True, check=False)
    assert done.returncode == 1 and b"can be read only once" in done.stderr, done


if __name__ == "__main__":
    tests = [
        one_file_may_hold_both_ends,
        swapped_files_are_told_from_a_muted_microphone,
        the_cleaned_track_goes_back_under_its_video,
        standard_output_gets_the_same_bytes_and_nothing_else,
        a_loop_gets_the_offset_that_fits_its_announcement,
        a_word_at_the_very_start_is_kept,
        clipping_gets_a_warning,
        the_near_voice_does_not_lower_the_echo_removed,
        the_summary_names_where_echo_is_left,
        a_copy_that_passes_for_an_echo_is_named_in_the_summary,
        a_faint_voice_on_a_digital_loopback_is_no_copy,
        a_second_echo_is_told_from_a_loop,
        an_echo_that_stops_early_is_removed_from_the_start,
        echo_is_reported_at_the_very_end_but_not_far_from_a_dropout,
        drift_beyond_the_cancellers_range_is_not_given_as_measured,
        one_pipe_cannot_be_both_inputs,
    ]
    tap.run(tests, new_folder, sys.argv[2:])
