// Plays one minute of noise through the element over and over, far faster than real time, and
// compares later minutes with the first. Run it with `meson compile -C build soak`.

#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "measures/coherence.h"
#include "rig.h"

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
    const eval::Audio audio = eval::from_s16(output_, 2, kShape.rate_hz);
    return {.level_db = eval::power_ratio_db(eval::variance(audio)),
            .coherence = eval::bark_coherence(eval::welch_spectrum(audio)),
            .resident_kib = resident_kib()};
  }

 private:
  Rig rig_{kShape};
  std::vector<std::int16_t> input_ = std::vector<std::int16_t>(2 * kMinuteFrames);
  std::vector<std::int16_t> output_ = input_;
  guint64 frames_ = 0;
};

bool run() {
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
  std::puts(steady ? "Steady: every minute measured matches the first." : "Not steady.");
  return steady;
}

}  // namespace
}  // namespace stereodecorr::check

int main() {
  gst_init(nullptr, nullptr);
  return stereodecorr::check::run() ? EXIT_SUCCESS : EXIT_FAILURE;
}
