// Plays one minute of noise over and over, far faster than real time, and compares later minutes
// with the first: through the decorrelator, and as a call between two sound cards that drift apart.
// Run it with `meson compile -C build soak`.
//
// usage: element-soak [CALL-MINUTES]    with an argument, only the call, and for that long

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "call.h"
#include "echo/room.h"
#include "measures/coherence.h"

namespace stereodecorr::check {
namespace {

constexpr Shape kShape{.format = GST_AUDIO_FORMAT_S16, .rate_hz = 48000};
constexpr std::size_t kBufferFrames = 480;
constexpr std::size_t kMinuteFrames = 60 * static_cast<std::size_t>(kShape.rate_hz);
constexpr std::size_t kHours = 25;
constexpr std::size_t kHoursBetweenReports = 5;
static_assert(kHours * 60 * kMinuteFrames > (std::size_t{1} << 32) + kMinuteFrames);

// The modulation is random, so two minutes never measure quite the same.
constexpr double kLevelToleranceDb = 0.05;
constexpr double kCoherenceTolerance = 0.03;
constexpr std::size_t kMemoryToleranceKib = 256;

struct Measures {
  double level_db = 0;
  double coherence = 0;
  std::size_t resident_kib = 0;
};

std::size_t resident_kib() {
  std::size_t total_pages = 0;
  std::size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE)) / 1024;
}

class Soak {
 public:
  Soak() {
    const Channel mono = noise(kMinuteFrames, 1)[0];
    const std::vector<guint8> bytes = bytes_of(to_buffer({mono, mono}, kShape));
    std::memcpy(input_.data(), bytes.data(), bytes.size());
  }

  guint64 frames() const { return frames_; }

  void play_minute() {
    constexpr std::size_t kBytes = 2 * kBufferFrames * sizeof(std::int16_t);
    for (std::size_t sample = 0; sample < input_.size(); sample += 2 * kBufferFrames) {
      Buffer buffer(gst_buffer_new_memdup(&input_[sample], kBytes));
      buffer->offset = frames_;
      buffer->pts = gst_util_uint64_scale_int(frames_, GST_SECOND, kShape.rate_hz);
      buffer = rig_.push(std::move(buffer));
      if (!buffer || gst_buffer_extract(buffer.get(), 0, &output_[sample], kBytes) != kBytes) {
        g_error("A buffer was lost at frame %" G_GUINT64_FORMAT, frames_);
      }
      frames_ += kBufferFrames;
    }
  }

  Measures measure_last_minute() const {
    const programs::Audio audio = programs::from_s16(output_, 2, kShape.rate_hz);
    return {.level_db = programs::power_ratio_db(programs::variance(audio)),
            .coherence = programs::eval::bark_coherence(programs::eval::welch_spectrum(audio)),
            .resident_kib = resident_kib()};
  }

 private:
  Rig rig_{kShape};
  std::vector<std::int16_t> input_ = std::vector<std::int16_t>(2 * kMinuteFrames);
  std::vector<std::int16_t> output_ = input_;
  guint64 frames_ = 0;
};

bool run_decorrelator() {
  Soak soak;
  Measures first;
  bool steady = true;
  std::printf("%8s %12s %10s %10s %13s\n", "minute", "frames", "level_db", "coherence",
              "resident_kib");
  for (std::size_t minute = 1; minute <= kHours * 60; ++minute) {
    soak.play_minute();
    if (minute != 1 && minute % (kHoursBetweenReports * 60) != 0) {
      continue;
    }
    const Measures now = soak.measure_last_minute();
    first = minute == 1 ? now : first;
    const bool same = std::abs(now.level_db - first.level_db) <= kLevelToleranceDb &&
                      std::abs(now.coherence - first.coherence) <= kCoherenceTolerance &&
                      now.resident_kib <= first.resident_kib + kMemoryToleranceKib;
    steady = steady && same;
    std::printf("%8zu %12" G_GUINT64_FORMAT " %10.3f %10.3f %13zu%s\n", minute, soak.frames(),
                now.level_db, now.coherence, now.resident_kib, same ? "" : "  drifted");
    std::fflush(stdout);
  }
  return steady;
}

constexpr std::size_t kCallMinutes = 600;
constexpr std::size_t kCallReports = 10;
// The loudspeakers play one frame more in this many: 200 ppm. No timestamp shows it.
constexpr std::size_t kSlipFrames = 5000;
constexpr std::size_t kQueuedFrames = kShape.rate_hz / 5;
constexpr double kLeastRemovedDb = 30;
constexpr double kRemovedToleranceDb = 1;

// Feeds an element a loop of audio without end.
class Loop {
 public:
  Loop(const char* factory, const programs::Audio& audio)
      : rig_(factory), channels_(audio.channels.size()), samples_(programs::to_s16(audio)) {
    rig_.set_shape({.format = kShape.format, .channels = static_cast<int>(channels_)});
    rig_.drop_upstream_events();
  }

  GstElement* element() const { return rig_.element(); }
  guint64 frames() const { return frames_; }

  Buffer play_buffer() {
    const std::size_t first = frames_ * channels_ % samples_.size();
    const std::size_t count = std::min(kBufferFrames * channels_, samples_.size() - first);
    Buffer buffer(gst_buffer_new_memdup(&samples_[first], count * sizeof(std::int16_t)));
    buffer->pts = gst_util_uint64_scale_int(frames_, GST_SECOND, kShape.rate_hz);
    frames_ += count / channels_;
    return rig_.push(std::move(buffer));
  }

 private:
  Rig rig_;
  std::size_t channels_;
  std::vector<std::int16_t> samples_;
  guint64 frames_ = 0;
};

// A minute on the loudspeakers' clock: bursts of noise that differs between them.
programs::Audio far_minute() {
  programs::Audio audio{16000, {}};
  for (const std::uint32_t seed : {1, 2}) {
    programs::Signal& channel =
        audio.channels.emplace_back(programs::white_noise(61UL * 16000, 0.05, seed));
    for (std::size_t i = 0; i < channel.size(); ++i) {
      channel[i] *= std::max(0.0F, std::sin(static_cast<float>(i) / 2000));
    }
  }
  return programs::resized(programs::resampled(audio, kShape.rate_hz),
                           kMinuteFrames + kMinuteFrames / kSlipFrames);
}

// Its echo on the microphone's clock, cut from the middle of three so that it loops too.
programs::Audio near_minute(programs::Audio played) {
  for (programs::Signal& channel : played.channels) {
    const programs::Signal once = channel;
    channel.insert(channel.end(), once.begin(), once.end());
    channel.insert(channel.end(), once.begin(), once.end());
  }
  const programs::Signal echo =
      programs::eval::record_echo(played, programs::eval::simulated_room(kShape.rate_hz));
  const programs::Audio heard = programs::resampled({kSlipFrames + 1, {echo}}, kSlipFrames);
  return programs::resized(programs::without_start(heard, kMinuteFrames - 2 * kBufferFrames),
                           kMinuteFrames);
}

bool run_call(std::size_t minutes) {
  const programs::Audio played = far_minute();
  const programs::Audio heard = near_minute(played);
  Loop far("stereoechoprobe", played);
  Loop near("stereoechocancel", heard);
  std::vector<std::int16_t> output(kMinuteFrames);
  double first_db = 0;
  std::size_t first_kib = 0;
  bool steady = true;
  std::printf("%8s %10s %10s %10s %13s\n", "minute", "removed_db", "delay_ms", "drift_ppm",
              "resident_kib");
  for (std::size_t minute = 1; minute <= minutes; ++minute) {
    for (std::size_t frame = 0; frame < kMinuteFrames; frame += kBufferFrames) {
      while (far.frames() < near.frames() + near.frames() / kSlipFrames + kQueuedFrames) {
        far.play_buffer();
      }
      const Buffer buffer = near.play_buffer();
      gst_buffer_extract(buffer.get(), 0, &output[frame], kBufferFrames * sizeof(std::int16_t));
    }
    // The first minute includes the learning. Every later one is held to the second.
    const double removed_db =
        programs::power_ratio_db(programs::variance(heard),
                                 programs::variance(programs::from_s16(output, 1, kShape.rate_hz)));
    const std::size_t kib = resident_kib();
    if (minute <= 2) {
      first_db = removed_db;
      first_kib = kib;
    }
    const bool same =
        minute == 1 || (removed_db >= std::max(kLeastRemovedDb, first_db - kRemovedToleranceDb) &&
                        kib <= first_kib + kMemoryToleranceKib);
    if (minute <= 2 || minute * kCallReports % minutes < kCallReports || (steady && !same)) {
      const Stats stats(near.element());
      std::printf("%8zu %10.2f %10.2f %10.2f %13zu%s\n", minute, removed_db, stats.delay_ms,
                  stats.drift_ppm, kib, same ? "" : "  drifted");
      std::fflush(stdout);
    }
    steady = steady && same;
  }
  return steady;
}

}  // namespace
}  // namespace stereodecorr::check

int main(int argc, char** argv) {
  namespace check = stereodecorr::check;
  gst_init(nullptr, nullptr);
  guint64 minutes = check::kCallMinutes;
  if (argc > 2 ||
      (argc == 2 && !g_ascii_string_to_unsigned(argv[1], 10, 3, G_MAXINT, &minutes, nullptr))) {
    std::fputs("usage: element-soak [CALL-MINUTES, at least 3]\n", stderr);
    return 2;
  }
  bool steady = argc == 2 || check::run_decorrelator();
  steady = check::run_call(minutes) && steady;
  std::puts(steady ? "Steady: every minute measured matches the first." : "Not steady.");
  return steady ? EXIT_SUCCESS : EXIT_FAILURE;
}
