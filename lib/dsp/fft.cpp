// Stockham's radix-4 transform, decimating in frequency. After two passes its butterflies work on
// runs of 16 neighbours that share a twiddle, which suits any vector. Those first two passes run
// along the twiddles instead, and are put in Stockham's order by two four-way interleavings.

#include "dsp/fft.h"

#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fft.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

constexpr Index kFirstRun = 16;
static_assert(kFirstRun % kMaxLanes == 0);

struct Array {
  float* re;
  float* im;
  Array operator+(Index offset) const { return {re + offset, im + offset}; }
};

// How a butterfly is twiddled: by one factor a lane, by one for all lanes, or not at all.
enum class Twiddle { kEachLane, kShared, kNone };

// `factor` points to a cosine, with its sine `row` floats later.
template <Twiddle kTwiddle, class D, class V>
HWY_INLINE void rotate(D tag, V& re, V& im, const float* factor, Index row) {
  if constexpr (kTwiddle != Twiddle::kNone) {
    constexpr bool kEach = kTwiddle == Twiddle::kEachLane;
    multiply_complex(re, im, kEach ? LoadU(tag, factor) : Set(tag, *factor),
                     kEach ? LoadU(tag, factor + row) : Set(tag, factor[row]));
  }
}

// One vector of radix-4 butterflies. Inputs are `in_step` apart. Outputs are `out_step` apart, or
// interleaved lane by lane.
template <Twiddle kTwiddle, bool kInterleave = false, class D>
HWY_INLINE void butterfly(D tag, Array in, Index in_step, Array out, Index out_step,
                          const float* twiddles, Index row) {
  const auto a_re = LoadU(tag, in.re);
  const auto a_im = LoadU(tag, in.im);
  const auto b_re = LoadU(tag, in.re + in_step);
  const auto b_im = LoadU(tag, in.im + in_step);
  const auto c_re = LoadU(tag, in.re + 2 * in_step);
  const auto c_im = LoadU(tag, in.im + 2 * in_step);
  const auto d_re = LoadU(tag, in.re + 3 * in_step);
  const auto d_im = LoadU(tag, in.im + 3 * in_step);

  const auto re0 = Add(Add(a_re, c_re), Add(b_re, d_re));
  const auto im0 = Add(Add(a_im, c_im), Add(b_im, d_im));
  auto re1 = Add(Sub(a_re, c_re), Sub(b_im, d_im));
  auto im1 = Sub(Sub(a_im, c_im), Sub(b_re, d_re));
  auto re2 = Sub(Add(a_re, c_re), Add(b_re, d_re));
  auto im2 = Sub(Add(a_im, c_im), Add(b_im, d_im));
  auto re3 = Sub(Sub(a_re, c_re), Sub(b_im, d_im));
  auto im3 = Add(Sub(a_im, c_im), Sub(b_re, d_re));
  rotate<kTwiddle>(tag, re1, im1, twiddles, row);
  rotate<kTwiddle>(tag, re2, im2, twiddles + 2 * row, row);
  rotate<kTwiddle>(tag, re3, im3, twiddles + 4 * row, row);

  if constexpr (kInterleave) {
    StoreInterleaved4(re0, re1, re2, re3, tag, out.re);
    StoreInterleaved4(im0, im1, im2, im3, tag, out.im);
  } else {
    StoreU(re0, tag, out.re);
    StoreU(re1, tag, out.re + out_step);
    StoreU(re2, tag, out.re + 2 * out_step);
    StoreU(re3, tag, out.re + 3 * out_step);
    StoreU(im0, tag, out.im);
    StoreU(im1, tag, out.im + out_step);
    StoreU(im2, tag, out.im + 2 * out_step);
    StoreU(im3, tag, out.im + 3 * out_step);
  }
}

HWY_INLINE void interleave_quarters(const float* in, Index quarter, float* out) {
  for (Index i = 0; i < quarter; i += lanes()) {
    StoreInterleaved4(load(in + i), load(in + quarter + i), load(in + 2 * quarter + i),
                      load(in + 3 * quarter + i), Tag(), out + 4 * i);
  }
}

template <class D>
HWY_INLINE void second_pass(D tag, Array in, Array out, Index size, const float* twiddles) {
  const Index row = size / 16;
  for (Index part = 0; part < size; part += size / 4) {
    for (Index i = 0; i < row; i += static_cast<Index>(Lanes(tag))) {
      butterfly<Twiddle::kEachLane, true>(tag, in + part + i, row, out + part + 4 * i, 0,
                                          twiddles + i, row);
    }
  }
}

HWY_INLINE void sum_and_difference(const float* in, Index half, float* out) {
  for (Index i = 0; i < half; i += lanes()) {
    const Vec first = load(in + i);
    const Vec second = load(in + half + i);
    store(Add(first, second), out + i);
    store(Sub(first, second), out + half + i);
  }
}

HWY_INLINE void transform_of_size(float* re, float* im, Index size, const float* whole_twiddles,
                                  const float* quarter_twiddles) {
  // The gap keeps the two halves out of each other's cache sets.
  alignas(sizeof(float) * kMaxLanes) float spare[2 * Fft::kMaxSize + 2 * kMaxLanes];
  const Array values{re, im};
  const Index quarter = size / 4;
  Array from = values;
  Array to{spare, spare + size + 2 * Index{kMaxLanes}};

  for (Index i = 0; i < quarter; i += lanes()) {
    butterfly<Twiddle::kEachLane>(Tag(), values + i, quarter, values + i, quarter,
                                  whole_twiddles + i, quarter);
  }
  if (size / 16 >= lanes()) {  // NOLINT(bugprone-branch-clone): the same with narrow vectors.
    second_pass(Tag(), values, to, size, quarter_twiddles);
  } else {
    second_pass(CappedTag<float, Fft::kMinSize / 16>(), values, to, size, quarter_twiddles);
  }
  interleave_quarters(to.re, quarter, re);
  interleave_quarters(to.im, quarter, im);

  Index run = kFirstRun;
  for (; run < quarter; run *= 4) {
    for (Index start = 0; start < quarter; start += run) {
      for (Index i = 0; i < run; i += lanes()) {
        butterfly<Twiddle::kShared>(Tag(), from + start + i, quarter, to + 4 * start + i, run,
                                    quarter_twiddles + start / 4, size / 16);
      }
    }
    std::swap(from, to);
  }
  if (run == quarter) {
    for (Index i = 0; i < quarter; i += lanes()) {
      butterfly<Twiddle::kNone>(Tag(), from + i, quarter, values + i, quarter, quarter_twiddles, 0);
    }
  } else {
    sum_and_difference(from.re, size / 2, re);
    sum_and_difference(from.im, size / 2, im);
  }
}

// With Z the transform of the packed samples and Z' its mirror image conjugated, the real
// transform is (Z + Z') + twiddle · (Z - Z'), scaled. Conjugate twiddles give the way back.
template <bool kInverse>
HWY_INLINE void untangle(const float* in_re, const float* in_im, const ComplexSamples& twiddles,
                         Index half, float scale, Array out) {
  for (Index k = 0; k < half; k += lanes()) {
    const Index mirror = half - k - lanes() + 1;
    const Vec re = load(in_re + k);
    const Vec im = load(in_im + k);
    const Vec mirror_re = Reverse(Tag(), load(in_re + mirror));
    const Vec mirror_im = Reverse(Tag(), load(in_im + mirror));
    Vec odd_re = Sub(re, mirror_re);
    Vec odd_im = Add(im, mirror_im);
    const Vec sine = load(twiddles.im.data() + k);
    multiply_complex(odd_re, odd_im, load(twiddles.re.data() + k), kInverse ? Neg(sine) : sine);
    store(Mul(splat(scale), Add(Add(re, mirror_re), odd_re)), out.re + k);
    store(Mul(splat(scale), Add(Sub(im, mirror_im), odd_im)), out.im + k);
  }
}

}  // namespace

// The decorrelator's size has code of its own, with every loop's bounds known.
void transform(float* re, float* im, int size, const float* whole_twiddles,
               const float* quarter_twiddles) {
  if (size == 256) {
    transform_of_size(re, im, 256, whole_twiddles, quarter_twiddles);
  } else {
    transform_of_size(re, im, size, whole_twiddles, quarter_twiddles);
  }
}

void pack_real(const float* samples, int half, ComplexSamples& packed) {
  for (Index i = 0; i < half; i += lanes()) {
    Vec even;
    Vec odd;
    LoadInterleaved2(Tag(), samples + 2 * i, even, odd);
    store(even, packed.re.data() + i);
    store(odd, packed.im.data() + i);
  }
}

void unpack_real(const ComplexSamples& packed, int half, float* samples) {
  for (Index i = 0; i < half; i += lanes()) {
    StoreInterleaved2(load(packed.re.data() + i), load(packed.im.data() + i), Tag(),
                      samples + 2 * i);
  }
}

void to_real_spectrum(ComplexSamples& packed, const ComplexSamples& twiddles, int half,
                      float* spectrum) {
  float* const imaginary = spectrum + RealFft::row_floats(2 * half);
  const Array out{spectrum, imaginary};
  packed.re[half] = packed.re[0];
  packed.im[half] = packed.im[0];
  untangle<false>(packed.re.data(), packed.im.data(), twiddles, half, 0.5F, out);
  std::fill_n(out.re + half, kMaxLanes, 0.0F);
  std::fill_n(out.im + half, kMaxLanes, 0.0F);
  out.re[half] = packed.re[0] - packed.im[0];
}

void from_real_spectrum(const float* spectrum, const ComplexSamples& twiddles, int half,
                        ComplexSamples& packed) {
  untangle<true>(spectrum, spectrum + RealFft::row_floats(2 * half), twiddles, half,
                 0.5F / static_cast<float>(half), {packed.re.data(), packed.im.data()});
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {
namespace {

HWY_EXPORT(transform);
HWY_EXPORT(pack_real);
HWY_EXPORT(unpack_real);
HWY_EXPORT(to_real_spectrum);
HWY_EXPORT(from_real_spectrum);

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
      quarter_twiddles_(make_twiddles(size / 4)) {}

void Fft::run(float* re, float* im) const {
  HWY_DYNAMIC_DISPATCH(transform)(re, im, size_, whole_twiddles_.data(), quarter_twiddles_.data());
}

// The twiddles are -i · exp(-2πik / size).
RealFft::RealFft(int size)
    : half_size_(size / 2), half_(half_size_), twiddles_(half_size_), packed_(half_size_ + 1) {
  for (int k = 0; k < half_size_; ++k) {
    const double angle = 2 * std::numbers::pi * k / size;
    twiddles_.re[k] = static_cast<float>(-std::sin(angle));
    twiddles_.im[k] = static_cast<float>(-std::cos(angle));
  }
}

void RealFft::forward(const float* samples, float* spectrum) {
  HWY_DYNAMIC_DISPATCH(pack_real)(samples, half_size_, packed_);
  half_.forward(packed_);
  HWY_DYNAMIC_DISPATCH(to_real_spectrum)(packed_, twiddles_, half_size_, spectrum);
}

void RealFft::inverse(const float* spectrum, float* samples) {
  HWY_DYNAMIC_DISPATCH(from_real_spectrum)(spectrum, twiddles_, half_size_, packed_);
  half_.inverse(packed_);
  HWY_DYNAMIC_DISPATCH(unpack_real)(packed_, half_size_, samples);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
