#include "canceller/alignment/delay_search.h"

#include <utility>

namespace stereodecorr::echo {

namespace constants = tuning::alignment;

double delay_for(const Blocks& blocks, double arrival) {
  return std::round(arrival - constants::kArrivalBlocks * blocks.frames);
}

bool suits(const Blocks& blocks, double delay, double arrival) {
  const double block = (arrival - delay) / blocks.frames;
  return block >= constants::kEarliestArrivalBlocks && block < constants::kLatestArrivalBlocks;
}

DelaySearch::DelaySearch(const Blocks& blocks, int loudspeakers, int microphones)
    : microphones_(microphones, {WhiteFrames(blocks, 1, 1),
                                 LagFinder(blocks, loudspeakers, PlayedHistory::lags(blocks),
                                           constants::kSearchSeconds)}) {}

void DelaySearch::reset() {
  if (std::exchange(has_heard_, false)) {
    for (Microphone& microphone : microphones_) {
      microphone.heard.restart(0);
      microphone.finder.reset();
    }
  }
}

void DelaySearch::listen(const PlayedHistory& played, int microphone, SpectrumIn spectrum) {
  auto& [heard, finder] = microphones_[microphone];
  heard.add(alone(spectrum));
  finder.update(heard.frame(heard.next() - 1)[0], played.number(), played.white(),
                played.first_lag());
  has_heard_ = true;
}

std::optional<Candidate> DelaySearch::strongest() {
  Candidate best;
  for (int index = 0; Microphone & microphone : microphones_) {
    const int lag =
        microphone.finder.likeliest();  // In a lively room, that is after the direct sound.
    if (const Peak peak = microphone.finder.peak(lag - constants::kOneEchoBlocks, lag + 1);
        peak.strength > best.strength) {
      best = {peak.lag, peak.strength, index};
    }
    ++index;
  }
  return best.strength > constants::kCandidatePeak ? std::optional(best) : std::nullopt;
}

}  // namespace stereodecorr::echo
