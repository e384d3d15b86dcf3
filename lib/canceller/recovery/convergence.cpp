#include "canceller/recovery/convergence.h"

namespace stereodecorr::echo {

namespace constants = tuning::state;

bool Convergence::observe(const Block& block) {
  // Two echoes make the filter's work uneven, and may even pass for a change of the path.
  if (block.helping && (two_echoes_ || !recovering())) {
    blocks_of_credit_ =
        blocks_.count(two_echoes_ ? constants::kSecondEchoSeconds : constants::kCreditSeconds);
  }
  if ((block.working || !recovering()) && !settled()) {
    ++learning_blocks_;
  }
  if (recovering()) {
    recover(block);
  } else if (state_ == kConverged && block.surprised) {
    enter(kPathChanged);
    return true;
  } else if (state_ != kIdle && block.stored) {
    state_ = kConverged;
    played_power_ = block.played_power;
    heard_energy_ = block.usual_energy;
  }
  return false;
}

void Convergence::conclude(bool talk, bool changed) {
  const int passed = talk ? 1 : 0;
  second_echo_blocks_ = std::max(0, second_echo_blocks_ - passed);
  blocks_of_credit_ = changed && !two_echoes_ ? 0 : std::max(0, blocks_of_credit_ - passed);
}

void Convergence::realign(State state) {
  assert(state != kIdle);
  enter(state);
  blocks_of_credit_ = second_echo_blocks_ = 0;
  two_echoes_ = false;
}

void Convergence::stop() {
  enter(kIdle);
  played_power_ = 1;  // The next echo may have any level, so a quiet one is not absent.
}

void Convergence::note_second_echo() {
  second_echo_blocks_ = blocks_.count(constants::kSecondEchoSeconds);
  two_echoes_ = true;
}

bool Convergence::settled() const {
  return learning_blocks_ >= blocks_.count(constants::kRelearnSeconds);
}

void Convergence::enter(State state) {
  state_ = state;
  learning_blocks_ = quiet_blocks_ = 0;
}

void Convergence::recover(const Block& block) {
  const bool quiet = block.played_power > constants::kPlayingShare * played_power_ &&
                     block.heard_energy < constants::kAbsentShare * heard_energy_;
  quiet_blocks_ = quiet && !block.misses_echo ? quiet_blocks_ + 1 : 0;
  if (block.misses_echo) {
    state_ = kPathChanged;
  } else if (quiet_blocks_ >= blocks_.count(constants::kAbsentSeconds)) {
    state_ = kEchoAbsent;
    quiet_blocks_ = 0;
  }
  if (settled()) {
    state_ = kConverged;
  }
}

}  // namespace stereodecorr::echo
