#include "canceller/kernels/network.h"

#include <hwy/cache_control.h>

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "canceller/kernels/network.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

// Likewise.
#include <hwy/contrib/math/math-inl.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {

HWY_INLINE void load_three(const float* from, Vec& first, Vec& second, Vec& third) {
  first = load_once(from);
  second = load_once(from + lanes());
  third = load_once(from + 2 * lanes());
}

HWY_INLINE void store_three(Vec first, Vec second, Vec third, Vec least, float* to) {
  store(Max(first, least), to);
  store(Max(second, least), to + lanes());
  store(Max(third, least), to + 2 * lanes());
}

HWY_INLINE void add_three(float weight, Vec x, Vec y, Vec z, Vec& first, Vec& second, Vec& third) {
  first = MulAdd(splat(weight), x, first);
  second = MulAdd(splat(weight), y, second);
  third = MulAdd(splat(weight), z, third);
}

// Twelve sums, three values and a weight fill the sixteen registers of AVX2. Arm's scalable vectors
// cannot stand in an array.
// NOLINTBEGIN(readability-isolate-declaration)
HWY_INLINE void four_rows(const float* a, Index depth, const float* b, Index stride, float least,
                          float* out) {
  const Index row = depth + 1;
  Vec s0, s1, s2, t0, t1, t2, u0, u1, u2, v0, v1, v2, x, y, z;
  s0 = s1 = s2 = splat(a[depth]);
  t0 = t1 = t2 = splat(a[row + depth]);
  u0 = u1 = u2 = splat(a[2 * row + depth]);
  v0 = v1 = v2 = splat(a[3 * row + depth]);
  for (Index i = 0; i < depth; ++i) {
    load_three(b + i * stride, x, y, z);
    add_three(a[i], x, y, z, s0, s1, s2);
    add_three(a[row + i], x, y, z, t0, t1, t2);
    add_three(a[2 * row + i], x, y, z, u0, u1, u2);
    add_three(a[3 * row + i], x, y, z, v0, v1, v2);
  }
  store_three(s0, s1, s2, splat(least), out);
  store_three(t0, t1, t2, splat(least), out + stride);
  store_three(u0, u1, u2, splat(least), out + 2 * stride);
  store_three(v0, v1, v2, splat(least), out + 3 * stride);
}
// NOLINTEND(readability-isolate-declaration)

void matrix_kernel(const echo::MatrixProduct& given) {
  const echo::MatrixProduct m = given;  // Or every store might have changed it.
  const float least = m.rectified ? 0 : std::numeric_limits<float>::lowest();
  for (Index column = 0; column < m.columns; column += 3 * lanes()) {
    for (Index row = 0; row < m.rows; row += 4) {
      four_rows(m.a + row * (m.depth + 1), m.depth, m.b + column, m.columns, least,
                m.out + row * m.columns + column);
    }
  }
}

HWY_INLINE Vec load_integers(const std::int16_t* from) {
  return ConvertTo(Tag(),
                   PromoteTo(RebindToSigned<Tag>(), LoadU(Rebind<std::int16_t, Tag>(), from)));
}

// Each weight is used once and comes from memory, so they are read nearly in their own order,
// and fetched two passes ahead.
void dense_kernel(const std::int16_t* weights, float unit, const float* in, Index depth, float* out,
                  Index count) {
  for (Index n = 0; n < count; n += lanes()) {
    store(Mul(splat(unit), load_integers(weights + depth * count + n)), out + n);
  }
  for (Index i = 0; i < depth; i += 4, weights += 4 * count) {
    const Vec first = splat(unit * in[i]);
    const Vec second = splat(unit * in[i + 1]);
    const Vec third = splat(unit * in[i + 2]);
    const Vec fourth = splat(unit * in[i + 3]);
    for (Index n = 0; n < count; n += lanes()) {
      hwy::Prefetch(weights + std::min(8 * count + 4 * n, (depth - i) * count));
      Vec sum = MulAdd(first, load_integers(weights + n), load(out + n));
      sum = MulAdd(second, load_integers(weights + count + n), sum);
      sum = MulAdd(third, load_integers(weights + 2 * count + n), sum);
      store(MulAdd(fourth, load_integers(weights + 3 * count + n), sum), out + n);
    }
  }
}

// (1 + tanh(x / 2)) / 2, with Lambert's continued fraction for tanh cut after seven terms. That
// passes 1 just before 5.
HWY_INLINE Vec sigmoid(Vec value) {
  const Vec x = Min(Max(Mul(splat(0.5F), value), splat(-5)), splat(5));
  const Vec y = Mul(x, x);
  const Vec above = MulAdd(MulAdd(Add(y, splat(378)), y, splat(17325)), y, splat(135135));
  const Vec below =
      MulAdd(MulAdd(MulAdd(splat(28), y, splat(3150)), y, splat(62370)), y, splat(135135));
  return Min(Max(MulAdd(splat(0.5F), Div(Mul(x, above), below), splat(0.5F)), splat(0)), splat(1));
}

void sigmoid_kernel(float* values, int count) {
  for (Index i = 0; i < count; i += lanes()) {
    store(sigmoid(load(values + i)), values + i);
  }
}

// In two passes, whose chains of dependent steps are short enough to overlap.
void renew_kernel(float* gates, const float* last, float* state, Index count) {
  for (Index i = 0; i < 2 * count; i += lanes()) {
    store(sigmoid(Add(load(gates + i), load(gates + 3 * count + i))), gates + i);
  }
  for (Index i = 0; i < count; i += lanes()) {
    float* const at = gates + i;
    const Vec candidate = sigmoid(MulAdd(load(at), load(at + 5 * count), load(at + 2 * count)));
    store(candidate, at + 2 * count);
    const Vec before = load(last + i);
    store(MulAdd(load(at + count), MulSub(splat(2), candidate, Add(splat(1), before)), before),
          state + i);
  }
}

void logarithm_kernel(float* values, int count) {
  for (Index i = 0; i < count; i += lanes()) {
    store(Log(Tag(), load(values + i)), values + i);
  }
}

void exponential_kernel(echo::SpectrumOut spectrum) {
  float* const re = spectrum.values;
  float* const im = spectrum.values + spectrum.row;
  for (Index k = 0; k < spectrum.row; k += lanes()) {
    const Vec size = Exp(Tag(), load(re + k));
    store(Mul(size, Cos(Tag(), load(im + k))), re + k);
    store(Mul(size, Sin(Tag(), load(im + k))), im + k);
  }
}

void windows_kernel(const float* values, const echo::Window* windows, Index count,
                    const float* weights, float* sums) {
  for (Index w = 0; w < count; ++w) {
    const echo::Window window = windows[w];
    Vec sum = splat(0);
    for (Index i = 0; i < window.count; i += lanes()) {
      sum = MulAdd(load(values + window.first + i), load(weights + window.weights + i), sum);
    }
    sums[w] = GetLane(SumOfLanes(Tag(), sum));
  }
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {
namespace {

HWY_EXPORT(matrix_kernel);
HWY_EXPORT(dense_kernel);
HWY_EXPORT(sigmoid_kernel);
HWY_EXPORT(renew_kernel);
HWY_EXPORT(logarithm_kernel);
HWY_EXPORT(exponential_kernel);
HWY_EXPORT(windows_kernel);

}  // namespace

void echo::multiply_matrices(const MatrixProduct& product) {
  assert(product.rows % 4 == 0 && product.columns % kBands == 0);
  HWY_DYNAMIC_DISPATCH(matrix_kernel)(product);
}

void echo::multiply_dense(const std::int16_t* weights, float unit, RowIn in, RowOut out) {
  assert(in.size() % 4 == 0 && out.size() % kMaxLanes == 0);
  HWY_DYNAMIC_DISPATCH(dense_kernel)
  (weights, unit, in.data(), std::ssize(in), out.data(), std::ssize(out));
}

void echo::renew_state(float* gates, const float* last, RowOut state) {
  assert(state.size() % kMaxLanes == 0);
  HWY_DYNAMIC_DISPATCH(renew_kernel)(gates, last, state.data(), std::ssize(state));
}

void echo::take_sigmoid(RowOut values) {
  HWY_DYNAMIC_DISPATCH(sigmoid_kernel)(values.data(), static_cast<int>(values.size()));
}

void echo::take_logarithm(RowOut values) {
  HWY_DYNAMIC_DISPATCH(logarithm_kernel)(values.data(), static_cast<int>(values.size()));
}

void echo::take_exponential(SpectrumOut spectrum) {
  HWY_DYNAMIC_DISPATCH(exponential_kernel)(spectrum);
}

void echo::sum_windows(const float* values, std::span<const Window> windows, const float* weights,
                       float* sums) {
  HWY_DYNAMIC_DISPATCH(windows_kernel)(values, windows.data(), std::ssize(windows), weights, sums);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
