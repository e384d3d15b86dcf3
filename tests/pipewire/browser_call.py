"""A call from headless Chromium, with its own echo cancellation off, on a private desktop.

usage: browser_call.py PROGRAM
"""

import http.server
import os
import queue
import shutil
import sys
import threading

import numpy as np

from desktop import PLAYBACK, Desktop, Recording
from sound import RATE, Sound, far_talker, kept_db, level_db, near_talker, write_wav

# It plays the far end, and sends back each second that it records.
PAGE = """<script type="module">
const audio = {echoCancellation: false, noiseSuppression: false, autoGainControl: false, channelCount: 1};
const microphone = await navigator.mediaDevices.getUserMedia({audio});
const context = new AudioContext({sampleRate: 48000, latencyHint: "playback"});
const tap = context.createScriptProcessor(16384, 1, 1);
let sent = Promise.resolve();
tap.onaudioprocess = event => {
  const body = event.inputBuffer.getChannelData(0).slice();
  sent = sent.then(() => fetch("/", {method: "POST", body}));
};
context.createMediaStreamSource(microphone).connect(tap).connect(context.destination);
new Audio("far.wav").play();
</script>"""

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    " --disable-component-update --use-fake-ui-for-media-stream --autoplay-policy=no-user-gesture-required"
)

pieces: queue.Queue[bytes] = queue.Queue()


class Site(http.server.SimpleHTTPRequestHandler):
    def do_POST(self) -> None:
        pieces.put(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(204)
        self.end_headers()

    def log_message(self, format: str, *arguments: object) -> None:
        pass


def recorded(seconds: float) -> Sound:
    samples = b""
    while len(samples) < 4 * RATE * seconds:
        samples += pieces.get(timeout=60)
    return np.frombuffer(samples, np.float32).astype(float)[:, None]


def call(desktop: Desktop, browser: str) -> bool:
    desktop.start_servers()
    desktop.plug("speakers")
    desktop.plug("microphone")
    desktop.start(os.path.abspath(sys.argv[1]), "--all-programs")
    desktop.await_link(PLAYBACK, "speakers")
    desktop.build_room()
    heard = Recording(desktop, "0")
    desktop.link("microphone:capture_MONO", f"{heard.name}:input_MONO")

    (desktop.folder / "index.html").write_text(PAGE)
    write_wav(desktop.folder / "far.wav", far_talker(60))
    site = http.server.ThreadingHTTPServer(("127.0.0.1", 0), lambda *each: Site(*each, directory=str(desktop.folder)))
    threading.Thread(target=site.serve_forever, daemon=True).start()
    flags = FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0)  # As root it starts only so.
    desktop.start(browser, *flags, f"--user-data-dir={desktop.folder}/browser", f"http://127.0.0.1:{site.server_port}")

    recorded(12)
    left = recorded(10)
    removed = level_db(heard.last(10)) - level_db(left)
    desktop.speak(np.pad(near_talker(), ((RATE, 0), (0, 0))))
    voice = kept_db(near_talker(), recorded(6))
    print(f"Echo removed: {removed:.0f} dB. Near voice over its error while both talk: {voice:.0f} dB.")
    return removed >= 30 and voice >= 15


def main() -> None:
    browser = shutil.which("chromium") or sys.exit("browser_call.py: chromium is not installed")
    desktop = Desktop()
    try:
        sys.exit(0 if call(desktop, browser) else 1)
    finally:
        desktop.close()


if __name__ == "__main__":
    main()
