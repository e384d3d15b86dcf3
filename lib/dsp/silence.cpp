#include "dsp/silence.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/silence.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {

bool is_silent(const float* samples, Index count) {
  if (count < lanes()) {
    return std::all_of(samples, samples + count, [](float sample) { return sample == 0; });
  }
  // Ne() would not do: on some processors it is false for NaN.
  const float* const last = samples + count - lanes();
  for (; samples < last; samples += lanes()) {
    if (!AllTrue(Tag(), Eq(load(samples), splat(0)))) {
      return false;
    }
  }
  return AllTrue(Tag(), Eq(load(last), splat(0)));
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {

HWY_EXPORT(is_silent);

bool is_silent(const float* samples, int count) {
  return HWY_DYNAMIC_DISPATCH(is_silent)(samples, count);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
