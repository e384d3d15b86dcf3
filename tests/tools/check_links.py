"""Names each relative link in these Markdown files whose file or heading is missing, and then exits with 1.

usage: check_links.py PAGE...
"""

import re
import sys
from pathlib import Path
from typing import Iterator
from urllib.parse import unquote, urlsplit

FENCED_BLOCK = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)
CODE_SPAN = re.compile(r"`[^`\n]*`")
HEADING = re.compile(r"^#+ +(.*?) *$", re.MULTILINE)
# The target of [text](target), or of a line [label]: target.
TARGET = re.compile(r"(?:\]\(|^\[[^\]\n]+\]: +)([^\s)]+)", re.MULTILINE)


def prose(page: Path) -> str:
    """The page with its fenced blocks blank, so that lines keep their numbers."""
    return FENCED_BLOCK.sub(lambda block: "\n" * block[0].count("\n"), page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """Those that GitHub gives to the page's headings. Repeats get a number."""
    found: set[str] = set()
    for heading in HEADING.findall(prose(page)):
        words = re.sub(r"\]\([^)]*\)", "", heading)
        anchor = first = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{first}-{repeats}"
        found.add(anchor)
    return found


def faults(page: Path) -> Iterator[str]:
    text = CODE_SPAN.sub("", prose(page))
    for link in TARGET.finditer(text):
        url = urlsplit(link[1])
        if url.scheme or url.netloc:
            continue
        line = text.count("\n", 0, link.start()) + 1
        target = page.parent / unquote(url.path) if url.path else page
        if not target.exists():
            yield f"{page}:{line}: no such file: {link[1]}"
        elif url.fragment and target.suffix == ".md" and unquote(url.fragment) not in anchors(target):
            yield f"{page}:{line}: no such heading: {link[1]}"


def main(pages: list[str]) -> int:
    if not pages:
        print(__doc__, file=sys.stderr)
        return 2
    found = [fault for page in pages for fault in faults(Path(page))]
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
