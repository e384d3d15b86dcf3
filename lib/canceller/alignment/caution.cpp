#include "canceller/alignment/caution.h"

#include <utility>

namespace stereodecorr::echo {

namespace constants = tuning::caution;

Caution::Caution(const Blocks& blocks)
    : blocks_(blocks), blocks_left_(blocks.count(constants::kMostSeconds)) {}

bool Caution::begin_block(const RecentPlayback& played, bool echo_found) {
  bool quiet = cautious_blocks_ >= blocks_.count(constants::kQuietSeconds) &&
               most_energy_ <= constants::kQuietRise * least_energy_;
  if (quiet && played.loudest > tuning::state::kLouderPlayback * most_played_) {
    cautious_blocks_ = 0;  // The echo of what has played so far may have been too faint.
    quiet = false;
  }
  // A filter that is placed in the time of caution needs a moment for its first estimate.
  if (echo_found && !std::exchange(found_, true)) {
    blocks_left_ =
        blocks_left_ > 0 && !quiet ? blocks_.count(tuning::process_noise::kPresumeSeconds) : 0;
  }
  const float background = smaller(played.softest, constants::kLoudestBackground);
  const bool stands_out = played.loudest > constants::kSoftestPower &&
                          played.loudest > constants::kOverBackground * background;
  if (blocks_left_ == 0 || (!found_ && (quiet || !stands_out))) {
    return false;
  }
  --blocks_left_;
  ++cautious_blocks_;
  most_played_ = larger(most_played_, played.loudest);
  return true;
}

void Caution::listen(float heard_energy) {
  if (recent_energy_ == 0) {
    least_energy_ = recent_energy_ = heard_energy;
  }
  recent_energy_ += blocks_.pace(constants::kLevelSeconds) * (heard_energy - recent_energy_);
  least_energy_ = smaller(least_energy_, recent_energy_);
  if (cautious_blocks_ < blocks_.count(constants::kQuietSeconds)) {
    most_energy_ = cautious_blocks_ > 0 ? larger(most_energy_, recent_energy_) : 0;
  }
}

}  // namespace stereodecorr::echo
