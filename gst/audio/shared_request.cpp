#include "audio/shared_request.h"

#include <stereodecorr_canceller.h>

#include <algorithm>
#include <bit>
#include <cmath>

namespace stereodecorr::gst {
namespace {

struct Packed {
  std::uint16_t present;
  std::uint16_t low_depth;
  std::uint16_t high_depth;
  std::uint8_t unknown_channels;
  std::uint8_t reason;
};
static_assert(Canceller::kMaxChannels <= 8);

constexpr float kSteps = 10000;

// NaN stands for 1, as in the core.
std::uint16_t in_steps(float depth) {
  return static_cast<std::uint16_t>(std::lround(kSteps * (depth < 1 ? std::max(depth, 0.0F) : 1)));
}

std::uint64_t packed(const Request& request) {
  return std::bit_cast<std::uint64_t>(Packed{1, in_steps(request.low_depth),
                                             in_steps(request.high_depth),
                                             static_cast<std::uint8_t>(request.unknown_channels),
                                             static_cast<std::uint8_t>(request.reason)});
}

std::optional<Request> unpacked(std::uint64_t word) {
  const auto fields = std::bit_cast<Packed>(word);
  if (fields.present == 0) {
    return std::nullopt;
  }
  return Request{static_cast<Reason>(fields.reason), static_cast<float>(fields.low_depth) / kSteps,
                 static_cast<float>(fields.high_depth) / kSteps, fields.unknown_channels};
}

}  // namespace

Request merged(const std::optional<Request>& first, const Request& second) {
  if (!first) {
    return second;
  }
  return {std::max(first->reason, second.reason), std::max(first->low_depth, second.low_depth),
          std::max(first->high_depth, second.high_depth),
          first->unknown_channels | second.unknown_channels};
}

void SharedRequest::set(const Request& request) { word_ = packed(request); }

void SharedRequest::merge(const Request& request) {
  for (std::uint64_t word = word_;
       !word_.compare_exchange_weak(word, packed(merged(unpacked(word), request)));) {
  }
}

std::optional<Request> SharedRequest::get() const { return unpacked(word_); }

std::optional<Request> SharedRequest::take() {
  return word_ == 0 ? std::nullopt : unpacked(word_.exchange(0));
}

}  // namespace stereodecorr::gst
