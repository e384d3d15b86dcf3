#include "decorrelator/kernels/spectrum.h"

#include <algorithm>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decorrelator/kernels/spectrum.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.
//
#include <hwy/contrib/math/math-inl.h>

#include "dsp/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::HWY_NAMESPACE {
namespace {

constexpr Index kSize = kTransformSize;

// Bins -k, -k - 1 and so on, given a pointer to bin -k.
HWY_INLINE Vec load_descending(const float* from) {
  return Reverse(Tag(), load(from - (lanes() - 1)));
}
HWY_INLINE void store_descending(Vec value, float* to) {
  store(Reverse(Tag(), value), to - (lanes() - 1));
}

// A phase that depends on key and bin alone, not on the vector's width. The hash is MurmurHash3's
// finaliser.
HWY_INLINE void random_phasor(std::uint32_t key, Index bin, Vec& re, Vec& im) {
  const RebindToUnsigned<Tag> bits;
  auto hash = Add(Iota(bits, 0), Set(bits, key + static_cast<std::uint32_t>(bin)));
  hash = Mul(Xor(hash, ShiftRight<16>(hash)), Set(bits, 0x85EBCA6BU));
  hash = Mul(Xor(hash, ShiftRight<13>(hash)), Set(bits, 0xC2B2AE35U));
  const Vec angle = Mul(ConvertTo(Tag(), BitCast(RebindToSigned<Tag>(), hash)),
                        splat(std::numbers::pi_v<float> * 0x1p-31F));
  re = Cos(Tag(), angle);
  im = Sin(Tag(), angle);
}

HWY_INLINE Vec amplitude(Vec level_db) {
  return Exp(Tag(), Mul(level_db, splat(std::numbers::ln10_v<float> / 20)));
}

HWY_INLINE float sum_of(Vec values) { return GetLane(SumOfLanes(Tag(), values)); }

HWY_INLINE void clear(float* from, Index count) {
  for (Index i = 0; i < count; i += lanes()) {
    store(splat(0), from + i);
  }
}

}  // namespace

float apply_window(const float* older, const float* newer, const float* window, Index hop_frames,
                   float* out) {
  Vec energy = splat(0);
  for (Index i = 0; i < hop_frames; i += lanes()) {
    store(Mul(load(older + i), load(window + i)), out + i);
  }
  for (Index i = 0; i < hop_frames; i += lanes()) {
    const Vec x = IfThenElseZero(FirstN(Tag(), hop_frames - i), load(newer + i));
    store(Mul(x, load(window + hop_frames + i)), out + hop_frames + i);
    energy = MulAdd(x, x, energy);
  }
  clear(out + 2 * hop_frames, kSize - 2 * hop_frames);
  return sum_of(energy);
}

void split_spectrum(ComplexSamples& transform, PairSpectrum& spectrum) {
  float* const re = transform.re.data();
  float* const im = transform.im.data();
  re[kSize] = re[0];
  im[kSize] = im[0];
  for (Index k = 0; k < PairSpectrum::kBins; k += lanes()) {
    const Vec half = splat(0.5F);
    const Vec left_re = Mul(half, Add(load(re + k), load_descending(re + kSize - k)));
    const Vec left_im = Mul(half, Sub(load(im + k), load_descending(im + kSize - k)));
    Vec right_re = Sub(load(im + k), left_im);
    Vec right_im = Sub(left_re, load(re + k));
    store(MulAdd(left_re, left_re, Mul(left_im, left_im)), spectrum.power[0].data() + k);
    store(MulAdd(right_re, right_re, Mul(right_im, right_im)), spectrum.power[1].data() + k);
    multiply_complex(right_re, right_im, left_re, Neg(left_im));
    store(right_re, spectrum.cross.re.data() + k);
    store(right_im, spectrum.cross.im.data() + k);
  }
}

BandChange measure_band(const PairSpectrum& spectrum, Index first, Index end,
                        MagnitudeHistory& history) {
  float* const rows = history.values.data();
  float* const now = rows + Index{history.oldest} * PairSpectrum::kBins;
  Vec power_sum = splat(0);
  Vec magnitude_sum = splat(0);
  for (Index k = first; k < end; k += lanes()) {
    const Vec power = Add(load(spectrum.power[0].data() + k), load(spectrum.power[1].data() + k));
    const Vec magnitude = Sqrt(power);
    store(magnitude, now + k);
    magnitude_sum = Add(magnitude_sum, magnitude);
    power_sum = Add(power_sum, power);
  }
  const float total = 2 * sum_of(magnitude_sum) + 1e-30F;
  float least = total;
  for (Index row = 0; row < history.rows; ++row) {
    const float* const before = rows + row * PairSpectrum::kBins;
    if (before == now) {
      continue;
    }
    Vec difference = splat(0);
    for (Index k = first; k < end; k += lanes()) {
      difference = Add(difference, Abs(Sub(load(now + k), load(before + k))));
    }
    least = std::min(least, sum_of(difference));
  }
  return {sum_of(power_sum), least / total};
}

void draw_noise(const NoiseRecipe& recipe, ComplexSamples& transform) {
  float* const re = transform.re.data();
  float* const im = transform.im.data();
  clear(re + recipe.bins, kSize - recipe.bins - recipe.bins + 1);
  clear(im + recipe.bins, kSize - recipe.bins - recipe.bins + 1);
  for (Index k = 0; k < recipe.bins; k += lanes()) {
    Vec left_re = splat(0);
    Vec left_im = splat(0);
    random_phasor(recipe.keys[0], k, left_re, left_im);
    Vec right_re = left_re;
    Vec right_im = left_im;
    Vec right_gain = Mul(load(recipe.gain + k), amplitude(load(recipe.level_db[1] + k)));
    if (recipe.oppose != nullptr) {
      // The small real part makes channels with nothing in common count as being in phase.
      const Vec cross_re = Add(load(recipe.oppose->re.data() + k), splat(1e-18F));
      const Vec cross_im = load(recipe.oppose->im.data() + k);
      const Vec square = Max(MulAdd(cross_re, cross_re, Mul(cross_im, cross_im)), splat(1e-37F));
      const Vec scale = Div(splat(-1), Sqrt(square));
      multiply_complex(right_re, right_im, Mul(cross_re, scale), Mul(cross_im, scale));
    } else {
      random_phasor(recipe.keys[1], k, right_re, right_im);
    }
    const Vec left_gain = Mul(load(recipe.gain + k), amplitude(load(recipe.level_db[0] + k)));
    left_re = Mul(left_re, left_gain);
    left_im = Mul(left_im, left_gain);
    store(NegMulAdd(right_im, right_gain, left_re), re + k);
    store(MulAdd(right_re, right_gain, left_im), im + k);
    store_descending(MulAdd(right_im, right_gain, left_re), re + kSize - k);
    store_descending(MulSub(right_re, right_gain, left_im), im + kSize - k);
  }
}

void overlap_add(const float* noise, const float* window, float gain, Index hop_frames,
                 float* ready, float* tail) {
  for (Index i = 0; i < hop_frames; i += lanes()) {
    const Index later = hop_frames + i;
    store(MulAdd(Mul(load(noise + i), splat(gain)), load(window + i), load(tail + i)), ready + i);
    store(Mul(Mul(load(noise + later), splat(gain)), load(window + later)), tail + i);
  }
}

}  // namespace stereodecorr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr {

HWY_EXPORT(apply_window);
HWY_EXPORT(split_spectrum);
HWY_EXPORT(measure_band);
HWY_EXPORT(draw_noise);
HWY_EXPORT(overlap_add);

float apply_window(const float* older, const float* newer, const float* window, int hop_frames,
                   float* out) {
  return HWY_DYNAMIC_DISPATCH(apply_window)(older, newer, window, hop_frames, out);
}

void split_spectrum(ComplexSamples& transform, PairSpectrum& spectrum) {
  HWY_DYNAMIC_DISPATCH(split_spectrum)(transform, spectrum);
}

std::array<BandChange, 2> measure_change(const PairSpectrum& spectrum, int split_bin,
                                         MagnitudeHistory& history) {
  const std::array bands = {
      HWY_DYNAMIC_DISPATCH(measure_band)(spectrum, 0, split_bin, history),
      HWY_DYNAMIC_DISPATCH(measure_band)(spectrum, split_bin, PairSpectrum::kBins, history)};
  history.oldest = history.oldest + 1 == history.rows ? 0 : history.oldest + 1;
  return bands;
}

void draw_noise(const NoiseRecipe& recipe, ComplexSamples& transform) {
  HWY_DYNAMIC_DISPATCH(draw_noise)(recipe, transform);
}

void overlap_add(const float* noise, const float* window, float gain, int hop_frames, float* ready,
                 float* tail) {
  HWY_DYNAMIC_DISPATCH(overlap_add)(noise, window, gain, hop_frames, ready, tail);
}

}  // namespace stereodecorr
#endif  // HWY_ONCE
