// The vector type of the kernels. Like them, this file is compiled once for each instruction set.

#if defined(STEREODECORR_DSP_VECTOR_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef STEREODECORR_DSP_VECTOR_INL_H_
#undef STEREODECORR_DSP_VECTOR_INL_H_
#else
#define STEREODECORR_DSP_VECTOR_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstddef>

#include "dsp/samples.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {

// Arm's scalable vectors are built-in types, for which argument lookup finds no namespace.
using namespace hwy::HWY_NAMESPACE;

using Tag = CappedTag<float, kMaxLanes>;
using Vec = hwy::HWY_NAMESPACE::Vec<Tag>;
using Index = std::ptrdiff_t;

HWY_INLINE Index lanes() { return static_cast<Index>(Lanes(Tag())); }
HWY_INLINE Vec splat(float value) { return Set(Tag(), value); }
HWY_INLINE Vec load(const float* from) { return LoadU(Tag(), from); }
HWY_INLINE void store(Vec value, float* to) { StoreU(value, Tag(), to); }

// For a value that is used twice. GCC would load it for each use, and on x86 a load that crosses a
// cache line can cost twice as much as one that does not.
HWY_INLINE Vec load_once(const float* from) {
  Vec value = load(from);
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128 && HWY_COMPILER_GCC_ACTUAL
  asm("" : "+v"(value.raw));
#endif
  return value;
}

// For memory with no room to spare. `count` may exceed the number of lanes.
HWY_INLINE Vec load_at_most(const float* from, Index count) {
  if (HWY_LIKELY(count >= lanes())) {
    return load(from);
  }
  float all[kMaxLanes] = {};
  std::copy_n(from, count, all);
  return load(all);
}

HWY_INLINE void store_at_most(Vec value, Index count, float* to) {
  if (HWY_LIKELY(count >= lanes())) {
    store(value, to);
  } else {
    float all[kMaxLanes];
    store(value, all);
    std::copy_n(all, count, to);
  }
}

template <class V>
HWY_INLINE void multiply_complex(V& re, V& im, V by_re, V by_im) {
  const V product_re = NegMulAdd(im, by_im, Mul(re, by_re));
  im = MulAdd(re, by_im, Mul(im, by_re));
  re = product_re;
}

// sum += a · b
HWY_INLINE void add_product(Vec a_re, Vec a_im, Vec b_re, Vec b_im, Vec& sum_re, Vec& sum_im) {
  sum_re = NegMulAdd(a_im, b_im, MulAdd(a_re, b_re, sum_re));
  sum_im = MulAdd(a_re, b_im, MulAdd(a_im, b_re, sum_im));
}

// sum += a · conjugate of b
HWY_INLINE void add_conjugate_product(Vec a_re, Vec a_im, Vec b_re, Vec b_im, Vec& sum_re,
                                      Vec& sum_im) {
  sum_re = MulAdd(a_im, b_im, MulAdd(a_re, b_re, sum_re));
  sum_im = NegMulAdd(a_re, b_im, MulAdd(a_im, b_re, sum_im));
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // STEREODECORR_DSP_VECTOR_INL_H_
