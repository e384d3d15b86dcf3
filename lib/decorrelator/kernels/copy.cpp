#include "decorrelator/kernels/copy.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decorrelator/kernels/copy.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {

void add_copy(const CopyHop hop, Index start, Index count, float* out) {
  for (Index i = 0; i < count; i += lanes()) {
    const Index early = start + i - hop.early_lag;
    const Index late = start + i - hop.late_lag;
    const Vec ending = MulAdd(splat(hop.ending.early), load(hop.ending.source + early),
                              Mul(splat(hop.ending.late), load(hop.ending.source + late)));
    const Vec beginning = MulAdd(splat(hop.beginning.early), load(hop.beginning.source + early),
                                 Mul(splat(hop.beginning.late), load(hop.beginning.source + late)));
    const Vec own = load_at_most(out + i, count - i);
    const Vec sum = MulAdd(load(hop.rise + start + i), Sub(beginning, ending), Add(own, ending));
    store_at_most(Min(Max(sum, Min(own, splat(-1))), Max(own, splat(1))), count - i, out + i);
  }
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {

HWY_EXPORT(add_copy);

void add_copy(const CopyHop& hop, int start, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(add_copy)(hop, start, count, out);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
