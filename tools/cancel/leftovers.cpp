#include "leftovers.h"

#include <fmt/core.h>

#include <algorithm>

namespace stereodecorr::cancel {
namespace {

constexpr double kWindowSeconds = 2;
constexpr double kHopSeconds = 0.5;
constexpr double kEdgeSeconds = 0.1;
constexpr double kLeastSpanSeconds = 1.5;
// Sound that has lost less than this is all but unchanged: a near voice, or echo.
constexpr double kRemovedDb = 10;
// Sound with less than this share of the echo's usual energy is a pause.
constexpr double kPauseShare = 0.01;
// Under a voice, even a faint rest of echo shows. It counts if it has this share of the
// microphone's likeness to the far end.
constexpr double kLikenessShare = 0.7;
// An echo that the search for offsets has missed lies this close to one that it has found.
constexpr double kReachSeconds = 30;
// An echo under a voice still has this score, and chance seldom.
constexpr double kLikelyScore = 5;

void add_span(std::vector<Span>& spans, Span span) {
  if (!spans.empty() && span.first <= spans.back().end) {
    spans.back().end = span.end;
  } else {
    spans.push_back(span);
  }
}

}  // namespace

Leftovers::Leftovers(const Track& far, const Track& microphone, const Fingerprint& played,
                     const Fingerprint& heard, const std::string& output_path)
    : far_(far),
      played_(played),
      heard_(heard),
      left_(microphone.shape(), output_path),
      levels_(output_path) {}

void Leftovers::add(const eval::Audio& cleaned, const Levels& levels) {
  const std::int64_t before = left_.blocks();
  left_.add(cleaned);
  if (const std::int64_t count = left_.blocks() - before; count > 0) {
    const double share = 1 / static_cast<double>(count);
    levels_.append(std::vector(count, Levels{share * levels.heard, share * levels.left}));
    if (levels.removed_db() > kRemovedDb) {
      echo_energy_ += levels.heard;
      echo_blocks_ += count;
    }
  }
}

Levels Leftovers::levels(Span span) const {
  Levels sum;
  for (const Levels& each : levels_.read<Levels>(span.first, span.end - span.first)) {
    sum += each;
  }
  return sum;
}

bool Leftovers::is_untouched(Span span) const {
  const Levels sum = levels(span);
  return sum.removed_db() < kRemovedDb &&
         sum.left * static_cast<double>(echo_blocks_ + 1) >
             kPauseShare * echo_energy_ * static_cast<double>(span.end - span.first);
}

bool Leftovers::has_far_sound(Span span, std::int64_t lag) const {
  const std::vector<Print> left = left_.read(span.first, span.end - span.first);
  const std::vector<Print> heard = heard_.read(span.first, span.end - span.first);
  const auto best = [&](std::span<const Print> prints, std::int64_t around, double reach_seconds) {
    return highest(scores(prints, span.first, played_, around, played_.blocks_in(reach_seconds)));
  };
  Peak peak = best(left, lag, kOneEchoSeconds);
  if (peak.score < kConfirmedScore) {
    // The echo is looked for further away only if it is not where it should be.
    if (best(heard, lag, kOneEchoSeconds).score > kLikelyScore) {
      return false;
    }
    peak = best(left, lag, kReachSeconds);
    if (peak.score < kFoundScore) {
      return false;
    }
  }
  return peak.score > kLikenessShare * best(heard, peak.lag, 0).score;
}

// A dropout in the far end lies somewhere within its own length of the stretches' border.
bool Leftovers::lacks_far_end(Span span, std::span<const Stretch> stretches,
                              std::size_t index) const {
  const std::int64_t middle = (span.first + span.end) / 2 * played_.block_frames();
  const std::int64_t played = middle - stretches[index].offset;
  const auto gap = std::ranges::upper_bound(far_.gaps(), played, {}, &Span::end);
  const std::int64_t least = played_.blocks_in(kHopSeconds) * played_.block_frames();
  bool lacks = gap != far_.gaps().end() && gap->first > 0 && gap->first <= played &&
               gap->end - gap->first > least;
  for (std::size_t i = std::max<std::size_t>(index, 1); i < std::min(index + 2, stretches.size());
       ++i) {
    const std::int64_t lost = stretches[i].offset - stretches[i - 1].offset;
    lacks = lacks ||
            (!stretches[i].reused && lost > least && std::abs(middle - stretches[i].first) < lost);
  }
  return lacks;
}

// Nothing if it is short, once its ends are cut back to the sound that is left.
std::string Leftovers::line(const char* name, Span span, const char* cause) const {
  const std::int64_t edge = left_.blocks_in(kEdgeSeconds);
  while (span.first < span.end && !is_untouched({span.first, span.first + edge})) {
    span.first += edge;
  }
  while (span.first < span.end && !is_untouched({span.end - edge, span.end})) {
    span.end -= edge;
  }
  const double block_seconds = static_cast<double>(left_.block_frames()) / far_.shape().rate_hz;
  return span.end - span.first < left_.blocks_in(kLeastSpanSeconds)
             ? ""
             : fmt::format("{}: {:.1f} to {:.1f} s{}\n", name,
                           static_cast<double>(span.first) * block_seconds,
                           static_cast<double>(span.end) * block_seconds, cause);
}

std::string Leftovers::text(std::span<const Stretch> stretches, bool has_echo,
                            Progress&& progress) const {
  const int frames = left_.block_frames();
  const std::int64_t window = left_.blocks_in(kWindowSeconds);
  const std::int64_t hop = left_.blocks_in(kHopSeconds);
  std::vector<Span> shown;
  std::vector<Span> lacking;
  std::size_t index = 0;
  for (Span span{0, window}; span.end <= left_.blocks();) {
    while (index + 1 < stretches.size() &&
           stretches[index + 1].first <= (span.first + window / 2) * frames) {
      ++index;
    }
    if (is_untouched(span)) {
      if (has_echo && lacks_far_end(span, stretches, index)) {
        add_span(lacking, span);
      } else if (has_far_sound(span, stretches[index].offset / frames)) {
        add_span(shown, span);
      }
    }
    progress.show(static_cast<double>(span.end) / static_cast<double>(left_.blocks()));
    span.first += hop;
    span.end = span.first + window;
  }

  std::string lines;
  for (const Span& span : shown) {
    lines += line("Echo left", span, "");
  }
  for (const Span& span : lacking) {
    lines += line("Echo left", span, ", unless that is the near end: FAR has a dropout there");
  }
  if (has_echo) {
    const std::int64_t late =
        !far_.gaps().empty() && far_.gaps().front().first == 0 ? far_.gaps().front().end : 0;
    const std::int64_t start = (stretches.front().offset + late) / frames;
    const std::int64_t end = stretches.back().offset / frames + played_.blocks();
    // A far end that starts or ends in a pause may well be whole.
    const auto had_echo = [&](std::int64_t first) {
      return levels({first, first + 2 * hop}).removed_db() > kRemovedDb;
    };
    if (had_echo(start + hop)) {
      lines += line("Not cleaned", {0, start}, ", before FAR starts");
    }
    if (had_echo(end - 2 * hop)) {
      lines += line("Not cleaned", {end, left_.blocks()}, ", after FAR ends");
    }
  }
  return lines;
}

}  // namespace stereodecorr::cancel
