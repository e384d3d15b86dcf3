// Small functions and plain loops that the stages share. The compiler vectorises these; the loops
// that take most of the time are in kernels/.

#ifndef STEREODECORR_CANCELLER_LOOPS_H_
#define STEREODECORR_CANCELLER_LOOPS_H_

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "canceller/tuning.h"
#include "dsp/samples.h"

/// For a function whose time goes into plain loops: it is also compiled for wider vectors, and the
/// loader chooses. A sanitizer is not ready by then.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define STEREODECORR_WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define STEREODECORR_WIDE
#endif

namespace stereodecorr::echo {

template <class T>
constexpr T square(T value) {
  return value * value;
}

/// By value, which compilers vectorise more readily than std::max and std::min.
constexpr float larger(float a, float b) { return a > b ? a : b; }
constexpr float smaller(float a, float b) { return a < b ? a : b; }

/// Gives each bin half of its own value and a quarter of each neighbour's.
inline void smooth(const float* in, int bins, float* out) {
#pragma omp simd
  for (int k = 1; k < bins - 1; ++k) {
    out[k] = 0.5F * in[k] + 0.25F * (in[k - 1] + in[k + 1]);
  }
  out[0] = 0.5F * (in[0] + in[1]);
  out[bins - 1] = 0.5F * (in[bins - 1] + in[bins - 2]);
}

/// Moves an average towards the latest values.
inline void follow(const float* latest, float pace, int count, float* average) {
#pragma omp simd
  for (int k = 0; k < count; ++k) {
    average[k] += pace * (latest[k] - average[k]);
  }
}

/// 0 up to `low`, 1 from `high`, and a straight line between.
inline float ramp(float value, float low, float high) {
  return std::clamp((value - low) / (high - low), 0.0F, 1.0F);
}

/// Where the parabola through three values has its top, from -1 to 1.
inline float parabola_top(float before, float top, float after) {
  return std::clamp((after - before) / larger(1e-15F, 2 * (2 * top - before - after)), -1.0F, 1.0F);
}

/// The place in a ring of `size`, also for a negative index.
inline int wrapped(std::int64_t index, int size) {
  const auto rest = static_cast<int>(index % size);
  return rest < 0 ? rest + size : rest;
}

/// Moves `size` values `count` places down, and puts `newest` after them.
inline void shift_in(const float* newest, int count, float* values, int size) {
  std::copy(values + count, values + size, values);
  std::copy_n(newest, count, values + size - count);
}

/// NaN, infinity and anything beyond kMaxSample are no sound.
inline bool is_sound(float sample) { return std::abs(sample) <= kMaxSample; }

inline float analysable(float sample) {
  return smaller(larger(sample, -tuning::kLoudestSample), tuning::kLoudestSample);
}

inline float sum(const float* values, int count) {
  float total = 0;
#pragma omp simd reduction(+ : total)
  for (int i = 0; i < count; ++i) {
    total += values[i];
  }
  return total;
}

inline float peak(const float* samples, int count) {
  float most = 0;
#pragma omp simd reduction(max : most)
  for (int n = 0; n < count; ++n) {
    most = larger(most, std::abs(samples[n]));
  }
  return most;
}

/// The energy of samples without their DC offset.
inline float varying_energy(const float* samples, int count) {
  const float mean = sum(samples, count) / static_cast<float>(count);
  float energy = 0;
#pragma omp simd reduction(+ : energy)
  for (int n = 0; n < count; ++n) {
    energy += square(analysable(samples[n] - mean));
  }
  return energy;
}

/// out = a · b, which may be in place.
inline void multiply(const float* a, const float* b, int count, float* out) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    out[i] = a[i] * b[i];
  }
}

inline void scale_values(float factor, int count, float* values) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    values[i] *= factor;
  }
}

/// out += in
inline void add_values(const float* in, int count, float* out) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    out[i] += in[i];
  }
}

/// out += a · b
inline void add_scaled(const float* a, const float* b, int count, float* out) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    out[i] += a[i] * b[i];
  }
}

/// out[n] = in[n] - emphasis · in[n - 1]
inline void emphasise(const float* in, int count, float emphasis, float* out) {
#pragma omp simd
  for (int n = 0; n < count; ++n) {
    out[n] = in[n] - emphasis * in[n - 1];
  }
}

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_LOOPS_H_
