// Stockham's radix-4 transform, decimating in frequency. After two passes its butterflies work on
// runs of 16 neighbours that share a twiddle, which suits any vector. Those first two passes run
// along the twiddles instead, and are put in Stockham's order by two four-way interleavings.

#include "kernels/fft.h"

#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "kernels/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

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

void interleave_quarters(const float* in, Index quarter, float* out) {
  for (Index i = 0; i < quarter; i += lanes()) {
    StoreInterleaved4(load(in + i), load(in + quarter + i), load(in + 2 * quarter + i),
                      load(in + 3 * quarter + i), Tag(), out + 4 * i);
  }
}

void radix2_pass(float* values, Index half) {
  for (Index i = 0; i < half; i += lanes()) {
    const Vec a = load(values + i);
    const Vec b = load(values + half + i);
    store(Add(a, b), values + i);
    store(Sub(a, b), values + half + i);
  }
}

}  // namespace

// Returns whether the result is in the spare arrays.
bool transform(float* re, float* im, float* spare_re, float* spare_im, Index size,
               const float* whole_twiddles, const float* quarter_twiddles) {
  Array values{re, im};
  Array spare{spare_re, spare_im};
  const Index quarter = size / 4;
  const Index sixteenth = size / 16;

  for (Index i = 0; i < quarter; i += lanes()) {
    butterfly<Twiddle::kEachLane>(values + i, quarter, values + i, quarter, whole_twiddles + i,
                                  quarter);
  }
  for (Index part = 0; part < size; part += quarter) {
    for (Index i = 0; i < sixteenth; i += lanes()) {
      butterfly<Twiddle::kEachLane, true>(values + part + i, sixteenth, spare + part + 4 * i, 0,
                                          quarter_twiddles + i, sixteenth);
    }
  }
  interleave_quarters(spare.re, quarter, values.re);
  interleave_quarters(spare.im, quarter, values.im);

  Index run = 16;
  for (; run < quarter; run *= 4) {
    for (Index start = 0; start < quarter; start += run) {
      for (Index i = 0; i < run; i += lanes()) {
        butterfly<Twiddle::kShared>(values + start + i, quarter, spare + 4 * start + i, run,
                                    quarter_twiddles + start / 4, sixteenth);
      }
    }
    std::swap(values, spare);
  }
  if (run == quarter) {
    for (Index i = 0; i < quarter; i += lanes()) {
      butterfly<Twiddle::kNone>(values + i, quarter, values + i, quarter, quarter_twiddles, 0);
    }
  } else {
    radix2_pass(values.re, run);
    radix2_pass(values.im, run);
  }
  return values.re != re;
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

Fft::Fft(int size)
    : size_(size),
      whole_twiddles_(make_twiddles(size)),
      quarter_twiddles_(make_twiddles(size / 4)),
      spare_(size) {}

void Fft::forward(ComplexSamples& values) {
  if (HWY_DYNAMIC_DISPATCH(transform)(values.re.data(), values.im.data(), spare_.re.data(),
                                      spare_.im.data(), size_, whole_twiddles_.data(),
                                      quarter_twiddles_.data())) {
    std::swap(values, spare_);
  }
}

// Exchanging the real and imaginary parts, before and after, reverses a transform.
void Fft::inverse(ComplexSamples& values) {
  std::swap(values.re, values.im);
  forward(values);
  std::swap(values.re, values.im);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
