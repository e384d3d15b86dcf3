#include "kernels/filter.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/filter.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "kernels/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

HWY_INLINE Vec sanitise(Vec x) { return IfThenElseZero(Le(Abs(x), splat(kMaxSample)), x); }

void take_input(const float* plane, Index count, float* input) {
  if (count < lanes()) {
    std::copy_n(plane, count, input);
    store(sanitise(load(input)), input);
    return;
  }
  for (Index i = 0; i < count; i += lanes()) {
    const Index at = std::min(i, count - lanes());
    store(sanitise(load(plane + at)), input + at);
  }
}

// w = x / (1 + P(z)), oldest lag first.
HWY_INLINE void run_poles(const AllPass& filter, Vec x, float* w) {
  for (Index j = filter.tap_count - 1; j >= 0; --j) {
    x = NegMulAdd(splat(filter.taps[j]), load(w - filter.first_lag - j * filter.stride), x);
  }
  store(x, w);
}

// y = z^-D (1 + P(1/z)) w.
HWY_INLINE Vec run_zeros(const AllPass& filter, const float* w) {
  w -= filter.delay_frames;
  Vec y = load(w);
  for (Index j = 0; j < filter.tap_count; ++j) {
    y = MulAdd(splat(filter.taps[j]), load(w + filter.first_lag + j * filter.stride), y);
  }
  return y;
}

HWY_INLINE Vec output(const FilterHop& hop, int c, Index at) {
  const Vec ending = run_zeros(hop.ending.filters[c], hop.ending.state[c] + at);
  const Vec beginning = run_zeros(hop.beginning.filters[c], hop.beginning.state[c] + at);
  return MulAdd(load(hop.synthesis_rise + at), Sub(beginning, ending),
                MulAdd(load(hop.synthesis_sum + at), ending, load(hop.noise[c] + at)));
}

}  // namespace

void do_nothing() {}

void filter_frames(const FilterHop& hop, Index start, Index count, float* left, float* right) {
  float* const planes[] = {left, right};
  Index step = lanes();
  for (int c = 0; c < 2; ++c) {
    take_input(planes[c], count, hop.input[c] + start);
    step = std::min<Index>(
        {step, hop.ending.filters[c].first_lag, hop.beginning.filters[c].first_lag});
  }
  for (Index at = start; at < start + count; at += step) {
    for (int c = 0; c < 2; ++c) {
      const Vec x = load(hop.input[c] + at);
      for (const FilterHop::Window* window : {&hop.ending, &hop.beginning}) {
        run_poles(window->filters[c], Mul(x, load(window->analysis + at)), window->state[c] + at);
      }
    }
  }
  for (int c = 0; c < 2; ++c) {
    if (count < lanes()) {
      float few[kMaxLanes];
      store(output(hop, c, start), few);
      std::copy_n(few, count, planes[c]);
      continue;
    }
    for (Index i = 0; i < count; i += lanes()) {
      const Index at = std::min(i, count - lanes());
      store(output(hop, c, start + at), planes[c] + at);
    }
  }
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {

HWY_EXPORT(filter_frames);
HWY_EXPORT(do_nothing);

void filter_frames(const FilterHop& hop, int start, int count, float* left, float* right) {
  HWY_DYNAMIC_DISPATCH(filter_frames)(hop, start, count, left, right);
}

// Highway chooses on the first dispatch.
void choose_kernels() { HWY_DYNAMIC_DISPATCH(do_nothing)(); }

}  // namespace stereodecorr
#endif  // HWY_ONCE
