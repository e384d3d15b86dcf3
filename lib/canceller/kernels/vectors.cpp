#include "canceller/kernels/vectors.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "canceller/kernels/vectors.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {

using echo::SpectrumIn;
using echo::SpectrumOut;

void product_kernel(SpectrumIn a, SpectrumIn b, int bins, SpectrumOut sum) {
  for (Index k = 0; k < whole_vectors(bins); k += lanes()) {
    Vec re = load(sum.values + k);
    Vec im = load(sum.values + sum.row + k);
    add_product(load(a.values + k), load(a.values + a.row + k), load(b.values + k),
                load(b.values + b.row + k), re, im);
    store(re, sum.values + k);
    store(im, sum.values + sum.row + k);
  }
}

void correlation_kernel(SpectrumIn a, SpectrumIn b, float kept, float weight, int bins,
                        SpectrumOut sum) {
  for (Index k = 0; k < whole_vectors(bins); k += lanes()) {
    Vec re = Mul(splat(kept), load(sum.values + k));
    Vec im = Mul(splat(kept), load(sum.values + sum.row + k));
    add_conjugate_product(Mul(splat(weight), load(a.values + k)),
                          Mul(splat(weight), load(a.values + a.row + k)), load(b.values + k),
                          load(b.values + b.row + k), re, im);
    store(re, sum.values + k);
    store(im, sum.values + sum.row + k);
  }
}

echo::LagPowers lag_kernel(const echo::LagUpdate& given) {
  const echo::LagUpdate update = given;  // Or every store might have changed it.
  const Index row = update.row;
  Vec all_products = splat(0);
  Vec all_sums = splat(0);
  for (Index k = 0; k < row; k += lanes()) {
    Vec products = splat(0);
    Vec sums = splat(0);
    for (Index at = k; at < 2 * row * update.channels; at += 2 * row) {
      Vec re = load(update.heard + k);
      Vec im = load(update.heard + row + k);
      multiply_complex(re, im, load(update.played + at), Neg(load(update.played + row + at)));
      products = MulAdd(re, re, MulAdd(im, im, products));
      re = MulAdd(splat(update.kept), load(update.sums + at), re);
      im = MulAdd(splat(update.kept), load(update.sums + row + at), im);
      store(re, update.sums + at);
      store(im, update.sums + row + at);
      sums = MulAdd(re, re, MulAdd(im, im, sums));
    }
    store(Add(products, load(update.product_power + k)), update.product_power + k);
    store(Add(sums, load(update.sum_power + k)), update.sum_power + k);
    all_products = Add(all_products, products);
    all_sums = MulAdd(sums, load(update.weights + k), all_sums);
  }
  return {GetLane(SumOfLanes(Tag(), all_products)), GetLane(SumOfLanes(Tag(), all_sums))};
}

void power_kernel(SpectrumIn spectrum, float* power) {
  for (Index k = 0; k < spectrum.row; k += lanes()) {
    const Vec re = load(spectrum.values + k);
    const Vec im = load(spectrum.values + spectrum.row + k);
    store(MulAdd(re, re, Mul(im, im)), power + k);
  }
}

float dot_kernel(const float* a, const float* b, int count) {
  Vec first = splat(0);
  Vec second = splat(0);
  Vec third = splat(0);
  Vec fourth = splat(0);
  Index i = 0;
  for (; i + 4 * lanes() <= count; i += 4 * lanes()) {
    first = MulAdd(load(a + i), load(b + i), first);
    second = MulAdd(load(a + lanes() + i), load(b + lanes() + i), second);
    third = MulAdd(load(a + 2 * lanes() + i), load(b + 2 * lanes() + i), third);
    fourth = MulAdd(load(a + 3 * lanes() + i), load(b + 3 * lanes() + i), fourth);
  }
  for (; i + lanes() <= count; i += lanes()) {
    first = MulAdd(load(a + i), load(b + i), first);
  }
  float sum = GetLane(SumOfLanes(Tag(), Add(Add(first, second), Add(third, fourth))));
  for (; i < count; ++i) {
    sum += a[i] * b[i];
  }
  return sum;
}

void interpolation_kernel(const float* in, const float* taps, float* out) {
  for (Index n = 0; n < echo::kInterpolationFrames; n += 4 * lanes()) {
    Vec first = splat(0);
    Vec second = splat(0);
    Vec third = splat(0);
    Vec fourth = splat(0);
    for (Index j = 0; j < echo::kInterpolationTaps; ++j) {
      const Vec tap = splat(taps[j]);
      first = MulAdd(tap, load(in + n + j), first);
      second = MulAdd(tap, load(in + n + j + lanes()), second);
      third = MulAdd(tap, load(in + n + j + 2 * lanes()), third);
      fourth = MulAdd(tap, load(in + n + j + 3 * lanes()), fourth);
    }
    store(first, out + n);
    store(second, out + n + lanes());
    store(third, out + n + 2 * lanes());
    store(fourth, out + n + 3 * lanes());
  }
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {
namespace {

HWY_EXPORT(product_kernel);
HWY_EXPORT(correlation_kernel);
HWY_EXPORT(lag_kernel);
HWY_EXPORT(power_kernel);
HWY_EXPORT(dot_kernel);
HWY_EXPORT(interpolation_kernel);

}  // namespace

void echo::add_spectral_product(SpectrumIn a, SpectrumIn b, int bins, SpectrumOut sum) {
  assert(bins <= std::min({a.row, b.row, sum.row}));
  HWY_DYNAMIC_DISPATCH(product_kernel)(a, b, bins, sum);
}

void echo::add_correlation(SpectrumIn a, SpectrumIn b, float kept, float weight, int bins,
                           SpectrumOut sum) {
  assert(bins <= std::min({a.row, b.row, sum.row}));
  HWY_DYNAMIC_DISPATCH(correlation_kernel)(a, b, kept, weight, bins, sum);
}

echo::LagPowers echo::update_lag(const LagUpdate& update) {
  return HWY_DYNAMIC_DISPATCH(lag_kernel)(update);
}

void echo::find_power(SpectrumIn spectrum, RowOut power) {
  assert(std::ssize(power) == spectrum.row);
  HWY_DYNAMIC_DISPATCH(power_kernel)(spectrum, power.data());
}

float echo::dot(const float* a, const float* b, int count) {
  return HWY_DYNAMIC_DISPATCH(dot_kernel)(a, b, count);
}

void echo::interpolate(const float* in, const float* taps, float* out) {
  HWY_DYNAMIC_DISPATCH(interpolation_kernel)(in, taps, out);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
