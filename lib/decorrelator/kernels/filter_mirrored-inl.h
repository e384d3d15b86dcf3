// The filter kernel's fast path for the mirrored family, compiled once for each instruction set.
//
// These filters have many taps, and loading their state takes most of the time. Poles and zeros
// read the same samples, first_lag frames apart and with the taps reversed. So one pass sums the
// even and the odd part of the taps: even - odd belongs to this output, and even + odd is the
// feedback for later. Within this family there is no analysis window.

#if defined(STEREODECORR_DECORRELATOR_KERNELS_FILTER_MIRRORED_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef STEREODECORR_DECORRELATOR_KERNELS_FILTER_MIRRORED_INL_H_
#undef STEREODECORR_DECORRELATOR_KERNELS_FILTER_MIRRORED_INL_H_
#else
#define STEREODECORR_DECORRELATOR_KERNELS_FILTER_MIRRORED_INL_H_
#endif

#include <algorithm>
#include <array>

#include "decorrelator/kernels/filter.h"
#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {

class MirroredHop {
 public:
  HWY_INLINE explicit MirroredHop(FilterHop& hop)
      : hop_(hop),
        lookback_(shape().first_lag),
        delay_(shape().delay_frames),
        stride_(shape().stride),
        reach_((delay_ - lookback_) / 2),
        w_{hop.ending.state[0], hop.ending.state[1], hop.beginning.state[0],
           hop.beginning.state[1]},
        feedback_{hop.ending.feedback[0], hop.ending.feedback[1], hop.beginning.feedback[0],
                  hop.beginning.feedback[1]} {}

  // Returns true only if all output is within full scale. Lanes that are not used count too.
  HWY_INLINE bool run(Index start, Index end, float* left, float* right) {
    Vec old_left = splat(0);
    Vec old_right = splat(0);
    Vec new_left = splat(0);
    Vec new_right = splat(0);
    if (start == 0) {
      fold_taps();
      for (Index at = -lookback_; at < 0; at += lanes()) {
        run_taps(at, old_left, old_right, new_left, new_right);
      }
    }
    const auto [x_left, x_right] = hop_.input;
    const auto [noise_left, noise_right] = hop_.noise;
    const float* const rise = hop_.synthesis_rise;
    const Index step = std::min(lanes(), lookback_);
    Vec peak = splat(0);
    for (Index at = start; at < end; at += step) {
      feed_back(at, load(x_left + at), load(x_right + at));
      run_taps(at, old_left, old_right, new_left, new_right);
      const Vec out_left =
          MulAdd(load(rise + at), Sub(new_left, old_left), Add(old_left, load(noise_left + at)));
      const Vec out_right = MulAdd(load(rise + at), Sub(new_right, old_right),
                                   Add(old_right, load(noise_right + at)));
      store_at_most(out_left, end - at, left + (at - start));
      store_at_most(out_right, end - at, right + (at - start));
      peak = Max(peak, Max(Abs(out_left), Abs(out_right)));
    }
    return AllTrue(Tag(), Le(peak, splat(1)));
  }

 private:
  enum ChainIndex { kOldLeft, kOldRight, kNewLeft, kNewRight };

  const AllPass& shape() const { return hop_.ending.filters[0]; }

  // From the middle outwards: the old window's even and odd part, then the new window's.
  void fold_taps() {
    const int middle = shape().tap_count / 2;
    float* folded = hop_.folded_taps.data();
    for (int j = 0; j <= middle; ++j) {
      for (const FilterHop::Window* window : {&hop_.ending, &hop_.beginning}) {
        const auto& taps = window->filters[0].taps;
        *folded++ = (taps[middle - j] + taps[middle + j]) / 2;
        *folded++ = (taps[middle - j] - taps[middle + j]) / 2;
      }
    }
  }

  HWY_INLINE void feed_back(Index at, Vec x_left, Vec x_right) const {
    const Vec old_left = Sub(x_left, load(feedback_[kOldLeft] + at));
    const Vec old_right = Add(x_right, load(feedback_[kOldRight] + at));
    const Vec new_left = Sub(x_left, load(feedback_[kNewLeft] + at));
    const Vec new_right = Add(x_right, load(feedback_[kNewRight] + at));
    store(old_left, w_[kOldLeft] + at);
    store(old_right, w_[kOldRight] + at);
    store(new_left, w_[kNewLeft] + at);
    store(new_right, w_[kNewRight] + at);
  }

  static HWY_INLINE void add_two_taps(const float* middle, Index away, const float* taps, Vec& even,
                                      Vec& odd) {
    const Vec newer = load_once(middle + away);
    const Vec older = load_once(middle - away);
    even = MulAdd(splat(taps[0]), Add(newer, older), even);
    odd = MulAdd(splat(taps[1]), Sub(newer, older), odd);
  }

  // Stores the chain's feedback and returns its output.
  template <ChainIndex kChain>
  HWY_INLINE Vec finish(Index at, Vec even, Vec odd) const {
    const Vec delayed = load(w_[kChain] + at - delay_);
    store(Add(even, odd), feedback_[kChain] + at + lookback_);
    return kChain == kOldLeft || kChain == kNewLeft ? Add(delayed, Sub(even, odd))
                                                    : Sub(delayed, Sub(even, odd));
  }

  // The four outputs hold the even sums on the way.
  HWY_INLINE void run_taps(Index at, Vec& old_left, Vec& old_right, Vec& new_left,
                           Vec& new_right) const {
    const Index middle = at - reach_;
    const float* taps = hop_.folded_taps.data();
    old_left = Mul(splat(taps[0]), load(w_[kOldLeft] + middle));
    old_right = Mul(splat(taps[0]), load(w_[kOldRight] + middle));
    new_left = Mul(splat(taps[2]), load(w_[kNewLeft] + middle));
    new_right = Mul(splat(taps[2]), load(w_[kNewRight] + middle));
    Vec odd_old_left = splat(0);
    Vec odd_old_right = splat(0);
    Vec odd_new_left = splat(0);
    Vec odd_new_right = splat(0);
    for (Index away = stride_; away <= reach_; away += stride_) {
      taps += 4;
      add_two_taps(w_[kOldLeft] + middle, away, taps, old_left, odd_old_left);
      add_two_taps(w_[kOldRight] + middle, away, taps, old_right, odd_old_right);
      add_two_taps(w_[kNewLeft] + middle, away, taps + 2, new_left, odd_new_left);
      add_two_taps(w_[kNewRight] + middle, away, taps + 2, new_right, odd_new_right);
    }
    old_left = finish<kOldLeft>(at, old_left, odd_old_left);
    old_right = finish<kOldRight>(at, old_right, odd_old_right);
    new_left = finish<kNewLeft>(at, new_left, odd_new_left);
    new_right = finish<kNewRight>(at, new_right, odd_new_right);
  }

  FilterHop& hop_;
  Index lookback_;
  Index delay_;
  Index stride_;
  Index reach_;  // From the middle tap to either end.
  std::array<float*, 4> w_;
  std::array<float*, 4> feedback_;
};

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // STEREODECORR_DECORRELATOR_KERNELS_FILTER_MIRRORED_INL_H_
