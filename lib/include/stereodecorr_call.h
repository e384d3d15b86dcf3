/// \file
/// The sound of a whole call: a decorrelator and an echo canceller, and the timeline between them.
///
///     stereodecorr::Call call({.rate_hz = 48000, .loudspeakers = 2, .microphones = 1});
///     call.set_expect_echo(true);
///     call.play(to_loudspeakers, frames);     // on the playback thread, in place
///     call.record(from_microphones, frames);  // on the capture thread, in place
///
/// stereodecorr_c.h has the same for C.

#ifndef STEREODECORR_CALL_H_
#define STEREODECORR_CALL_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "stereodecorr.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr {

namespace call {
struct Access;
}

/// Decorrelates what is played, and removes its echo from what is recorded.
///
/// The two sides may start, pause, lose cycles and drift apart; the room stays learned.
///
/// One thread at a time may call play(), and one record(); any may call the other members. Only the
/// constructor allocates or throws, and no member waits for another. What one member sets or
/// returns is never seen in part.
class STEREODECORR_API Call {
 public:
  /// How far play() may be ahead of record(). The echo of what is older may pass, which
  /// lost_playback_ms() then shows.
  static constexpr int kMaxAheadSeconds = 10;

  /// A time for play(): straight after the frames before, or now if none are waiting.
  static constexpr std::int64_t kQueued = -2;

  /// Throws std::invalid_argument, naming the field, if the format is out of range.
  explicit Call(const Canceller::Format& format, std::uint32_t seed = 0);
  /// For surround. Bit i of `lfe_channels` marks loudspeaker i as low-frequency effects, as in
  /// Format::lfe_channels: it is only delayed, and neither gets a copy of another's sound nor gives
  /// one.
  Call(const Canceller::Format& format, std::uint32_t seed, std::uint64_t lfe_channels);
  ~Call();

  /// An instance that was moved from does nothing until it is assigned to.
  Call(Call&& other) noexcept;
  /// Takes over the stream of `other`, and frees its own.
  Call& operator=(Call&& other) noexcept;
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  /// Decorrelates any number of frames in place, and notes them for the canceller. Before the first
  /// record(), unless they are queued, and from kMaxAheadSeconds after the last, they are only
  /// delayed. One loudspeaker's are left as they are. Planes, samples and the result are as for
  /// Canceller::process().
  ///
  /// `time_ns` is one of these. The echo may come up to 1 s after that time.
  /// - When the first frame is played, on the clock that record() is told of. Give it if you can:
  ///   it shows every gap at once. The frames replace what was handed over for that time and after.
  ///   A clock that is read in the callback will do.
  /// - kQueued, to hand sound over ahead with no clock. Frames that would end more than
  ///   kMaxAheadSeconds from now are refused whole: it returns false, and touches nothing.
  /// - None, for the time of the call, so call as the sound goes to the device. A short gap then
  ///   shows only in the echo, some of which passes until it is found again.
  bool play(std::span<float* const> loudspeakers, std::size_t frames,
            std::optional<std::int64_t> time_ns = {}) noexcept;

  /// Removes the echo from any number of frames, in place. `time_ns` is when the first was
  /// recorded.
  bool record(std::span<float* const> microphones, std::size_t frames,
              std::optional<std::int64_t> time_ns = {}) noexcept;

  /// What was handed over and has not sounded yet never will. Call it as you empty the device's
  /// queue. The room is kept.
  void discard_playback() noexcept;

  /// How far the output of play() lags behind its input.
  int playback_delay_frames() const noexcept;
  /// The same for record().
  int microphone_delay_frames() const noexcept;

  /// \name Settings
  /// They apply from the next play() or record() on.
  /// @{

  /// As Decorrelator::configure().
  void configure_decorrelator(const Settings& settings) noexcept;
  /// As Canceller::configure().
  void configure_canceller(const Canceller::Settings& settings) noexcept;
  /// As Canceller::set_noise_suppression().
  void set_noise_suppression(bool on) noexcept;
  /// As Canceller::set_expect_echo().
  void set_expect_echo(bool on) noexcept;
  /// As Canceller::set_high_pass_filter().
  void set_high_pass_filter(bool on) noexcept;
  /// As Canceller::set_gain_control().
  void set_gain_control(bool on, float target_dbfs = Canceller::kDefaultTargetDbfs) noexcept;

  /// @}
  /// \name Figures
  /// They are as of the last record().
  /// @{

  /// As Canceller::stats().
  Canceller::Stats stats() const noexcept;
  /// As Canceller::voice_probability().
  float voice_probability() const noexcept;
  /// As Canceller::voice_active().
  bool voice_active() const noexcept;
  /// How much of the playback had been pushed out by later sound when its time came, in all.
  float lost_playback_ms() const noexcept;

  /// @}

 private:
  friend struct call::Access;
  struct Sides;
  std::unique_ptr<Sides> sides_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_CALL_H_
