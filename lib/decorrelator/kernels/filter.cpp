#include "decorrelator/kernels/filter.h"

#include <algorithm>

#include "dsp/silence.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decorrelator/kernels/filter.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "decorrelator/kernels/filter_mirrored-inl.h"
#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

HWY_INLINE Vec sanitise(Vec x) { return IfThenElseZero(Le(Abs(x), splat(kMaxSample)), x); }

void take_input(const float* plane, Index count, float* input) {
  for (Index i = 0; i < count; i += lanes()) {
    store(sanitise(load_at_most(plane + i, count - i)), input + i);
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

template <int kTaps>
HWY_INLINE Vec overlap(const FilterHop& hop, int channel, Index at, const Chain<kTaps>& ending,
                       const Chain<kTaps>& beginning) {
  const Vec old = ending.run_zeros(at);
  return MulAdd(load(hop.synthesis_rise + at), Sub(beginning.run_zeros(at), old),
                MulAdd(load(hop.synthesis_sum + at), old, load(hop.noise[channel] + at)));
}

// Each step of the poles waits for the one before. So all four chains advance together, and the
// zeros, a little behind, fill the time in between.
template <int kTaps, class D>
void run_any(D pole_tag, const FilterHop& hop, Index start, Index end, float* left, float* right) {
  const Chain<kTaps> ending_left(hop.ending, 0);
  const Chain<kTaps> ending_right(hop.ending, 1);
  const Chain<kTaps> beginning_left(hop.beginning, 0);
  const Chain<kTaps> beginning_right(hop.beginning, 1);
  const Index step =
      std::min({static_cast<Index>(Lanes(pole_tag)), ending_left.lookback(),
                ending_right.lookback(), beginning_left.lookback(), beginning_right.lookback()});
  Index at = start;
  for (Index done = start; done < end; done += lanes()) {
    for (const Index ahead = std::min(end, done + 2 * lanes()); at < ahead; at += step) {
      const auto x_left = LoadU(pole_tag, hop.input[0] + at);
      const auto x_right = LoadU(pole_tag, hop.input[1] + at);
      const auto falling = LoadU(pole_tag, hop.ending.analysis + at);
      const auto rising = LoadU(pole_tag, hop.beginning.analysis + at);
      ending_left.run_poles(pole_tag, Mul(x_left, falling), at);
      ending_right.run_poles(pole_tag, Mul(x_right, falling), at);
      beginning_left.run_poles(pole_tag, Mul(x_left, rising), at);
      beginning_right.run_poles(pole_tag, Mul(x_right, rising), at);
    }
    const Vec out_left = overlap(hop, 0, done, ending_left, beginning_left);
    const Vec out_right = overlap(hop, 1, done, ending_right, beginning_right);
    store_at_most(out_left, end - done, left + (done - start));
    store_at_most(out_right, end - done, right + (done - start));
  }
}

// What MirroredHop gives for taps of 0, down to the sign of a zero. Only the window that begins
// hands its state on.
bool run_plain(const FilterHop& hop, int channel, Index start, Index count, float* out) {
  const float* const input = hop.input[channel] + start;
  const float* const noise = hop.noise[channel] + start;
  float* const state = hop.beginning.state[channel] + start;
  const float* const delayed = state - hop.beginning.filters[channel].delay_frames;
  std::copy_n(input, count, state);
  Vec peak = splat(0);
  for (Index i = 0; i < count; i += lanes()) {
    const Vec sum = Add(Add(load(delayed + i), load(noise + i)), splat(0));
    store_at_most(sum, count - i, out + i);
    peak = Max(peak, Abs(sum));
  }
  return AllTrue(Tag(), Le(peak, splat(1)));
}

}  // namespace

bool filter_frames(FilterHop& hop, Index start, Index count, float* left, float* right) {
  take_input(left, count, hop.input[0] + start);
  take_input(right, count, hop.input[1] + start);
  if (hop.plain) {
    const bool left_within = run_plain(hop, 0, start, count, left);
    return run_plain(hop, 1, start, count, right) && left_within;
  }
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

bool filter_frames(FilterHop& hop, int start, int count, float* left, float* right) {
  return HWY_DYNAMIC_DISPATCH(filter_frames)(hop, start, count, left, right);
}

// Highway chooses on the first dispatch.
void choose_kernels() { is_silent(nullptr, 0); }

}  // namespace stereodecorr
#endif  // HWY_ONCE
