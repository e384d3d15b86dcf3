#include "decorrelator/kernels/half_band.h"

#include <algorithm>
#include <cstring>

#include "decorrelator/hop.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decorrelator/kernels/half_band.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

HWY_INLINE void keep_history(float* samples, Index frames) {
  std::memcpy(samples - kMaxLanes, samples + frames - kMaxLanes, kMaxLanes * sizeof(float));
}

// The taps other than the middle one, whose newest sample is at `x`.
template <int kTaps>
HWY_INLINE Vec side_taps(const std::array<float, HalfBand::kSharpTaps>& taps, const float* x) {
  static_assert(2 * kTaps <= kMaxLanes);
  Vec sum = splat(0);
  for (int j = 0; j < kTaps; ++j) {
    sum = MulAdd(splat(taps[j]), Add(load(x - kTaps + 1 + j), load(x - kTaps - j)), sum);
  }
  return sum;
}

template <int kTaps>
void halve_with(HalfBand& step, const float* in, float* out) {
  const Index frames = step.frames;
  const auto taps = step.taps;
  float* const even = step.even.data();
  float* const odd = step.odd.data();
  keep_history(even, frames);
  keep_history(odd, frames);
  for (Index i = 0; i < frames; i += lanes()) {
    Vec first = splat(0);
    Vec second = splat(0);
    LoadInterleaved2(Tag(), in + 2 * i, first, second);
    store(first, even + i);
    store(second, odd + i);
  }
  for (Index i = 0; i < frames; i += lanes()) {
    store(MulAdd(splat(0.5F), load(odd + i - kTaps), side_taps<kTaps>(taps, even + i)), out + i);
  }
}

template <int kTaps>
void double_with(HalfBand& step, const float* in, float* out) {
  const Index frames = step.frames;
  const auto taps = step.taps;
  float* const x = step.even.data();
  keep_history(x, frames);
  for (Index i = 0; i < frames; i += lanes()) {
    store(load(in + i), x + i);
  }
  for (Index i = 0; i < frames; i += lanes()) {
    StoreInterleaved2(Mul(splat(2), side_taps<kTaps>(taps, x + i)), load(x + i - kTaps + 1), Tag(),
                      out + 2 * i);
  }
}

}  // namespace

// In both, `in` and `out` may be the same.
void halve_rate(HalfBand& step, const float* in, float* out) {
  (step.sharp ? halve_with<HalfBand::kSharpTaps> : halve_with<HalfBand::kRelaxedTaps>)(step, in,
                                                                                       out);
}

void double_rate(HalfBand& step, const float* in, float* out) {
  (step.sharp ? double_with<HalfBand::kSharpTaps> : double_with<HalfBand::kRelaxedTaps>)(step, in,
                                                                                         out);
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {

HWY_EXPORT(halve_rate);
HWY_EXPORT(double_rate);

HalfBand::HalfBand(int half_rate_frames, bool is_sharp)
    : frames(half_rate_frames), sharp(is_sharp), even(frames, kMaxLanes), odd(frames, kMaxLanes) {
  const int count = sharp ? kSharpTaps : kRelaxedTaps;
  const double beta = sharp ? 5.4 : 4.5;  // The best for each one's stop band.
  double sum = 0;
  for (int j = 0; j < count; ++j) {
    const double distance = 2 * j + 1;
    taps[j] = static_cast<float>((j % 2 == 0 ? 1 : -1) / distance *
                                 kaiser_window(distance / (2 * count), beta));
    sum += taps[j];
  }
  for (float& tap : taps) {
    tap /= static_cast<float>(4 * sum);
  }
}

HalfBandCascade::HalfBandCascade(int low_frames, int halvings)
    : low_frames_(low_frames), between_((low_frames << halvings) / 2) {
  for (int step = 0; step < halvings; ++step) {
    steps_.emplace_back(low_frames << step, step == 0);
  }
}

void HalfBandCascade::reset() {
  for (HalfBand& step : steps_) {
    step.even.clear();
    step.odd.clear();
  }
}

void HalfBandCascade::decimate(const float* in, float* out) {
  if (steps_.empty()) {
    std::copy_n(in, low_frames_, out);
  }
  for (std::size_t step = steps_.size(); step-- > 0;) {
    HWY_DYNAMIC_DISPATCH(halve_rate)(steps_[step], in, step == 0 ? out : between_.data());
    in = between_.data();
  }
}

void HalfBandCascade::interpolate(const float* in, float* out) {
  if (steps_.empty()) {
    std::copy_n(in, low_frames_, out);
  }
  for (HalfBand& step : steps_) {
    HWY_DYNAMIC_DISPATCH(double_rate)(step, in, out);
    in = out;
  }
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
