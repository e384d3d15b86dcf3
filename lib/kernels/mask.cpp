#include "kernels/mask.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tuning.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/mask.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.
//
#include <hwy/contrib/math/math-inl.h>

#include "kernels/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

// The value at `bin` of the weighted least-squares line through its neighbours.
HWY_INLINE Vec fit_line(const MaskingCurve& curve, Index bin) {
  const float* const w = curve.weight.data() + bin;
  const float* const wy = curve.weighted.data() + bin;
  Vec sum_w = load(w);
  Vec sum_wy = load(wy);
  Vec sum_wx = splat(0);
  Vec sum_wxx = splat(0);
  Vec sum_wxy = splat(0);
  Vec x = splat(0);
  const Index radius = curve.fit_radius[bin / kMaxLanes];
  for (Index j = 1; j <= radius; ++j) {
    x = Add(x, splat(1));
    const Vec both_w = Add(load(w + j), load(w - j));
    sum_w = Add(sum_w, both_w);
    sum_wxx = MulAdd(Mul(x, x), both_w, sum_wxx);
    sum_wx = MulAdd(x, Sub(load(w + j), load(w - j)), sum_wx);
    sum_wy = Add(sum_wy, Add(load(wy + j), load(wy - j)));
    sum_wxy = MulAdd(x, Sub(load(wy + j), load(wy - j)), sum_wxy);
  }
  return Div(NegMulAdd(sum_wx, sum_wxy, Mul(sum_wy, sum_wxx)),
             NegMulAdd(sum_wx, sum_wx, Mul(sum_w, sum_wxx)));
}

// A point to fit, weighted by the square of its height, which counts as 1 dB at least.
HWY_INLINE void set_point(MaskingCurve& curve, Index bin, Vec value_db, Vec height_db) {
  height_db = Max(height_db, splat(1));
  const Vec weight = Mul(height_db, height_db);
  store(weight, curve.weight.data() + bin);
  store(Mul(weight, value_db), curve.weighted.data() + bin);
}

// Up to 5 dB counts in full. Then nothing more does until 25 dB, and 39 dB earns 18.
HWY_INLINE Vec tonal_share(Vec excess_db) {
  const Vec high_db = Mul(Sub(excess_db, splat(25)), splat(13.0F / 14));
  return Add(Clamp(excess_db, splat(0), splat(5)), Clamp(high_db, splat(0), splat(13)));
}

}  // namespace

void compute_mask(MaskingCurve& curve, const float* power, Index bins, float max_excess_db,
                  float* mask_db) {
  float* const level_db = curve.level_db.data();
  std::fill_n(curve.weight.data() + bins, kMaxLanes, 0.0F);
  std::fill_n(curve.weighted.data() + bins, kMaxLanes, 0.0F);
  for (Index k = 0; k < bins; k += lanes()) {
    const Vec level = Mul(Log(Tag(), Max(load(power + k), splat(1e-30F))),
                          splat(10 / std::numbers::ln10_v<float>));
    store(level, level_db + k);
    set_point(curve, k, level, Sub(level, splat(tuning::mask::kFloorDb)));
  }
  for (Index k = 0; k < bins; k += lanes()) {
    store(fit_line(curve, k), mask_db + k);
  }
  for (Index k = 0; k < bins; k += lanes()) {
    const Vec excess_db = Max(Sub(load(level_db + k), load(mask_db + k)), splat(1));
    set_point(curve, k, excess_db, excess_db);
  }
  for (Index k = 0; k < bins; k += lanes()) {
    const Vec mask = Add(load(mask_db + k), tonal_share(fit_line(curve, k)));
    store(Min(mask, Add(load(level_db + k), splat(max_excess_db))), mask_db + k);
  }
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {
namespace {

HWY_EXPORT(compute_mask);

std::vector<int> fit_radii(int bins, double bin_hz) {
  std::vector<int> radii;
  for (int first = 0; first < bins; first += kMaxLanes) {
    const double hz = (first + kMaxLanes / 2.0) * bin_hz;
    const double radius_hz = tuning::mask::kFitRadiusBark / (bark(hz + 0.5) - bark(hz - 0.5));
    const auto radius = std::lround(std::max(radius_hz, tuning::mask::kMinFitRadiusHz) / bin_hz);
    radii.push_back(std::min(static_cast<int>(radius), kMaxLanes));  // The padding is no longer.
  }
  return radii;
}

}  // namespace

// The paper's equation 12.
double bark(double hz) {
  return 13 * std::atan(hz / 1316) + 3.5 * std::atan(hz * hz / 7500 / 7500);
}

MaskingCurve::MaskingCurve(int max_bins, double bin_hz)
    : fit_radius(fit_radii(max_bins, bin_hz)),
      level_db(max_bins),
      weight(max_bins, kMaxLanes),
      weighted(max_bins, kMaxLanes) {}

void MaskingCurve::compute(const float* power, int bins, float max_excess_db, float* mask_db) {
  HWY_DYNAMIC_DISPATCH(compute_mask)(*this, power, bins, max_excess_db, mask_db);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
