#include "canceller/alignment/lag_finder.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

namespace {

constexpr double kUsualSeconds = 1;
// Twice what the highest bin needs, so that a peak is round enough for a parabola.
constexpr unsigned kPointsPerBin = 4;

}  // namespace

int WhiteFrames::row(const Blocks& blocks) {
  return whole_vectors(blocks.bin(tuning::alignment::kSearchTopHz));
}

WhiteFrames::WhiteFrames(const Blocks& blocks, int channels, int depth)
    : blocks_(blocks),
      frames_(depth, channels, row(blocks)),
      usual_power_(row(blocks)),
      gain_(row(blocks)) {}

void WhiteFrames::restart(std::int64_t next) {
  first_ = next_ = next;
  usual_power_.clear();
}

STEREODECORR_WIDE void WhiteFrames::add(SpectraIn spectra) {
  const SpectraOut white = frames_[wrapped(next_, frames_.groups())];
  assert(spectra.count == white.count && blocks_.fits(spectra[0]));
  const int bins = row(blocks_);
  const float pace = blocks_.pace(kUsualSeconds);
  float* const gain = gain_.data();
  gain_.clear();
  for (int c = 0; c < spectra.count; ++c) {
    add_scaled(spectra[c].re(), spectra[c].re(), bins, gain);
    add_scaled(spectra[c].im(), spectra[c].im(), bins, gain);
  }
  follow(gain, pace, bins, usual_power_.data());
  const float leakage = tuning::kLeakage * sum(gain, bins) + kTiny;
#pragma omp simd
  for (int k = 0; k < bins; ++k) {
    gain[k] = 1 / std::sqrt(gain[k] + tuning::alignment::kQuietShare * usual_power_[k] + leakage);
  }
  std::fill_n(gain, blocks_.bin(tuning::kLowestEvidenceHz), 0.0F);
  for (int c = 0; c < spectra.count; ++c) {
    multiply(gain, spectra[c].re(), bins, white[c].re());
    multiply(gain, spectra[c].im(), bins, white[c].im());
  }
  ++next_;
}

LagFinder::LagFinder(const Blocks& blocks, int channels, int lags, double memory_seconds)
    : blocks_(blocks),
      channels_(channels),
      row_(WhiteFrames::row(blocks)),
      kept_(1 - blocks.pace(memory_seconds)),
      least_chance_(
          static_cast<float>(row_ * tuning::alignment::kLeastSoundSeconds / blocks.seconds)),
      lags_(lags),
      sums_(lags, channels, row_),
      bin_powers_(2, row_),
      bin_chance_(row_),
      weights_(row_),
      size_(static_cast<int>(std::bit_ceil(kPointsPerBin * static_cast<unsigned>(row_)))),
      points_((blocks.frames * size_ + blocks.size - 1) / blocks.size),
      fft_(size_),
      spectrum_(RealFft::row_floats(size_)),
      correlation_(size_, 1),
      envelope_(points_ + 1, 1) {}

void LagFinder::reset() {
  std::ranges::fill(lags_, Lag{});
  sums_.clear();
  bin_chance_.clear();
  weights_.clear();
}

void LagFinder::slide_to(int first_lag) {
  if (std::abs(first_lag - first_lag_) >= count()) {
    reset();
  } else {
    for (int lag = std::min(first_lag, first_lag_); lag < std::max(first_lag, first_lag_); ++lag) {
      lags_[wrapped(lag, count())] = {};
      std::fill_n(sums(lag).values, 2 * channels_ * row_, 0.0F);
    }
  }
  first_lag_ = first_lag;
}

STEREODECORR_WIDE void LagFinder::update(SpectrumIn heard, std::int64_t number,
                                         const WhiteFrames& played, int first_lag) {
  assert(heard.row == row_);
  slide_to(first_lag);
  bin_powers_.clear();
  for (int lag = first_lag; lag < first_lag + count(); ++lag) {
    Lag& state = lags_[wrapped(lag, count())];
    state.score = 0;
    if (played.keeps(number - lag)) {
      const LagPowers powers = update_lag({.channels = channels_,
                                           .row = row_,
                                           .kept = kept_,
                                           .heard = heard.values,
                                           .played = played.frame(number - lag).values,
                                           .weights = weights_.data(),
                                           .sums = sums(lag).values,
                                           .product_power = bin_powers_[0],
                                           .sum_power = bin_powers_[1]});
      state.chance = square(kept_) * state.chance + powers.products;
      state.score = powers.sums / (state.chance + least_chance_);
    }
  }
  // A steady tone correlates at every lag. Its bins are scaled down to what chance gives.
  for (int k = 0; k < row_; ++k) {
    bin_chance_[k] = square(kept_) * bin_chance_[k] + bin_powers_[0][k];
    weights_[k] = smaller(1, bin_chance_[k] / (bin_powers_[1][k] + kTiny));
  }
}

int LagFinder::likeliest() const {
  int best = first_lag_;
  float best_score = -1;
  for (int lag = first_lag_; lag < first_lag_ + count(); ++lag) {
    const float score = lags_[wrapped(lag, count())].score;
    if (score > best_score) {
      best = lag;
      best_score = score;
    }
  }
  return best;
}

// Leaves the square of the correlation, over all channels, for this block of lags and one point to
// either side.
STEREODECORR_WIDE void LagFinder::correlate(int lag) {
  const float scale =
      square(static_cast<float>(size_)) / 2 / (lags_[wrapped(lag, count())].chance + least_chance_);
  float* const correlation = correlation_.data();
  float* const envelope = envelope_.data();
  envelope_.clear();
  for (int c = 0; c < channels_; ++c) {
    const SpectrumIn sum = sums(lag)[c];
#pragma omp simd
    for (int k = 0; k < row_; ++k) {
      const float weight = std::sqrt(weights_[k]);
      spectrum_.re()[k] = weight * sum.re()[k];
      spectrum_.im()[k] = weight * sum.im()[k];
    }
    fft_.inverse(spectrum_.re(), correlation);
    correlation[-1] = correlation[size_ - 1];
#pragma omp simd
    for (int n = -1; n < points_ + 1; ++n) {
      envelope[n] += scale * square(correlation[n]);
    }
  }
}

Peak LagFinder::peak(int from, int to) {
  Peak best;
  for (int lag = std::max(from, first_lag_); lag <= std::min(to, first_lag_ + count() - 1); ++lag) {
    if (lags_[wrapped(lag, count())].score == 0) {
      continue;
    }
    correlate(lag);
    const float* const top = std::max_element(envelope_.data(), envelope_.data() + points_);
    if (const float strength = std::sqrt(*top); strength > best.strength) {
      const double point = static_cast<double>(top - envelope_.data()) +
                           parabola_top(std::sqrt(top[-1]), strength, std::sqrt(top[1]));
      best = {static_cast<double>(lag) * blocks_.frames + point * blocks_.size / size_, strength};
    }
  }
  return best;
}

}  // namespace stereodecorr::echo
