// The canceller's grid in time and frequency.

#ifndef STEREODECORR_CANCELLER_BLOCKS_H_
#define STEREODECORR_CANCELLER_BLOCKS_H_

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "canceller/loops.h"
#include "canceller/spectrum.h"
#include "canceller/tuning.h"
#include "dsp/fft.h"
#include "dsp/samples.h"

namespace stereodecorr::echo {

/// A power far below any sound, which keeps quotients finite.
inline constexpr float kTiny = 1e-15F;

/// Audio is processed a block at a time. A frame is a transform's worth of samples that ends with a
/// block, and is at least two blocks long.
struct Blocks {
  explicit Blocks(int stream_rate_hz)
      : rate_hz(stream_rate_hz),
        size(2 * static_cast<int>(std::bit_ceil(
                     static_cast<unsigned>(std::ceil(tuning::kShortestBlockSeconds * rate_hz))))),
        frames(std::min(size / 2, static_cast<int>(tuning::kLongestBlockSeconds * rate_hz))),
        bins(size / 2 + 1),
        row(RealFft::row_floats(size)),
        seconds(static_cast<double>(frames) / rate_hz),
        emphasis(
            static_cast<float>(std::exp(-2 * std::numbers::pi * tuning::kEmphasisHz / rate_hz))) {}

  /// The nearest number of blocks.
  int count(double duration_seconds) const {
    return static_cast<int>(std::floor(duration_seconds / seconds + 0.5));
  }
  /// How far an average with this memory moves towards each block's value. That is 1 - e^-x,
  /// by Padé's approximant, since it is asked for all the time.
  float pace(double memory_seconds) const {
    const double x = seconds / memory_seconds;
    return static_cast<float>(x / (1 + x / 2 + x * x / 12));
  }
  /// The nearest bin, or the last.
  int bin(double hz) const {
    return std::min(size / 2, static_cast<int>(std::lround(hz * size / rate_hz)));
  }

  /// For assertions: whether that is a whole spectrum, or a value for each of its bins.
  bool fits(SpectrumIn spectrum) const { return spectrum.row == row; }
  bool fits(RowIn values) const { return std::ssize(values) == row; }

  int rate_hz;
  int size;    // Of a frame.
  int frames;  // In a block.
  int bins;
  int row;  // The floats from a spectrum's real parts to its imaginary parts.
  double seconds;
  float emphasis;  // Emphasised samples are x[n] - emphasis · x[n - 1].
};

/// The transform, a table and the scratch that all stages of a stream share. Scratch holds nothing
/// from one call to the next.
struct Workspace {
  explicit Workspace(int rate_hz)
      : blocks(rate_hz),
        fft(blocks.size),
        to_sample_power(blocks.row),
        frame(blocks.size, 1),
        spectrum(blocks.row) {
    for (int k = 0; k < blocks.bins; ++k) {
      const double cosine = std::cos(2 * std::numbers::pi * k / blocks.size);
      to_sample_power[k] = static_cast<float>(
          1 / (blocks.size * (1 + square(blocks.emphasis) - 2 * blocks.emphasis * cosine)));
    }
  }

  /// Transforms `frame`.
  void forward(SpectrumOut out) {
    assert(blocks.fits(out));
    fft.forward(frame.data(), out.values);
  }

  /// The spectrum of a frame that is silent but for its last block.
  void transform_block(const float* block, SpectrumOut out) {
    const int before = blocks.size - blocks.frames;
    std::fill_n(frame.data(), before, 0.0F);
    std::copy_n(block, blocks.frames, &frame[before]);
    forward(out);
  }

  /// Leaves a spectrum's frame in `frame`.
  void inverse(SpectrumIn in) {
    assert(blocks.fits(in));
    fft.inverse(in.values, frame.data());
  }

  /// The same, and returns its last block.
  const float* last_block(SpectrumIn in) {
    inverse(in);
    return &frame[blocks.size - blocks.frames];
  }

  Blocks blocks;
  RealFft fft;
  Samples to_sample_power;  // For each bin, from the power of an emphasised frame.
  Samples frame;
  Spectrum spectrum;
};

/// A signal's DC offset, from the means of its blocks. Means that wander about as far as they lie
/// from 0 are bass, which is echo like any other, and give no offset.
class Offset {
 public:
  explicit Offset(const Blocks& blocks) : last_pace_(blocks.pace(tuning::kOffsetSeconds)) {}

  float value() const { return mean_ * ramp(square(mean_) / (variance_ + kTiny), 2, 8); }

  void add(float mean) {
    variance_ += pace_ * (square(mean - mean_) - variance_);
    mean_ += pace_ * (mean - mean_);
    pace_ = std::max(last_pace_, pace_ / (1 + pace_));
  }

  void reset() {
    mean_ = variance_ = 0;
    pace_ = 1;
  }

 private:
  float last_pace_;
  float pace_ = 1;  // The first blocks count equally.
  float mean_ = 0;
  float variance_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_BLOCKS_H_
