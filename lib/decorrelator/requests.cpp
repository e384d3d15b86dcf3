#include "decorrelator/requests.h"

#include <algorithm>

namespace stereodecorr {

namespace constants = tuning::depth;

void Requests::reset() {
  for_all_ = low_ = high_ = {};
  reason_ = {};
  std::ranges::fill(unknown_, Standing<bool>{});
  hops_to_lapse_ = hops_detailed_ = 0;
}

void Requests::add(const Request& request) {
  add(request, 0);
  hops_detailed_ = hops_to_lapse_;
}

void Requests::add_for_all(float depth) {
  add({.reason = depth > 0 ? Reason::kLearning : Reason::kRoomKnown}, depth);
}

void Requests::add(const Request& request, float for_all) {
  for_all_.offer(for_all);
  low_.offer(request.low_depth);
  high_.offer(request.high_depth);
  reason_.offer(std::clamp(request.reason, Reason::kNoEcho, Reason::kLearning));
  for (std::size_t c = 0; c < unknown_.size(); ++c) {
    unknown_[c].offer((request.unknown_channels >> c & 1U) != 0);
  }
  hops_to_lapse_ = to_hops(constants::kLapseSeconds);
}

void Requests::pass_hop() {
  if (!any()) {
    return;
  }
  for_all_.pass_hop();
  low_.pass_hop();
  high_.pass_hop();
  reason_.pass_hop();
  for (Standing<bool>& channel : unknown_) {
    channel.pass_hop();
  }
  --hops_to_lapse_;
  hops_detailed_ = std::max(0, hops_detailed_ - 1);
}

// A canceller that names what it lacks learns from the filter, and gets no noise.
Depth Requests::depth(float share) const {
  if (!any()) {
    return {};
  }
  const float all = for_all_.value;
  return {std::max(all, share * low_.value), std::max(all, share * high_.value), all};
}

Reason Requests::reason() const { return any() ? reason_.value : Reason::kNoCanceller; }

}  // namespace stereodecorr
