"""Lays out the training corpus from git clones of the repositories that CREDITS.md names."""

import argparse
import io
import multiprocessing
import re
import sys
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
import soundfile
from numpy.typing import NDArray

from clones import find_clone, git

# Larger files are long pieces, of which a few would outweigh all others.
LARGEST_BYTES = 4 << 20
# Common Voice is recorded at home. A clip counts as clean if its level spans this much.
LEAST_SPAN_DB = 32


@dataclass(frozen=True)
class Source:
    repository: str  # On GitHub.
    commit: str
    pattern: str  # For the paths to take.
    folder: str  # Where they go. It may hold the pattern's groups, and {speaker} for Common Voice.


SOURCES = [
    Source("omnilingo/rsample-100-cv-corpus-6.1-2020-12-11", "6785f86", r".*\.mp3", "speech/{speaker}"),
    Source("Picovoice/speech-to-intent-benchmark", "47b1ca6", r"data/speech/clean/([0-7]\w).*", r"speech/orders-\1"),
    Source("rhasspy/dataset-voice-kerstin", "f731271", r"verified/.*[0-2]\.flac", "speech/kerstin"),
    Source("rhasspy/dataset-voice-nathalie", "3b3e91f", r"verified/.*[0-2]\.flac", "speech/nathalie"),
    Source("rhasspy/dataset-voice-flemishguy", "2576e9c", r"wavs/.*[0-2]\.wav", "speech/flemishguy"),
    Source("sfzinstruments/legato_vocal_tutorial", "fac6461", r"Samples/vowel_(\w+)/.*\.wav", r"singing/legato-\1"),
    Source("vocobox/human-voice-dataset", "77248fc", r".*/(notes|voyels)/exports/.*\.wav", r"singing/vocobox-\1"),
    Source("spotify/basic-pitch", "fa5997a", r"tests/resources/(vocadito_\d+)\.wav", r"singing/\1"),
    Source("sfzinstruments/karoryfer.weresax", "595d1fc", r"Samples/alto/.*rr1.*\.wav", "music/saxophone"),
    Source("sfzinstruments/karoryfer-bigcat.cello", "6fd75fb", r"Samples/(sus|pizzcato)/.*\.wav", r"music/cello-\1"),
    Source("librosa/data", "450cdd8", r"audio/(Hung|Kevin|sorohanro)[^.]*\.ogg", r"music/\1"),
    Source("effacestudios/Royalty-Free-Music-Pack", "2ce8458", r".*\.mp3", "music/games"),
    Source("karolpiczak/ESC-10", "553c8f1", r"(00[123578]|010) - .*\.ogg", r"noise/esc-\1"),
    Source("rafaelmardojai/blanket", "8b1c27a",
           r".*/(birds|boat|city|fireplace|rain|storm|stream|train|waves|wind)\.ogg", r"noise/\1"),
    Source("Muges/ambientsounds", "7ef9aef", r"(.*)\.ogg", r"noise/\1"),
    Source("tplai/kbsim", "ba103f3", r"src/assets/audio/(\w+)/.*\.mp3", r"strokes/keys-\1"),
    Source("Calinou/kenney-ui-audio", "8c3d81b", r".*/(click|mouse|switch)\w*\.wav", r"strokes/\1"),
    Source("sfzinstruments/karoryfer-bigcat.cello", "6fd75fb", r"Samples/noises/stuk.*\.wav", "strokes/knocks"),
    Source("itsmusician/IR-Library", "07cbb6f", r"Rooms/(Residential|Commercial|Public)/.*\.wav",
           r"responses/rooms/\1"),
    Source("itsmusician/IR-Library", "07cbb6f", r"Speakers/(Ampl\w+/(?:Prac|Tiny)|Comp|Moni|Phon|Toys).*\.wav",
           r"responses/loudspeakers/\1"),
]


def listing(clone: Path, commit: str) -> list[str]:
    entries = (entry.split("\t") for entry in git(clone, "ls-tree", "-rlz", commit).decode().split("\0")[:-1])
    return [path for about, path in entries if (size := about.split()[3]).isdigit() and int(size) < LARGEST_BYTES]


def speakers(clone: Path, commit: str) -> dict[str, str]:
    """Who speaks in each clip of Common Voice."""
    tables = (git(clone, "show", f"{commit}:{path}") for path in listing(clone, commit) if path.endswith(".tsv"))
    rows = (row for table in tables for row in (line.split("\t") for line in table.decode().split("\n")))
    return {row[1]: row[0][:12] for row in rows if row[1:]}


def is_clean(sound: NDArray[np.float64], rate: int) -> bool:
    run = rate // 25
    powers = np.mean(sound[: len(sound) // run * run].reshape(-1, run) ** 2, axis=1)
    quiet, loud = np.percentile(powers, [10, 95])
    return bool(np.abs(sound).max() < 0.99 and loud > quiet * 10 ** (LEAST_SPAN_DB / 10))


def convert(clone: Path, name: str, target: Path, only_if_clean: bool) -> None:
    """To one channel of 16 bits, at full scale."""
    channels, rate = soundfile.read(io.BytesIO(git(clone, "show", name)), always_2d=True)
    sound = channels[:, 0]
    if sound.any() and (not only_if_clean or is_clean(sound, rate)):
        target.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(target, sound * (0.99 / np.abs(sound).max()), rate, "PCM_16")


def jobs_of(source: Source, clone: Path, sounds: Path) -> list[tuple[Path, str, Path, bool]]:
    by_speaker = "{speaker}" in source.folder
    speaker_of = speakers(clone, source.commit) if by_speaker else {}
    jobs = []
    for path in listing(clone, source.commit):
        if match := re.fullmatch(source.pattern, path):
            folder = match.expand(source.folder).format(speaker=speaker_of.get(PurePosixPath(path).name, "unknown"))
            target = sounds / folder / (re.sub(r"\W+", "-", path) + ".wav")
            jobs.append((clone, f"{source.commit}:{path}", target, by_speaker))
    return jobs


def main() -> None:
    repositories = "\n".join(sorted({f"  https://github.com/{source.repository}" for source in SOURCES}))
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="The repositories:\n" + repositories, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("clones", type=Path, metavar="CLONES", help="a folder with a clone of each, bare or not")
    parser.add_argument("sounds", type=Path, metavar="SOUNDS", help="the folder to make")
    options = parser.parse_args()
    if options.sounds.exists():
        raise ValueError(f"{options.sounds} exists already")
    clones = [find_clone(options.clones, source.repository, source.commit) for source in SOURCES]
    with multiprocessing.Pool() as pool:
        for source, clone in zip(SOURCES, clones):
            print(source.repository, flush=True)
            pool.starmap(convert, jobs_of(source, clone, options.sounds))


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"corpus.py: {error}")
