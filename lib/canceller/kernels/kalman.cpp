#include "canceller/kernels/kalman.h"

#include "stereodecorr_canceller.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "canceller/kernels/kalman.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

// In both passes, a `kFixed` above 0 is the number of loudspeakers, so that their loops unroll.

template <int kFixed>
HWY_INLINE void predict(const echo::Partition partition, float* echo, float* expected,
                        float* played_power) {
  const Index count = kFixed > 0 ? kFixed : partition.loudspeakers;
  const Index row = partition.row;
  for (Index k = 0; k < partition.bins; k += lanes()) {
    const float* const x = partition.played + k;
    const float* const w = partition.paths + k;
    const float* above = partition.covariance + count * row + k;
    Vec echo_re = load(echo + k);
    Vec echo_im = load(echo + row + k);
    Vec diagonal = load(expected + k);
    Vec cross = splat(0);
    Vec power = splat(0);
    for (Index i = 0; i < count; ++i) {
      const Vec re = load(x + 2 * i * row);
      const Vec im = load(x + (2 * i + 1) * row);
      add_product(re, im, load(w + 2 * i * row), load(w + (2 * i + 1) * row), echo_re, echo_im);
      const Vec own = MulAdd(re, re, Mul(im, im));
      power = Add(power, own);
      diagonal = MulAdd(own, load(partition.covariance + i * row + k), diagonal);
      for (Index j = i + 1; j < count; ++j, above += 2 * row) {
        Vec pair_re = re;
        Vec pair_im = im;
        multiply_complex(pair_re, pair_im, load(above), load(above + row));
        cross = MulAdd(pair_re, load(x + 2 * j * row), cross);
        cross = MulAdd(pair_im, load(x + (2 * j + 1) * row), cross);
      }
    }
    store(echo_re, echo + k);
    store(echo_im, echo + row + k);
    store(MulAdd(splat(2), cross, diagonal), expected + k);
    store(MulAdd(splat(partition.share), power, load(played_power + k)), played_power + k);
  }
  for (Index k = partition.bins; k < row; k += lanes()) {
    Vec echo_re = load(echo + k);
    Vec echo_im = load(echo + row + k);
    Vec power = splat(0);
    for (Index at = k; at < 2 * count * row; at += 2 * row) {
      const Vec re = load(partition.played + at);
      const Vec im = load(partition.played + row + at);
      add_product(re, im, load(partition.paths + at), load(partition.paths + row + at), echo_re,
                  echo_im);
      power = MulAdd(re, re, MulAdd(im, im, power));
    }
    store(echo_re, echo + k);
    store(echo_im, echo + row + k);
    store(MulAdd(splat(partition.share), power, load(played_power + k)), played_power + k);
  }
}

// One vector of v = Px*. Arm's scalable vectors cannot form an array, so these are floats.
struct Gains {
  alignas(sizeof(float) * kMaxLanes) float re[Canceller::kMaxChannels][kMaxLanes];
  alignas(sizeof(float) * kMaxLanes) float im[Canceller::kMaxChannels][kMaxLanes];

  HWY_INLINE void add(Index i, Vec p_re, Vec p_im, const float* x, Index row) {
    Vec sum_re = load(re[i]);
    Vec sum_im = load(im[i]);
    add_conjugate_product(p_re, p_im, load(x), load(x + row), sum_re, sum_im);
    store(sum_re, re[i]);
    store(sum_im, im[i]);
  }
};

HWY_INLINE void find_gains(const float* x, const float* covariance, Index count, Index row,
                           Gains& v) {
  for (Index i = 0; i < count; ++i) {
    const Vec variance = load(covariance + i * row);
    store(Mul(variance, load(x + 2 * i * row)), v.re[i]);
    store(Neg(Mul(variance, load(x + (2 * i + 1) * row))), v.im[i]);
  }
  const float* above = covariance + count * row;
  for (Index i = 0; i < count; ++i) {
    for (Index j = i + 1; j < count; ++j, above += 2 * row) {
      v.add(i, load(above), load(above + row), x + 2 * j * row, row);
      v.add(j, load(above), Neg(load(above + row)), x + 2 * i * row, row);
    }
  }
}

template <int kFixed>
HWY_INLINE void correct(const echo::Partition partition, const echo::Correction correction) {
  const Index count = kFixed > 0 ? kFixed : partition.loudspeakers;
  const Index row = partition.row;
  const Vec kept = splat(1 - correction.change);
  const Vec kept_on_diagonal = splat(1 - correction.change + echo::kRoundingMargin);
  const Vec change = splat(correction.change / static_cast<float>(count));
  for (Index k = 0; k < partition.bins; k += lanes()) {
    float* const covariance = partition.covariance + k;
    Gains v;
    find_gains(partition.played + k, covariance, count, row, v);

    const Vec step_re = load(correction.step + k);
    const Vec step_im = load(correction.step + row + k);
    const Vec certainty = load(correction.certainty + k);
    Vec power = splat(0);
    for (Index i = 0; i < count; ++i) {
      float* const w = partition.paths + 2 * i * row + k;
      Vec re = Mul(kept, load(w));
      Vec im = Mul(kept, load(w + row));
      add_product(load(v.re[i]), load(v.im[i]), step_re, step_im, re, im);
      store(re, w);
      store(im, w + row);
      power = MulAdd(re, re, MulAdd(im, im, power));
    }

    const Vec added =
        MulAdd(change, power, Mul(splat(partition.share), load(correction.process_noise + k)));
    float* above = covariance + count * row;
    for (Index i = 0; i < count; ++i) {
      const Vec re = Mul(certainty, load(v.re[i]));
      const Vec im = Mul(certainty, load(v.im[i]));
      const Vec variance =
          NegMulAdd(re, load(v.re[i]), NegMulAdd(im, load(v.im[i]), load(covariance + i * row)));
      store(MulAdd(kept_on_diagonal, variance, added), covariance + i * row);
      for (Index j = i + 1; j < count; ++j, above += 2 * row) {
        Vec p_re = load(above);
        Vec p_im = load(above + row);
        add_conjugate_product(Neg(re), Neg(im), load(v.re[j]), load(v.im[j]), p_re, p_im);
        store(Mul(kept, p_re), above);
        store(Mul(kept, p_im), above + row);
      }
    }
  }
}

}  // namespace

void predict_any(const echo::Partition& partition, float* echo, float* expected,
                 float* played_power) {
  if (partition.loudspeakers == 2) {
    predict<2>(partition, echo, expected, played_power);
  } else {
    predict<0>(partition, echo, expected, played_power);
  }
}

void correct_any(const echo::Partition& partition, const echo::Correction& correction) {
  if (partition.loudspeakers == 2) {
    correct<2>(partition, correction);
  } else {
    correct<0>(partition, correction);
  }
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {
namespace {

HWY_EXPORT(predict_any);
HWY_EXPORT(correct_any);

}  // namespace

void echo::predict_partition(const Partition& partition, float* echo, float* expected,
                             float* played_power) {
  HWY_DYNAMIC_DISPATCH(predict_any)(partition, echo, expected, played_power);
}

void echo::correct_partition(const Partition& partition, const Correction& correction) {
  HWY_DYNAMIC_DISPATCH(correct_any)(partition, correction);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
