// Plays one sound at a time in a loop, and keeps the place when another takes over.

/** @typedef {Int16Array} Sound Interleaved stereo samples. */

// BS.1534 asks for a raised cosine of 5 ms at each switch and at a loop's ends, and for no
// cross-fade, in which two conditions would colour each other.
const FADE_SECONDS = 0.005;
// A change is planned this far ahead, since the audio thread has passed any earlier time.
const LEAD_SECONDS = 0.05;

class Player {
  /** @param {number} rateHz */
  constructor(rateHz) {
    this.rateHz = rateHz;
    this.fadeFrames = Math.round(FADE_SECONDS * rateHz);
    this.fadeIn = Float32Array.from(
      {length: this.fadeFrames + 1}, (_, n) => 0.5 - 0.5 * Math.cos(Math.PI * n / this.fadeFrames));
    /** @type {?AudioContext} Browsers let only a press start one. */
    this.context = null;
    /** @type {?{sound: Sound, source: AudioBufferSourceNode, gain: GainNode, start: number}} */
    this.voice = null;
    // In frames: the loop, and the place in the sound at the voice's start or at its stop.
    this.from = 0;
    this.to = 0;
    this.place = 0;
    // The context's frame at which the last fade that is planned has ended.
    this.free = 0;
  }

  /**
   * Stops, and goes to the start of sounds of this length.
   * @param {number} frames
   */
  rewind(frames) {
    this.stop();
    this.from = this.place = 0;
    this.to = frames;
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  setLoop(from, to) {
    const voice = this.voice;
    this.stop();
    this.from = from;
    this.to = to;
    this.place = this.place >= from && this.place < to ? this.place : from;
    if (voice) {
      this.play(voice.sound);
    }
  }

  /** @param {Sound} sound */
  play(sound) {
    const context = this.context = this.context || new AudioContext({sampleRate: this.rateHz});
    context.resume();
    // This takes time, so it comes before the clock is read.
    const source = new AudioBufferSourceNode(context, {buffer: this.loopOf(sound), loop: true});
    const gain = new GainNode(context, {gain: 0});
    source.connect(gain).connect(context.destination);
    source.onended = () => gain.disconnect();
    this.stop();
    const start = this.fade(context, gain, this.fadeIn);
    source.start(start / this.rateHz, (this.place - this.from) / this.rateHz);
    this.voice = {sound, source, gain, start};
  }

  stop() {
    if (this.voice && this.context) {
      const {source, gain, start} = this.voice;
      this.fade(this.context, gain, this.fadeIn.slice().reverse());
      source.stop(this.free / this.rateHz);
      this.place = this.from + (this.place - this.from + this.free - start) % (this.to - this.from);
      this.voice = null;
    }
  }

  /**
   * Plans a fade after any other, and returns its first frame. Times are whole frames, since a
   * browser would interpolate between them, which dulls the treble.
   * @param {AudioContext} context
   * @param {GainNode} gain
   * @param {Float32Array} curve
   */
  fade(context, gain, curve) {
    const soonest = context.currentTime + LEAD_SECONDS + (context.baseLatency || 0);
    const first = Math.max(Math.round(soonest * this.rateHz), this.free);
    gain.gain.setValueCurveAtTime(curve, first / this.rateHz, this.fadeFrames / this.rateHz);
    this.free = first + curve.length;
    return first;
  }

  /** @param {Sound} sound */
  loopOf(sound) {
    const length = this.to - this.from;
    const buffer = new AudioBuffer({length, numberOfChannels: 2, sampleRate: this.rateHz});
    for (const channel of [0, 1]) {
      const samples = buffer.getChannelData(channel);
      for (let n = 0; n < length; ++n) {
        const gain = this.fadeIn[Math.min(n, length - 1 - n, this.fadeFrames)];
        samples[n] = gain * sound[2 * (this.from + n) + channel] / 32768;
      }
    }
    return buffer;
  }
}
