#include "decorrelator/kernels/peak_guard.h"

#include <algorithm>
#include <cmath>

#include "decorrelator/hop.h"
#include "decorrelator/tuning.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decorrelator/kernels/peak_guard.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "dsp/vector-inl.h"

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

}  // namespace

void guard_peaks(PeakGuard& guard, const float* input, bool watch, Index start, Index end,
                 float* out) {
  const float* const dry = input - guard.delay_frames;
  for (Index at = start; at < end;) {
    float* const to = out + (at - start);
    const Index count = std::min(lanes(), end - at);
    const Vec wet = load_at_most(to, count);
    const Vec age = Add(Iota(Tag(), 0), splat(static_cast<float>(at - guard.since)));
    const Vec share = Mul(splat(guard.dry_share), NegMulAdd(splat(guard.fall), age, splat(1)));
    const Vec blended = MulAdd(share, Sub(load(dry + at), wet), wet);
    const Vec ceiling =
        watch ? ceiling_at(dry + at, guard.delay_frames, guard.lag_frames) : splat(HUGE_VALF);
    const Index first_over = FindFirstTrue(Tag(), Gt(Abs(blended), ceiling));
    const Index good = first_over >= 0 ? std::min(first_over, count) : count;
    if (guard.dry_share > 0) {
      store_at_most(blended, good, to);
    }
    at += good;
    if (good < count) {  // This sample sets a new share, which puts it on the ceiling.
      const float limit = std::copysign(ExtractLane(ceiling, good), to[good]);
      guard.dry_share = (limit - to[good]) / (dry[at] - to[good]);
      guard.since = static_cast<int>(at++);
      to[good] = limit;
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
      fall(static_cast<float>(1 / (tuning::peaks::kBlendSeconds * rate_hz))) {}

void PeakGuard::end_hop(int hop_frames) {
  dry_share *= 1 - fall * static_cast<float>(hop_frames - since);
  dry_share = dry_share < tuning::peaks::kNegligibleShare ? 0 : dry_share;
  since = 0;
}

void PeakGuard::process(const float* input, bool watch, int start, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(guard_peaks)(*this, input, watch, start, start + count, out);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
