#include "canceller/recovery/echo_state.h"

namespace stereodecorr::echo {

namespace constants = tuning::state;

bool EchoState::observe(const Own& own) {
  // Two echoes make the filter's work uneven, and may even pass for a change of the path.
  if (own.helping && (two_echoes_ || !recovering())) {
    blocks_of_credit_ =
        blocks_.count(two_echoes_ ? constants::kSecondEchoSeconds : constants::kCreditSeconds);
  }
  if (name_ == kUndecided) {
    listen_for_echo(own);
  } else if (recovering()) {
    recover(own);
  } else if (name_ == kConverged && own.surprised) {
    enter(kPathChanged);
    return true;
  } else if (echo_found() && own.stored) {
    enter(kConverged);
    played_power_ = own.played_power;
    heard_energy_ = own.usual_energy;
  }
  return false;
}

void EchoState::conclude(const Shared& shared) {
  const int talk = shared.talk && shared.open && name_ != kNoEcho ? 1 : 0;
  blocks_in_vain_ += talk;
  second_echo_blocks_ = std::max(0, second_echo_blocks_ - talk);
  blocks_of_credit_ = shared.changed && !two_echoes_ ? 0 : std::max(0, blocks_of_credit_ - talk);
  if (!echo_found()) {
    await_echo(shared);
  } else if (shared.changed) {
    blocks_in_vain_ = blocks_.count(constants::kConfirmedSeconds);
  } else if (shared.shown) {
    blocks_in_vain_ = 0;
  } else if (blocks_in_vain_ >=
             blocks_.count(constants::kConfirmedSeconds + constants::kGiveUpSeconds)) {
    enter(kNoEcho);
    played_power_ = 1;  // An echo that was known has gone, so no level reopens the question.
  }
}

void EchoState::realign(Name name) {
  assert(name >= kConverging);
  enter(name);
  blocks_in_vain_ = blocks_of_credit_ = second_echo_blocks_ = 0;
  two_echoes_ = false;
}

void EchoState::note_second_echo() {
  second_echo_blocks_ = blocks_.count(constants::kSecondEchoSeconds);
  two_echoes_ = true;
}

bool EchoState::confirmed() const {
  return echo_found() && blocks_in_vain_ < blocks_.count(constants::kConfirmedSeconds);
}

void EchoState::enter(Name name) {
  name_ = name;
  blocks_in_state_ = quiet_blocks_ = 0;
}

void EchoState::listen_for_echo(const Own& own) {
  if (recent_energy_ == 0) {
    least_energy_ = recent_energy_ = own.heard_energy;
  }
  recent_energy_ += blocks_.pace(constants::kLevelSeconds) * (own.heard_energy - recent_energy_);
  least_energy_ = smaller(least_energy_, recent_energy_);
  heard_energy_ = blocks_in_state_ > 0 ? larger(heard_energy_, recent_energy_) : 0;
}

void EchoState::await_echo(const Shared& shared) {
  if (name_ == kUndecided) {
    played_power_ = std::max(played_power_, shared.played_power);
    blocks_in_state_ += shared.talk ? 1 : 0;
    const bool quiet = heard_energy_ <= constants::kQuietRise * least_energy_;
    if (blocks_in_state_ >=
        blocks_.count(quiet ? constants::kQuietSeconds : constants::kUndecidedSeconds)) {
      enter(kSearching);
    }
  } else if (shared.played_power > constants::kLouderPlayback * played_power_) {
    reset();  // What has played so far was background, whose echo may have been too faint.
  } else if (blocks_in_vain_ >= blocks_.count(constants::kGiveUpSeconds)) {
    enter(kNoEcho);
  }
}

void EchoState::recover(const Own& own) {
  const bool quiet = own.played_power > constants::kPlayingShare * played_power_ &&
                     own.heard_energy < constants::kAbsentShare * heard_energy_;
  quiet_blocks_ = quiet && !own.misses_echo ? quiet_blocks_ + 1 : 0;
  if (own.misses_echo) {
    name_ = kPathChanged;
  } else if (quiet_blocks_ >= blocks_.count(constants::kAbsentSeconds)) {
    name_ = kEchoAbsent;
    quiet_blocks_ = 0;
  }
  if (own.working && ++blocks_in_state_ >= blocks_.count(constants::kRelearnSeconds)) {
    enter(kConverged);
  }
}

}  // namespace stereodecorr::echo
