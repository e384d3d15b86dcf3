#include "canceller/alignment/lead_search.h"

#include <cmath>

namespace stereodecorr::echo {

namespace constants = tuning::alignment;

LeadSearch::LeadSearch(const Blocks& blocks, int loudspeakers)
    : frames_(blocks.frames),
      lags_before_(blocks.count(constants::kMostLeadSeconds)),
      errors_(blocks, 1, 1),
      finder_(blocks, loudspeakers, lags_before_ + constants::kOneEchoBlocks,
              constants::kLeadSearchSeconds) {}

void LeadSearch::reset() {
  errors_.restart(0);
  finder_.reset();
}

void LeadSearch::listen(const PlayedHistory& played, SpectrumIn error, double filter_delay) {
  filter_delay_ = filter_delay;
  errors_.add(alone(error));
  finder_.update(errors_.frame(errors_.next() - 1)[0], played.number(), played.white(),
                 static_cast<int>(std::floor(filter_delay / frames_)) - lags_before_);
}

std::optional<double> LeadSearch::arrival() {
  const int lag = finder_.likeliest();  // In a lively room, that is after the direct sound.
  if ((lag - 1) * frames_ >= filter_delay_) {
    return std::nullopt;
  }
  const Peak peak = finder_.peak(lag - constants::kOneEchoBlocks, lag + 1);
  return peak.strength > constants::kLeadPeak && peak.lag < filter_delay_ ? std::optional(peak.lag)
                                                                          : std::nullopt;
}

}  // namespace stereodecorr::echo
