// Seeded random numbers that are the same on every platform, which <random>'s distributions are
// not.

#ifndef STEREODECORR_DSP_RANDOM_H_
#define STEREODECORR_DSP_RANDOM_H_

#include <cstdint>

namespace stereodecorr {

/// Steele, Lea and Flood's SplitMix64.
class Random {
 public:
  /// Different `stream` numbers give unrelated sequences from one seed.
  explicit Random(std::uint32_t seed = 0, std::uint32_t stream = 0)
      : state_(mix(std::uint64_t{stream} << 32U | seed)) {}

  std::uint32_t bits() {
    state_ += 0x9E3779B97F4A7C15U;
    return static_cast<std::uint32_t>(mix(state_) >> 32U);
  }

  /// From -1 to 1.
  float symmetric() { return static_cast<float>(static_cast<std::int32_t>(bits())) * 0x1p-31F; }

  /// From `low` to `high`, both included.
  int between(int low, int high) {
    return low + static_cast<int>(bits() % static_cast<std::uint32_t>(high - low + 1));
  }

 private:
  static std::uint64_t mix(std::uint64_t value) {
    value = (value ^ value >> 30U) * 0xBF58476D1CE4E5B9U;
    value = (value ^ value >> 27U) * 0x94D049BB133111EBU;
    return value ^ value >> 31U;
  }

  std::uint64_t state_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DSP_RANDOM_H_
