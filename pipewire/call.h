// The core's Call as the desktop has it: one format, the options, and whether anyone listens.

#ifndef STEREODECORR_PIPEWIRE_CALL_H_
#define STEREODECORR_PIPEWIRE_CALL_H_

#include <stereodecorr_call.h>

#include <atomic>
#include <cstdint>
#include <span>

#include "options.h"

namespace stereodecorr::desktop {

/// play() and record() do not allocate, block, log or throw. Any thread may call the others.
class Call {
 public:
  static constexpr int kRateHz = 48000;
  static constexpr int kLoudspeakers = 2;

  explicit Call(const Options& options);

  /// Both work in place. `now_ns` is the time of the graph's cycle.
  void play(std::span<float* const> planes, int frames, std::int64_t now_ns);
  void record(std::span<float* const> planes, int frames, std::int64_t now_ns);

  /// Unless someone records a real microphone, record() gives silence and play() changes nothing.
  void set_listening(bool listening) { listening_ = listening; }

  int playback_delay_frames() const { return core_.playback_delay_frames(); }
  int capture_delay_frames() const { return core_.microphone_delay_frames(); }

  struct Status {
    std::int64_t recorded_ns;  ///< When record() last ran the canceller.
    bool echo_found;
    float removed_db;
    bool voice = false;  ///< With voice detection.
  };
  Status status() const;

 private:
  stereodecorr::Call core_;
  bool detects_voice_;
  std::atomic<bool> listening_ = false;
  std::atomic<std::int64_t> recorded_ns_ = 0;
};

}  // namespace stereodecorr::desktop

#endif  // STEREODECORR_PIPEWIRE_CALL_H_
