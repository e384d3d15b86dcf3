#include "cleaner.h"

#include <fmt/core.h>

#include <cmath>
#include <limits>

namespace stereodecorr::programs::cancel {
namespace {

// The far end is placed so that its echo has this delay. The offset may then be wrong either way.
constexpr double kDelaySeconds = 0.4;
// The filter has converged after this much echo, and the drift is known.
constexpr double kRehearsalSeconds = 15;
constexpr double kLongestRehearsalSeconds = 120;
// A stretch that has less echo is rehearsed several times. One with none is not: a chance likeness
// would add up.
constexpr int kMostRehearsals = 3;
// A far end that sounds for this long with no echo removed may have lost its echo, as to a headset.
// It counts as sounding for the first second of a pause.
constexpr double kEchoStoppedSeconds = 1.2;
// Before a stretch, for the suppressor to see what has played and a rehearsed voice to end.
constexpr double kLeadInSeconds = 0.3;
constexpr double kStepSeconds = 0.05;
constexpr double kFollowedSeconds = 0.04;
// A trial is judged by the step that this share of them does not surpass. Pauses and a near voice
// take up many of the others.
constexpr double kBetterShare = 0.8;

template <class Sample>
std::vector<Sample*> planes(Audio& audio) {
  std::vector<Sample*> pointers;
  for (Signal& channel : audio.channels) {
    pointers.push_back(channel.data());
  }
  return pointers;
}

}  // namespace

Cleaner::Cleaner(const Track& far, const Track& microphone, const cli::Switches& switches)
    : far_(far),
      microphone_(microphone),
      switches_(switches),
      has_meter_channel_(switches.gain_control),
      step_frames_(static_cast<int>(frames(kStepSeconds))) {
  const Shape& shape = microphone.shape();
  const auto add_group = [&](int first, int channels) {
    const Canceller::Format format = {
        .rate_hz = shape.rate_hz,
        .loudspeakers = std::min(far.shape().channels, Canceller::kMaxChannels),
        .microphones = channels,
        .tail_ms = switches.tail_ms};
    Canceller canceller(format);
    canceller.configure({.suppression = switches.suppression});
    switches.apply(canceller);
    groups_.push_back({format, std::move(canceller), first});
  };
  for (int first = 0; first < shape.channels; first += Canceller::kMaxChannels) {
    add_group(first, std::min(shape.channels - first, Canceller::kMaxChannels));
  }
  if (has_meter_channel_) {
    add_group(shape.channels, 1);
    groups_.back().canceller.set_gain_control(false);
  }
}

std::int64_t Cleaner::frames(double seconds) const {
  return std::llround(seconds * microphone_.shape().rate_hz);
}

double Cleaner::seconds(std::int64_t frames) const {
  return static_cast<double>(frames) / microphone_.shape().rate_hz;
}

Report Cleaner::run(std::span<const Stretch> stretches, const Take& take, std::FILE* text,
                    Progress&& progress) {
  const std::int64_t length = microphone_.shape().frames;
  const int delay = groups_.front().canceller.delay_frames();
  Report report;
  bool offset_noted = false;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const Stretch& stretch = stretches[i];
    const std::int64_t end =
        i + 1 < stretches.size() ? std::min(stretches[i + 1].first, length) : length;
    if (!has_followed(stretch)) {
      // It may go on beyond the stretch, as far as the next dropout.
      const auto later = stretches.subspan(i + 1);
      const auto dropout = std::ranges::find(later, false, &Stretch::drifted);
      rehearse(stretch, dropout == later.end() ? length : std::min(dropout->first, length));
      go_to(written_ - frames(kLeadInSeconds));
    }
    offset_noted = offset_noted && stretch.drifted;
    while (written_ < end) {
      if (!offset_noted && stats().echo_found) {
        report.note_offset(seconds(stretch.first), offset_seconds(), stretch.reused);
        offset_noted = true;
      }
      const std::int64_t early = written_ + delay - now_;
      Audio cleaned =
          without_start(process(std::min<std::int64_t>(step_frames_, end + delay - now_)), early);
      const bool speaks = std::ranges::any_of(groups_, &Canceller::voice_active, &Group::canceller);
      if (cleaned.frames() > 0) {
        const Levels levels = measure(written_, cleaned);
        cleaned.channels.resize(microphone_.shape().channels);
        take(cleaned, levels);
        report.note(stats(), levels, speaks);
      }
      print_speech(speaks, text, progress);
      written_ += static_cast<std::int64_t>(cleaned.frames());
      progress.show(static_cast<double>(written_) / static_cast<double>(length));
    }
  }
  print_speech(false, text, progress);
  return report;
}

double Cleaner::try_out(const Stretch& stretch, std::int64_t end) {
  rehearse(stretch, end);
  go_to(origin_);
  Quantiles removed_db;
  while (now_ + step_frames_ <= end) {
    removed_db.add(try_step().removed_db());
  }
  return removed_db.at(kBetterShare);
}

Levels Cleaner::measure(std::int64_t first, const Audio& cleaned) const {
  const auto count = static_cast<std::int64_t>(cleaned.frames());
  const Audio heard = microphone_.read(first, count);
  const double seconds = cleaned.seconds();
  return has_meter_channel_ ? Levels{seconds * variance(heard.channels.front()),
                                     seconds * variance(cleaned.channels.back())}
                            : Levels{seconds * variance(heard), seconds * variance(cleaned)};
}

// Those of the first group that has found echo.
Canceller::Stats Cleaner::stats() const {
  const auto found = std::ranges::find_if(
      groups_, [](const Group& group) { return group.canceller.stats().echo_found; });
  return (found == groups_.end() ? groups_.front() : *found).canceller.stats();
}

double Cleaner::offset_seconds() const { return seconds(lead_) + stats().delay_ms / 1000.0; }

// Small dropouts look like drift, but the canceller follows them only within its range of delays.
bool Cleaner::has_followed(const Stretch& stretch) const {
  const double slip = seconds(groups_.front().canceller.playback_position() - (now_ - origin_));
  return stretch.drifted && stats().echo_found &&
         std::abs(offset_seconds() - seconds(stretch.offset)) < kFollowedSeconds &&
         std::abs(stats().delay_ms / 1000.0 + slip - kDelaySeconds) < kDelaySeconds / 2;
}

void Cleaner::rehearse(const Stretch& stretch, std::int64_t end) {
  first_ = stretch.first;
  origin_ = now_ = std::min(stretch.first_echo, end);
  lead_ = stretch.offset - frames(kDelaySeconds);
  for (Group& group : groups_) {
    group.canceller.reset();
    group.timeline = std::make_unique<call::Timeline>(group.canceller, group.format,
                                                      static_cast<Playback&>(*this));
    group.timeline->place(origin_ - lead_);
  }
  std::int64_t left = frames(kRehearsalSeconds);
  std::int64_t patience = frames(kLongestRehearsalSeconds);
  bool has_echo = true;
  for (int round = 0; round < kMostRehearsals && left > 0 && has_echo; ++round) {
    go_to(origin_);
    std::optional<std::int64_t> last_echo;
    std::int64_t since_echo = 0;
    while (left > 0 && patience > 0 && now_ + step_frames_ <= end) {
      const bool lost_echo = try_step().lost_echo();
      const Canceller::Stats now = stats();
      const int sounding = now.far_end ? step_frames_ : 0;
      left -= now.echo_found ? sounding : 0;
      patience -= sounding;
      since_echo += sounding;
      if (lost_echo && now.echo_found) {
        last_echo = now_;
        since_echo = 0;
      }
    }
    has_echo = stats().echo_found;
    // The canceller forgets an echo that has stopped, so the next round ends before that.
    if (last_echo && since_echo > frames(kEchoStoppedSeconds)) {
      end = *last_echo;
      left += since_echo;
      patience += since_echo;
      has_echo = true;
    }
  }
}

Levels Cleaner::try_step() {
  const std::int64_t first = now_ - groups_.front().canceller.delay_frames();
  return measure(first, process(step_frames_));
}

void Cleaner::go_to(std::int64_t time) {
  for (Group& group : groups_) {
    group.timeline->seek(time - now_);
  }
  now_ = time;
}

// Beyond the loudspeakers that a canceller models, the channels are added to the first ones.
call::Timeline::Playback::Piece Cleaner::read(std::int64_t first, std::size_t wanted) {
  Audio& audio = played_ = far_.read(first, static_cast<std::int64_t>(wanted));
  for (std::size_t c = Canceller::kMaxChannels; c < audio.channels.size(); ++c) {
    add_to(audio.channels[c % Canceller::kMaxChannels], audio.channels[c]);
  }
  audio.channels.resize(std::min<std::size_t>(audio.channels.size(), Canceller::kMaxChannels));
  played_planes_ = planes<const float>(audio);
  return {played_planes_, wanted};
}

Audio Cleaner::process(std::int64_t count) {
  Audio heard = microphone_.read(now_, count);
  constexpr float kLost = std::numeric_limits<float>::quiet_NaN();
  const auto inside = [&](std::int64_t time) {
    return std::clamp<std::int64_t>(time - now_, 0, count);
  };
  if (has_meter_channel_) {
    heard.channels.push_back(heard.channels.front());
  }
  const std::vector<Span>& gaps = microphone_.gaps();
  const auto next_gap = std::ranges::upper_bound(gaps, now_, {}, &Span::end);
  for (Signal& channel : heard.channels) {
    for (auto gap = next_gap; gap != gaps.end() && gap->first < now_ + count; ++gap) {
      std::fill(channel.begin() + inside(gap->first), channel.begin() + inside(gap->end), kLost);
    }
    std::fill_n(channel.begin(), inside(first_), kLost);
    std::fill(channel.begin() + inside(microphone_.shape().frames), channel.end(), kLost);
  }
  const std::vector<float*> microphones = planes<float>(heard);
  for (Group& group : groups_) {
    group.timeline->feed(count);
    group.canceller.process(
        std::span(microphones).subspan(group.first_channel, group.format.microphones), count);
  }
  now_ += count;
  return heard;
}

void Cleaner::print_speech(bool speaks, std::FILE* text, Progress& progress) {
  if (speaks && switches_.voice_detection) {
    speech_start_ = speech_start_.value_or(written_);
  } else if (speech_start_) {
    if (written_ > *speech_start_) {
      progress.clear();
      fmt::print(text, "Voice: {:.2f} to {:.2f} s\n", seconds(*speech_start_), seconds(written_));
    }
    speech_start_.reset();
  }
}

}  // namespace stereodecorr::programs::cancel
