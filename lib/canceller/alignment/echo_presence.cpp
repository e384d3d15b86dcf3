#include "canceller/alignment/echo_presence.h"

namespace stereodecorr::echo {

namespace constants = tuning::state;

void EchoPresence::find() {
  state_ = kFound;
  blocks_without_echo_ = 0;
}

void EchoPresence::conclude(const Block& block) {
  blocks_without_echo_ += block.talk && block.open && state_ != kNoEcho ? 1 : 0;
  if (!found()) {
    await_echo(block);
  } else if (block.changed) {
    blocks_without_echo_ = blocks_.count(constants::kConfirmedSeconds);
  } else if (block.shown) {
    blocks_without_echo_ = 0;
  } else if (blocks_without_echo_ >=
             blocks_.count(constants::kConfirmedSeconds + constants::kGiveUpSeconds)) {
    state_ = kNoEcho;
    most_played_ = 1;  // An echo that was known has gone, so no level reopens the question.
  }
}

bool EchoPresence::confirmed() const {
  return found() && blocks_without_echo_ < blocks_.count(constants::kConfirmedSeconds);
}

void EchoPresence::listen(float heard_energy) {
  if (recent_energy_ == 0) {
    least_energy_ = recent_energy_ = heard_energy;
  }
  recent_energy_ += blocks_.pace(constants::kLevelSeconds) * (heard_energy - recent_energy_);
  least_energy_ = smaller(least_energy_, recent_energy_);
  most_energy_ = undecided_blocks_ > 0 ? larger(most_energy_, recent_energy_) : 0;
}

void EchoPresence::await_echo(const Block& block) {
  if (state_ == kUndecided) {
    if (block.open) {
      listen(block.heard_energy);
    }
    most_played_ = std::max(most_played_, block.played_power);
    undecided_blocks_ += block.talk ? 1 : 0;
    const bool quiet = most_energy_ <= constants::kQuietRise * least_energy_;
    if (undecided_blocks_ >=
        blocks_.count(quiet ? constants::kQuietSeconds : constants::kUndecidedSeconds)) {
      state_ = kSearching;
    }
  } else if (block.played_power > constants::kLouderPlayback * most_played_) {
    reset();  // What has played so far was background, whose echo may have been too faint.
  } else if (blocks_without_echo_ >= blocks_.count(constants::kGiveUpSeconds)) {
    state_ = kNoEcho;
  }
}

}  // namespace stereodecorr::echo
