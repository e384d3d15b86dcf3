#include "leftovers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "second_echo.h"

namespace stereodecorr::programs::cancel {
namespace {

constexpr double kWindowSeconds = 2;
constexpr double kHopSeconds = 0.5;
constexpr double kEdgeSeconds = 0.1;
constexpr double kLeastSpanSeconds = 1.5;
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
      microphone_(microphone),
      played_(played),
      heard_(heard),
      left_(microphone.shape(), output_path),
      levels_(output_path) {}

void Leftovers::add(const Audio& cleaned, const Levels& levels) {
  const std::int64_t before = left_.blocks();
  left_.add(cleaned);
  if (const std::int64_t count = left_.blocks() - before; count > 0) {
    const double share = 1 / static_cast<double>(count);
    levels_.append(std::vector(count, Levels{share * levels.heard, share * levels.left}));
    if (levels.lost_echo()) {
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

bool Leftovers::has_sound(Span span) const {
  return levels(span).left * static_cast<double>(echo_blocks_ + 1) >
         kPauseShare * echo_energy_ * static_cast<double>(span.end - span.first);
}

bool Leftovers::is_untouched(Span span) const {
  return !levels(span).lost_echo() && has_sound(span);
}

// The canceller may let a moment through at the edge of a gap.
bool Leftovers::is_nearly_silent() const {
  const std::int64_t hop = left_.blocks_in(kHopSeconds);
  const int frames = left_.block_frames();
  const std::vector<Span>& gaps = microphone_.gaps();
  for (std::int64_t first = 0; first < left_.blocks(); first += hop) {
    const auto gap = std::ranges::upper_bound(gaps, (first - hop) * frames, {}, &Span::end);
    const bool by_gap = gap != gaps.end() && gap->first < (first + 2 * hop) * frames;
    if (!by_gap && has_sound({first, first + hop})) {
      return false;
    }
  }
  return echo_blocks_ > 0;
}

Peak Leftovers::likeness(const Fingerprint& sound, Span span, std::int64_t lag,
                         double reach_seconds) const {
  return highest(scores(sound.read(span.first, span.end - span.first), span.first, played_, lag,
                        played_.blocks_in(reach_seconds)));
}

bool Leftovers::has_far_sound(Span span, std::int64_t lag) const {
  Peak peak = likeness(left_, span, lag, kOneEchoSeconds);
  if (peak.score < kConfirmedScore) {
    // The echo is looked for further away only if it is not where it should be.
    if (likeness(heard_, span, lag, kOneEchoSeconds).score > kLikelyScore) {
      return false;
    }
    peak = likeness(left_, span, lag, kReachSeconds);
    if (peak.score < kFoundScore) {
      return false;
    }
  }
  return peak.score > kLikenessShare * likeness(heard_, span, peak.lag, 0).score;
}

bool Leftovers::has_second_echo(Span span, std::int64_t lag) const {
  return likeness(left_, span, lag, kEdgeSeconds).score > kConfirmedScore;
}

// What the far end lacks lies within its own length of the stretches' border, and reaches no
// further than where either stretch's echo shows.
std::vector<Span> Leftovers::find_dropouts(std::span<const Stretch> stretches) const {
  const int frames = played_.block_frames();
  const std::int64_t window = played_.blocks_in(kWindowSeconds);
  const auto shows = [&](std::int64_t first, const Stretch& stretch) {
    return likeness(heard_, {first, first + window}, stretch.offset / frames, kEdgeSeconds).score >
           kFoundScore;
  };
  std::vector<Span> dropouts;
  for (std::size_t i = 1; i < stretches.size(); ++i) {
    const std::int64_t lost = (stretches[i].offset - stretches[i - 1].offset) / frames;
    if (stretches[i].reused || lost <= played_.blocks_in(kHopSeconds)) {
      continue;
    }
    const std::int64_t border = stretches[i].first / frames;
    Span span{border - window, border + window};
    while (span.first > border - lost && !shows(span.first, stretches[i - 1])) {
      span.first -= window;
    }
    while (span.end < border + lost && !shows(span.end - window, stretches[i])) {
      span.end += window;
    }
    dropouts.push_back({std::max(span.first, border - lost), std::min(span.end, border + lost)});
  }
  return dropouts;
}

bool Leftovers::is_in_far_gap(std::int64_t time, const Stretch& stretch) const {
  const std::int64_t played = time * played_.block_frames() - stretch.offset;
  const auto gap = std::ranges::upper_bound(far_.gaps(), played, {}, &Span::end);
  return gap != far_.gaps().end() && gap->first > 0 && gap->first <= played &&
         gap->end - gap->first > played_.blocks_in(kHopSeconds) * played_.block_frames();
}

double Leftovers::seconds(std::int64_t blocks) const {
  return static_cast<double>(blocks * left_.block_frames()) / far_.shape().rate_hz;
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
  return span.end - span.first < left_.blocks_in(kLeastSpanSeconds)
             ? ""
             : fmt::format("{}: {:.1f} to {:.1f} s{}\n", name, seconds(span.first),
                           seconds(span.end), cause);
}

std::string Leftovers::lines_beyond_far_end(std::span<const Stretch> stretches) const {
  const int frames = left_.block_frames();
  const std::int64_t hop = left_.blocks_in(kHopSeconds);
  std::string lines;
  const std::int64_t late =
      !far_.gaps().empty() && far_.gaps().front().first == 0 ? far_.gaps().front().end : 0;
  const std::int64_t start = (stretches.front().offset + late) / frames;
  const std::int64_t end = stretches.back().offset / frames + played_.blocks();
  // A far end that starts or ends in a pause may well be whole.
  const auto had_echo = [&](std::int64_t first) {
    return levels({first, first + 2 * hop}).lost_echo();
  };
  if (had_echo(start + hop)) {
    lines += line("Not cleaned", {0, start}, ", before FAR starts");
  }
  if (had_echo(end - 2 * hop)) {
    lines += line("Not cleaned", {end, left_.blocks()}, ", after FAR ends");
  }
  return lines;
}

std::string Leftovers::text(std::span<const Stretch> stretches, bool has_echo,
                            Progress&& progress) const {
  const int frames = left_.block_frames();
  const std::int64_t window = left_.blocks_in(kWindowSeconds);
  const std::int64_t hop = left_.blocks_in(kHopSeconds);
  const std::optional<SecondEcho> second = find_second_echo(played_, heard_, stretches);
  const std::vector<Span> dropouts = find_dropouts(stretches);
  std::vector<Span> shown;
  std::vector<Span> lacking;
  std::size_t index = 0;
  // The last window is cut short by the recording's end.
  for (std::int64_t first = 0; first + window - hop <= left_.blocks(); first += hop) {
    const Span span{first, std::min(first + window, left_.blocks())};
    const std::int64_t middle = first + window / 2;
    while (index + 1 < stretches.size() && stretches[index + 1].first <= middle * frames) {
      ++index;
    }
    const std::int64_t lag = stretches[index].offset / frames;
    const auto holds_it = [middle](Span lost) { return lost.first < middle && middle < lost.end; };
    if (is_untouched(span)) {
      if (has_echo &&
          (is_in_far_gap(middle, stretches[index]) || std::ranges::any_of(dropouts, holds_it))) {
        add_span(lacking, span);
      } else if (has_far_sound(span, lag) ||
                 (second && has_second_echo(span, lag + second->behind))) {
        add_span(shown, span);
      }
    }
    progress.show(static_cast<double>(span.end) / static_cast<double>(left_.blocks()));
  }

  std::string lines;
  if (second) {
    lines = fmt::format(
        "Second echo: {:.2f} s {} the other, from about {:.0f} s on. Only one is modelled, so echo "
        "may be left and the near voice damaged\n",
        seconds(std::abs(second->behind)), second->behind < 0 ? "before" : "after",
        seconds(second->first));
  }
  for (const Span& span : shown) {
    lines += line("Echo left", span, "");
  }
  for (const Span& span : lacking) {
    lines += line("Echo left", span, ", unless that is the near end: FAR has a dropout there");
  }
  return has_echo ? lines + lines_beyond_far_end(stretches) : lines;
}

}  // namespace stereodecorr::programs::cancel
