// Two channels on their way through both stages.

#ifndef STEREODECORR_CHANNEL_PAIR_H_
#define STEREODECORR_CHANNEL_PAIR_H_

#include <cstdint>

#include "filter_stage.h"
#include "mirrored.h"
#include "noise_stage.h"
#include "random.h"
#include "scal.h"
#include "stereodecorr.h"

namespace stereodecorr {

/// The tables and scratch that all pairs of a stream share.
struct Workspace {
  explicit Workspace(int rate);

  int rate_hz;
  int hop;  // In frames.
  Overlap weighted;
  Overlap cross_fade;
  NoiseWorkspace noise;
};

class ChannelPair {
 public:
  /// `workspace` must outlive the pair.
  explicit ChannelPair(Workspace& workspace);

  /// Pairs with different `index` move independently.
  void seed(std::uint32_t seed, std::uint32_t index);

  /// Starts a stream. Call it after seed() and before the first begin_hop().
  void reset(const Settings& settings);

  void begin_hop(const Settings& settings);

  /// Processes the hop's frames from `start` on, in place.
  void process(int start, int count, float* left, float* right) {
    filter_.process(start, count, left, right);
  }

 private:
  AllPassPair next_filters(const Settings& settings);

  Workspace* workspace_;
  // Apart, so that turning the noise on or off leaves the filters' course alone.
  Random filter_random_;
  Random noise_random_;
  Scal scal_;
  Mirrored mirrored_;
  bool last_window_was_scal_ = false;
  FilterStage filter_;
  NoiseStage noise_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_CHANNEL_PAIR_H_
