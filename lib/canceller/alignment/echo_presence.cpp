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

void EchoPresence::await_echo(const Block& block) {
  if (blocks_without_echo_ < blocks_.count(constants::kFirstTalkSeconds)) {
    most_played_ = std::max(most_played_, block.played_power);
  } else if (block.played_power > constants::kLouderPlayback * most_played_) {
    reset();  // What has played so far was background, whose echo may have been too faint.
  } else if (blocks_without_echo_ >= blocks_.count(constants::kGiveUpSeconds)) {
    state_ = kNoEcho;
  }
}

}  // namespace stereodecorr::echo
