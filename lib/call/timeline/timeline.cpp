#include "call/timeline/timeline.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "call/timeline/tuning.h"
#include "canceller/tuning.h"

namespace stereodecorr::call {
namespace {

using echo::Control;

// Where reading is costly, the canceller gets only this much of the echo's tail after a step, and
// catches up at this many times the microphones' pace.
constexpr double kCostlyTailSeconds = 0.04;
constexpr std::size_t kCatchUpPace = 7;
// A filter's frames reach this far beyond its tail.
constexpr double kFrameSeconds = 4 * echo::tuning::kLongestBlockSeconds;

bool has_sound(const Timeline::Playback::Piece& piece) {
  return std::ranges::any_of(piece.planes, [&](const float* plane) {
    return std::any_of(plane, plane + piece.frames, [](float sample) { return sample != 0; });
  });
}

double sure_drift(const echo::Tracking& tracking) {
  return std::abs(tracking.drift) > tuning::alignment::kSureDrift ? tracking.drift : 0;
}

}  // namespace

Timeline::Timeline(Canceller& canceller, const Canceller::Format& format, Playback& playback)
    : canceller_(&canceller),
      format_(format),
      playback_(&playback),
      alignment_(format.rate_hz),
      order_(format.rate_hz) {}

std::int64_t Timeline::frames_in(double seconds) const {
  return std::llround(seconds * format_.rate_hz);
}

Present Timeline::look(std::size_t frames) const {
  const echo::Tracking tracking = Control::tracking(*canceller_);
  const auto counted = static_cast<double>(now_ + shift_);
  const double frame = counted + drifted_frames_ + sure_drift(tracking) * unsettled_frames_;
  const double heard = tracking.found ? counted - tracking.delay_frames : frame;
  return {.frame = frame,
          .heard = heard,
          .frames = static_cast<std::int64_t>(frames),
          .quiet = static_cast<double>(sound_end_ + shift_ + frames_in(kFrameSeconds)) < heard,
          .tracking = tracking};
}

std::int64_t Timeline::present() const { return std::llround(look(0).frame); }

std::optional<std::int64_t> Timeline::heard() const {
  const Present present = look(0);
  return present.tracking.found ? std::optional(std::llround(present.heard)) : std::nullopt;
}

// Takes note of the frames that the canceller is about to hear. In silence its delay moves by drift
// alone. With sound it also follows the room, so there the estimate of the drift counts.
void Timeline::follow_drift(std::int64_t frames) {
  const echo::Tracking tracking = Control::tracking(*canceller_);
  const echo::Tracking before = std::exchange(last_tracking_, tracking);
  if (!tracking.found) {
    drifted_frames_ = static_cast<double>(canceller_->playback_position() - now_);
    unsettled_frames_ = 0;
    return;
  }
  if (before.found && !before.sounding && !tracking.sounding) {
    drifted_frames_ += before.delay_frames - tracking.delay_frames;
  }
  if (!tracking.sounding ||
      unsettled_frames_ > tuning::alignment::kDriftSettlesSeconds * format_.rate_hz) {
    drifted_frames_ += sure_drift(tracking) * std::exchange(unsettled_frames_, 0);
  }
  unsettled_frames_ += tracking.sounding ? static_cast<double>(frames) : 0;
}

void Timeline::step(std::int64_t frames) {
  follow_drift(0);
  canceller_->skip(frames);
  now_ += frames;
  stepped_ = true;
  const echo::Tracking before = std::exchange(last_tracking_, Control::tracking(*canceller_));
  drifted_frames_ += before.delay_frames - last_tracking_.delay_frames;
}

void Timeline::skip(std::int64_t frames) {
  if (frames == 0) {
    return;
  }
  alignment_.note_microphone_step(frames, look(0).frame);
  step(frames);
  // After a step back, the playback may have other sound for the same time.
  if (frames < 0 || given_ < audible_position()) {
    continue_at(audible_position());
  }
  catching_up_ = playback_->costly();
}

void Timeline::seek(std::int64_t frames) {
  const std::int64_t longest = frames_in(echo::tuning::alignment::kLongestGapSeconds) - 1;
  do {
    const std::int64_t part = std::clamp(frames, -longest, longest);
    step(part);
    frames -= part;
  } while (frames != 0);
  continue_at(audible_position());
}

std::optional<Move> Timeline::follow(const Evidence& evidence, std::size_t frames) {
  if (evidence.by_order) {
    const Present present = look(frames);
    const std::int64_t lost = order_.lost_frames(evidence, present);
    lost > 0 && present.tracking.found ? skip(lost) : move(lost);
  }
  const Present present = look(frames);
  const std::optional<Move> decision = alignment_.decide(evidence, present);
  // What was given stays if it is of an earlier stream, or if only a silence changes its length.
  if (decision &&
      (decision->reason == Move::kPlaced || (decision->reason == Move::kDrift && present.quiet))) {
    shift_ += decision->frames;
  } else if (decision) {
    move(decision->frames);
  }
  return decision;
}

void Timeline::place(std::int64_t frame) { shift_ += frame - present(); }

void Timeline::move(std::int64_t frames) {
  if (frames != 0) {
    shift_ += frames;
    replay_from(audible_position());
  }
}

std::int64_t Timeline::retime(std::int64_t frames) {
  frames = alignment_.retime(frames);
  move(frames);
  return frames;
}

void Timeline::start_over() { alignment_ = Alignment(format_.rate_hz); }

void Timeline::revise(std::int64_t frame) {
  if (position_of(frame) < given_) {
    replay_from(std::max(position_of(frame), audible_position()));
  }
}

// The first position whose echo may still be heard.
std::int64_t Timeline::audible_position() const {
  const echo::Tracking tracking = Control::tracking(*canceller_);
  const std::int64_t position =
      playback_->costly()
          ? now_ - (tracking.found ? std::llround(tracking.delay_frames) : 0) -
                frames_in(kCostlyTailSeconds)
          : canceller_->playback_position() - frames_in(echo::tuning::alignment::kLatestSeconds +
                                                        format_.tail_ms / 1e3 + kFrameSeconds);
  return stepped_ ? position : std::max<std::int64_t>(0, position);
}

void Timeline::replay_from(std::int64_t position) {
  if (const std::optional<std::int64_t> frame = heard(); frame && position < position_of(*frame)) {
    Control::reread_playback(*canceller_);
    catching_up_ = playback_->costly();
  }
  continue_at(std::min(position, given_));
}

// That adds silence, or takes frames back.
void Timeline::continue_at(std::int64_t position) {
  const std::array<const float*, Canceller::kMaxChannels> none{};
  canceller_->play_at(position, std::span(none).first(format_.loudspeakers), 0);
  given_ = position;
  sound_end_ = std::min(sound_end_, position);
}

bool Timeline::feed(std::size_t frames) {
  const auto count = static_cast<std::int64_t>(frames);
  follow_drift(count);
  now_ += count;
  std::size_t given = 0;
  while (const std::size_t wanted = canceller_->frames_wanted(frames)) {
    if (catching_up_ && given >= kCatchUpPace * frames) {
      return false;
    }
    const Playback::Piece piece = playback_->read(given_ + shift_, wanted);
    if (piece.frames == 0) {
      // Silence stands in for what is missing, but never ahead of the microphones.
      const std::int64_t due = canceller_->playback_position() + count -
                               (playback_->expected() ? frames_in(tuning::kOverdueSeconds) : 0);
      continue_at(std::max(given_, due));
      catching_up_ = false;
      return false;
    }
    canceller_->play(piece.planes, piece.frames);
    given += piece.frames;
    given_ += static_cast<std::int64_t>(piece.frames);
    sound_end_ = has_sound(piece) ? given_ : sound_end_;
  }
  catching_up_ = false;
  return true;
}

}  // namespace stereodecorr::call
