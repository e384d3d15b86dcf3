// Checks of what callers pass to the public classes.

#ifndef STEREODECORR_DSP_ARGUMENTS_H_
#define STEREODECORR_DSP_ARGUMENTS_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>

namespace stereodecorr {

inline void require_range(const char* field, int value, int low, int high) {
  if (value < low || value > high) {
    throw std::invalid_argument(std::string("stereodecorr: ") + field + " is " +
                                std::to_string(value) + ", but must be from " +
                                std::to_string(low) + " to " + std::to_string(high));
  }
}

/// `value` clamped to the range from 0 to `high`, or `fallback` if it is NaN.
inline float limited(float value, float high, float fallback) {
  return std::isnan(value) ? fallback : std::clamp(value, 0.0F, high);
}

/// Whether there is a plane for each channel. With no frames, planes may be null.
template <class Sample>
bool has_planes(std::span<Sample* const> planes, std::size_t channels, std::size_t frames) {
  return planes.size() == channels &&
         (frames == 0 || std::ranges::find(planes, nullptr) == planes.end());
}

}  // namespace stereodecorr

#endif  // STEREODECORR_DSP_ARGUMENTS_H_
