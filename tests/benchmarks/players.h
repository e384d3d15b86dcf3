// The things that are timed, behind one interface.

#ifndef STEREODECORR_BENCHMARKS_PLAYERS_H_
#define STEREODECORR_BENCHMARKS_PLAYERS_H_

#include <gst/check/gstharness.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "stereodecorr.h"

namespace stereodecorr::benchmarks {

enum class Signal { kSpeech, kSilence, kFadingTails, kDenormals, kLimitedSpeech, kNoise };

/// A stream of one second, which loops.
struct Stream {
  int rate_hz = 48000;
  int channels = 2;
  int buffer_ms = 10;
  bool s16 = false;  // Otherwise F32.
  Signal signal = Signal::kSpeech;
  float others = 1;                     // The gain of all channels but the first.
  std::optional<Request> request = {};  // An element gets it as often as a probe would send it.

  int buffer_frames() const { return rate_hz * buffer_ms / 1000; }
  int buffer_count() const { return 1000 / buffer_ms; }
};

class Player {
 public:
  virtual ~Player() = default;
  /// Processes the stream's next buffer.
  virtual void play() = 0;
};

/// A few words. At other rates than its own it plays at another pitch, which costs the same.
const std::vector<float>& speech();

/// One element in a harness.
GstHarness* bare_harness(const std::string& launch_line);

/// speex_decorrelate at full strength. It takes S16 whatever the stream says.
std::unique_ptr<Player> speex_player(Stream stream);

/// The core on planar floats, including the copy that refills them.
std::unique_ptr<Player> core_player(const Stream& stream, const Settings& settings);

/// An element in a GstHarness, including the copy that refills its interleaved buffer.
std::unique_ptr<Player> element_player(const Stream& stream, const std::string& launch_line);

/// One complex transform there and one back, as a hop needs.
std::unique_ptr<Player> own_transform_player();
std::unique_ptr<Player> kiss_transform_player();

}  // namespace stereodecorr::benchmarks

#endif  // STEREODECORR_BENCHMARKS_PLAYERS_H_
