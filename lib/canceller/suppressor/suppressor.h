// Turns down each band of the linear filter's output by the share of it that is still echo, and if
// asked by the share that is noise: measure, compare, ask the network, filter, fill in.

#ifndef STEREODECORR_CANCELLER_SUPPRESSOR_SUPPRESSOR_H_
#define STEREODECORR_CANCELLER_SUPPRESSOR_SUPPRESSOR_H_

#include "canceller/bands.h"
#include "canceller/blocks.h"
#include "canceller/filter/kalman_filter.h"
#include "canceller/suppressor/band_powers.h"
#include "canceller/suppressor/comfort_noise.h"
#include "canceller/suppressor/features.h"
#include "canceller/suppressor/network.h"
#include "canceller/suppressor/spectral_gain.h"

namespace stereodecorr::echo {

/// How hard to suppress, each from 0 to 1.
struct Suppression {
  float echo = 0;
  float noise = 0;
  bool expected = false;  ///< Whatever could be echo goes too.
  float later_gain = 1;   ///< By which the output will be amplified, and any echo in it.
};

class Suppressor {
 public:
  struct Block {
    const float* error;            ///< The linear filter's output, without any offset or hum.
    const float* estimate;         ///< The echo that it took away.
    const Prediction* prediction;  ///< Null unless the filter made one.
    const RecentPlayback* played;
    EchoSigns signs;
  };

  /// For the microphone with this index. `workspace` must outlive it, and it must not move.
  Suppressor(Workspace& workspace, int index);
  Suppressor(const Suppressor&) = delete;
  Suppressor& operator=(const Suppressor&) = delete;

  void reset();

  /// Adds the suppressor's effect to `change`.
  void process(const Block& block, Suppression suppression, float* change);

  /// The room's steady noise in each bin, as the power of a sample.
  RowIn noise() const { return noise_bins_; }

  /// The probability that the near end spoke in the last block.
  float speech() const { return speech_; }

  /// The period of that speech's pitch, in any unit, or 0 if it had none.
  float period() const { return period_; }
  /// The fine structure of that block's error.
  const FineStructure::Frame& fine() const { return voicing_.fine(); }

  MagnitudeModel& model() { return features_.model(); }

  /// What the network last saw, which is what it is trained on.
  const FeatureFinder& features() const { return features_; }

  /// What is left of the amplitude of pure noise.
  static float noise_gain(Suppression suppression);

 private:
  bool is_onset(const BandPowers& powers, const Block& block);
  bool is_machine(float speech);
  void follow_noise(const Shares& shares, bool cautious);
  void find_gains(const Shares& shares, const BandPowers& powers, Suppression suppression);

  Blocks blocks_;
  Bands bands_;
  BandMeter meter_;
  VoicingMeter voicing_;
  FeatureFinder features_;
  Network network_;
  Banded noise_{};
  bool has_heard_room_ = false;
  float speech_ = 0;
  float period_ = 0;
  float held_level_ = 0;  // Of the error and the estimate.
  // Left of the last onset that came with its estimate, and of the last that came without.
  int onset_blocks_ = 0;
  int late_onset_blocks_ = 0;
  int machine_blocks_ = 0;  // Taken for speech since there was anything new.

  // For each bin.
  Samples noise_bins_;
  Samples log_gains_;
  Samples comfort_;

  SpectralGain spectral_gain_;
  ComfortNoise comfort_noise_;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_SUPPRESSOR_SUPPRESSOR_H_
