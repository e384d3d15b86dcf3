// Runs before the page's own script, and lets a test hear what the page plays.

(() => {
  const hooks = /** @type {Window & {hear?: (frames: number) => Promise<string[]>}} */ (window);

  // Its time passes only while the test listens, so a busy machine changes nothing.
  class SteppedContext extends OfflineAudioContext {
    /** @param {{sampleRate: number}} options */
    constructor({sampleRate}) {
      super(2, 120 * sampleRate, sampleRate);
      const output = new ChannelSplitterNode(this, {numberOfOutputs: 2});
      const ears = [0, 1].map((channel) => {
        const ear = new AnalyserNode(this, {fftSize: 32768});
        output.connect(ear, channel).connect(this.destination);
        return ear;
      });
      Object.defineProperty(this, "destination", {value: output});
      // Passes a multiple of 128 frames, and returns each channel's as floats in Base64.
      hooks.hear = async (frames) => {
        const started = this.currentTime > 0;
        const paused = this.suspend(this.currentTime + (frames - 0.5) / sampleRate);
        started ? super.resume() : this.startRendering();
        await paused;
        return ears.map((ear) => {
          const samples = new Float32Array(ear.fftSize);
          ear.getFloatTimeDomainData(samples);
          const bytes = new Uint8Array(samples.slice(-frames).buffer);
          return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
        });
      };
    }

    async resume() {}
  }

  Object.defineProperty(window, "AudioContext", {value: SteppedContext});
})();
