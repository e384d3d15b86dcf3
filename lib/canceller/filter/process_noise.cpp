#include "canceller/filter/process_noise.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

namespace constants = tuning::process_noise;

int ProcessNoise::depth(const Blocks& blocks) {
  return blocks.count(constants::kPathSeconds) + blocks.count(constants::kGapSeconds);
}

ProcessNoise::ProcessNoise(const Blocks& blocks, const KalmanFilter& filter)
    : blocks_(blocks),
      filter_(&filter),
      bins_(blocks.bin(constants::kTopHz)),
      gap_(blocks.count(constants::kGapSeconds)),
      errors_(gap_ + 1, 1, whole_vectors(bins_)),
      gradients_(std::min(filter.partitions(), blocks.count(constants::kPathSeconds) +
                                                   blocks.count(tuning::filter::kLeadingSeconds)),
                 filter.paths(0).count, whole_vectors(bins_)),
      forecast_(whole_vectors(bins_)),
      played_(blocks.row),
      error_(blocks.row),
      expected_(blocks.row),
      fit_(4, blocks.row),
      variance_(blocks.row) {}

void ProcessNoise::reset() {
  realign();
  presuming_ = 0;
  echo_share_ = 0;
  played_.clear();
  error_.clear();
  expected_.clear();
}

void ProcessNoise::realign() {
  errors_.clear();
  gradients_.clear();
  product_ = forecast_energy_ = error_energy_ = 0;
}

void ProcessNoise::presume_echo() {
  presuming_ = blocks_.count(constants::kPresumeSeconds);
  expected_.clear();
}

void ProcessNoise::scale(float variance_gain) {
  for (int k = 0; k < blocks_.bins; ++k) {
    expected_[k] *= variance_gain;
  }
}

float ProcessNoise::correlation() const {
  return product_ / (std::sqrt(forecast_energy_) * std::sqrt(error_energy_) + kTiny);
}

STEREODECORR_WIDE void ProcessNoise::update(const FarFrames& far, const Prediction& prediction,
                                            const BlockError& error) {
  const float pace = blocks_.pace(constants::kLevelSeconds);
  follow(prediction.played.data(), pace, blocks_.row, played_.data());
  follow(error.power().data(), pace, blocks_.row, error_.data());
  test(far, prediction.played, error.spectrum(), error.peak_power());

  const float excess = correlation() - constants::kChance;
  echo_share_ = smaller(constants::kMostEchoShare, square(larger(0, excess) / constants::kAllEcho));
  if (presuming_ > 0) {
    --presuming_;
    echo_share_ = constants::kMostEchoShare;
  }

  variance_.clear();
  surprise_ = 0;
  if (echo_share_ > 0) {
    find_variance();
    surprise_ = weigh_surprise(prediction);
    const float most = constants::kMostGrowth * echo_share_;
    if (echo_share_ < constants::kMostEchoShare && surprise_ > most) {
      scale_values(most / surprise_, blocks_.bins, variance_.data());
    }
  }
  const float* const expected = prediction.expected.data();
#pragma omp simd
  for (int k = 0; k < blocks_.row; ++k) {
    expected_[k] += pace * (expected[k] - expected_[k]) + variance_[k] * played_[k];
  }
}

// The correlation up to a gap ago is a rough filter for the missed echo. Does it predict this
// error?
STEREODECORR_WIDE void ProcessNoise::test(const FarFrames& far, RowIn played, SpectrumIn error,
                                          RowIn peak_power) {
  newest_ = (newest_ + 1) % (gap_ + 1);
  const SpectrumIn earlier = errors_[(newest_ + 1) % (gap_ + 1)][0];
  const float kept = 1 - blocks_.pace(constants::kLearnSeconds);
  const SpectrumOut forecast = forecast_;
  forecast_.clear();
  const int path = blocks_.count(constants::kPathSeconds);
  for (int p = 0, tested = 0; p < filter_->partitions(); ++p) {
    const int age = filter_->age(p);
    if (age >= path) {
      continue;
    }
    const SpectraOut gradients = gradients_[tested++];
    for (int c = 0; c < gradients.count; ++c) {
      add_correlation(earlier, far.spectra(age + gap_)[c], kept, filter_->shares()[p], bins_,
                      gradients[c]);
      add_spectral_product(gradients[c], far.spectra(age)[c], bins_, forecast);
    }
  }

  const SpectrumOut latest = errors_[newest_][0];
  float product = 0;
  float forecast_energy = 0;
  float error_energy = 0;
#pragma omp simd reduction(+ : product, forecast_energy, error_energy)
  for (int k = blocks_.bin(tuning::kLowestEvidenceHz); k < bins_; ++k) {
    const float far_power = larger(played_[k], played[k]) + kTiny;
    const float weight = 1 / std::sqrt(far_power * (peak_power[k] + kTiny));
    latest.re()[k] = weight * error.re()[k];
    latest.im()[k] = weight * error.im()[k];
    product += forecast.re()[k] * latest.re()[k] + forecast.im()[k] * latest.im()[k];
    forecast_energy += forecast.power(k) / far_power;
    error_energy += latest.power(k) * far_power;
  }
  const float pace = blocks_.pace(constants::kTestSeconds);
  product_ += pace * (product - product_);
  forecast_energy_ += pace * (forecast_energy - forecast_energy_);
  error_energy_ += pace * (error_energy - error_energy_);
}

// The least-squares fit, over neighbouring bins, of the played power to the echo not yet expected.
STEREODECORR_WIDE void ProcessNoise::find_variance() {
  const float to_frame = static_cast<float>(blocks_.size) / static_cast<float>(blocks_.frames);
  for (int k = 0; k < blocks_.bins; ++k) {
    fit_[0][k] = larger(0, echo_share_ * to_frame * error_[k] - expected_[k]) * played_[k];
    fit_[1][k] = square(played_[k]);
  }
  smooth(fit_[0], blocks_.bins, fit_[2]);
  smooth(fit_[1], blocks_.bins, fit_[3]);
  constexpr float kTinySquare = kTiny * kTiny;
  const float most = constants::kMostOverMean * to_frame *
                     dot(error_.data(), played_.data(), blocks_.bins) /
                     (dot(played_.data(), played_.data(), blocks_.bins) + kTinySquare);
#pragma omp simd
  for (int k = 0; k < blocks_.bins; ++k) {
    variance_[k] = smaller(most, fit_[2][k] / (fit_[3][k] + kTinySquare));
  }
}

float ProcessNoise::weigh_surprise(const Prediction& prediction) const {
  float added = 0;
  float before = kTiny;
  for (int k = 0; k < bins_; ++k) {
    added += variance_[k] * played_[k] / (error_[k] + kTiny);
    before += prediction.expected[k] / (error_[k] + kTiny);
  }
  return added / before;
}

}  // namespace stereodecorr::echo
