"""Lays out the calls of Microsoft's AEC Challenge that public repositories hold, and its listener model."""

import re
from pathlib import Path

from clones import find_clone, git
from layout import MODEL

# A repository on GitHub, its commit, and a pattern for the paths to take.
CALLS = [
    ("aaronhsueh0506/AEC", "07098e4a4d", r"wav/aec_challenge/farend_singletalk/"),
    ("breizhn/DTLN-aec", "ed9b67836c", r"audio_samples/D"),
    ("changxuding/Subband_Kalman_AEC", "0ca2f4d3b8", r"AEC_Challenge/double_real/"),
    ("echocatzh/GFTNN", "795e512876", r"samples/(ref|mic)/(far-end-single-talk/0sKU|near-end-single-talk/[01])"),
    ("fjiang9/NKF-AEC", "40609535a0", r"test_wavs/blind_test_set_clean_doubletalk/[QRST]"),
]
LISTENER = ("microsoft/AEC-Challenge", "6c633d0a9d", "AECMOS/AECMOS_local/Run_1663915512_Stage_0.onnx")
REPOSITORIES = [repository for repository, _, _ in (*CALLS, LISTENER)]

# The challenge's years spell these with hyphens or with underscores.
NAME = re.compile(
    r"(?P<call>[^/]+)_(?P<talk>doubletalk|(far|near)end[-_]singletalk)(?P<moves>[-_]with[-_]movement)?"
    r"_(?P<side>lpb|mic)\.wav$"
)


def lay_out(clones: Path, folder: Path) -> None:
    found = {repository: find_clone(clones, repository, commit) for repository, commit, _ in (*CALLS, LISTENER)}
    files = {MODEL: LISTENER}
    for repository, commit, pattern in CALLS:
        for path in git(found[repository], "ls-tree", "-rz", "--name-only", commit).decode().split("\0"):
            if re.search(pattern, path) and (name := NAME.search(path)):
                call = name["call"] + ("-moving" if name["moves"] else "")
                files[f"{call}_{name['talk'].replace('-', '_')}_{name['side']}.wav"] = (repository, commit, path)
    folder.mkdir(parents=True, exist_ok=True)
    for target, (repository, commit, path) in files.items():
        (folder / target).write_bytes(git(found[repository], "show", f"{commit}:{path}"))
