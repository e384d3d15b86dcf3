// Both ends of a call in harnesses, fed in turn from one thread, in a room that is a plain delay.

#ifndef STEREODECORR_TESTS_CHECK_CALL_H_
#define STEREODECORR_TESTS_CHECK_CALL_H_

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "rig.h"

namespace stereodecorr::check {

/// A low rate and a short tail keep the tests quick under the sanitizers.
inline constexpr int kCallRateHz = 16000;
inline constexpr std::size_t kCallTailMs = 40;
inline constexpr Shape kLoudspeakers{.rate_hz = kCallRateHz};
inline constexpr Shape kMicrophone{.rate_hz = kCallRateHz, .channels = 1};

/// One microphone that hears each channel after the delay, and a little noise of its own.
Audio echo_of(const Audio& played, std::size_t delay_frames);
Audio resampled(Audio audio, int from_hz, int to_hz);

/// The canceller's `stats`.
struct Stats {
  explicit Stats(GstElement* canceller);

  std::string probe;
  std::string probe_state;
  gboolean far_end = FALSE;
  gboolean echo_found = FALSE;
  double removed_db = 0;
  double delay_ms = 0;
  double drift_ppm = 0;
};

/// An element, and the audio that it is fed with.
struct Track {
  Track(const char* factory, const Shape& shape, Audio source);

  /// The next frames, stamped with their place in the audio plus `offset_ns`.
  Buffer next(std::size_t frames);
  /// Throws unless the element takes the buffer. Returns all that has left it.
  Audio push(Buffer buffer) const;
  Audio end() const;

  Rig rig;
  Audio audio;
  std::size_t position = 0;
  GstClockTimeDiff offset_ns = 0;
  std::function<void(GstBuffer*)> alter = [](GstBuffer*) {};
};

struct Scene {
  double seconds = 5;
  double delay_ms = 20;
  Shape loudspeakers = kLoudspeakers;
  Shape microphone = kMicrophone;
};

/// The far end plays noise. The canceller is its linear filter alone, which shows any misalignment.
struct Call {
  explicit Call(const Scene& scene = {});

  /// Starts a probe, in place of any other, at the microphone's place in time.
  void add_probe(const Shape& shape = kLoudspeakers);

  /// Silences the far end from now on, for this long. The probe is not fed meanwhile.
  void mute(double seconds);

  /// Feeds both ends in buffers of 10 ms, and returns the echo removed in decibels.
  double run(double seconds);

  /// Runs until the room is learned. Throws if it is not.
  void learn();

  Stats stats() const { return Stats(near.rig.element()); }

  std::size_t delay_frames;
  Audio played;
  std::optional<Track> far;
  Track near;
  std::size_t muted_until = 0;
  bool microphone_first = false;
  Audio output;
};

/// A filter that has learned the room removes this much, and one that is a frame off nothing.
inline constexpr double kCancelledDb = 20;

}  // namespace stereodecorr::check

#endif  // STEREODECORR_TESTS_CHECK_CALL_H_
