#include "call/timeline.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace stereodecorr::call {
namespace {

// A little more than the canceller looks ahead.
constexpr double kAheadSeconds = 0.125;
// Playback that is this late is no longer expected, which is more than any usual period.
constexpr double kOverdueSeconds = 0.2;
// With no echo to follow, drift may take the timestamps this far apart...
constexpr double kAstraySeconds = 0.02;
// ...and a scheduler the calls, beyond a period. The canceller still finds an echo that early.
constexpr double kUnevenSeconds = 0.07;
// A device's buffer is filled within this time of its start, and its echo found within the next.
constexpr double kFillSeconds = 0.2;
constexpr double kFindSeconds = 3;

}  // namespace

Timeline::Timeline(const Canceller::Format& format, Canceller& canceller, PlaybackQueue& queue)
    : format_(format),
      canceller_(canceller),
      queue_(queue),
      steps_(format.rate_hz),
      piece_(format.loudspeakers * kPieceFrames) {}

std::int64_t Timeline::frames_in(double seconds) const {
  return std::llround(seconds * format_.rate_hz);
}

std::int64_t Timeline::heard_position() const {
  const Canceller::Stats stats = canceller_.stats();
  return stats.echo_found ? now_ - frames_in(stats.delay_ms / 1e3) : canceller_.playback_position();
}

void Timeline::begin(std::size_t frames, std::optional<double> time) {
  mark_ = queue_.mark();
  playing_ = time && mark_.origin ? std::optional(*time - *mark_.origin) : std::nullopt;
  just_played_ = mark_.end != last_end_;
  if (const double step = steps_.advance(time, frames); step != 0) {
    skip(std::llround(step));
    interrupted_ = true;
  }
  if (!canceller_.stats().echo_found) {
    lead_ = first_lead_ = std::nullopt;
  }
  if (!playing_ && just_played_) {
    follow_calls(mark_, static_cast<std::int64_t>(frames));
  }
  last_end_ = mark_.end;
}

void Timeline::record(std::span<float* const> microphones, std::size_t frames) {
  const auto count = static_cast<std::int64_t>(frames);
  if (!playing_ || has_passed_gap(mark_.resumed, count)) {
    if (playing_) {
      follow_timestamps(*playing_, just_played_);
    }
    feed(mark_.end, count);
  }
  canceller_.process(microphones, frames);
  now_ += count;
  just_played_ = false;
  if (playing_) {
    *playing_ += static_cast<double>(frames);
  }
}

// What lies before a gap in the playback keeps its place, unless that place is no longer sure.
bool Timeline::has_passed_gap(std::int64_t resumed, std::int64_t frames) {
  if (resumed > first_) {
    feed(resumed, frames);
    if (given_ < resumed && !interrupted_ &&
        given_ + shift_ - canceller_.playback_position() < queue_.depth()) {
      return false;
    }
    first_ = resumed;
    interrupted_ = true;
  }
  return true;
}

// `playing` is the number of the frame that is being played. It is sure only if one has just come.
void Timeline::follow_timestamps(double playing, bool sure) {
  const bool found = canceller_.stats().echo_found;
  const std::int64_t lead = std::llround(playing) + shift_ - heard_position();
  if (std::exchange(interrupted_, false) ||
      (!found && sure && std::abs(lead) > frames_in(kAstraySeconds))) {
    place(shift_ - lead + (found ? lead_.value_or(now_ - heard_position()) : 0));
  } else if (found && sure) {
    lead_ = lead;
  }
}

// The order of the calls is all that there is to go by.
void Timeline::follow_calls(const Mark& mark, std::int64_t frames) {
  const bool found = canceller_.stats().echo_found;
  const std::int64_t heard = heard_position();
  const std::int64_t slack =
      frames_in(kUnevenSeconds) + std::min(frames, frames_in(kOverdueSeconds));
  if (found && !first_lead_) {
    first_lead_ = now_ - heard;
  }
  // The loudspeakers have surely run dry once the echo of the new frames would be due.
  if (last_end_ == 0 || last_end_ + shift_ < heard - (found ? 0 : slack)) {
    first_ = last_end_;
    began_ = now_;
    place(heard + first_lead_.value_or(0) - first_);
  } else if (found && now_ - began_ < frames_in(kFindSeconds)) {
    first_lead_ = first_ + shift_ + (now_ - began_) - heard;
  }

  // If playback has gone on through several calls and none came here, the microphones lost frames.
  const std::int64_t lead = mark.start + shift_ - heard;
  const bool went_on = mark.start - last_end_ > slack && now_ - began_ > frames_in(kFillSeconds);
  if (const std::int64_t lost = lead - (found ? lead_.value_or(lead) : 0);
      lost > slack && (went_on || !found)) {
    skip(lost);
  } else if (found) {
    lead_ = lead;
  }
}

void Timeline::skip(std::int64_t frames) {
  canceller_.skip(frames);
  now_ += frames;
}

// All that can still be heard is given again.
void Timeline::place(std::int64_t shift) {
  shift_ = shift;
  given_ = first_;
}

void Timeline::feed(std::int64_t end, std::int64_t frames) {
  const std::int64_t position = canceller_.playback_position();
  const std::int64_t audible = heard_position() - frames_in(format_.tail_ms / 1e3) - shift_;
  given_ = std::max({given_, last_end_ - queue_.depth(), std::min(end, audible)});
  const std::int64_t last = std::min(end, position + frames + frames_in(kAheadSeconds) - shift_);

  std::array<const float*, Canceller::kMaxChannels> all{};
  const auto planes = std::span(all).first(format_.loudspeakers);
  const std::int64_t overdue = position - frames_in(kOverdueSeconds);
  if (given_ >= last && given_ + shift_ < overdue) {
    canceller_.play_at(overdue, planes, 0);
  }
  while (given_ < last) {
    const std::size_t count = std::min<std::size_t>(last - given_, kPieceFrames);
    for (int c = 0; c < format_.loudspeakers; ++c) {
      planes[c] = &piece_[c * kPieceFrames];
      queue_.read(given_, c, std::span(piece_).subspan(c * kPieceFrames, count));
    }
    canceller_.play_at(given_ + shift_, planes, count);
    given_ += static_cast<std::int64_t>(count);
  }
}

}  // namespace stereodecorr::call
