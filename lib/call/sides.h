// All that a call holds, for the C++ class and the C functions alike. They differ only in how their
// frames are laid out, and so give the same bits.

#ifndef STEREODECORR_CALL_SIDES_H_
#define STEREODECORR_CALL_SIDES_H_

#include <atomic>

#include "call/playback_queue.h"
#include "call/timeline.h"
#include "stereodecorr_call.h"

namespace stereodecorr::call {

/// Each value that two threads use is an atomic of its own.
struct Sides {
  using Planes = std::span<float* const>;

  Sides(const Canceller::Format& call_format, std::uint32_t seed);

  /// `piece(first, count, process)` must call `process` with planes of those frames, and keep what
  /// that leaves in them. `count` is kPieceFrames at most.
  void play(std::size_t frames, std::optional<std::int64_t> time_ns, const auto& piece) {
    begin_playing(frames);
    for_each_piece(frames, [&](std::size_t first, std::size_t count) {
      piece(first, count, [&](Planes planes) { play_piece(planes, count); });
    });
    queue.publish(in_frames(time_ns));
  }

  void record(std::size_t frames, std::optional<std::int64_t> time_ns, const auto& piece) {
    begin_recording(frames, time_ns);
    for_each_piece(frames, [&](std::size_t first, std::size_t count) {
      piece(first, count, [&](Planes planes) { timeline.record(planes, count); });
    });
    end_recording(frames);
  }

  int playback_delay_frames() const;

  const Canceller::Format format;
  Canceller canceller;
  Decorrelator decorrelator;
  PlaybackQueue queue;
  Timeline timeline;
  const int microphone_delay_frames;

  std::atomic<Method> method = Settings{}.method;
  std::atomic<float> tilt = Settings{}.tilt;
  std::atomic<float> noise_gain = Settings{}.noise_gain;
  std::atomic<bool> decorrelator_bypass = false;
  std::atomic<float> suppression = Canceller::Settings{}.suppression;
  std::atomic<bool> canceller_bypass = false;
  std::atomic<bool> noise_suppression = false;
  std::atomic<bool> expect_echo = false;
  std::atomic<bool> high_pass_filter = false;
  std::atomic<bool> gain_control = false;
  std::atomic<float> target_dbfs = Canceller::kDefaultTargetDbfs;
  std::atomic<std::uint64_t> lfe_channels = 0;

  std::atomic<std::int64_t> frames_to_serve = 0;
  std::atomic<Reason> reason = Request{}.reason;
  std::atomic<float> low_depth = 0;
  std::atomic<float> high_depth = 0;
  std::atomic<std::uint64_t> unknown_channels = 0;
  std::atomic<bool> far_end = false;
  std::atomic<bool> echo_found = false;
  std::atomic<float> removed_db = 0;
  std::atomic<float> delay_ms = 0;
  std::atomic<float> drift_ppm = 0;
  std::atomic<float> voice_probability = 0;
  std::atomic<bool> voice_active = false;

 private:
  std::optional<double> in_frames(std::optional<std::int64_t> time_ns) const;
  void begin_playing(std::size_t frames);
  void play_piece(Planes planes, std::size_t frames);
  void begin_recording(std::size_t frames, std::optional<std::int64_t> time_ns);
  void end_recording(std::size_t frames);
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_SIDES_H_
