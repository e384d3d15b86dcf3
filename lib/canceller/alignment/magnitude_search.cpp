#include "canceller/alignment/magnitude_search.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

namespace constants = tuning::magnitudes;

// Reverberation makes the best lag this late.
constexpr double kLateBlocks = 0.5;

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

void MagnitudeSearch::listen(const PlayedHistory& played, const FineStructure::Frame& frame,
                             int blocks) {
  // The range moves by a block at most once in many, so its sums can simply go along.
  first_lag_ = played.first_lag();
  const FineStructure::Row& change = frame.change;
  const float lasting = 1 - blocks_.pace(constants::kLastingSeconds / blocks);
  const float recent = 1 - blocks_.pace(constants::kRecentSeconds / blocks);
  for (int lag = first_lag_; Lag & sums : lags_) {
    const float correlation =
        dot(change.data(), played.fine(lag++).change.data(), FineStructure::kBins) /
        FineStructure::kBins;
    const float evidence =
        static_cast<float>(blocks * blocks_.seconds) *
        std::clamp(correlation, -constants::kMostInBlock, constants::kMostInBlock);
    sums = {lasting * sums.lasting + evidence, recent * sums.recent + evidence};
  }
}

std::optional<double> MagnitudeSearch::arrival(float margin) const {
  const auto best = std::ranges::max_element(lags_, {}, &Lag::lasting) - lags_.begin();
  return judge(static_cast<int>(best), static_cast<int>(best), margin);
}

std::optional<double> MagnitudeSearch::arrival_before(double filter_delay, float margin) const {
  const auto best =
      static_cast<int>(std::ranges::max_element(lags_, {}, &Lag::recent) - lags_.begin());
  const double filter_lag = filter_delay / blocks_.frames - first_lag_;
  if (best - kLateBlocks >= filter_lag) {
    return std::nullopt;
  }
  return judge(best, static_cast<int>(filter_lag) + tuning::alignment::kOneEchoBlocks, margin);
}

// Two sounds with one rhythm or one scale match at many lags. So the measure of chance is the best
// lag that belongs to another echo. The better that is, the more chance scatters: two who sing one
// tune match at many lags, and a little more at the one where their notes change together.
std::optional<double> MagnitudeSearch::judge(int best, int known, float margin) const {
  float rival = 0;
  for (int other = 0; other < std::ssize(lags_); ++other) {
    const int distance = std::min(std::abs(other - best), std::abs(other - known));
    rival =
        distance > tuning::alignment::kOneEchoBlocks ? larger(rival, lags_[other].lasting) : rival;
  }
  const float tonal = ramp(rival, constants::kSpeechRivalSeconds, constants::kTuneRivalSeconds);
  if (lags_[best].lasting - rival < margin * (1 + tonal) * constants::kLeadSeconds ||
      lags_[best].recent < margin * constants::kLeastRecentSeconds) {
    return std::nullopt;
  }
  return (first_lag_ + best - kLateBlocks) * blocks_.frames;
}

}  // namespace stereodecorr::echo
