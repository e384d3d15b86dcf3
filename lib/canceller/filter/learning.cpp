#include "canceller/filter/learning.h"

#include <utility>

namespace stereodecorr::echo {
namespace {

namespace constants = tuning::readiness;

int looks(double seconds) {
  return static_cast<int>(std::lround(seconds / constants::kLookSeconds));
}

}  // namespace

Learning::Learning() : looks_to_go_(looks(constants::kSettleSeconds)) {}

void Learning::judge(float share, bool may_wake) {
  if (done() && !may_wake) {
    return;
  }
  if (done() || share > 2 * lowest_share_) {  // Something new.
    lowest_share_ = share;
    looks_in_vain_ = 0;
  }
  share_ = share;
  lowest_share_ = smaller(lowest_share_, share);
  const bool patient = looks_in_vain_ < looks(constants::kPatienceSeconds);
  if (share > (patient ? constants::kReturningShare : constants::kUnlearnedShare)) {
    looks_in_vain_ += patient ? 1 : 0;
    looks_to_go_ = looks(constants::kSettleSeconds);
  } else {
    looks_to_go_ = std::max(0, looks_to_go_ - 1);
  }
}

// Half for the decibels down to the goal, and half for the time that follows.
float Learning::progress() const {
  const float learned = ramp(std::log(share_ + 1e-9F) / std::log(constants::kReturningShare), 0, 1);
  const float left =
      static_cast<float>(looks_to_go_) / static_cast<float>(looks(constants::kSettleSeconds));
  return 1 - left * (1 - learned / 2);
}

void ErrorFloor::add(const Blocks& blocks, float error, float echo) {
  error_ += error;
  echo_ += echo;
  if (++blocks_ == blocks.count(constants::kSpanSeconds)) {
    const float share = error_ / (echo_ + kTiny);
    const auto [less, more] = std::minmax({share, std::exchange(last_share_, share)});
    const bool stalled = less > constants::kStalledShare * more;
    floor_ = stalled ? share : smaller(floor_, share);
    error_ = echo_ = 0;
    blocks_ = 0;
  }
}

// What the channels' differences teach goes with their power over the floor's.
float ErrorFloor::depth_factor() const {
  return std::sqrt(larger(1, floor_ / constants::kQuietShare));
}

}  // namespace stereodecorr::echo
