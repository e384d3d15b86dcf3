#include "call/playback_queue.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "call/pieces.h"
#include "call/timeline/tuning.h"
#include "stereodecorr_call.h"

namespace stereodecorr::call {
namespace {

constexpr std::int64_t kNoFrame = std::numeric_limits<std::int64_t>::max();
// What has been played is kept for this long, for the echo's delay and tail.
constexpr int kEchoSeconds = 2;
// No program hands sound over this far ahead, so such timestamps are of another clock.
constexpr double kFarthestAheadSeconds = 600;
// Playback still counts as a stream after the microphones have stalled for this long.
constexpr double kStreamSeconds = 1;
// The microphones' last buffer ended about this long ago, unless it was shorter.
constexpr double kUsualLagSeconds = 0.02;

// Between two answers.
constexpr double kLeastPauseSeconds = 0.3;
// The echo of a start is found, and fitted, within this time.
constexpr double kStartSeconds = 3;
// Its delay also changes by a few milliseconds when another arrival becomes the strongest.
constexpr double kLeastGapSeconds = 0.008;

void lower(std::atomic<std::int64_t>& bound, std::int64_t frame) {
  for (std::int64_t old = bound; frame < old && !bound.compare_exchange_weak(old, frame);) {
  }
}

}  // namespace

PlaybackQueue::PlaybackQueue(const Canceller::Format& format)
    : rate_hz_(format.rate_hz),
      ring_(format.loudspeakers, frames_in(Call::kMaxAheadSeconds + kEchoSeconds)),
      discarded_from_(kNoFrame),
      revised_from_(kNoFrame),
      clock_(format.rate_hz, kPlayHabits),
      piece_(format.loudspeakers * kPieceFrames) {
  for (std::size_t first = 0; first < piece_.size(); first += kPieceFrames) {
    planes_.push_back(&piece_[first]);
  }
}

std::int64_t PlaybackQueue::frames_in(double seconds) const {
  return std::llround(seconds * rate_hz_);
}

std::optional<std::int64_t> PlaybackQueue::begin(std::size_t frames,
                                                 std::optional<std::int64_t> time_ns,
                                                 const Listening& listening) {
  apply_discard();
  const auto count = static_cast<std::int64_t>(frames);
  const Timing timing =
      !time_ns ? Timing::kByOrder : (time_ns == Call::kQueued ? Timing::kQueued : Timing::kStamped);
  changed_from_ = kNoFrame;
  std::int64_t first = 0;
  if (timing == Timing::kStamped) {
    first = place_stamped(frames, static_cast<double>(time_ns.value_or(0)) / 1e9, listening);
  } else {
    first = place_untimed(timing, listening);
    if (timing == Timing::kQueued &&
        first + count > listening.present + frames_in(Call::kMaxAheadSeconds)) {
      return std::nullopt;
    }
    clock_.advance({}, frames);
    clock_.move(first - next_);
  }
  note_pace(first, count, listening);
  if (first != ring_.extent().end || written_.timing == Timing::kNone) {
    written_.resumed = first;
    written_.resumed_offset = first - listening.present;
  }
  changed_from_ = std::min(changed_from_, first);
  ring_.seek(first, listening.present - frames_in(kEchoSeconds));
  next_ = first + count;
  written_.timing = timing;
  written_.last_frames = count;
  written_.origin_seconds = clock_.seconds() - static_cast<double>(first) / rate_hz_;
  written_.jitter_seconds = clock_.jitter_seconds();
  return first;
}

// A program that queues its sound just in time will also be a little late now and then. A short
// buffer after a pause may be the first of such a stream.
void PlaybackQueue::note_pace(std::int64_t first, std::int64_t frames, const Listening& listening) {
  const bool alone = std::exchange(last_present_, listening.present) != listening.present;
  const bool just_in_time =
      first - listening.present <= frames_in(tuning::kUnevenSeconds) + listening.buffer_frames;
  if (first != next_) {
    streams_until_ = frames <= frames_in(tuning::kOverdueSeconds) ? first + frames : first;
  } else if (alone && just_in_time) {
    streams_until_ = first + frames + frames_in(kStreamSeconds);
  }
}

std::int64_t PlaybackQueue::place_stamped(std::size_t frames, double seconds,
                                          const Listening& listening) {
  if (!clock_.started()) {
    clock_.advance({seconds}, frames);
    return listening.seconds ? listening.present + frames_in(seconds - *listening.seconds)
                             : place_untimed(Timing::kQueued, listening);
  }
  // A few sentences tell little of their jitter. A program whose other timestamps are exact may
  // well mean the shortest pause.
  clock_.assume_jitter(std::min(kPlayHabits.first_jitter_seconds,
                                tuning::jitter::kToleratedMeans * listening.spread_seconds));
  const bool discarded = ring_.extent().end != next_;
  const StreamClock::Step step =
      clock_.advance({seconds, discarded ? Stamp::kAnnounced : Stamp::kPlain}, frames);
  if (step.frames_ago > 0) {
    const std::int64_t from = next_ - step.frames_ago;
    ring_.move(from, step.frames);
    changed_from_ = std::min(from, from + step.frames);
    written_.resumed = from + step.frames;
  }
  written_.steps += step.frames;
  return next_ + step.frames;
}

// The frames follow those before them, unless the loudspeakers have surely run dry.
std::int64_t PlaybackQueue::place_untimed(Timing timing, const Listening& listening) const {
  // The microphones tell the present only to within a buffer.
  const std::int64_t buffer = std::min(listening.buffer_frames, frames_in(tuning::kOverdueSeconds));
  const std::int64_t end = ring_.extent().end;
  // A device's own buffer may bridge a late call, but not once the echo of its frames would be due.
  const std::int64_t bridged = listening.present - buffer - frames_in(tuning::kUnevenSeconds);
  std::int64_t dry_before = listening.heard.value_or(bridged);
  if (timing == Timing::kQueued) {
    const std::int64_t none_waiting = listening.present - buffer + 1;
    dry_before =
        end <= streams_until_ ? std::clamp(dry_before, bridged, none_waiting) : none_waiting;
  }
  if (written_.timing == Timing::kNone) {
    return listening.present;
  }
  return end < dry_before ? std::max(end, listening.present + listening.start_offset) : end;
}

void PlaybackQueue::publish() {
  written_.extent = ring_.extent();
  published_.store(written_);
  lower(revised_from_, changed_from_);
}

// Sound without timestamps was placed by the microphones, and so lags as they do. To keep too
// little lets some echo pass, but to keep too much looks like a change of the room.
void PlaybackQueue::discard(const Listening& listening) {
  const std::int64_t lag = std::min(listening.buffer_frames, frames_in(kUsualLagSeconds));
  lower(discarded_from_,
        listening.present + (published_.load().timing == Timing::kStamped ? lag : 0));
}

// The capture thread goes by the mark until the frames have gone.
void PlaybackQueue::apply_discard() {
  std::int64_t from = discarded_from_;
  if (from < ring_.extent().end) {
    ring_.seek(changed_from_ = from, from);
    publish();
  }
  streams_until_ = from == kNoFrame ? streams_until_ : -kNoFrame;
  discarded_from_.compare_exchange_strong(from, kNoFrame);
}

void PlaybackQueue::update(Timeline& timeline, const StreamClock& clock, std::size_t frames) {
  std::int64_t revised = revised_from_.exchange(kNoFrame);
  const std::int64_t discarded = discarded_from_;
  const std::int64_t last_end = seen_.extent.end;
  seen_ = published_.load();
  if (seen_.timing == Timing::kNone) {
    return;
  }
  // Shorter gaps are underruns, which come too often to mute a user at each.
  if (seen_.timing == Timing::kQueued && seen_.resumed > last_end + frames_in(kLeastPauseSeconds)) {
    timeline.doubt();
  }
  Evidence evidence = {.stamped = std::nullopt,
                       .jitter_frames = (seen_.jitter_seconds + clock.jitter_seconds()) * rate_hz_,
                       .by_order = seen_.timing != Timing::kQueued,
                       .restarts = seen_.timing != Timing::kStamped,
                       .earliest = seen_.extent.end - frames_in(kFarthestAheadSeconds),
                       .end = seen_.extent.end,
                       .last_frames = seen_.last_frames,
                       .resumed = seen_.resumed,
                       .steps = seen_.steps};
  if (seen_.timing == Timing::kStamped && clock.started()) {
    evidence.stamped = (clock.seconds() - seen_.origin_seconds) * rate_hz_;
    evidence.by_order = false;
  }
  const std::optional<Move> move = timeline.follow(evidence, frames);
  watch_start(timeline, move && move->reason == Move::kSearch);

  if (discarded < seen_.extent.end) {
    seen_.extent.end = discarded;
    seen_.extent.dropped_end = std::min(seen_.extent.dropped_end, discarded);
    revised = discarded < last_end ? std::min(revised, discarded) : revised;
  }
  if (revised != kNoFrame) {
    timeline.revise(revised);
  }
  const std::int64_t present = timeline.present();
  expected_ = present < seen_.extent.end + frames_in(tuning::kOverdueSeconds);
  lost_frames_ += std::max<std::int64_t>(
      0, std::min(seen_.extent.dropped_end, present + static_cast<std::int64_t>(frames)) -
             std::max(seen_.extent.dropped_begin, present));
}

// A gap that is too short to be seen changes the echo's delay, but only until the loudspeakers next
// run dry. So the delay that counts for a start is the one just after the last start.
void PlaybackQueue::watch_start(const Timeline& timeline, bool searched) {
  spoilt_start_ = searched ? seen_.resumed : spoilt_start_;
  const std::optional<std::int64_t> heard = timeline.heard();
  if (!heard || seen_.timing == Timing::kStamped) {
    start_delay_.reset();
  } else if (timeline.fits() && spoilt_start_ != seen_.resumed && *heard > seen_.resumed &&
             *heard < seen_.resumed + frames_in(kStartSeconds)) {
    start_delay_ = timeline.present() + seen_.resumed_offset - *heard;
  }
}

std::int64_t PlaybackQueue::start_offset(const Timeline& timeline) const {
  const std::optional<std::int64_t> heard = timeline.heard();
  if (!heard || !start_delay_) {
    return 0;
  }
  const std::int64_t offset = *heard + *start_delay_ - timeline.present();
  const bool changed = std::abs(offset - seen_.resumed_offset) > frames_in(kLeastGapSeconds);
  return changed ? offset : seen_.resumed_offset;
}

Timeline::Playback::Piece PlaybackQueue::read(std::int64_t first, std::size_t wanted) {
  const auto known = static_cast<std::size_t>(std::max<std::int64_t>(0, seen_.extent.end - first));
  const std::size_t frames = std::min({known, wanted, kPieceFrames});
  for (int c = 0; c < std::ssize(planes_); ++c) {
    ring_.read(seen_.extent, first, c, std::span(piece_).subspan(c * kPieceFrames, frames));
  }
  return {planes_, frames};
}

}  // namespace stereodecorr::call
