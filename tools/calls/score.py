"""Prints the table of real calls in docs/echo-results.md, for the plugin in build/ and for webrtcdsp.

FOLDER holds pairs of NAME_SCENARIO_lpb.wav, which was played, and NAME_SCENARIO_mic.wav, which was recorded.
SCENARIO is farend_singletalk, doubletalk or nearend_singletalk. The grades also need the model, as aecmos.onnx
in FOLDER, and a python3 on the PATH that has ONNX Runtime.
"""

import argparse
import json
import sys
from pathlib import Path
from statistics import mean

import aecmos
from cancellers import CANCELLERS, Canceller, cancel
from intelligibility import DEBIAN_VOICES, intelligibility, read_voice
from layout import MODEL, Call, Scenario, Sound, read_calls
from public_calls import REPOSITORIES, lay_out

Figures = dict[str, dict[str, float]]  # By column, and then by call.

# Each column of grades: its calls, its grade, and whether the worst call's is shown too.
GRADES = {
    "Far end: no echo": (Scenario.FAR, "no_echo", True),
    "Double talk: no echo": (Scenario.BOTH, "no_echo", True),
    "Double talk: voice": (Scenario.BOTH, "voice", True),
    "Near end: voice": (Scenario.NEAR, "voice", False),
}
INTELLIGIBILITY = "Intelligibility"


def graded(canceller: Canceller, calls: list[Call], python: str, model: Path) -> Figures:
    features = [aecmos.features(call, cancel(canceller, call.played, call.microphone)) for call in calls]
    grades = aecmos.grade(python, model, features)
    return {
        column: {call.name: getattr(both, grade) for call, both in zip(calls, grades) if call.scenario == scenario}
        for column, (scenario, grade, _) in GRADES.items()
    }


def understood(canceller: Canceller, calls: list[Call], voices: list[Sound]) -> Figures:
    """The voices take turns."""
    figures = {}
    for call in (call for call in calls if call.scenario == Scenario.FAR):
        figures[call.name] = intelligibility(canceller, call, voices)
        voices = voices[1:] + voices[:1]
    return {INTELLIGIBILITY: figures}


def cell(figures: Figures, column: str) -> str:
    if not (values := figures.get(column, {}).values()):
        return "–"
    if column == INTELLIGIBILITY:
        return f"{mean(values):.0f}"
    return f"{mean(values):.2f}" + (f" ({min(values):.2f})" if GRADES[column][2] else "")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="score-calls.sh",
        description=__doc__,
        epilog="The repositories:\n" + "\n".join(f"  https://github.com/{name}" for name in REPOSITORIES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("--clones", type=Path, help="first fill FOLDER from this folder of git clones, bare or not")
    add("--row", action="append", choices=CANCELLERS, help="only this one; it may be repeated")
    add("--voice", action="append", type=Path, help="a recording to add in place of Debian's; it may be repeated")
    add("--json", action="store_true", help="print each call's figures, in place of the table")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    if options.clones:
        lay_out(options.clones, options.folder)
    calls = read_calls(options.folder)
    voices = [read_voice(Path(path)) for path in options.voice or DEBIAN_VOICES]
    python, model = aecmos.find_runtime(), options.folder / MODEL
    if not python:
        print("No grades: ONNX Runtime is missing. Debian 13 and conda-forge have it.", file=sys.stderr)
    if not model.exists():
        print(f"No grades: the model {model} is missing. --clones lays it out.", file=sys.stderr)

    columns, results = [*GRADES, INTELLIGIBILITY], {}
    if not options.json:
        print(f"| | {' | '.join(columns)} |\n| --- |{' ---: |' * len(columns)}", flush=True)
    for row in options.row or CANCELLERS:
        figures = graded(CANCELLERS[row], calls, python, model) if python and model.exists() else {}
        results[row] = figures | understood(CANCELLERS[row], calls, voices)
        if not options.json:
            print(f"| {CANCELLERS[row].label} | {' | '.join(cell(results[row], c) for c in columns)} |", flush=True)
    if options.json:
        print(json.dumps(results, indent=1))


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"score-calls.sh: {error}")
