"""A listener at a headless Chromium, which has no sound device and no network but loopback."""

import base64
import os
import shutil
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

Sound = NDArray[np.float64]  # Frames by channels.

FLAGS = [
    "--headless", "--disable-gpu", "--disable-audio-output", "--disable-dev-shm-usage", "--disable-quic",
    "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
    "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]  # fmt: skip


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Browser:
    def __init__(self, folder: Path) -> None:
        self.downloads = folder / "downloads"
        options = webdriver.ChromeOptions()
        # As root it starts only without its sandbox.
        for flag in FLAGS + [f"--user-data-dir={folder}/profile"] + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        driver = shutil.which("chromedriver")
        assert driver, "chromedriver is not on the PATH"
        self.driver = webdriver.Chrome(service=Service(driver), options=options)
        self.command("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(self.downloads))

    def command(self, name: str, **parameters: object) -> None:
        self.driver.execute_cdp_cmd(name, parameters)

    def before_each_page(self, script: str) -> None:
        self.command("Page.addScriptToEvaluateOnNewDocument", source=script)

    def open(self, url: str) -> None:
        self.driver.get(url)
        self.title()

    def value(self, expression: str) -> Any:
        return self.driver.execute_script(f"return {expression}")

    def title(self) -> str:
        """Waits until a screen is shown."""
        wait_for(lambda: self.value("document.querySelector('h1').textContent") != "Loading…")
        return str(self.value("document.querySelector('h1').textContent"))

    def text(self) -> str:
        return str(self.value("document.body.innerText"))

    def click(self, label: str, nth: int = 0) -> None:
        path = f"//*[self::button or self::label or self::summary][.='{label}']"
        self.driver.find_elements("xpath", path)[nth].click()

    def type(self, keys: str) -> None:
        webdriver.ActionChains(self.driver, duration=0).send_keys(keys).perform()

    def touch(self, path: list[tuple[float, float]]) -> None:
        for index, (x, y) in enumerate(path):
            kind = "touchMove" if index else "touchStart"
            self.command("Input.dispatchTouchEvent", type=kind, touchPoints=[{"x": x, "y": y}])
        self.command("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])

    def hear(self, frames: int) -> Sound:
        """What sounds in the next frames. It needs ears.js."""
        channels = self.driver.execute_async_script("hear(arguments[0]).then(arguments[1])", frames)
        return np.stack([np.frombuffer(base64.b64decode(each), np.float32) for each in channels], 1).astype(float)

    def saved_file(self) -> Path:
        wait_for(lambda: list(self.downloads.glob("*.csv")))
        return next(self.downloads.glob("*.csv"))
