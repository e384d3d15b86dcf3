#include "canceller/suppressor/features.h"

#include <algorithm>
#include <utility>

namespace stereodecorr::echo {

namespace {

namespace constants = tuning::features;

// Of a power over its like, as in the leaks.
constexpr float kLargestRatio = 1e15F;

float per_block(const Blocks& blocks, double db_per_second) {
  return static_cast<float>(std::pow(10, db_per_second * blocks.seconds / 10));
}

}  // namespace

STEREODECORR_WIDE const Features& FeatureFinder::update(const BandPowers& powers,
                                                        const Voicing& voicing,
                                                        const RecentPlayback& played,
                                                        const EchoSigns& signs) {
  // A gap says nothing of the noise, and would drag its minima down.
  if (signs.whole) {
    follow_powers(powers);
    follow_minima();
    if (signs.playing) {
      const float rise = signs.talking ? per_block(blocks_, constants::kLeakRiseDbPerSecond) : 1;
      follow_leak(held_estimate_, rise, estimate_leak_);
      follow_leak(held_played_, rise, played_leak_);
    }
  }
  Banded lately_played = played.total;
  scale_values(signs.playing ? static_cast<float>(blocks_.seconds) : 0, kBands,
               lately_played.data());
  compare(powers, model_echo(powers.error, played, signs), lately_played);
  features_.rows[Features::kRows - 3] = voicing.same_detail;
  features_.rows[Features::kRows - 2] = voicing.same_change;
  features_.rows[Features::kRows - 1] = voicing.periodic;
  set_signs(powers, voicing, signs);

  const auto limit = [](auto& values) {
    for (float& value : values) {
      value = smaller(larger(value, -Features::kLargest), Features::kLargest);  // NaN too.
    }
  };
  std::ranges::for_each(features_.rows, limit);
  limit(features_.signs);
  return features_;
}

Banded FeatureFinder::model_echo(const Banded& error, const RecentPlayback& played,
                                 const EchoSigns& signs) {
  if (!signs.playing) {
    return {};
  }
  if (signs.starting || !model_.started()) {
    model_.start(played, recent_error_);
  }
  const Banded modelled = model_.predict(played);
  if (signs.whole) {
    model_.learn(error, least_, signs.second_echo);
  }
  return modelled;
}

void FeatureFinder::set_signs(const BandPowers& powers, const Voicing& voicing,
                              const EchoSigns& signs) {
  const auto flag = [](bool set) { return set ? 1.0F : 0.0F; };
  const float mean = sum(powers.quarters.data(), 4) / 4 + kNoPower;
  const auto over_mean = [mean](float energy) { return std::log(energy / mean + 0.02F); };
  features_.signs = {flag(signs.playing),
                     flag(signs.talking && signs.playing),
                     flag(!signs.whole),
                     flag(signs.working),
                     flag(signs.starting || signs.recovering),
                     Features::kLargest * signs.correlation,
                     signs.confidence,
                     smaller(signs.gain - 1, 1),
                     2 * speech_level(voicing.same_detail),
                     3 * speech_level(voicing.same_change),
                     voicing.strength,
                     voicing.pitch,
                     voicing.steadiness,
                     over_mean(powers.quarters.front()),
                     over_mean(powers.quarters.back()),
                     2 * over_mean(std::ranges::max(powers.quarters))};
}

STEREODECORR_WIDE void FeatureFinder::follow_powers(const BandPowers& powers) {
  // The first blocks count equally.
  const float pace =
      larger(blocks_.pace(constants::kRecentSeconds), 1 / static_cast<float>(age_ + 1));
  follow(powers.error.data(), pace, kBands, recent_error_.data());
  follow(powers.estimate.data(), pace, kBands, recent_estimate_.data());
  const float kept = 1 - blocks_.pace(constants::kHoldSeconds);
  for (int b = 0; b < kBands; ++b) {
    held_estimate_[b] = larger(recent_estimate_[b], kept * held_estimate_[b]);
    held_played_[b] = larger(powers.played[b], kept * held_played_[b]);
  }

  const float fall = per_block(blocks_, -constants::kLevelFallDbPerSecond);
  const float heard_level = speech_level(recent_error_) + speech_level(recent_estimate_);
  held_heard_level_ = larger(heard_level, fall * held_heard_level_);
  held_played_level_ = larger(speech_level(powers.played), fall * held_played_level_);
}

STEREODECORR_WIDE void FeatureFinder::follow_minima() {
  const int window = blocks_.count(constants::kWindowSeconds);
  age_ = std::min(age_ + 1, window);
  if (age_ <= blocks_.count(constants::kRecentSeconds)) {
    lasting_least_ = least_ = least_in_window_ = recent_error_;
  }
  if (++position_ == window) {
    position_ = 0;
    least_ = least_in_window_;
    std::shift_right(least_in_windows_.begin(), least_in_windows_.end(), 1);
    least_in_windows_.front() = std::exchange(least_in_window_, recent_error_);
    for (int b = 0; b < kBands; ++b) {
      const auto in_band = [b](const Banded& least) { return least[b]; };
      lasting_least_[b] =
          larger(lasting_least_[b], std::ranges::min(least_in_windows_, {}, in_band)[b]);
    }
  }
  const float rise = per_block(blocks_, constants::kLeastRiseDbPerSecond);
  for (int b = 0; b < kBands; ++b) {
    least_in_window_[b] = smaller(least_in_window_[b], recent_error_[b]);
    least_[b] = smaller(least_[b], recent_error_[b]);
    lasting_least_[b] =
        larger(smaller(least_[b], rise * lasting_least_[b]), constants::kLeastShare * least_[b]);
  }
}

// The near end can only add to the error, so a lower ratio is believed at once.
STEREODECORR_WIDE void FeatureFinder::follow_leak(const Banded& cause, float rise,
                                                  Banded& leak) const {
  const float fall = 1 - blocks_.pace(constants::kRecentSeconds);
  for (int b = 0; b < kBands; ++b) {
    const float ratio = smaller(recent_error_[b] / (cause[b] + kNoPower), kLargestRatio);
    leak[b] = leak[b] > 0 ? smaller(larger(ratio, fall * leak[b]), rise * leak[b]) : ratio;
  }
}

STEREODECORR_WIDE void FeatureFinder::compare(const BandPowers& powers, const Banded& modelled,
                                              const Banded& lately_played) {
  constexpr int kRatios = 14;
  const float faint = constants::kFaintShare * held_heard_level_ + kNoPower;
  const float faint_played = constants::kFaintShare * held_played_level_ + kNoPower;
  auto& rows = features_.rows;
#pragma omp simd
  for (int b = 0; b < kBands; ++b) {
    const float error = powers.error[b] + faint;
    const float estimate = powers.estimate[b] + faint;
    const float played = powers.played[b] + faint_played;
    const float heard = larger(faint, error + powers.estimate[b] + 2 * powers.product[b]);
    rows[0][b] = error / (constants::kUsualShare * held_heard_level_ + faint);
    rows[1][b] = estimate / error;
    rows[2][b] = heard / error;
    rows[3][b] = (powers.expected[b] + faint) / error;
    rows[4][b] = played / (constants::kUsualShare * held_played_level_ + faint_played);
    rows[5][b] = (powers.coming[b] + faint_played) / played;
    rows[6][b] = (held_played_[b] + faint_played) / played;
    rows[7][b] = (least_[b] + faint) / error;
    rows[8][b] = (lasting_least_[b] + faint) / (least_[b] + faint);
    rows[9][b] = (estimate_leak_[b] * held_estimate_[b] + faint) / error;
    rows[10][b] = (played_leak_[b] * held_played_[b] + faint) / error;
    rows[11][b] = square((recent_error_[b] + faint) / error);
    rows[12][b] = (modelled[b] + faint) / error;
    rows[13][b] = (lately_played[b] + faint_played) / played;

    const float both = std::sqrt(error) * std::sqrt(estimate);
    rows[kRatios][b] = 2 * powers.product[b] / both;
    rows[kRatios + 1][b] = 2 * powers.overlap[b] / both - 1;
    rows[kRatios + 2][b] =
        3 * powers.coherent[b] /
            (std::sqrt(recent_error_[b] + faint) * std::sqrt(recent_estimate_[b] + faint)) -
        1;
  }
  for (int row = 0; row < kRatios; ++row) {
    take_logarithm(rows[row]);
    scale_values(1 / constants::kUnitNepers, kBands, rows[row].data());
  }
}

}  // namespace stereodecorr::echo
