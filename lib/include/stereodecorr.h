/// \file
/// Makes loudspeaker channels differ in ways that are hard to hear, so that a multichannel echo
/// canceller can tell them apart.
///
///     stereodecorr::Decorrelator decorrelator({.rate_hz = 48000, .channels = 2});
///     float* planes[] = {left, right};
///     decorrelator.process(planes, frames);  // in place, any number of frames

#ifndef STEREODECORR_H_
#define STEREODECORR_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "stereodecorr_export.h"

/// The interface for C++20.
namespace stereodecorr {

inline constexpr int kMinRateHz = 8000;       ///< A Decorrelator's lowest sample rate.
inline constexpr int kMaxRateHz = 384000;     ///< Its highest.
inline constexpr int kMinChannels = 2;        ///< Its fewest channels.
inline constexpr int kMaxChannels = 64;       ///< Its most.
inline constexpr float kMaxNoiseGain = 4.0F;  ///< The highest Settings::noise_gain.

/// The shape of a stream. It is fixed for the life of a Decorrelator.
struct Format {
  int rate_hz = 48000;  ///< kMinRateHz to kMaxRateHz.
  int channels = 2;     ///< kMinChannels to kMaxChannels.
  /// Bit i marks channel i as low-frequency effects: it is only delayed with the rest. The other
  /// channels pair up in order, so put left and right next to each other and first.
  std::uint64_t lfe_channels = 0;
};

/// How the channels are made to differ.
enum class Method {
  kScal,      ///< Valin's shaped comb-allpass filter and masked noise, independent per channel.
  kMirrored,  ///< Opposite phase shifts and opposite noise in the two channels of a pair.
};

/// What may change while a stream plays. The initial values are the preset "default". A value out
/// of range is clamped; NaN or an unknown method stands for the initial value.
struct Settings {
  /// It also decides the delay: see delay_frames().
  Method method = Method::kMirrored;
  /// How much the low band is spared, 0 to 1. Higher keeps the stereo image steadier; lower
  /// decorrelates more.
  float tilt = 0.83F;
  /// Amplitude of the masked noise, 0 to kMaxNoiseGain. 0 turns the noise stage off.
  float noise_gain = 0.25F;
  /// Fades to the unchanged input, still delayed by delay_frames().
  bool bypass = false;

  /// Compares every field.
  friend bool operator==(const Settings&, const Settings&) = default;
};

/// Settings with a name.
struct Preset {
  std::string_view name;  ///< Static, and followed by a null character.
  Settings settings;      ///< With no bypass.
};

/// Why a decorrelator does what it does. A canceller gives one of the four from kNoEcho to
/// kLearning. Of several cancellers' reasons, the latest in this list counts.
enum class Reason {
  kBypassed,        ///< Settings::bypass is on.
  kFixed,           ///< It is not adaptive, or its method is Method::kScal.
  kChannelsDiffer,  ///< They are unrelated as they come, or one is silent.
  kNoEcho,          ///< The canceller has concluded that there is none, as with a headset.
  kRoomKnown,       ///< The canceller knows each loudspeaker's path.
  kWaitingForEcho,  ///< The canceller has found no echo yet.
  kLearning,        ///< The canceller has found echo, and lacks a loudspeaker's path.
  kNoCanceller,     ///< No canceller has asked for a second, so the settings apply in full.
};

/// What a canceller still lacks, from Canceller::request().
struct Request {
  Reason reason = Reason::kWaitingForEcho;  ///< Why it asks for this.
  float low_depth = 0;                      ///< The depth that it needs below 1.5 kHz, from 0 to 1.
  float high_depth = 0;                     ///< The same above 1.5 kHz.
  /// For which loudspeakers: bit i says that the path of channel i is unknown.
  std::uint64_t unknown_channels = 0;

  /// Compares every field.
  friend bool operator==(const Request&, const Request&) = default;
};

/// "gentle", "default", "strong", "paper-p1", "paper-p2" and "paper-p3".
STEREODECORR_API std::span<const Preset> presets() noexcept;

/// The settings of the preset with this name, if there is one.
STEREODECORR_API std::optional<Settings> find_preset(std::string_view name) noexcept;

/// The bulk delay of every channel, in frames. A rate out of range is clamped.
STEREODECORR_API int delay_frames(Method method, int rate_hz) noexcept;

/// Decorrelates one stream. Only the constructor allocates or throws; the other members are safe
/// on a real-time thread. One thread at a time may use an instance.
///
/// On one machine, the same format, settings, seed, requests and input give the same bits, however
/// the stream is cut into calls.
class STEREODECORR_API Decorrelator {
 public:
  /// Throws std::invalid_argument, naming the field, if the format is out of range.
  explicit Decorrelator(const Format& format, const Settings& settings = {},
                        std::uint32_t seed = 0);
  ~Decorrelator();

  /// An instance that was moved from does nothing until it is assigned to.
  Decorrelator(Decorrelator&& other) noexcept;
  /// Takes over the stream of `other`, and frees its own.
  Decorrelator& operator=(Decorrelator&& other) noexcept;
  Decorrelator(const Decorrelator&) = delete;
  Decorrelator& operator=(const Decorrelator&) = delete;

  /// Processes `frames` samples of each plane in place. Planes must not overlap; full scale is 1.
  /// A sample that is NaN, infinite or beyond ±2^20 counts as silence. Once a channel's input is
  /// digital silence, so is its output within 50 ms, unless request() has it copy another channel.
  /// Peaks may rise, and are not clipped.
  ///
  /// Returns false, and touches nothing, unless there is one plane for each channel and none is
  /// null. With no frames, planes may be null.
  bool process(std::span<float* const> planes, std::size_t frames) noexcept;

  /// Fades to new settings, within 50 ms. Before a stream's first frame they apply at once.
  void configure(const Settings& settings) noexcept;

  /// An adaptive instance, as each is at first, fades Method::kMirrored towards the plain delay
  /// where it is not needed: in a band in which two channels have been unrelated for up to 2 s or
  /// one is silent, and as far as requests allow. Method::kScal never adapts.
  void set_adaptive(bool adaptive) noexcept;

  /// Passes on Canceller::request(). Only the pairs with an unknown channel get its depths, and an
  /// unknown channel that is far softer than another gets a faint, changing copy of that one.
  ///
  /// Repeat it at least twice for each second of audio: after a second without, the depth is full
  /// again. Several cancellers each get what they ask for. Before a stream's first frame it applies
  /// at once. A depth out of range is clamped; NaN stands for 1.
  void request(const Request& request) noexcept;

  /// Likewise, for one depth in both bands of all channels, and no copy: Canceller::wanted_depth(),
  /// or your own choice. Its reason is kLearning, or kRoomKnown for a depth of 0.
  void request_depth(float depth) noexcept;

  /// How much of the settings the latest frame got, in its deeper band: from 0, the plain delay,
  /// to 1. It is 1 before a stream's first frame.
  float depth() const noexcept;

  /// Why, as of the latest frame. It is kNoCanceller before a stream's first.
  Reason reason() const noexcept;

  /// Takes later random choices from a new seed, without a click. Before a stream's first frame
  /// it is as if the instance had been made with that seed.
  void reseed(std::uint32_t seed) noexcept;

  /// Forgets all audio and requests, and starts a new stream with the latest settings and seed.
  void reset() noexcept;

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_H_
