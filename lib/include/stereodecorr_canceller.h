/// \file
/// An acoustic echo canceller that models each loudspeaker on its own, and so gains from
/// stereodecorr.h: give it what the loudspeakers play, after the decorrelator.
/// stereodecorr_call.h has both in one, for live streams.
///
///     stereodecorr::Canceller canceller({.rate_hz = 48000, .loudspeakers = 2, .microphones = 1});
///     const float* played[] = {left, right};
///     float* heard[] = {microphone};
///     canceller.process(played, heard, frames);  // in place, any number of frames
///     decorrelator.request(canceller.request());  // decorrelate only what it lacks

#ifndef STEREODECORR_CANCELLER_H_
#define STEREODECORR_CANCELLER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "stereodecorr.h"

namespace stereodecorr {

namespace echo {
struct Control;
}

/// Removes the loudspeakers' echo from one stream of microphones. It finds the echo's level, its
/// delay and the drift between the two clocks (up to 300 ppm) by itself.
///
/// Keep the delay from -20 ms to 1 s. The search has margins, from -100 ms to 1.06 s, in which a
/// clear echo is still found. A negative delay needs the playback ahead, through play().
///
/// Only the constructor allocates or throws; the other members are safe on a real-time thread. One
/// thread at a time may use an instance. On one machine, the same format, settings and input give
/// the same bits, however the streams are cut into calls.
class STEREODECORR_API Canceller {
 public:
  static constexpr int kMinRateHz = 8000;           ///< The lowest sample rate.
  static constexpr int kMaxRateHz = 96000;          ///< The highest.
  static constexpr int kMaxChannels = 8;            ///< The most loudspeakers, and microphones.
  static constexpr int kMinTailMs = 20;             ///< The shortest Format::tail_ms.
  static constexpr int kMaxTailMs = 500;            ///< The longest.
  static constexpr float kMinTargetDbfs = -40;      ///< The lowest target of set_gain_control().
  static constexpr float kMaxTargetDbfs = -10;      ///< The highest.
  static constexpr float kDefaultTargetDbfs = -23;  ///< Its target if none is given.

  /// The shape of both streams. It is fixed for the life of a Canceller.
  struct Format {
    int rate_hz = 48000;   ///< kMinRateHz to kMaxRateHz.
    int loudspeakers = 2;  ///< 1 to kMaxChannels.
    int microphones = 1;   ///< 1 to kMaxChannels.
    /// How much of the room's reverberation is modelled, kMinTailMs to kMaxTailMs. The delay before
    /// the echo's first arrival does not count.
    int tail_ms = 250;
  };

  /// What may change while a stream plays. A value out of range is clamped; NaN stands for the
  /// initial value.
  struct Settings {
    /// How hard the echo that the linear filter leaves is suppressed, 0 (not at all) to 1.
    float suppression = 0.5F;
    /// Fades to the unchanged microphones, still delayed by delay_frames(). Learning goes on.
    bool bypass = false;

    /// Compares every field.
    friend bool operator==(const Settings&, const Settings&) = default;
  };

  /// What it has found, and how well it works.
  struct Stats {
    bool far_end = false;     ///< The loudspeakers have played sound in the last second.
    bool echo_found = false;  ///< Their sound was found in the microphones, and is still there.
    /// The microphones' level over the output's, in about the last second of far-end sound,
    /// before the high-pass filter and gain control.
    float removed_db = 0;
    /// From a frame played to its echo's strongest arrival, so drift adds up in it. 0 while no
    /// echo is found.
    float delay_ms = 0;
    /// How much faster the loudspeakers' clock runs than the microphones'. A positive drift makes
    /// the delay shrink.
    float drift_ppm = 0;
  };

  /// Throws std::invalid_argument, naming the field, if the format is out of range.
  explicit Canceller(const Format& format);
  ~Canceller();

  /// An instance that was moved from does nothing until it is assigned to.
  Canceller(Canceller&& other) noexcept;
  /// Takes over the stream of `other`, and frees its own.
  Canceller& operator=(Canceller&& other) noexcept;
  Canceller(const Canceller&) = delete;
  Canceller& operator=(const Canceller&) = delete;

  /// For streams that come in step: takes `frames` samples of each loudspeaker, and removes their
  /// echo from as many of each microphone, in place. The echo must not come before its cause.
  ///
  /// Full scale is 1. A sample that is NaN, infinite or beyond ±2^20 comes out as silence; from a
  /// microphone it counts as lost, so nothing is learned from it. While no echo is expected and
  /// the switches below are off, the output is exactly the delayed input.
  ///
  /// Returns false, and touches nothing, unless there is one plane for each channel and none is
  /// null. With no frames, planes may be null. So do play() and the other process().
  bool process(std::span<const float* const> loudspeakers, std::span<float* const> microphones,
               std::size_t frames) noexcept;

  /// For streams that come apart, as when playback is queued ahead or has a clock of its own. The
  /// streams start together. Before each process(), play() as much of frames_wanted() as there is.
  /// What is missing counts as silence for now, and is still expected: play it when it comes, or
  /// play silence in its place. The bits are independent of the cuts as long as nothing is missing.
  ///
  /// Returns how many more loudspeaker frames the next `microphone_frames` can use. That reaches
  /// about 100 ms ahead of the microphones, moves in steps of up to 10 ms, and follows the drift.
  std::size_t frames_wanted(std::size_t microphone_frames) const noexcept;

  /// Takes the loudspeakers' next frames. Stay within half a second of frames_wanted(0), or the
  /// oldest frames are overwritten.
  bool play(std::span<const float* const> loudspeakers, std::size_t frames) noexcept;

  /// Removes the echo of what play() was given from the microphones' next frames, in place.
  bool process(std::span<float* const> microphones, std::size_t frames) noexcept;

  /// \name For streams with gaps
  /// A position counts the playback's frames from the streams' start. Each of these takes bounded
  /// time, however far it moves.
  /// @{

  /// The position that meets the microphones' next frame, before the echo's delay. It follows
  /// skip(), and the drift as frames_wanted() does.
  std::int64_t playback_position() const noexcept;

  /// As play(), from this position on. Before it, that adds silence or takes frames back.
  bool play_at(std::int64_t position, std::span<const float* const> loudspeakers,
               std::size_t frames) noexcept;

  /// The microphones have lost this many frames, or their time goes back if it is negative. The
  /// output goes on with the frames that were held, and the room is kept. If the step leaves what
  /// was played, play from the echo's delay and tail before playback_position() on.
  void skip(std::int64_t frames) noexcept;

  /// Writes the delay_frames() frames that are held, as at a stream's end. No time passes, so the
  /// stream may go on; its output then begins with as many frames that never were.
  bool drain(std::span<float* const> microphones) noexcept;

  /// @}

  /// How far the output lags behind the microphones: 10 ms at most. It depends on the rate alone.
  int delay_frames() const noexcept;

  /// Fades to new settings, within 50 ms. Before a stream's first frame they apply at once.
  void configure(const Settings& settings) noexcept;

  /// \name Switches
  /// They are off at first, add no delay, and fade as configure() does. Bypass includes them.
  /// @{

  /// Turns all but voices down, by up to 26 dB, with or without a far end: steady noise, keys and
  /// knocks, and percussion too.
  void set_noise_suppression(bool on) noexcept;

  /// For calls that may be on loudspeakers. Until it is known whether there is echo, whatever could
  /// be an echo of the last second's playback is suppressed, so that not even the first word
  /// returns. On a headset, that mutes the near end for up to 2 s of far-end talk.
  void set_expect_echo(bool on) noexcept;

  /// Takes out rumble and a DC offset, below 80 Hz.
  void set_high_pass_filter(bool on) noexcept;

  /// Brings the near end's speech to this RMS level, with one gain of up to ±30 dB for all
  /// microphones, and limits peaks to -1 dBFS. A target out of range is clamped; NaN is the
  /// default.
  void set_gain_control(bool on, float target_dbfs = kDefaultTargetDbfs) noexcept;

  /// @}

  /// From 0 to 1: that the near end spoke in the last 10 ms. Echo that is found, keys and steady
  /// noise do not count.
  float voice_probability() const noexcept;

  /// The decision from that: true from the start of speech until 200 ms after its end.
  bool voice_active() const noexcept;

  /// As of the latest frames that were processed.
  Stats stats() const noexcept;

  /// For Decorrelator::request(): nothing until echo is found, and then what it takes to learn each
  /// loudspeaker's path.
  Request request() const noexcept;

  /// How ready it is for the far-end talker to move: 0 until echo is found, rising as it learns,
  /// and 1 once each loudspeaker's path is known or there is no echo.
  float readiness() const noexcept;

  /// Bit i marks loudspeaker i as low-frequency effects. Its echo is cancelled like any other, but
  /// it never counts as unknown.
  void set_lfe_channels(std::uint64_t channels) noexcept;

  /// For Decorrelator::request_depth(), all or nothing: 1 while echo would return if the far-end
  /// talker moved, and 0 once each loudspeaker's path is known or there is no echo. With one
  /// loudspeaker it is always 0.
  float wanted_depth() const noexcept;

  /// Forgets all audio and the room, and starts new streams with the latest settings.
  void reset() noexcept;

 private:
  friend struct echo::Control;
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_CANCELLER_H_
