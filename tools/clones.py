"""Reads files at fixed commits from a folder of git clones."""

import subprocess
from pathlib import Path


def git(clone: Path, *arguments: str) -> bytes:
    return subprocess.run(["git", f"--git-dir={clone}", *arguments], capture_output=True, check=True).stdout


def find_clone(clones: Path, repository: str, commit: str) -> Path:
    """By its commit, so that a clone may be bare and have any name."""
    for head in sorted(path for depth in (1, 2, 3) for path in clones.glob("*/" * depth + "HEAD")):
        try:
            git(head.parent, "cat-file", "-e", commit + "^{commit}")
            return head.parent
        except subprocess.CalledProcessError:
            continue
    raise ValueError(f"{clones} has no clone of github.com/{repository} with the commit {commit}")
