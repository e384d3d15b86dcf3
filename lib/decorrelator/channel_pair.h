// Two channels on their way through both stages.

#ifndef STEREODECORR_DECORRELATOR_CHANNEL_PAIR_H_
#define STEREODECORR_DECORRELATOR_CHANNEL_PAIR_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "decorrelator/activity.h"
#include "decorrelator/analyser.h"
#include "decorrelator/filter_stage.h"
#include "decorrelator/hop.h"
#include "decorrelator/kernels/peak_guard.h"
#include "decorrelator/likeness.h"
#include "decorrelator/mirrored.h"
#include "decorrelator/noise_stage.h"
#include "decorrelator/scal.h"
#include "dsp/random.h"
#include "stereodecorr.h"

namespace stereodecorr {

/// The tables and scratch that all pairs of a stream share.
struct Workspace {
  explicit Workspace(int rate_hz);

  Grid grid;
  FilterTables filter;
  SpectralWorkspace spectral;
  NoiseWorkspace noise;
};

class ChannelPair {
 public:
  /// Pairs with different `index` move independently; `surround` says that there are others to
  /// differ from. `workspace` must outlive the pair.
  ChannelPair(Workspace& workspace, int index, bool surround);

  void seed(std::uint32_t seed);

  /// Starts a stream at this depth. Call it after seed() and before the first begin_hop().
  void reset(const Settings& settings, Depth depth);

  /// With a `requested` depth, the mirrored method adapts: it uses no more than that, nor more than
  /// the signal needs. While that is 0 it saves the analysis, unless the sound is `watched`.
  void begin_hop(const Settings& settings, std::optional<Depth> requested, bool watched);

  /// Of this hop's deeper band.
  float depth() const { return depth_.deeper_band(); }

  // As Crossfeed::Channel describes them. All but the first need the analysis.
  const float* input(int channel) const { return input_[channel].data(); }
  float energy(int channel) const { return analyser_.energies(channel)[0]; }
  float activity() const { return activity_.low; }
  float variety() const { return meter_.variety(); }
  bool unrelated() const { return likeness_.depth().deeper_band() == 0; }

  /// Processes the hop's frames from `start` on, in place.
  void process(int start, int count, float* left, float* right) {
    const bool within_full_scale = filter_.process(start, count, left, right);
    if ((guarding_ && !within_full_scale) || guards_[0].dry_share > 0 || guards_[1].dry_share > 0) {
      guard_peaks(start, count, left, right);
    }
  }

 private:
  std::array<float*, 2> inputs() { return {input_[0].data(), input_[1].data()}; }
  void guard_peaks(int start, int count, float* left, float* right);
  Depth next_depth(const Settings& settings, std::optional<Depth> requested);
  AllPassPair next_filters(const Settings& settings, Activity activity);

  Workspace* workspace_;
  std::uint32_t index_;
  bool surround_;
  int mirrored_delay_;
  std::array<Samples, 2> input_;  // This hop's, after two of those delays of the one before.
  // Apart, so that turning the noise on or off leaves the filters' course alone.
  Random filter_random_;
  Random noise_random_;
  Scal scal_;
  Mirrored mirrored_;
  FilterStage filter_;
  Analyser analyser_;
  ActivityMeter meter_;
  Activity activity_;
  LikenessMeter likeness_;
  Depth depth_;
  NoiseStage noise_;
  std::array<PeakGuard, 2> guards_;
  bool guarding_ = false;  // The paper's method has no guard.
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_CHANNEL_PAIR_H_
