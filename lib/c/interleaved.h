// Interleaved frames of 16 bits or floats, as the planes that the core works on.

#ifndef STEREODECORR_C_INTERLEAVED_H_
#define STEREODECORR_C_INTERLEAVED_H_

#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "call/pieces.h"
#include "stereodecorr_c.h"

namespace stereodecorr::c {

class Interleaved {
 public:
  explicit Interleaved(int channels) : scratch_(channels * call::kPieceFrames), planes_(channels) {
    for (std::size_t c = 0; c < planes_.size(); ++c) {
      planes_[c] = &scratch_[c * call::kPieceFrames];
    }
  }
  Interleaved(const Interleaved&) = delete;
  Interleaved& operator=(const Interleaved&) = delete;

  /// A count that no memory could hold is most likely a negative one.
  int check(const void* samples, std::size_t frames) const {
    if (samples == nullptr && frames > 0) {
      return STEREODECORR_ERROR_NULL;
    }
    constexpr std::size_t kMostSamples = std::numeric_limits<std::ptrdiff_t>::max() / sizeof(float);
    return frames > kMostSamples / planes_.size() ? STEREODECORR_ERROR_RANGE : STEREODECORR_OK;
  }

  /// Copies a piece of `samples` into the planes...
  std::span<float* const> load(const auto* samples, std::size_t first, std::size_t count) {
    const std::size_t channels = planes_.size();
    for (std::size_t c = 0; c < channels; ++c) {
      for (std::size_t n = 0; n < count; ++n) {
        planes_[c][n] = to_float(samples[(first + n) * channels + c]);
      }
    }
    return planes_;
  }

  /// ...and back.
  void store(auto* samples, std::size_t first, std::size_t count) const {
    const std::size_t channels = planes_.size();
    for (std::size_t c = 0; c < channels; ++c) {
      for (std::size_t n = 0; n < count; ++n) {
        convert(planes_[c][n], samples[(first + n) * channels + c]);
      }
    }
  }

 private:
  static constexpr float kFullScale = 32768;

  static float to_float(float sample) { return sample; }
  static float to_float(std::int16_t sample) { return static_cast<float>(sample) / kFullScale; }
  static void convert(float value, float& sample) { sample = value; }
  static void convert(float value, std::int16_t& sample) {
    sample = static_cast<std::int16_t>(
        std::lrint(std::clamp(value * kFullScale, -kFullScale, kFullScale - 1)));
  }

  std::vector<float> scratch_;
  std::vector<float*> planes_;
};

}  // namespace stereodecorr::c

#endif  // STEREODECORR_C_INTERLEAVED_H_
