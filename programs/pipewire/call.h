// The core's Call as the desktop has it: switches and devices change while it runs, the microphone
// has any number of inputs, and at times nobody listens.

#ifndef STEREODECORR_PIPEWIRE_CALL_H_
#define STEREODECORR_PIPEWIRE_CALL_H_

#include <stereodecorr_call.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "input_mixer.h"
#include "options.h"

namespace stereodecorr::programs::desktop {

/// play() and record() are for the audio thread, and do not allocate, block, log or throw. The
/// other members are for the main thread.
class Call {
 public:
  static constexpr int kRateHz = 48000;

  /// `await_audio` must return once the audio thread has ended what it was doing.
  Call(const Options& options, std::function<void()> await_audio);

  /// In place. `now_ns` is the time of the graph's cycle.
  void play(std::span<float* const> planes, std::size_t frames, std::int64_t now_ns);
  void record(std::span<const float* const> inputs, std::span<float> output, std::int64_t now_ns);

  /// Unless someone records a real microphone, record() gives silence and play() changes nothing.
  void set_listening(bool listening);

  const cli::Switches& switches() const { return switches_; }
  /// Another tail forgets the room...
  void set_switches(const cli::Switches& switches);
  /// ...and so do other loudspeakers. There are two at first.
  void set_loudspeakers(int count, std::uint64_t lfe_channels = 0);
  void forget_room();

  /// Turns expect-echo off for speakers that are worn, and on for others. Returns whether that
  /// changed it.
  bool follow_speakers(bool worn);
  /// The user has set it, so it follows them no more.
  void keep_expect_echo() { keeps_expect_echo_ = true; }

  int playback_delay_frames() const { return owned_->call.playback_delay_frames(); }
  int capture_delay_frames() const { return owned_->call.microphone_delay_frames(); }

  struct Status {
    std::int64_t recorded_ns = 0;  ///< When record() last ran the canceller.
    bool echo_found = false;
    float removed_db = 0;
    bool voice = false;  ///< With voice detection.
  };
  Status status() const;

 private:
  struct Core {
    stereodecorr::Call call;
    InputMixer mixer{kRateHz};
  };

  std::unique_ptr<Core> new_core();
  void configure(stereodecorr::Call& call);

  Settings preset_;
  cli::Switches switches_;
  bool keeps_expect_echo_;
  int loudspeakers_ = 2;
  std::uint64_t lfe_channels_ = 0;
  std::function<void()> await_audio_;
  std::atomic<bool> controls_gain_ = false;
  std::atomic<bool> listening_ = false;
  std::atomic<std::int64_t> recorded_ns_ = 0;
  std::unique_ptr<Core> owned_;
  std::atomic<Core*> core_;  // The same, for the audio thread.
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_CALL_H_
