"""The rows of the table: GStreamer elements that take the echo out of a call. All get 16-bit samples."""

from dataclasses import dataclass

import gi
import numpy as np

from layout import RATE, Sound

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

BUFFER_FRAMES = RATE // 100


@dataclass(frozen=True)
class Canceller:
    label: str
    elements: str
    probe: str = "stereoechoprobe"


CANCELLERS = {
    "default": Canceller("`stereoechocancel`", "stereoechocancel"),
    "16k": Canceller(
        "with the microphone at 16 kHz",
        f"audioresample ! audio/x-raw,rate=16000 ! stereoechocancel ! audioresample ! audio/x-raw,rate={RATE}",
    ),
    "expect": Canceller("`expect-echo=true`", "stereoechocancel expect-echo=true"),
    "noise": Canceller("`noise-suppression=true`", "stereoechocancel noise-suppression=true"),
    "both": Canceller("with both", "stereoechocancel expect-echo=true noise-suppression=true"),
    "linear": Canceller("`suppression=0`", "stereoechocancel suppression=0"),
    "webrtcdsp": Canceller(
        "`webrtcdsp`, without noise suppression or gain control",
        "webrtcdsp probe=probe noise-suppression=false gain-control=false",
        "webrtcechoprobe",
    ),
}


class Branch:
    """Hands a sound to an element, in the caller's thread."""

    def __init__(self, element: Gst.Element, sound: Sound) -> None:
        self.pad = element.get_static_pad("sink")
        self.samples = np.round(sound * 32768).clip(-32768, 32767).astype("<i2")
        caps = f"audio/x-raw,format=S16LE,layout=interleaved,rate={RATE},channels={sound.shape[1]}"
        segment = Gst.Segment()
        segment.init(Gst.Format.TIME)
        self.pad.send_event(Gst.Event.new_stream_start(element.name))
        self.pad.send_event(Gst.Event.new_caps(Gst.Caps.from_string(caps)))
        self.pad.send_event(Gst.Event.new_segment(segment))

    def push(self, number: int) -> bool:
        """A buffer, or the end in place of the one after the last."""
        first = number * BUFFER_FRAMES
        if first >= len(self.samples):
            return first >= len(self.samples) + BUFFER_FRAMES or bool(self.pad.send_event(Gst.Event.new_eos()))
        buffer = Gst.Buffer.new_wrapped(self.samples[first : first + BUFFER_FRAMES].tobytes())
        buffer.pts = first * Gst.SECOND // RATE
        return bool(self.pad.chain(buffer) == Gst.FlowReturn.OK)


def cancel(canceller: Canceller, played: Sound, microphone: Sound) -> Sound:
    """Returns as many samples as the microphone has."""
    Gst.init(None)
    try:
        pipeline = Gst.parse_launch(
            f"identity name=far ! {canceller.probe} name=probe ! fakesink sync=false async=false "
            f"identity name=near ! {canceller.elements} ! appsink name=out sync=false async=false wait-on-eos=false"
        )
    except GLib.Error as error:
        raise ValueError(f"cannot run {canceller.label}: {error.message}") from error
    # Ours waits for a far end of 100 ms ahead. webrtcdsp never waits, and wants to know the latency.
    lead = 50 if canceller.probe == Canceller.probe else 0
    pipeline.set_state(Gst.State.PLAYING)
    try:
        far = Branch(pipeline.get_by_name("far"), played)
        near = Branch(pipeline.get_by_name("near"), microphone[:, None])
        pipeline.get_by_name("probe").get_static_pad("src").send_event(Gst.Event.new_latency(0))
        for number in range(-lead, len(microphone) // BUFFER_FRAMES + 2):
            if not (far.push(number + lead) and (number < 0 or near.push(number))):
                failure = pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR)
                cause = failure.parse_error()[0].message if failure else "it refuses the sound"
                raise ValueError(f"{canceller.label} failed: {cause}")
        data = bytearray()
        while sample := pipeline.get_by_name("out").emit("try-pull-sample", 0):
            data += sample.get_buffer().extract_dup(0, sample.get_buffer().get_size())
    finally:
        pipeline.set_state(Gst.State.NULL)
    return np.pad(np.frombuffer(data, "<i2") / 32768, (0, len(microphone)))[: len(microphone)]
