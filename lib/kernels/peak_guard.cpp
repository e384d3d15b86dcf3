#include "kernels/peak_guard.h"

#include <algorithm>
#include <cmath>

#include "hop.h"
#include "tuning.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/peak_guard.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "kernels/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

HWY_INLINE Vec ceiling_at(const float* dry, Index delay, Index lag) {
  Vec before = load(dry - PeakGuard::kReach * lag);
  Vec now = load(dry - (PeakGuard::kReach - 1) * lag);
  Vec treble = splat(0);
  Vec peak = Max(Max(Abs(before), Abs(now)), Abs(load(dry + delay)));
  for (Index k = 2 - PeakGuard::kReach; k <= PeakGuard::kReach; ++k) {
    const Vec after = load(dry + k * lag);
    treble = Max(treble, Abs(Sub(Add(before, after), Add(now, now))));
    peak = Max(peak, Abs(after));
    before = now;
    now = after;
  }
  return IfThenElse(Gt(peak, splat(1)), splat(HUGE_VALF),
                    MulAdd(splat(tuning::peaks::kTrebleShare), treble, splat(1)));
}

float blend(const float* dry, const float* ceiling, Index count, float release, float share,
            float* out) {
  for (Index i = 0; i < count; ++i) {
    share = share < tuning::peaks::kNegligibleShare ? 0 : share * release;
    const float towards_dry = dry[i] - out[i];
    if (std::abs(out[i] + share * towards_dry) > ceiling[i]) {
      share = (std::copysign(ceiling[i], out[i]) - out[i]) / towards_dry;
    }
    if (share > 0) {
      out[i] += share * towards_dry;
    }
  }
  return share;
}

}  // namespace

void guard_peaks(PeakGuard& guard, const float* input, bool watch, Index count, float* out) {
  const float* const dry = input - guard.delay_frames;
  for (Index i = 0; i < count; i += lanes()) {
    const Vec ceiling =
        watch ? ceiling_at(dry + i, guard.delay_frames, guard.lag_frames) : splat(HUGE_VALF);
    const Index left = count - i;
    if (guard.dry_share > 0 || left < lanes() ||
        !AllFalse(Tag(), Gt(Abs(load(out + i)), ceiling))) {
      float ceilings[kMaxLanes];
      store(ceiling, ceilings);
      guard.dry_share = blend(dry + i, ceilings, std::min(left, lanes()), guard.release,
                              guard.dry_share, out + i);
    }
  }
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {

HWY_EXPORT(guard_peaks);

PeakGuard::PeakGuard(int rate_hz, int delay)
    : delay_frames(delay),
      lag_frames(std::max(1, to_frames(tuning::peaks::kLagSeconds, rate_hz))),
      release(static_cast<float>(std::exp(-1 / (tuning::peaks::kBlendSeconds * rate_hz)))) {}

void PeakGuard::process(const float* input, bool watch, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(guard_peaks)(*this, input, watch, count, out);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
