// What the network is told about a block. Powers enter only as ratios, so no level is assumed. Any
// change here needs new weights: see docs/training.md.

#ifndef STEREODECORR_CANCELLER_SUPPRESSOR_FEATURES_H_
#define STEREODECORR_CANCELLER_SUPPRESSOR_FEATURES_H_

#include <array>

#include "canceller/alignment/played_history.h"
#include "canceller/blocks.h"
#include "canceller/suppressor/band_powers.h"
#include "canceller/suppressor/magnitude_model.h"
#include "canceller/suppressor/voicing.h"

namespace stereodecorr::echo {

/// What the filter's stages know about a block as a whole.
struct EchoSigns {
  bool playing = false;      ///< Echo is expected.
  bool talking = false;      ///< The far end plays more than its background.
  bool whole = true;         ///< No sample was lost, and the microphone is not muted.
  bool working = false;      ///< The filter removes most of what is heard.
  bool starting = false;     ///< It has just been placed on the echo.
  bool converging = false;   ///< It has not converged since.
  bool recovering = false;   ///< It has lately stopped fitting.
  bool second_echo = false;  ///< It leaves another echo, which comes later.
  float correlation = 0;     ///< Of the error with the loudspeakers.
  float confidence = 0;      ///< 0 to 1: that the error is the estimate at another gain.
  float gain = 1;            ///< That gain.
};

/// Each value lies within ±kLargest.
struct Features {
  static constexpr float kLargest = 4;
  static constexpr int kRows = 20;
  static constexpr int kSigns = 16;

  std::array<Banded, kRows> rows;
  std::array<float, kSigns> signs;
};

class FeatureFinder {
 public:
  explicit FeatureFinder(const Blocks& blocks) : blocks_(blocks), model_(blocks) {}

  void reset() { *this = FeatureFinder(blocks_); }

  const Features& update(const BandPowers& powers, const Voicing& voicing,
                         const RecentPlayback& played, const EchoSigns& signs);
  const Features& latest() const { return features_; }

  MagnitudeModel& model() { return model_; }

  /// The error's power in the last few blocks.
  const Banded& recent() const { return recent_error_; }
  /// The error's least power in the last second or so (minimum statistics).
  const Banded& least() const { return least_; }
  /// The same, but it rises only slowly, until a sound has lasted for some seconds.
  const Banded& lasting_least() const { return lasting_least_; }
  /// Whether that many have been heard. Until then, it may be the stream's first note.
  bool knows_lasting() const { return speech_level(least_in_windows_.back()) > 0; }

 private:
  void follow_powers(const BandPowers& powers);
  void follow_minima();
  void follow_leak(const Banded& cause, float rise, Banded& leak) const;
  Banded model_echo(const Banded& error, const RecentPlayback& played, const EchoSigns& signs);
  void compare(const BandPowers& powers, const Banded& modelled, const Banded& lately_played);
  void set_signs(const BandPowers& powers, const Voicing& voicing, const EchoSigns& signs);

  Blocks blocks_;
  Features features_{};
  MagnitudeModel model_;

  // Of the bands of speech together.
  float held_heard_level_ = 0;
  float held_played_level_ = 0;

  Banded recent_error_{};
  Banded recent_estimate_{};
  Banded held_estimate_{};
  Banded held_played_{};

  int age_ = 0;       // In blocks, until the end of the first window.
  int position_ = 0;  // Blocks into the window.
  Banded least_in_window_{};
  std::array<Banded, tuning::features::kLastingWindows> least_in_windows_{};  // The latest first.
  Banded least_{};
  Banded lasting_least_{};

  // The least that the error has lately been, over the held powers.
  Banded estimate_leak_{};
  Banded played_leak_{};
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_SUPPRESSOR_FEATURES_H_
