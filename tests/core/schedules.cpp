#include "schedules.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <tuple>

#include "stereodecorr_call.h"

namespace stereodecorr::test {
namespace {

using Event = Schedule::Event;

constexpr std::int64_t kFrameNs = 1'000'000'000 / kScheduleRate;
constexpr std::int64_t kEpochNs = 1'700'000'000'000'000'000;
constexpr std::int64_t kEchoFrames = frames_in(0.04);
constexpr unsigned kAllUtterances = ~0U;
// A stored filter is back within this time of an echo that has moved a little.
constexpr std::int64_t kRecallFrames = frames_in(0.8);

std::optional<std::int64_t> time_of(std::int64_t frame, Timing timing, Event::Kind kind) {
  if (timing == Timing::kExact || timing == Timing::kLate) {
    return kEpochNs + frame * kFrameNs;
  }
  return timing == Timing::kQueued && kind == Event::kPlay ? std::optional(Call::kQueued)
                                                           : std::nullopt;
}

float noise(unsigned stream, std::int64_t frame) {
  std::uint64_t bits = (static_cast<std::uint64_t>(frame) << 8U) + stream;
  for (int round = 0; round < 2; ++round) {
    bits *= 0x9E3779B97F4A7C15;
    bits ^= bits >> 29U;
  }
  return static_cast<float>(bits >> 40U) * 0x1p-23F - 1;
}

// It swells and fades like syllables.
float sound(unsigned utterance, std::int64_t frame) {
  const float swell = 0.6F + 0.4F * std::sin(static_cast<float>(frame) / 300);
  return 0.1F * swell * (noise(utterance, frame) + noise(utterance, frame - 1) / 2);
}

class Drawing {
 public:
  Drawing(Timing timing, unsigned seed) : timing_(timing), random_(seed) {}

  Schedule draw() {
    const bool exact = timing_ == Timing::kExact;
    // Queued sound is placed only to within a buffer of the microphone.
    heard_buffer_ = timing_ == Timing::kQueued ? length(0.002, 0.02) : length(0.002, 0.5);
    played_buffer_ = length(0.002, exact || timing_ == Timing::kQueued ? 0.5 : 0.1);
    lead_ = length(0.005, timing_ == Timing::kQueued ? 0.03 : 0.25);
    mean_late_ = static_cast<double>(length(0.0005, 0.008));
    schedule_.description = "buffers of " + std::to_string(played_buffer_) + " and " +
                            std::to_string(heard_buffer_) + ", lead " + std::to_string(lead_) +
                            ", late by " + std::to_string(std::lround(mean_late_));

    std::int64_t end = speak(length(0.3, 1), frames_in(6), false);
    while (end < frames_in(18)) {
      end = speak(end + pause(), length(exact ? 0.2 : 2, 5), chance(0.3));
    }
    listen(end + frames_in(0.6));
    for (const Event::Kind kind : {Event::kPlay, Event::kRecord}) {
      delay_calls(kind);
    }
    return schedule_;
  }

 private:
  double uniform() { return (static_cast<double>(random_()) + 0.5) / 0x1p32; }
  bool chance(double share) { return uniform() < share; }
  // Each octave is as likely.
  std::int64_t length(double least, double most) {
    return frames_in(least * std::pow(most / least, uniform()));
  }
  void excuse(std::int64_t first, std::int64_t frames) {
    schedule_.excused.push_back({first, first + frames});
  }

  // A shorter one passes for jitter at first, or without timestamps shows only in the echo.
  std::int64_t pause() {
    return timing_ == Timing::kExact ? length(0.04, 3) : heard_buffer_ + length(0.4, 3);
  }

  // Returns when the utterance ends.
  std::int64_t speak(std::int64_t first, std::int64_t frames, bool interrupted) {
    const Span span = {first,
                       first + (frames + played_buffer_ - 1) / played_buffer_ * played_buffer_};
    const bool ahead = timing_ != Timing::kNone && chance(0.7);
    const std::int64_t lead = timing_ == Timing::kExact && ahead ? length(0.005, 4) : lead_;
    const std::int64_t at = std::max(busy_until_, first - lead);
    const std::size_t calls_before = schedule_.events.size();
    if (ahead) {
      schedule_.hand_over(span, chance(0.5) ? span.end - first : played_buffer_, at, timing_);
    } else {
      schedule_.stream(span, played_buffer_, first - at, timing_);
    }
    // A clock is read once for a burst.
    const double late = lateness();
    for (std::size_t i = calls_before; timing_ == Timing::kLate && i < schedule_.events.size();
         ++i) {
      Event& event = schedule_.events[i];
      event.time_ns =
          event.time_ns.value_or(0) + std::llround((ahead ? late : lateness()) * kFrameNs);
    }
    busy_until_ = schedule_.events.back().at;
    if (timing_ != Timing::kExact) {
      excuse(first - kEchoFrames - heard_buffer_, 2 * heard_buffer_ + kRecallFrames);
    }
    if (ahead && interrupted) {
      cut_off(first + (span.end - first) / 2);
    }
    return schedule_.sounded.back().end;
  }

  void cut_off(std::int64_t at) {
    schedule_.sounded.back().end = busy_until_ = at;
    schedule_.events.push_back({Event::kDiscard, at});
    excuse(at - heard_buffer_, 2 * heard_buffer_ + kRecallFrames);
  }

  // Mostly exponential, and now and then far more.
  double lateness() {
    const double tail = chance(0.01) ? std::min(30.0, 1 / uniform()) : 1;
    return -mean_late_ * std::log(uniform()) * tail;
  }

  void listen(std::int64_t end) {
    std::int64_t first = 0;
    if (timing_ != Timing::kQueued && chance(0.5)) {
      // Without timestamps, it shows only by the playback that goes on.
      const bool untimed = timing_ == Timing::kNone;
      const std::int64_t lost_from =
          (untimed ? length(3, 3.5) : length(8, 14)) / heard_buffer_ * heard_buffer_;
      schedule_.record({0, lost_from}, heard_buffer_, timing_);
      first = lost_from +
              (1 + (untimed ? length(0.3, 1) : length(0.002, 2)) / heard_buffer_) * heard_buffer_;
      excuse(lost_from - kEchoFrames,
             first - lost_from +
                 (timing_ == Timing::kExact ? 2 * kEchoFrames : kRecallFrames + 3 * heard_buffer_));
    }
    schedule_.record({first, end}, heard_buffer_, timing_);
  }

  // A thread stalls now and then, and catches up. The playback's must stay within its lead.
  void delay_calls(Event::Kind kind) {
    std::int64_t free_at = INT64_MIN;
    for (Event& event : schedule_.events) {
      if ((event.kind == Event::kRecord) != (kind == Event::kRecord)) {
        continue;
      }
      const std::int64_t due = event.at;
      const bool stalls =
          chance(0.2 * static_cast<double>(event.span.end - event.span.first) / kScheduleRate);
      const std::int64_t delay = stalls ? length(0.02, 0.6) : std::llround(lateness());
      if (kind == Event::kRecord) {
        event.at = free_at = std::max(free_at, due + (near_playback_call(due) ? 0 : delay));
        if (timing_ == Timing::kLate) {
          event.time_ns = event.time_ns.value_or(0) + (event.at - due) * kFrameNs;
        }
      } else if (event.kind == Event::kPlay && !starts_utterance(event)) {
        event.at = free_at = std::max(
            free_at, due + (due > free_at ? std::min(delay, (event.span.first - due) / 2) : 0));
      } else {
        event.at = free_at = std::max(free_at, due);
      }
    }
  }

  bool starts_utterance(const Event& event) const {
    return event.span.first == schedule_.sounded[event.utterance].first;
  }

  // A discard, and a start without a timestamp, take their time from the microphone.
  bool near_playback_call(std::int64_t at) const {
    const bool untimed = timing_ == Timing::kQueued || timing_ == Timing::kNone;
    return std::ranges::any_of(schedule_.sounded, [&](const Span& span) {
      const auto soon = [&](std::int64_t frame) { return frame > at && frame < at + frames_in(1); };
      return (untimed && soon(span.first)) || soon(span.end);
    });
  }

  Timing timing_;
  std::mt19937 random_;
  Schedule schedule_;
  std::int64_t heard_buffer_ = 0;
  std::int64_t played_buffer_ = 0;
  std::int64_t lead_ = 0;
  double mean_late_ = 0;
  std::int64_t busy_until_ = 0;
};

Signal air_of(const Schedule& schedule, std::int64_t frames) {
  Signal air(frames);
  for (unsigned utterance = 0; const Span& span : schedule.sounded) {
    for (std::int64_t n = span.first; n < std::min(span.end, frames); ++n) {
      air[n] = sound(utterance, n);
    }
    ++utterance;
  }
  return air;
}

std::int64_t length_of(const Schedule& schedule) {
  std::int64_t end = 0;
  for (const Event& event : schedule.events) {
    end = std::max(end, event.kind == Event::kRecord ? event.span.end : 0);
  }
  return end;
}

Signal heard_of(const Signal& air, std::int64_t length) {
  Signal heard(length);
  for (std::int64_t n = 0; n < length; ++n) {
    const auto back = [&](std::int64_t lag) { return n >= lag ? air[n - lag] : 0; };
    heard[n] = 0.6F * back(kEchoFrames) - 0.2F * back(kEchoFrames + 57) + 4e-4F * noise(255, n);
  }
  return heard;
}

}  // namespace

void Schedule::stream(Span span, std::int64_t buffer, std::int64_t lead, Timing timing) {
  const auto utterance = static_cast<unsigned>(sounded.size());
  for (std::int64_t first = span.first; first < span.end; first += buffer) {
    events.push_back({Event::kPlay,
                      first - lead,
                      {first, std::min(first + buffer, span.end)},
                      time_of(first, timing, Event::kPlay),
                      utterance});
  }
  sounded.push_back(span);
}

void Schedule::hand_over(Span span, std::int64_t buffer, std::int64_t at, Timing timing) {
  const std::size_t before = events.size();
  stream(span, buffer, 0, timing);
  for (Event& event : std::span(events).subspan(before)) {
    event.at = at;
  }
}

void Schedule::record(Span span, std::int64_t buffer, Timing timing) {
  for (std::int64_t first = span.first; first < span.end; first += buffer) {
    events.push_back({Event::kRecord,
                      first + buffer,
                      {first, first + buffer},
                      time_of(first, timing, Event::kRecord)});
  }
}

Schedule draw_schedule(Timing timing, unsigned seed) { return Drawing(timing, seed).draw(); }

Schedule even_schedule(const Schedule& schedule) {
  const std::int64_t step = frames_in(0.02);
  const Span whole = {0, length_of(schedule) / step * step};
  Schedule even;
  even.stream(whole, step, step, Timing::kExact);
  for (Event& event : even.events) {
    event.utterance = kAllUtterances;
  }
  even.record(whole, step, Timing::kExact);
  even.sounded = schedule.sounded;
  return even;
}

double Outcome::removed_db(Span span, const std::vector<Span>& excused) const {
  Signal counted = output;
  for (const Span& each : excused) {
    const auto inside = [&](std::int64_t n) {
      return counted.begin() + std::clamp<std::int64_t>(n, 0, std::ssize(counted));
    };
    std::fill(inside(each.first), inside(each.end), NAN);
  }
  double before = 1e-9;
  double after = 1e-9;
  for (std::int64_t n = span.first; n < std::min<std::int64_t>(span.end, std::ssize(output)); ++n) {
    if (!std::isnan(counted[n])) {
      before += heard[n] * heard[n];
      after += output[n] * output[n];
    }
  }
  return 10 * std::log10(before / after);
}

Outcome run(const Schedule& schedule, bool as_agent) {
  const std::int64_t length = length_of(schedule);
  const Signal air = air_of(schedule, length);
  Outcome outcome{.heard = heard_of(air, length), .output = Signal(length, NAN)};

  std::vector<Event> events = schedule.events;
  std::ranges::stable_sort(events, {}, [](const Event& event) {
    return std::tuple(event.at, event.kind == Event::kRecord);
  });
  Call call({.rate_hz = kScheduleRate, .loudspeakers = 1, .tail_ms = 40});
  as_agent ? call.set_expect_echo(true) : call.configure_canceller({.suppression = 0});
  std::vector<std::int64_t> recorded;  // Each frame's time, in the order of the calls.
  Signal output;
  for (const auto& [kind, at, span, time_ns, utterance] : events) {
    Signal samples;
    for (std::int64_t n = span.first; n < span.end; ++n) {
      samples.push_back(kind == Event::kRecord        ? outcome.heard[n]
                        : utterance == kAllUtterances ? air[n]
                                                      : sound(utterance, n));
      if (kind == Event::kRecord) {
        recorded.push_back(n);
      }
    }
    if (kind == Event::kDiscard) {
      call.discard_playback();
    } else if (kind == Event::kPlay) {
      outcome.refused += call.play(std::array{samples.data()}, samples.size(), time_ns) ? 0 : 1;
    } else {
      call.record(std::array{samples.data()}, samples.size(), time_ns);
      output.insert(output.end(), samples.begin(), samples.end());
    }
  }
  for (std::size_t n = call.microphone_delay_frames(); n < output.size(); ++n) {
    outcome.output[recorded[n - call.microphone_delay_frames()]] = output[n];
  }
  outcome.lost_playback_ms = call.lost_playback_ms();
  return outcome;
}

}  // namespace stereodecorr::test
