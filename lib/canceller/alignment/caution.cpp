#include "canceller/alignment/caution.h"

#include <utility>

namespace stereodecorr::echo {

namespace constants = tuning::caution;

Caution::Caution(const Blocks& blocks)
    : blocks_(blocks), blocks_left_(blocks.count(constants::kMostSeconds)) {}

// Nearly every echo is found in this time, and a quiet microphone shows sooner that there is none.
bool Caution::has_waited() const {
  const bool quiet = most_energy_ <= constants::kQuietRise * least_energy_;
  return played_blocks_ >=
         blocks_.count(quiet ? constants::kQuietSeconds : constants::kMostSeconds);
}

bool Caution::begin_block(const PlayedHistory& history, const RecentPlayback& played,
                          bool echo_found) {
  if (has_waited() && played.loudest > tuning::state::kLouderPlayback * most_played_) {
    played_blocks_ = 0;  // The echo of what has played so far may have been too faint.
  }
  // A filter that is placed meanwhile needs a moment for its first estimate.
  if (echo_found && !std::exchange(found_, true)) {
    const bool waiting = blocks_left_ > 0 && !has_waited();
    blocks_left_ = waiting ? blocks_.count(tuning::process_noise::kPresumeSeconds) : 0;
  }
  if (blocks_left_ == 0) {
    return false;
  }
  if (!found_) {
    if (has_waited() || played.loudest < constants::kSoftestPower) {
      return false;
    }
    ++played_blocks_;
    most_played_ = larger(most_played_, played.loudest);
    if (!varied_ && history.only_background()) {
      return false;
    }
    // A sound that has not settled by now is no background, even if it keeps steady for a moment
    // later.
    varied_ = played_blocks_ > 2 * blocks_.count(constants::kSteadySeconds);
  }
  --blocks_left_;
  return true;
}

void Caution::listen(float heard_energy) {
  if (recent_energy_ == 0) {
    least_energy_ = recent_energy_ = heard_energy;
  }
  recent_energy_ += blocks_.pace(constants::kLevelSeconds) * (heard_energy - recent_energy_);
  least_energy_ = smaller(least_energy_, recent_energy_);
  if (!has_waited()) {
    most_energy_ = played_blocks_ > 0 ? larger(most_energy_, recent_energy_) : 0;
  }
}

}  // namespace stereodecorr::echo
