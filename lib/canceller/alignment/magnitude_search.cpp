#include "canceller/alignment/magnitude_search.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

namespace constants = tuning::magnitudes;

MagnitudeSearch::MagnitudeSearch(const Blocks& blocks)
    : blocks_(blocks), fine_(blocks, 1), lags_(PlayedHistory::lags(blocks)) {}

void MagnitudeSearch::reset() {
  fine_.reset();
  std::ranges::fill(lags_, Lag{});
}

void MagnitudeSearch::listen(const PlayedHistory& played, const float* block) {
  fine_.add(0, block);
  listen(played, fine_.analyse());
}

void MagnitudeSearch::listen(const PlayedHistory& played, const FineStructure::Frame& frame) {
  // The range moves by a block at most once in many, so its sums can simply go along.
  first_lag_ = played.first_lag();
  const FineStructure::Row& change = frame.change;
  const float lasting = 1 - blocks_.pace(constants::kLastingSeconds);
  const float recent = 1 - blocks_.pace(constants::kRecentSeconds);
  for (int lag = first_lag_; Lag & sums : lags_) {
    const float correlation =
        dot(change.data(), played.fine(lag++).change.data(), FineStructure::kBins) /
        FineStructure::kBins;
    const float evidence =
        static_cast<float>(blocks_.seconds) *
        std::clamp(correlation, -constants::kMostInBlock, constants::kMostInBlock);
    sums = {lasting * sums.lasting + evidence, recent * sums.recent + evidence};
  }
}

// Two sounds with one rhythm or one scale match at many lags. So the measure of chance is the best
// lag that belongs to another echo. The better that is, the more chance scatters: two who sing one
// tune match at many lags, and a little more at the one where their notes change together.
std::optional<double> MagnitudeSearch::arrival(float margin) const {
  const auto best = std::ranges::max_element(lags_, {}, &Lag::lasting);
  float rival = 0;
  for (auto other = lags_.begin(); other != lags_.end(); ++other) {
    rival = std::abs(other - best) > tuning::alignment::kOneEchoBlocks
                ? larger(rival, other->lasting)
                : rival;
  }
  const float tonal = ramp(rival, constants::kSpeechRivalSeconds, constants::kTuneRivalSeconds);
  if (best->lasting - rival < margin * (1 + tonal) * constants::kLeadSeconds ||
      best->recent < margin * constants::kLeastRecentSeconds) {
    return std::nullopt;
  }
  // Reverberation makes the best lag late.
  return (static_cast<double>(first_lag_ + (best - lags_.begin())) - 0.5) * blocks_.frames;
}

}  // namespace stereodecorr::echo
