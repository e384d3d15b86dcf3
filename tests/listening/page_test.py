"""Takes a listening test in Chromium. The first argument is stereodecorr-eval's path; others choose tests by name."""

import csv
import http.server
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import wave
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

import numpy as np
import tap
from browser import Browser, Sound, wait_for
from selenium.webdriver import Keys

PROGRAM = os.path.abspath(sys.argv[1])
RATE = 48000
FRAMES = 2 * RATE
LOOP = 24000  # The shortest.
EARS = (Path(__file__).parent / "ears.js").read_text()
METHOD = "P2:tilt=0.5,noise-gain=1"
CONDITIONS = ["anchor-3500", "anchor-7000", "call", "reference", METHOD]


def run(folder: Path, *words: str) -> str:
    done = subprocess.run([PROGRAM, *words], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done
    return done.stdout


@dataclass
class Bench:
    folder: Path
    browser: Browser

    def write_test(self, recordings: dict[str, Sound]) -> str:
        for name, sound in recordings.items():
            with wave.open(str(self.folder / name), "wb") as file:
                file.setparams((2, 2, RATE, 0, "NONE", ""))
                file.writeframes((sound * 32767).astype("<i2").tobytes())
        run(self.folder, "--listening-test", "test", "--stereo", "-m", METHOD, *recordings)
        return (self.folder / "test/index.html").as_uri()


@contextmanager
def new_bench() -> Iterator[Bench]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        browser = Browser(Path(name))
        try:
            yield Bench(Path(name), browser)
        finally:
            browser.driver.quit()


def noise(seed: int) -> Sound:
    """Panned a little, so that swapped or summed channels would show."""
    return np.outer(np.random.default_rng(seed).normal(0, 0.05, FRAMES), [1, 0.8])


def settled(browser: Browser) -> Sound:
    """What plays once a switch is over."""
    return browser.hear(4096)[-1024:]


def introduce(browser: Browser, name: str = "Ann") -> None:
    browser.type(Keys.TAB + name + Keys.TAB + Keys.DOWN + Keys.ENTER)
    assert browser.title() == "Check your sound"


def check_channels(browser: Browser, wiring: Callable[[Sound], Sound] = lambda sound: sound) -> None:
    for number in range(5):
        browser.click(str(number + 1))
        left, right = np.abs(wiring(settled(browser))).sum(0)
        browser.click("Middle" if left == right else "Left" if left > right else "Right", number)
    browser.click("Next")


def begin(bench: Bench, url: str, name: str = "Ann") -> None:
    bench.browser.before_each_page(EARS)
    bench.browser.open(url)
    introduce(bench.browser, name)
    check_channels(bench.browser)
    assert bench.browser.title() == "Training"


def loop_the_end(browser: Browser) -> None:
    """A call has found its echo by then."""
    browser.click("Loop a part")
    browser.type(Keys.TAB + Keys.END)


def likeness(heard: Sound, whole: Sound) -> tuple[float, int]:
    """The highest normalised correlation of both channels with a part of `whole`, and where that begins."""
    size = len(whole)
    products = np.fft.irfft((np.fft.rfft(whole, size, 0) * np.fft.rfft(heard, size, 0).conj()).sum(1), size)
    place = int(np.argmax(products[: size - len(heard)]))
    return products[place] / np.linalg.norm(heard) / np.linalg.norm(whole[place : place + len(heard)]), place


def low_passed(sound: Sound, hz: float) -> Sound:
    passed = np.fft.rfftfreq(len(sound), 1 / RATE)[:, None] < hz + 250
    return np.fft.irfft(np.fft.rfft(sound, axis=0) * passed, len(sound), 0)


def known_sounds(bench: Bench, recordings: dict[str, Sound]) -> dict[tuple[str, str], Sound]:
    """Each condition but the call, from other sources than the test's folder."""
    run(bench.folder, "--no-echo", "--stereo", "-m", METHOD, "--write-audio", "audio", *recordings)
    known = {}
    for (name, sound), folder in zip(recordings.items(), sorted((bench.folder / "audio").iterdir())):
        floats = next(folder.glob("P2*")).read_bytes()[-8 * FRAMES :]
        known[name, METHOD] = np.frombuffer(floats, "<f4").reshape(-1, 2).astype(float)
        known[name, "reference"] = sound
        known |= {(name, f"anchor-{hz}"): low_passed(sound, hz) for hz in (3500, 7000)}
    return {key: sound[-LOOP:] for key, sound in known.items()}


def identify(browser: Browser, key: str, known: dict[tuple[str, str], Sound]) -> tuple[str, str]:
    """The recording and the condition that this key plays."""
    browser.type(key)
    heard = settled(browser)
    best, (recording, condition) = max((likeness(heard, sound)[0], name) for name, sound in known.items())
    assert best > 0.5, best
    return recording, condition if best > (0.98 if "anchor" in condition else 0.9999) else "call"


def each_button_plays_what_the_saved_file_says(bench: Bench) -> None:
    browser = bench.browser
    recordings = {"first.wav": noise(1), "2nd.wav": noise(2)}
    url = bench.write_test(recordings)
    known = known_sounds(bench, recordings)
    name = '=1+1;"<b>Zoë'
    begin(bench, url, name)
    expected = set()
    shown = "".join(path.name for path in (bench.folder / "test").rglob("*"))
    for trial in range(3):
        assert browser.title() == (f"Rating {trial} of 2" if trial else "Training")
        loop_the_end(browser)
        assert identify(browser, "r", known)[1] == "reference"
        for button in "12345":
            recording, condition = identify(browser, button, known)
            lower = {"reference": 0, "call": 1, METHOD: 2, "anchor-7000": 3, "anchor-3500": 4}[condition]
            browser.type(Keys.END + Keys.PAGE_DOWN * lower + Keys.LEFT * lower * trial)
            if trial:
                expected.add((recording, condition, str(100 - lower * (10 + trial)), "", str(trial), button))
        shown += browser.driver.page_source + browser.value("JSON.stringify(localStorage)")
        browser.click("Next")

    for trial in range(3, 19):
        assert browser.title() == f"Comparison {trial - 2} of 16"
        loop_the_end(browser)
        a, b, x = (identify(browser, key, known) for key in "abx")
        assert a != b and x in (a, b) and "reference" in (a[1], b[1])
        button, (recording, condition) = ("B", b) if a[1] == "reference" else ("A", a)
        right = condition == METHOD
        expected.add((recording, condition, "", str(int(right)), str(trial), button))
        browser.type(Keys.TAB * 2 + (Keys.SPACE if (x == a) == right else Keys.DOWN) + Keys.ENTER)

    assert browser.title() == "Thank you" and name in browser.text()
    assert not any(word in shown + browser.driver.page_source for word in ("anchor", "P2", '"call"', ".wav"))
    assert len({path.stat().st_size for path in (bench.folder / "test/sounds").iterdir()}) == 1
    browser.type(Keys.TAB + Keys.ENTER)
    saved = browser.saved_file()
    rows = list(csv.DictReader(saved.read_text("utf-8-sig").splitlines()))
    assert {(row["listener"], row["playback"], row["version"]) for row in rows} == {("'" + name, "headphones", "1")}
    assert {row["recording"] for row in rows} == {"first.wav", "'2nd.wav"}
    columns = ("recording", "method", "rating", "correct", "trial", "button")
    assert sorted(tuple(row[column].lstrip("'") for column in columns) for row in rows) == sorted(expected)
    assert sorted(row["method"] for row in rows if row["trial"] == "1") == sorted(CONDITIONS)

    results = json.loads(run(bench.folder, "ratings", "--json", str(saved)))
    group = results["groups"]["headphones"]
    assert results["listeners"][0]["name"] == name and not results["notices"]
    assert group["methods"][METHOD]["mean"] == 77
    assert {method: each["p"] for method, each in group["forced_choices"].items()} == {METHOD: 1 / 256, "call": 1}
    assert not browser.driver.get_log("browser")


def switching_keeps_the_place_loops_and_does_not_click(bench: Bench) -> None:
    browser = bench.browser
    # A rising tone tells the place, and its smooth slope would show any click.
    seconds = np.arange(FRAMES)[:, None] / RATE
    sweep = 0.1 * np.cos(2 * np.pi * (100 + 100 * seconds) * seconds) * np.ones(2)
    url = bench.write_test({"sweep.wav": sweep})
    begin(bench, url)
    browser.hear(4096)
    pieces = []
    for keys in ["r", "1", "2345r", "3r", "s", "r"] + ["1r"] * 4:
        browser.type(keys)
        pieces.append(browser.hear(15360))
    heard = np.concatenate(pieces)
    assert np.abs(np.diff(heard, 2, 0)).max() < 0.02 * np.abs(heard).max()
    assert not pieces[4][-8192:].any()

    places = [likeness(piece[-4096:], np.concatenate([sweep, sweep]))[1] % FRAMES for piece in pieces[5:]]
    assert all(step % FRAMES == 15360 for step in np.diff(places)) and min(np.diff(places)) < 0, places
    assert abs(places[0] - likeness(pieces[3][-4096:], sweep)[1] - 15360) < 512, places  # A stop is a pause.


def swapped_or_summed_channels_stop_the_test(bench: Bench) -> None:
    browser = bench.browser
    browser.before_each_page(EARS)
    browser.open(bench.write_test({"a.wav": noise(1)}))
    browser.click("Start")
    assert "Please give a name" in browser.text()
    browser.open(browser.driver.current_url)
    introduce(browser)
    check_channels(browser, lambda sound: sound[:, ::-1])
    assert "Left and right are swapped" in browser.text()
    check_channels(browser, lambda sound: sound + sound[:, ::-1])
    assert "Your sound is not stereo" in browser.text()
    check_channels(browser)
    assert browser.title() == "Training"


def a_reload_keeps_the_answers_and_a_new_listener_gets_a_new_order(bench: Bench) -> None:
    browser = bench.browser
    url = bench.write_test({"a.wav": noise(1)})
    begin(bench, url)
    browser.type("1" + Keys.HOME + "3" + Keys.RIGHT)
    stored = "JSON.parse(Object.values(localStorage)[0]).steps"
    steps = browser.value(stored)
    browser.open(url)
    assert browser.title() == "Training" and browser.value(stored) == steps
    assert browser.value("[...document.querySelectorAll('.row output')].map(each => each.value).join()") == "0,–,51,–,–"
    browser.click("Next")
    assert "Please rate 2, 4, 5." in browser.text()
    browser.type("".join(button + Keys.LEFT for button in "245"))
    assert browser.value("document.querySelectorAll('.row input:enabled').length") == 1
    browser.click("Next")
    assert "give 100 to at least one" in browser.text()

    browser.click("Begin again, or with another listener")
    browser.driver.switch_to.alert.accept()
    assert browser.title() == "Listening test"
    assert [step.get("sounds") for step in browser.value(stored)] != [step.get("sounds") for step in steps]


def it_fits_a_phone_and_plays_from_a_static_host(bench: Bench) -> None:
    browser = bench.browser
    browser.command("Emulation.setDeviceMetricsOverride", width=320, height=640, deviceScaleFactor=2, mobile=True)
    browser.command("Emulation.setTouchEmulationEnabled", enabled=True)
    bench.write_test({"a.wav": noise(1)})
    site = http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), lambda *each: http.server.SimpleHTTPRequestHandler(*each, directory=str(bench.folder))
    )
    threading.Thread(target=site.serve_forever, daemon=True).start()
    begin(bench, f"http://127.0.0.1:{site.server_port}/test/")
    assert browser.value("document.documentElement.scrollWidth") == 320
    browser.click("1")
    # A tap rates, and a swipe that begins on the slider only scrolls.
    for along, path in ((0.5, [0]), (0.1, [0, 20, 40, 60, 80])):
        slider = "document.querySelector('input:enabled')"
        browser.value(f"{slider}.scrollIntoView({{block: 'center'}})")
        box = browser.value(f"{slider}.getBoundingClientRect().toJSON()")
        browser.touch([(box["x"] + along * box["width"], box["y"] + box["height"] / 2 + down) for down in path])
        wait_for(lambda: browser.value("document.querySelector('.row output').value") == "50")

    # In a new tab the page has the browser's own clock.
    url = browser.driver.current_url
    browser.driver.switch_to.new_window()
    browser.before_each_page(
        """const connect = AudioNode.prototype.connect;
        AudioNode.prototype.connect = function(next) {
          if (next === this.context.destination) connect.call(this, window.ear = new AnalyserNode(this.context));
          return connect.call(this, next);
        };"""
    )
    browser.open(url)
    browser.click("Reference")
    wait_for(lambda: browser.value("(s => (ear.getFloatTimeDomainData(s), s[0] != 0))(new Float32Array(32))"))
    browser.type("1" + Keys.END)
    browser.driver.switch_to.window(browser.driver.window_handles[0])
    wait_for(lambda: "another window" in browser.title())
    site.shutdown()


def the_listener_is_told_of_missing_sounds_and_storage(bench: Bench) -> None:
    browser = bench.browser
    browser.before_each_page(EARS + "Storage.prototype.setItem = () => { throw new Error(); };")
    browser.open(bench.write_test({"a.wav": noise(1)}))
    assert "Do not reload" in browser.text()
    shutil.move(bench.folder / "test/sounds", bench.folder / "aside")
    introduce(browser)
    check_channels(browser)
    assert browser.title() == "The sounds could not be loaded" and "is missing or damaged" in browser.text()
    shutil.move(bench.folder / "aside", bench.folder / "test/sounds")
    browser.click("Try again")
    assert browser.title() == "Training"


TESTS = [
    each_button_plays_what_the_saved_file_says,
    switching_keeps_the_place_loops_and_does_not_click,
    swapped_or_summed_channels_stop_the_test,
    a_reload_keeps_the_answers_and_a_new_listener_gets_a_new_order,
    it_fits_a_phone_and_plays_from_a_static_host,
    the_listener_is_told_of_missing_sounds_and_storage,
]

if __name__ == "__main__":
    tap.run(TESTS, new_bench, sys.argv[2:])
