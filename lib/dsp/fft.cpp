// Stockham's radix-4 transform, decimating in frequency. After two passes its butterflies work on
// runs of 16 neighbours that share a twiddle, which suits any vector. Those first two passes run
// along the twiddles instead, and are put in Stockham's order by two four-way interleavings.

#include "dsp/fft.h"

#include <cmath>
#include <cstddef>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fft.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

constexpr Index kQuarter = Fft::kSize / 4;
constexpr Index kRun = Fft::kSize / 16;
static_assert(kRun % kMaxLanes == 0);

struct Array {
  float* re;
  float* im;
  Array operator+(Index offset) const { return {re + offset, im + offset}; }
};

// How a butterfly is twiddled: by one factor a lane, by one for all lanes, or not at all.
enum class Twiddle { kEachLane, kShared, kNone };

// `factor` points to a cosine, with its sine `row` floats later.
template <Twiddle kTwiddle>
HWY_INLINE void rotate(Vec& re, Vec& im, const float* factor, Index row) {
  if constexpr (kTwiddle != Twiddle::kNone) {
    constexpr bool kEach = kTwiddle == Twiddle::kEachLane;
    multiply_complex(re, im, kEach ? load(factor) : splat(*factor),
                     kEach ? load(factor + row) : splat(factor[row]));
  }
}

// One vector of radix-4 butterflies. Inputs are `in_step` apart. Outputs are `out_step` apart, or
// interleaved lane by lane.
template <Twiddle kTwiddle, bool kInterleave = false>
HWY_INLINE void butterfly(Array in, Index in_step, Array out, Index out_step, const float* twiddles,
                          Index row) {
  const Vec a_re = load(in.re);
  const Vec a_im = load(in.im);
  const Vec b_re = load(in.re + in_step);
  const Vec b_im = load(in.im + in_step);
  const Vec c_re = load(in.re + 2 * in_step);
  const Vec c_im = load(in.im + 2 * in_step);
  const Vec d_re = load(in.re + 3 * in_step);
  const Vec d_im = load(in.im + 3 * in_step);

  const Vec re0 = Add(Add(a_re, c_re), Add(b_re, d_re));
  const Vec im0 = Add(Add(a_im, c_im), Add(b_im, d_im));
  Vec re1 = Add(Sub(a_re, c_re), Sub(b_im, d_im));
  Vec im1 = Sub(Sub(a_im, c_im), Sub(b_re, d_re));
  Vec re2 = Sub(Add(a_re, c_re), Add(b_re, d_re));
  Vec im2 = Sub(Add(a_im, c_im), Add(b_im, d_im));
  Vec re3 = Sub(Sub(a_re, c_re), Sub(b_im, d_im));
  Vec im3 = Add(Sub(a_im, c_im), Sub(b_re, d_re));
  rotate<kTwiddle>(re1, im1, twiddles, row);
  rotate<kTwiddle>(re2, im2, twiddles + 2 * row, row);
  rotate<kTwiddle>(re3, im3, twiddles + 4 * row, row);

  if constexpr (kInterleave) {
    StoreInterleaved4(re0, re1, re2, re3, Tag(), out.re);
    StoreInterleaved4(im0, im1, im2, im3, Tag(), out.im);
  } else {
    store(re0, out.re);
    store(re1, out.re + out_step);
    store(re2, out.re + 2 * out_step);
    store(re3, out.re + 3 * out_step);
    store(im0, out.im);
    store(im1, out.im + out_step);
    store(im2, out.im + 2 * out_step);
    store(im3, out.im + 3 * out_step);
  }
}

HWY_INLINE void interleave_quarters(const float* in, float* out) {
  for (Index i = 0; i < kQuarter; i += lanes()) {
    StoreInterleaved4(load(in + i), load(in + kQuarter + i), load(in + 2 * kQuarter + i),
                      load(in + 3 * kQuarter + i), Tag(), out + 4 * i);
  }
}

}  // namespace

void transform(float* re, float* im, const float* whole_twiddles, const float* quarter_twiddles) {
  alignas(sizeof(float) * kMaxLanes) float spare_re[Fft::kSize];
  alignas(sizeof(float) * kMaxLanes) float spare_im[Fft::kSize];
  const Array values{re, im};
  const Array spare{spare_re, spare_im};

  for (Index i = 0; i < kQuarter; i += lanes()) {
    butterfly<Twiddle::kEachLane>(values + i, kQuarter, values + i, kQuarter, whole_twiddles + i,
                                  kQuarter);
  }
  for (Index part = 0; part < Fft::kSize; part += kQuarter) {
    for (Index i = 0; i < kRun; i += lanes()) {
      butterfly<Twiddle::kEachLane, true>(values + part + i, kRun, spare + part + 4 * i, 0,
                                          quarter_twiddles + i, kRun);
    }
  }
  interleave_quarters(spare_re, re);
  interleave_quarters(spare_im, im);

  for (Index start = 0; start < kQuarter; start += kRun) {
    for (Index i = 0; i < kRun; i += lanes()) {
      butterfly<Twiddle::kShared>(values + start + i, kQuarter, spare + 4 * start + i, kRun,
                                  quarter_twiddles + start / 4, kRun);
    }
  }
  for (Index i = 0; i < kQuarter; i += lanes()) {
    butterfly<Twiddle::kNone>(spare + i, kQuarter, values + i, kQuarter, quarter_twiddles, 0);
  }
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {
namespace {

HWY_EXPORT(transform);

// Six rows of size / 4: the real and imaginary parts of exp(-2πikp / size) for k = 1, 2, 3.
Samples make_twiddles(int size) {
  const int row = size / 4;
  Samples twiddles(6 * row);
  for (int k = 1; k <= 3; ++k) {
    for (int p = 0; p < row; ++p) {
      const double angle = -2 * std::numbers::pi * k * p / size;
      twiddles[(2 * k - 2) * row + p] = static_cast<float>(std::cos(angle));
      twiddles[(2 * k - 1) * row + p] = static_cast<float>(std::sin(angle));
    }
  }
  return twiddles;
}

}  // namespace

Fft::Fft() : whole_twiddles_(make_twiddles(kSize)), quarter_twiddles_(make_twiddles(kSize / 4)) {}

void Fft::run(float* re, float* im) const {
  HWY_DYNAMIC_DISPATCH(transform)(re, im, whole_twiddles_.data(), quarter_twiddles_.data());
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
