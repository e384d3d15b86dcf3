#include "echo/cancel/reference.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "call/timeline/tuning.h"
#include "echo/link/running_time.h"

namespace stereodecorr::gst {
namespace {

const char* text_of(call::Move::Reason reason) {
  switch (reason) {
    case call::Move::kFalseStep:
      return "the echo did not follow a step in the timestamps";
    case call::Move::kArrival:
      return "it does not arrive when its timestamps say";
    case call::Move::kDrift:
      return "the clocks have drifted through a gap";
    default:
      return "timestamps have crept away";
  }
}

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
      milliseconds(timeline_->present() - from_probe(status_.end)) >
          1e3 * call::tuning::kOverdueSeconds) {
    return ProbeState::kIdle;
  }
  return timeline_->mistimed() ? ProbeState::kMistimed : ProbeState::kPlaying;
}

void Reference::serve(Canceller& core, const Canceller::Format& format) {
  format_ = format;
  timeline_ = std::make_unique<call::Timeline>(core, format, static_cast<Playback&>(*this));
  place_.reset();
}

// The timeline counts the probe's frames at the microphone's rate.
std::int64_t Reference::from_probe(std::int64_t frame) const {
  return std::llround(static_cast<double>(frame) / place_->resampler.ratio());
}

double Reference::milliseconds(std::int64_t frames) const {
  return 1e3 * static_cast<double>(frames) / format_.rate_hz;
}

std::int64_t Reference::take_paused_frames(const Moment& microphone) {
  if (!place_ || reads_file()) {
    return 0;
  }
  const GstClockTime before = std::exchange(place_->microphone_base_time, microphone.base_time);
  return listener_.in_same_pipeline
             ? 0
             : std::llround(format_.rate_hz * seconds_between(before, microphone.base_time));
}

// Files have no clock: they meet by running time alone, and whatever the threads' pace.
void Reference::align(const Moment& microphone) {
  if (!status_.first_origin_seconds || !(status_.timing.playing || reads_file())) {
    return;
  }
  if (!place_) {
    place_ = std::make_unique<Place>(status_, format_, microphone);
    timeline_->start_over();
    if (reads_file()) {
      const double seconds = microphone.stream.seconds() - *status_.first_origin_seconds;
      timeline_->place(std::llround(seconds * format_.rate_hz));
      log_("placed the files by running time: the microphone is at %+.1f ms of the far end",
           1e3 * seconds);
    }
  }
  if (reads_file()) {
    return;
  }
  follow_timing(microphone);
  if (const auto move = timeline_->follow(evidence(microphone), microphone.frames)) {
    move->reason == call::Move::kPlaced
        ? log_("placed the streams: the far end has come %+.1f ms ahead of the microphone",
               milliseconds(from_probe(status_.end) - timeline_->present()))
        : log_move(move->frames, text_of(move->reason));
  }
  listener_.cursor =
      std::llround(static_cast<double>(timeline_->present()) * place_->resampler.ratio());
}

void Reference::follow_timing(const Moment& microphone) {
  const FarEnd::Timing& timing = status_.timing;
  const FarEnd::Timing before = std::exchange(place_->timing, timing);
  if (before == timing) {
    return;
  }
  // A clock of its own may have stood still during a pause or a seek.
  if ((before.starts != timing.starts || before.base_time != timing.base_time) &&
      !listener_.in_same_pipeline && far_end_->clock_lead_over(microphone.clock)) {
    timeline_->start_over();
    return;
  }
  const double later =
      seconds_between(before.latency, timing.latency) +
      (listener_.in_same_pipeline ? 0 : seconds_between(before.base_time, timing.base_time));
  log_move(timeline_->retime(-std::llround(later * format_.rate_hz)),
           "its base time or latency is new");
}

// A frame is heard at its running time plus the base time and the latency. Within one pipeline the
// base times differ only while a new one is being handed round.
call::Evidence Reference::evidence(const Moment& microphone) const {
  double seconds = microphone.stream.seconds() - seconds_between(0, status_.timing.latency);
  if (!listener_.in_same_pipeline) {
    seconds += seconds_between(status_.timing.base_time, microphone.base_time) +
               far_end_->clock_lead_over(microphone.clock).value_or(0);
  }
  return {.stamped = (seconds - status_.origin_seconds) * format_.rate_hz,
          .jitter_frames =
              (status_.jitter_seconds + microphone.stream.jitter_seconds()) * format_.rate_hz,
          .guessed = !microphone.stream.started(),
          .earliest = from_probe(status_.oldest),
          .end = from_probe(status_.end),
          .last_frames = from_probe(status_.last_buffer_frames),
          .resumed = from_probe(status_.resumed),
          .steps = from_probe(status_.steps)};
}

void Reference::log_move(std::int64_t frames, const char* reason) const {
  if (frames != 0) {
    log_("moved the far end by %+.1f ms: %s", -milliseconds(frames), reason);
  }
}

void Reference::skip(std::int64_t frames) {
  timeline_->skip(frames);
  dump_.skip(frames);
}

void Reference::expect_flush(guint32 seqnum) {
  pacing_.expect_flush(seqnum);
  listener_.cursor = kBeforeAllFrames;
}

void Reference::play(std::size_t frames) {
  if (timeline_->feed(frames)) {
    pacing_.renew();
  }
  dump_.add_far_end(timeline_->given_position(), planes_.get(), 0);
}

std::size_t Reference::read_probe(std::int64_t first, std::size_t frames) {
  const auto attempt = [&] {
    return far_end_->read(listener_, status_.stream, first, planes_.get(), frames);
  };
  if (const std::size_t count = attempt(); count > 0 || !reads_file()) {
    return count;
  }
  pacing_.await_frame(*far_end_, status_.stream, first);
  return attempt();
}

call::Timeline::Playback::Piece Reference::read(std::int64_t first, std::size_t wanted) {
  if (!place_ || !(status_.timing.playing || reads_file())) {
    return {};
  }
  Resampler& resampler = place_->resampler;
  resampler.seek(first);
  const auto channels = static_cast<std::size_t>(format_.loudspeakers);
  while (const std::size_t count = read_probe(resampler.next_in(), resampler.input_for(wanted))) {
    if (const auto [planes, frames] = resampler.process(planes_.get().first(channels), count);
        frames > 0) {
      dump_.add_far_end(timeline_->position_of(first), planes, frames);
      return {{planes.data(), channels}, frames};
    }
  }
  return {};
}

}  // namespace stereodecorr::gst
