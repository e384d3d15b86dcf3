#include "decorrelator/kernels/mask.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "decorrelator/tuning.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decorrelator/kernels/mask.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.
//
#include <hwy/contrib/math/math-inl.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

struct Arrays {
  explicit Arrays(MaskingCurve::Channel& channel)
      : mask_db(channel.mask_db.data()),
        level_db(channel.level_db.data()),
        weight(channel.weight.data()),
        weighted(channel.weighted.data()) {}

  float* mask_db;
  float* level_db;
  float* weight;
  float* weighted;
};

// The value at `bin` of the weighted least-squares line through its neighbours.
HWY_INLINE Vec fit_line(const Arrays& points, Index bin, Index radius) {
  const float* const w = points.weight + bin;
  const float* const wy = points.weighted + bin;
  Vec sum_w = load(w);
  Vec sum_wy = load(wy);
  Vec sum_wx = splat(0);
  Vec sum_wxx = splat(0);
  Vec sum_wxy = splat(0);
  Vec x = splat(0);
  for (Index j = 1; j <= radius; ++j) {
    x = Add(x, splat(1));
    const Vec w_above = load_once(w + j);
    const Vec w_below = load_once(w - j);
    const Vec wy_above = load_once(wy + j);
    const Vec wy_below = load_once(wy - j);
    sum_w = Add(sum_w, Add(w_above, w_below));
    sum_wx = MulAdd(x, Sub(w_above, w_below), sum_wx);
    sum_wxx = MulAdd(Mul(x, x), Add(w_above, w_below), sum_wxx);
    sum_wy = Add(sum_wy, Add(wy_above, wy_below));
    sum_wxy = MulAdd(x, Sub(wy_above, wy_below), sum_wxy);
  }
  return Div(NegMulAdd(sum_wx, sum_wxy, Mul(sum_wy, sum_wxx)),
             NegMulAdd(sum_wx, sum_wx, Mul(sum_w, sum_wxx)));
}

// A point to fit, weighted by the square of its height, which counts as 1 dB at least.
HWY_INLINE void set_point(const Arrays& points, Index bin, Vec value_db, Vec height_db) {
  height_db = Max(height_db, splat(1));
  const Vec weight = Mul(height_db, height_db);
  store(weight, points.weight + bin);
  store(Mul(weight, value_db), points.weighted + bin);
}

HWY_INLINE Vec decibels(Vec power) {
  return Mul(Log(Tag(), Max(power, splat(1e-30F))), splat(10 / std::numbers::ln10_v<float>));
}

// Up to 5 dB counts in full. Then nothing more does until 25 dB, and 39 dB earns 18.
HWY_INLINE Vec tonal_share(Vec excess_db) {
  const Vec high_db = Mul(Sub(excess_db, splat(25)), splat(13.0F / 14));
  return Add(Clamp(excess_db, splat(0), splat(5)), Clamp(high_db, splat(0), splat(13)));
}

}  // namespace

void compute_mask(MaskingCurve& curve, const std::array<Samples, 2>& power, Index bins,
                  float max_excess_db) {
  const std::array channels = {Arrays(curve.channels[0]), Arrays(curve.channels[1])};
  const int* const radius = curve.fit_radius.data();
  for (int c = 0; c < 2; ++c) {
    const Arrays& arrays = channels[c];
    std::fill_n(arrays.weight + bins, kMaxLanes, 0.0F);
    std::fill_n(arrays.weighted + bins, kMaxLanes, 0.0F);
    for (Index k = 0; k < bins; k += lanes()) {
      const Vec level_db = decibels(load(power[c].data() + k));
      store(level_db, arrays.level_db + k);
      set_point(arrays, k, level_db, Sub(level_db, splat(tuning::mask::kFloorDb)));
    }
  }
  for (const Arrays& arrays : channels) {
    for (Index k = 0; k < bins; k += lanes()) {
      store(fit_line(arrays, k, radius[k / kMaxLanes]), arrays.mask_db + k);
    }
    for (Index k = 0; k < bins; k += lanes()) {
      const Vec excess_db = Max(Sub(load(arrays.level_db + k), load(arrays.mask_db + k)), splat(1));
      set_point(arrays, k, excess_db, excess_db);
    }
  }
  for (const Arrays& arrays : channels) {
    for (Index k = 0; k < bins; k += lanes()) {
      const Vec share_db = tonal_share(fit_line(arrays, k, radius[k / kMaxLanes]));
      const Vec ceiling_db = Add(load(arrays.level_db + k), splat(max_excess_db));
      store(Min(Add(load(arrays.mask_db + k), share_db), ceiling_db), arrays.mask_db + k);
    }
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

MaskingCurve::Channel::Channel(int max_bins)
    : mask_db(max_bins),
      level_db(max_bins),
      weight(max_bins, kMaxLanes),
      weighted(max_bins, kMaxLanes) {}

MaskingCurve::MaskingCurve(int max_bins, double bin_hz)
    : fit_radius(fit_radii(max_bins, bin_hz)), channels{Channel(max_bins), Channel(max_bins)} {}

void MaskingCurve::compute(const std::array<Samples, 2>& power, int bins, float max_excess_db) {
  HWY_DYNAMIC_DISPATCH(compute_mask)(*this, power, bins, max_excess_db);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
