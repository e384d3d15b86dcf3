#include "echo/cancel/reference.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace stereodecorr::gst {
namespace {

// The core's longest delay.
constexpr float kLongestDelayMs = 1060;
// Resampling is dear. So after a step, a live core gets only this much of the echo's tail, and
// catches up at this many times the microphone's pace.
constexpr int kResampledTailMs = 40;
constexpr std::size_t kCatchUpPace = 7;

}  // namespace

Reference::Reference(const Log& log, Dump& dump, Subscription& subscription,
                     const std::atomic<bool>& flushing)
    : log_(log),
      dump_(dump),
      subscription_(subscription),
      listener_(subscription.listener()),
      pacing_(listener_, flushing) {}

void Reference::update() {
  if (std::exchange(match_version_, subscription_.version()) != match_version_) {
    const Subscription::Match match = subscription_.match();
    far_end_ = match.far_end;
    far_end_ ? log_("paired with the probe %s", match.name.c_str())
             : log_("not paired: %s probe fits", match.ambiguous ? "more than one" : "no");
    subscription_.keep_match();
    place_.reset();
    pacing_.renew();
  }
  if (far_end_ && reads_file()) {
    pacing_.await_start(*far_end_);
  }
  const unsigned stream = status_.stream;
  status_ = far_end_ ? far_end_->status() : FarEnd::Status{};
  if (status_.stream != stream) {
    place_.reset();
  }
}

ProbeState Reference::state() const {
  if (!far_end_) {
    return ProbeState::kMissing;
  }
  if (!place_ || !(status_.timing.playing || reads_file()) ||
      status_.end + std::llround(kOverdueSeconds * status_.rate_hz) < frame_at_microphone()) {
    return ProbeState::kIdle;
  }
  return place_->alignment.by_arrival() ? ProbeState::kMistimed : ProbeState::kPlaying;
}

void Reference::serve(Canceller& core, const Canceller::Format& format) {
  core_ = &core;
  format_ = format;
  position_ = 0;
  place_.reset();
}

std::int64_t Reference::frame_at_microphone() const {
  const std::int64_t ahead = position_ - core_->playback_position();
  return place_->cursor - static_cast<std::int64_t>(place_->resampler.latency_frames()) -
         std::llround(static_cast<double>(ahead) * place_->resampler.ratio());
}

std::int64_t Reference::take_paused_frames(const Moment& microphone) {
  if (!place_ || reads_file()) {
    return 0;
  }
  return std::llround(format_.rate_hz *
                      place_->alignment.take_pause_seconds(microphone, listener_.in_same_pipeline));
}

// Files have no clock: they meet by running time alone, and whatever the threads' pace.
void Reference::align(const Moment& microphone) {
  if (!status_.first_origin_seconds || !(status_.timing.playing || reads_file())) {
    return;
  }
  if (!place_) {
    place_ = std::make_unique<Place>(status_, format_);
    take_paused_frames(microphone);
    if (reads_file()) {
      const double seconds = microphone.seconds - *status_.first_origin_seconds;
      place_->cursor += std::llround(seconds * status_.rate_hz) - frame_at_microphone();
      log_("placed the files by running time: the microphone is at %+.1f ms of the far end",
           1e3 * seconds);
    }
  }
  if (!reads_file()) {
    place_->cursor += place_->alignment.correction({.log = log_,
                                                    .far_end = *far_end_,
                                                    .status = status_,
                                                    .microphone = microphone,
                                                    .same_pipeline = listener_.in_same_pipeline,
                                                    .echo_found = core_->stats().echo_found},
                                                   frame_at_microphone());
    listener_.cursor = frame_at_microphone();
  }
}

void Reference::skip(std::int64_t frames) {
  core_->skip(frames);
  catching_up_ = place_ && place_->resampler.ratio() != 1 && !reads_file();
  const double audible_ms = std::clamp(core_->stats().delay_ms, 0.0F, kLongestDelayMs) +
                            static_cast<float>(catching_up_ ? kResampledTailMs : format_.tail_ms);
  const std::int64_t needed =
      core_->playback_position() - std::llround(audible_ms * format_.rate_hz / 1000);
  // After a step back, the probe may have other sound for the same time.
  const std::int64_t moved = frames < 0 || position_ < needed ? needed - position_ : 0;
  position_ += moved;
  core_->play_at(position_, planes_.get().first(format_.loudspeakers), 0);
  dump_.add_gap(frames - moved);
  if (place_) {
    place_->cursor += std::llround(static_cast<double>(moved) * place_->resampler.ratio());
  }
}

void Reference::expect_flush(guint32 seqnum) {
  pacing_.expect_flush(seqnum);
  listener_.cursor = kBeforeAllFrames;
}

std::size_t Reference::read(std::size_t frames) {
  if (!status_.timing.playing && !reads_file()) {
    return 0;
  }
  const auto attempt = [&] {
    return far_end_->read(listener_, status_.stream, place_->cursor, planes_.get(), frames);
  };
  if (const std::size_t count = attempt(); count > 0 || !reads_file()) {
    return count;
  }
  pacing_.await_frame(*far_end_, status_.stream, place_->cursor);
  return attempt();
}

void Reference::play(std::size_t frames) {
  // Silence stands in for what is missing, but never ahead of the microphone: it may yet come.
  const bool expected = place_ && status_.timing.playing && !status_.ended;
  const std::int64_t tolerated = expected ? std::llround(kOverdueSeconds * format_.rate_hz) : 0;
  const std::int64_t due =
      core_->playback_position() + static_cast<std::int64_t>(frames) - tolerated;
  std::size_t given = 0;
  while (const std::size_t wanted = core_->frames_wanted(frames)) {
    if (catching_up_ && given >= kCatchUpPace * frames) {
      return;
    }
    std::size_t count = place_ ? read(place_->resampler.input_for(wanted)) : 0;
    if (count == 0) {
      if (position_ >= due) {
        catching_up_ = false;
        return;
      }
      count = place_ ? place_->resampler.input_for(due - position_)
                     : std::min<std::size_t>(due - position_, Resampler::kMaxInputFrames);
      planes_.fill(format_.loudspeakers, count, 0);
    }
    given += give(count);
  }
  catching_up_ = false;
  pacing_.renew();
}

// Returns how many frames that makes at the core's rate.
std::size_t Reference::give(std::size_t frames) {
  const auto channels = static_cast<std::size_t>(format_.loudspeakers);
  Resampler::Output output{planes_.get().first(channels), frames};
  if (place_) {
    place_->cursor += static_cast<std::int64_t>(frames);
    output = place_->resampler.process(output.planes, frames);
  }
  dump_.add(Dump::kFarEnd, output.planes, output.frames);
  core_->play({output.planes.data(), channels}, output.frames);
  position_ += static_cast<std::int64_t>(output.frames);
  return output.frames;
}

}  // namespace stereodecorr::gst
