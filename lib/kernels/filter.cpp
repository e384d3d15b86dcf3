#include "kernels/filter.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/filter.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "kernels/filter_mirrored-inl.h"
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

// One filter at work, with its lags turned into pointers so that the loops keep them in registers.
// A `kTaps` of 0 stands for any number.
template <int kTaps>
class Chain {
 public:
  Chain(const FilterHop::Window& window, int channel)
      : Chain(window.filters[channel], window.state[channel]) {}

  Index lookback() const { return w_ - nearest_pole_; }

  // w = x / (1 + P(z)). Only the first lookback() lanes are right.
  template <class D>
  HWY_INLINE void run_poles(D tag, VFromD<D> x, Index at) const {
    for (Index j = tap_count() - 1; j >= 0; --j) {
      x = NegMulAdd(Set(tag, tap(j)), LoadU(tag, nearest_pole_ + at - j * stride_), x);
    }
    StoreU(x, tag, w_ + at);
  }

  // y = z^-D (1 + P(1/z)) w.
  HWY_INLINE Vec run_zeros(Index at) const {
    Vec y = load(delayed_ + at);
    for (Index j = 0; j < tap_count(); ++j) {
      y = MulAdd(splat(tap(j)), load(farthest_zero_ + at + j * stride_), y);
    }
    return y;
  }

 private:
  Chain(const AllPass& filter, float* state)
      : filter_(filter),
        first_taps_{filter.taps[0], filter.taps[1]},
        stride_(filter.stride),
        w_(state),
        nearest_pole_(state - filter.first_lag),
        delayed_(state - filter.delay_frames),
        farthest_zero_(delayed_ + filter.first_lag) {}

  Index tap_count() const { return kTaps != 0 ? kTaps : filter_.tap_count; }
  float tap(Index j) const { return kTaps == 2 ? first_taps_[j] : filter_.taps[j]; }

  const AllPass& filter_;
  std::array<float, 2> first_taps_;
  Index stride_;
  float* w_;
  const float* nearest_pole_;
  const float* delayed_;
  const float* farthest_zero_;
};

// Each step waits for the one before, so all four chains advance together.
template <int kTaps, class D>
void run_poles(D tag, const FilterHop& hop, Index start, Index end) {
  const Chain<kTaps> ending_left(hop.ending, 0);
  const Chain<kTaps> ending_right(hop.ending, 1);
  const Chain<kTaps> beginning_left(hop.beginning, 0);
  const Chain<kTaps> beginning_right(hop.beginning, 1);
  const Index step =
      std::min({static_cast<Index>(Lanes(tag)), ending_left.lookback(), ending_right.lookback(),
                beginning_left.lookback(), beginning_right.lookback()});
  const auto [left, right] = hop.input;
  const float* const fall = hop.ending.analysis;
  const float* const rise = hop.beginning.analysis;
  for (Index at = start; at < end; at += step) {
    const auto x_left = LoadU(tag, left + at);
    const auto x_right = LoadU(tag, right + at);
    const auto falling = LoadU(tag, fall + at);
    const auto rising = LoadU(tag, rise + at);
    ending_left.run_poles(tag, Mul(x_left, falling), at);
    ending_right.run_poles(tag, Mul(x_right, falling), at);
    beginning_left.run_poles(tag, Mul(x_left, rising), at);
    beginning_right.run_poles(tag, Mul(x_right, rising), at);
  }
}

template <int kTaps>
void run_zeros(const FilterHop& hop, int channel, Index start, Index end, float* plane) {
  const Chain<kTaps> ending(hop.ending, channel);
  const Chain<kTaps> beginning(hop.beginning, channel);
  const float* const sum = hop.synthesis_sum;
  const float* const rise = hop.synthesis_rise;
  const float* const noise = hop.noise[channel];
  for (Index at = start; at < end; at += lanes()) {
    const Vec old = ending.run_zeros(at);
    const Vec out = MulAdd(load(rise + at), Sub(beginning.run_zeros(at), old),
                           MulAdd(load(sum + at), old, load(noise + at)));
    store_at_most(out, end - at, plane + (at - start));
  }
}

template <int kTaps, class D>
void run_any(D pole_tag, const FilterHop& hop, Index start, Index end, float* left, float* right) {
  run_poles<kTaps>(pole_tag, hop, start, end);
  run_zeros<kTaps>(hop, 0, start, end, left);
  run_zeros<kTaps>(hop, 1, start, end, right);
}

}  // namespace

bool is_silent(const float* samples, Index count) {
  for (Index i = 0; i < count; i += lanes()) {
    if (!AllFalse(Tag(), And(FirstN(Tag(), count - i), Ne(load(samples + i), splat(0))))) {
      return false;
    }
  }
  return true;
}

bool filter_frames(FilterHop& hop, Index start, Index count, float* left, float* right) {
  take_input(left, count, hop.input[0] + start);
  take_input(right, count, hop.input[1] + start);
  switch (hop.family) {
    case Family::kScal:
      // Its poles look back only a few frames: wider vectors would be stored in vain.
      run_any<2>(CappedTag<float, 8>(), hop, start, start + count, left, right);
      break;
    case Family::kMirrored:
      return MirroredHop(hop).run(start, start + count, left, right);
    case Family::kOther:
      run_any<0>(Tag(), hop, start, start + count, left, right);
      break;
  }
  return false;
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {

HWY_EXPORT(filter_frames);
HWY_EXPORT(is_silent);

bool filter_frames(FilterHop& hop, int start, int count, float* left, float* right) {
  return HWY_DYNAMIC_DISPATCH(filter_frames)(hop, start, count, left, right);
}

bool is_silent(const float* samples, int count) {
  return HWY_DYNAMIC_DISPATCH(is_silent)(samples, count);
}

// Highway chooses on the first dispatch.
void choose_kernels() { is_silent(nullptr, 0); }

}  // namespace stereodecorr
#endif  // HWY_ONCE
