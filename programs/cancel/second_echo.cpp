#include "second_echo.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr::programs::cancel {
namespace {

constexpr double kWindowSeconds = 2;
// The first echo is this close to its stretch's offset.
constexpr double kWanderSeconds = 0.1;
// The canceller covers two echoes that are 0.4 s apart, but not 0.5 s.
constexpr double kApartSeconds = 0.45;
// Wireless and network loudspeakers are late by less than this.
constexpr double kReachSeconds = 3;
constexpr double kEvidenceSeconds = 30;
// Of the first echo's score. A room's late reflections have less.
constexpr double kLeastShare = 0.1;

// Adds up the scores of the windows that have the first echo, by their distance from it.
std::optional<std::int64_t> find_within(const Fingerprint& played, const Fingerprint& heard,
                                        Span span, std::int64_t lag) {
  const std::int64_t window = played.blocks_in(kWindowSeconds);
  const std::int64_t reach = played.blocks_in(kReachSeconds);
  struct Sums {
    double heard = 0;
    double capped = 0;  // So that one window, which may have a dropout in it, cannot decide.
    double played = 0;  // The far end's likeness to itself.
  };
  std::vector<Sums> sums(2 * reach + 1);
  int windows = 0;
  for (std::int64_t at = span.first; at + window <= span.end; at += window) {
    const std::vector<Print> prints = heard.read(at, window);
    const Peak first = highest(scores(prints, at, played, lag, played.blocks_in(kWanderSeconds)));
    if (first.score < kConfirmedScore) {
      continue;
    }
    ++windows;
    for (const Peak& peak : scores(prints, at, played, first.lag, reach)) {
      Sums& sum = sums[reach + peak.lag - first.lag];
      sum.heard += peak.score;
      sum.capped += std::min(peak.score, kConfirmedScore);
    }
    const std::int64_t cause = at - first.lag;
    for (const Peak& peak : scores(played.read(cause, window), cause, played, 0, reach)) {
      sums[reach + peak.lag].played += peak.score;
    }
  }

  const std::int64_t apart = played.blocks_in(kApartSeconds);
  std::optional<std::int64_t> behind;
  double best = kLeastShare * sums[reach].heard;
  for (std::int64_t i = apart / 2; i + apart / 2 < std::ssize(sums); ++i) {
    if (std::abs(i - reach) < apart || sums[i].heard <= best ||
        sums[i].capped < kFoundScore * std::sqrt(windows)) {
      continue;
    }
    // Music that repeats after about this time explains it as well.
    const auto around = std::span(sums).subspan(i - apart / 2, apart);
    if (sums[i].heard > std::ranges::max(around, {}, &Sums::played).played) {
      best = sums[i].heard;
      behind = i - reach;
    }
  }
  return behind;
}

}  // namespace

std::optional<SecondEcho> find_second_echo(const Fingerprint& played, const Fingerprint& heard,
                                           std::span<const Stretch> stretches) {
  const int frames = played.block_frames();
  const std::int64_t step = played.blocks_in(kEvidenceSeconds);
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const std::int64_t end =
        i + 1 < stretches.size() ? stretches[i + 1].first / frames : heard.blocks();
    for (std::int64_t first = stretches[i].first / frames; first < end; first += step) {
      if (const std::optional<std::int64_t> behind = find_within(
              played, heard, {first, std::min(first + step, end)}, stretches[i].offset / frames)) {
        return SecondEcho{first, *behind};
      }
    }
  }
  return std::nullopt;
}

}  // namespace stereodecorr::programs::cancel
