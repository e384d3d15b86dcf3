"""A PipeWire, a WirePlumber and a pipewire-pulse of a test's own, on private sockets, with no hardware."""

import contextlib
import ctypes
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np

from sound import RATE, Sound, room_response, write_wav

PATIENCE = 30  # Seconds, which only a hang outlasts.
SINK, SOURCE = "stereodecorr_sink", "stereodecorr_source"
PLAYBACK, CAPTURE = "stereodecorr_playback", "stereodecorr_capture"

Process = subprocess.Popen[bytes]

# WirePlumber would look for devices. Version 0.4 reads the Lua files, in place of its own, and 0.5 the other.
HARDWARE = ("hardware.audio hardware.bluetooth hardware.video-capture support.dbus support.logind"
            " support.reserve-device support.portal-permissionstore script.client.access-portal")
SESSION_FILES = {
    "wireplumber.conf.d/no-hardware.conf":
    "wireplumber.profiles = { main = { %s } }" % " ".join(f"{name} = disabled" for name in HARDWARE.split()),
    "main.lua.d/90-enable-all.lua": 'load_module("metadata") device_defaults.enable() stream_defaults.enable()'
    ' load_script("suspend-node.lua")',
    "bluetooth.lua.d/90-enable-all.lua": "",
}

# Whatever a version makes of those, it finds no plugin but these, and so none that opens a device.
PLUGINS = "aec audioconvert audiomixer control filter-graph support videoconvert".split()

# How the server's log tells of a cycle that a node did not finish in time.
LOST_CYCLE = re.compile(rb"too slow|xrun|missed", re.IGNORECASE)

# A PipeWire client that runs one module.
HOST = """
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }
context.modules = [
  { name = libpipewire-module-rt flags = [ ifexists nofail ] } { name = libpipewire-module-protocol-native }
  { name = libpipewire-module-client-node } { name = libpipewire-module-adapter }
  { name = libpipewire-module-%s args = { %s } }
]
"""

ROOM = """
filter.graph = {
  nodes = [
    { type = builtin label = convolver name = left config = { filename = "%(file)s" channel = 0 } }
    { type = builtin label = convolver name = right config = { filename = "%(file)s" channel = 1 } }
    { type = builtin label = mixer name = air }
  ]
  links = [ { output = "left:Out" input = "air:In 1" } { output = "right:Out" input = "air:In 2" } ]
  inputs = [ "left:In" "right:In" ] outputs = [ "air:Out" ]
}
capture.props = { node.name = %(name)s_in node.autoconnect = false audio.position = [ FL FR ] audio.rate = 48000 }
playback.props = { node.name = %(name)s_out node.autoconnect = false audio.position = [ MONO ] audio.rate = 48000 }
"""


def eventually(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain until {what}")
        time.sleep(0.05)


def shared_memory(process: Process) -> set[int]:
    """The inodes of the blocks that it has open."""
    inodes = set()
    for descriptor in Path(f"/proc/{process.pid}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            if "memfd" in os.readlink(descriptor):
                inodes.add(descriptor.stat().st_ino)
    return inodes


def end_with_parent() -> None:
    ctypes.CDLL(None).prctl(1, signal.SIGKILL)


def refuse_real_devices(objects: list[Any]) -> None:
    for each in objects:
        properties = (each.get("info") or {}).get("props") or {}
        has_api = "device.api" in properties and not properties.get("mock")
        if has_api or str(properties.get("factory.name")).startswith("api."):
            name = properties.get("node.name", properties.get("device.name"))
            sys.exit(f"Bail out! The private desktop has a real device, {name}.")


def stream_properties(name: str, more: dict[str, object]) -> str:
    """The session manager remembers a stream by its role, so each has its own."""
    return json.dumps({"node.name": name, "media.role": name} | {key.replace("_", "."): more[key] for key in more})


class Desktop:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="stereodecorr-"))
        self.processes: list[Process] = []
        self.servers: list[Process] = []
        self.files = 0
        self.environment = {key: value for key, value in os.environ.items() if key == "PATH" or "SAN_" in key}
        for key in "HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME":
            self.environment[key] = str(self.folder)
        for bus in "SESSION", "SYSTEM":
            self.environment[f"DBUS_{bus}_BUS_ADDRESS"] = "disabled:"
        self.environment["PULSE_SERVER"] = f"unix:{self.folder}/pulse/native"
        for name, text in SESSION_FILES.items():
            (path := self.folder / "wireplumber" / name).parent.mkdir(parents=True)
            path.write_text(text)
        plugins = subprocess.check_output(["pkg-config", "--variable=plugindir", "libspa-0.2"], text=True).strip()
        (allowed := self.folder / "plugins").mkdir()
        for name in PLUGINS:
            (allowed / name).symlink_to(Path(plugins, name))
        self.environment["SPA_PLUGIN_DIR"] = str(allowed)

    def close(self) -> None:
        self.stop(*reversed(self.processes))
        shutil.rmtree(self.folder)

    def start(self, *command: object, **options: Any) -> Process:
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
        words = [str(word) for word in command]
        self.processes.append(subprocess.Popen(words, env=self.environment, preexec_fn=end_with_parent, **options))
        return self.processes[-1]

    def stop(self, *processes: Process) -> None:
        for process in processes:
            process.kill()
            process.communicate()
            self.processes.remove(process)

    def run(self, *command: object) -> subprocess.CompletedProcess[str]:
        words = [str(word) for word in command]
        return subprocess.run(words, env=self.environment, capture_output=True, text=True, timeout=PATIENCE)

    def start_servers(self) -> None:
        with (self.folder / "server.log").open("ab") as log:
            self.servers = [self.start("env", "PIPEWIRE_DEBUG=3", "pipewire", stderr=log)]
        eventually(lambda: self.run("pw-cli", "info", 0).returncode == 0, "PipeWire runs")
        self.servers += [self.start("wireplumber"), self.start("pipewire-pulse")]
        eventually(lambda: '"default"' in self.run("pw-dump").stdout, "WirePlumber runs")
        # It would add a sink of its own while there is none.
        eventually(lambda: self.run("pactl", "unload-module", "module-always-sink").returncode == 0, "it is unloaded")
        # At a short quantum, a busy machine loses cycles with no filter at all.
        self.set_clock("force-quantum", 1024)
        self.nodes()

    def lost_cycles(self) -> int:
        """How often the server has reported some. It keeps quiet for 2 s after each report."""
        return len(LOST_CYCLE.findall((self.folder / "server.log").read_bytes()))

    def set_clock(self, key: str, value: int) -> None:
        self.run("pw-metadata", "-n", "settings", 0, f"clock.{key}", value)

    def objects(self, kind: str) -> list[Any]:
        text = self.run("pw-dump").stdout
        found = json.JSONDecoder().raw_decode(text)[0] if text else []
        refuse_real_devices(found)
        return [each for each in found if each.get("type") == f"PipeWire:Interface:{kind}"]

    def nodes(self) -> dict[str, Any]:
        return {node["info"]["props"].get("node.name"): node for node in self.objects("Node") if node.get("info")}

    def await_node(self, name: str) -> Any:
        nodes: dict[str, Any] = {}
        eventually(lambda: nodes.update(self.nodes()) or name in nodes, f"{name} is there")
        return nodes[name]

    def peers(self, name: str) -> set[str]:
        names = {node["id"]: other for other, node in self.nodes().items()}
        ends = "input-node-id", "output-node-id"
        links = [{names.get(link["info"][end], "") for end in ends} for link in self.objects("Link")]
        return {other for link in links if name in link for other in link - {name}}

    def await_link(self, name: str, peer: str) -> None:
        eventually(lambda: self.peers(name) == {peer}, f"{name} is linked to {peer}")

    def default(self, key: str) -> str:
        """For example "audio.sink" or "configured.audio.source"."""
        return next((str(entry["value"]["name"]) for entry in self.metadata() if entry["key"] == f"default.{key}"), "")

    def metadata(self) -> list[Any]:
        return [entry for each in self.objects("Metadata") for entry in each.get("metadata", [])]

    def await_defaults(self, sink: str, source: str) -> None:
        eventually(lambda: (self.default("audio.sink"), self.default("audio.source")) == (sink, source),
                   f"{sink} and {source} are the defaults")

    def send(self, stream: str, device: str) -> None:
        """As a mixer's window does."""
        serial = self.await_node(device)["info"]["props"]["object.serial"]
        self.run("pw-metadata", self.await_node(stream)["id"], "target.object", serial, "Spa:Id")

    def is_muted(self, name: str) -> bool:
        return any(props.get("mute") for props in self.await_node(name)["info"]["params"]["Props"])

    def switches(self) -> dict[str, object]:
        """As the program's source shows them."""
        lists = [props.get("params", []) for props in self.await_node(SOURCE)["info"]["params"]["Props"]]
        return {name: value for each in lists for name, value in zip(each[::2], each[1::2])}

    def set_switches(self, text: str) -> None:
        self.run("pw-cli", "set-param", SOURCE, "Props", f"{{ params = [ {text} ] }}")

    def choose_default(self, kind: str, name: str) -> None:
        self.run("pw-metadata", 0, f"default.configured.audio.{kind}", json.dumps({"name": name}), "Spa:String:JSON")
        eventually(lambda: self.default(f"audio.{kind}") == name, f"{name} is the default")

    def plug(self, name: str, channels: str = "", properties: str = "") -> None:
        """Speakers, unless the name says "microphone". As on real desktops, a microphone outranks a monitor.

        WirePlumber 0.4.13 may crash if a device goes while it waits to suspend it, so none is suspended."""
        kind, usual, priority = ("Source/Virtual", "MONO", 2000) if "microphone" in name else ("Sink", "FL FR", 1000)
        self.run("pw-cli", "create-node", "adapter",
                 f"{{ factory.name=support.null-audio-sink node.name={name} media.class=Audio/{kind} object.linger=true"
                 f' node.description="The {name}" audio.position=[ {channels or usual} ] monitor.channel-volumes=true'
                 f" priority.session={priority} session.suspend-timeout-seconds=0 {properties} }}")
        self.await_node(name)

    def unplug(self, name: str) -> None:
        self.run("pw-cli", "destroy", self.await_node(name)["id"])
        eventually(lambda: name not in self.nodes(), f"{name} is gone")

    def link(self, output: str, port: str) -> None:
        def linked() -> bool:
            result = self.run("pw-link", output, port)
            return result.returncode == 0 or "exists" in result.stderr

        eventually(linked, f"{output} is linked")

    def new_file(self, suffix: str) -> Path:
        self.files += 1
        return self.folder / f"{self.files}{suffix}"

    def load_module(self, name: str, arguments: str) -> Process:
        (path := self.new_file(".conf")).write_text(HOST % (name, arguments))
        return self.start("pipewire", "-c", path)

    def build_room(self, speakers: str = "speakers", seed: int = 1, channels: str = "FL FR",
                   microphone: str = "microphone") -> Process:
        """What the speakers play reaches the microphone 20 ms later, with some noise."""
        write_wav(path := self.new_file(".wav"), room_response(seed))
        name = f"room{self.files}"
        room = self.load_module("filter-chain", ROOM % {"file": path, "name": name})
        for channel, side in zip(channels.split(), ("FL", "FR")):
            self.link(f"{speakers}:monitor_{channel}", f"{name}_in:input_{side}")
        self.link(f"{name}_out:output_MONO", f"{microphone}:input_MONO")
        self.speak(np.random.default_rng(0).standard_normal((200 * RATE, 1)) * 1e-4, microphone)
        return room

    def play(self, sound: Sound, target: str = SINK, name: str = "player", *options: str, **more: object) -> Process:
        """The target "auto" is the default. `more` are properties, with underscores for dots."""
        self.nodes()  # It may have got a real device.
        write_wav(path := self.new_file(".wav"), sound)
        return self.start("pw-play", f"--target={target}", "-P", stream_properties(name, more), *options, path)

    def speak(self, sound: Sound, microphone: str = "microphone", channel: str = "MONO") -> Process:
        name = f"talker{self.files}"
        player = self.play(sound, "0", name)
        self.link(f"{name}:output_MONO", f"{microphone}:input_{channel}")
        return player


class Recording:
    """By a native program, unless a command is given that writes raw floats."""

    def __init__(self, desktop: Desktop, target: str = SOURCE, channels: int = 1, command: str = "", flags: str = ""):
        """With several channels, it records a sink's monitor."""
        desktop.nodes()  # It may have got a real device.
        self.desktop, self.channels, self.path = desktop, channels, desktop.new_file(".raw")
        self.name = f"recorder{desktop.files}"
        properties = stream_properties(self.name, {"stream_capture_sink": channels > 1})
        native = ["pw-record", f"--target={target}", "-P", properties, "--format=f32", f"--channels={channels}", "-"]
        native += flags.split() + ["--raw"] * ("--raw" in desktop.run("pw-record", "--help").stdout)
        with self.path.open("wb") as file:
            self.process = desktop.start(*(command.split() or native), stdout=file)

    def seconds(self) -> float:
        return self.path.stat().st_size / (4 * self.channels * RATE)

    def last(self, seconds: float) -> Sound:
        samples = np.fromfile(self.path, np.float32)
        frames = samples[: len(samples) // self.channels * self.channels].reshape(-1, self.channels)
        return frames[-int(seconds * RATE) :].astype(float)

    def next(self, seconds: float) -> Sound:
        end = self.seconds() + seconds
        eventually(lambda: self.seconds() >= end, "the recording goes on")
        return self.last(seconds)

    def stop(self) -> None:
        self.desktop.stop(self.process)
