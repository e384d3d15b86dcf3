// Gives the trainer the product's own filter, features and bands, as C functions for engine.py.
// Several channels come as one plane after another.

#include <algorithm>
#include <vector>

#include "canceller/block_canceller.h"
#include "canceller/suppressor/layers.h"
#include "canceller/suppressor/weights.h"
#include "dsp/denormal_guard.h"
#include "stereodecorr.h"

namespace {

namespace echo = stereodecorr::echo;

template <typename Sample>
std::vector<Sample*> planes_of(Sample* samples, int channels, std::ptrdiff_t frames) {
  std::vector<Sample*> planes(channels);
  for (int c = 0; c < channels; ++c) {
    planes[c] = samples + c * frames;
  }
  return planes;
}

}  // namespace

// No feature depends on the network's answers, so any weights will do for the canceller here.
const echo::Weights* echo::trained_weights() {
  constexpr int kMost = std::ranges::max(layers::kSteps, {}, &layers::Step::weights).weights();
  static const std::vector<float> kFloats(kMost);
  static const std::vector<std::int16_t> kIntegers(kMost);
  static const std::vector<Weights> kZeros(layers::kSteps.size(), {"", kFloats, kIntegers});
  return kZeros.data();
}

extern "C" {

struct Grid {
  int frames;  // In a block.
  int bins;
  int bands;
  int rows;  // Of features.
  int signs;
};

void find_grid(int rate_hz, Grid* grid) {
  const echo::Blocks blocks(rate_hz);
  *grid = {blocks.frames, blocks.bins, echo::kBands, echo::Features::kRows, echo::Features::kSigns};
}

// Each bin's weight in each band.
void find_band_weights(int rate_hz, echo::Banded* weights) {
  const echo::Blocks blocks(rate_hz);
  const echo::Bands bands(blocks);
  stereodecorr::Samples bins(blocks.row);
  for (int k = 0; k < blocks.bins; ++k) {
    bins.clear();
    bins[k] = 1;
    weights[k] = bands.gather(bins);
  }
}

void decorrelate(int rate_hz, int channels, int frames, int seed, float* samples) {
  stereodecorr::Decorrelator({.rate_hz = rate_hz, .channels = channels}, {}, seed)
      .process(planes_of(samples, channels, frames), frames);
}

// Runs the filter alone on one microphone. Leaves in `heard` what the filter's output has and the
// suppressor does not see: the offset and the hum.
void cancel(int rate_hz, int loudspeakers, int tail_ms, int block_count, const float* played,
            float* heard, float* error, echo::Features* features, echo::Banded* least) {
  const stereodecorr::DenormalGuard guard;
  echo::BlockCanceller canceller({rate_hz, loudspeakers, 1, tail_ms});
  const echo::Microphone& microphone = canceller.microphone(0);
  const int frames = canceller.blocks().frames;
  const std::int64_t length = std::int64_t{block_count} * frames;
  const auto planes = planes_of(played, loudspeakers, length);
  stereodecorr::Rows samples(1, stereodecorr::whole_vectors(frames));
  stereodecorr::Rows changes(1, stereodecorr::whole_vectors(frames));
  for (int block = 0; block < block_count; ++block, heard += frames, error += frames) {
    const std::int64_t done = canceller.playback().played();
    canceller.playback().append(planes, done, std::min(canceller.frames_wanted(1), length - done));
    std::copy_n(heard, frames, samples[0]);
    canceller.process(samples, {}, changes);
    for (int n = 0; n < frames; ++n) {
      error[n] = microphone.error()[n];
      heard[n] += changes[0][n] - error[n];
    }
    features[block] = microphone.suppressor().features().latest();
    least[block] = microphone.suppressor().features().least();
  }
}

}  // extern "C"
