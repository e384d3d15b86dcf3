#include "canceller/suppressor/magnitude_model.h"

#include "dsp/silence.h"

namespace stereodecorr::echo {

namespace {

namespace constants = tuning::magnitude_model;

// Far beyond any ratio of an echo to its playback, and far from overflow.
constexpr float kLeastWeight = 1e-12F;
constexpr float kMostWeight = 1e10F;
// No weight changes by more than this share in a block.
constexpr float kLargestStep = 0.5F;

}  // namespace

void MagnitudeModel::start(const RecentPlayback& played, const Banded& error) {
  for (int term = 0; term < RecentPlayback::kSpans; ++term) {
    const double age = tuning::features::kSpanEndSeconds[term];
    weights_[term].fill(static_cast<float>(std::exp(-age / constants::kDecaySeconds)) +
                        constants::kLateShare);
  }
  weights_.back().fill(constants::kLateShare);
  usual_shares_.fill(1.0F / kTerms);
  const float level = speech_level(error) / (speech_level(predict(played)) + kNoPower);
  for (Banded& weights : weights_) {
    scale_values(std::clamp(level, kLeastWeight, kMostWeight), kBands, weights.data());
  }
}

// The spans to either side get it too: the arrival may lie at an edge, and it has a room of its
// own.
void MagnitudeModel::add_arrival(const RecentPlayback& played, double seconds) {
  const auto& ends = tuning::features::kSpanEndSeconds;
  const auto span = static_cast<int>(std::ranges::upper_bound(ends, seconds) - std::begin(ends));
  const float level = speech_level(usual_error_) /
                      (static_cast<float>(blocks_.seconds) * speech_level(played.total) + kNoPower);
  for (int term = std::max(0, span - 1); term < std::min(span + 2, RecentPlayback::kSpans);
       ++term) {
    for (float& weight : weights_[term]) {
      weight = larger(weight, smaller(level / 2, kMostWeight));
    }
  }
}

STEREODECORR_WIDE const Banded& MagnitudeModel::predict(const RecentPlayback& played) {
  Banded everywhere;
  everywhere.fill(speech_level(played.spans[1]));
  prediction_ = {};
  for (int term = 0; term < kTerms; ++term) {
    const Banded& cause = term < RecentPlayback::kSpans ? played.spans[term] : everywhere;
    multiply(weights_[term].data(), cause.data(), kBands, terms_[term].data());
    add_values(terms_[term].data(), kBands, prediction_.data());
  }
  return prediction_;
}

// Each weight is multiplied by a step that grows with its term's share of the prediction. The near
// end can only add to the error, so the steps are bounded, and smaller upwards.
STEREODECORR_WIDE void MagnitudeModel::learn(const Banded& error, const Banded& noise,
                                             bool known_echo) {
  const float fall = blocks_.pace(constants::kFallSeconds);
  const float rise = known_echo ? fall : blocks_.pace(constants::kRiseSeconds);
  follow(error.data(), blocks_.pace(constants::kUsualSeconds), kBands, usual_error_.data());
  Banded inverse;
  Banded pull;
  Banded least{};
#pragma omp simd
  for (int b = 0; b < kBands; ++b) {
    const float predicted = prediction_[b] + noise[b] + kNoPower;
    const float miss = (error[b] - predicted) / (error[b] + predicted);
    inverse[b] = 1 / predicted;
    pull[b] = miss * (miss > 0 ? rise : fall);
  }
  // A span that holds nothing cannot learn, and its first weights would hold all others up. The
  // newest is always empty if the echo is prompt and the playback comes no earlier than needed.
  for (int term = 0; term < kTerms; ++term) {
    if (!is_silent(terms_[term].data(), kBands)) {
      add_values(weights_[term].data(), kBands, least.data());
    }
  }
  for (int term = 0; term < kTerms; ++term) {
    Banded steps;
    multiply(terms_[term].data(), inverse.data(), kBands, steps.data());
    float& usual = usual_shares_[term];
    usual += rise * (speech_level(steps) - usual);
    multiply(steps.data(), pull.data(), kBands, steps.data());
    // An arrival shows in all bands, so each takes their mean step too.
    const float common = speech_level(steps);
    const float scale = 1 / (usual + constants::kLeastUsualShare);
    Banded& weights = weights_[term];
#pragma omp simd
    for (int b = 0; b < kBands; ++b) {
      const float step = smaller(larger(scale * (steps[b] + common), -kLargestStep), kLargestStep);
      weights[b] =
          smaller(larger(weights[b] * (1 + step), constants::kLeastShare * least[b] + kLeastWeight),
                  kMostWeight);
    }
  }
}

}  // namespace stereodecorr::echo
