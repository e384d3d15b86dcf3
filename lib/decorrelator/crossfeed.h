// Teaches a canceller the path of a loudspeaker that is silent while another plays. Opposite phase
// shifts cannot: they add nothing to a channel that has nothing.

#ifndef STEREODECORR_DECORRELATOR_CROSSFEED_H_
#define STEREODECORR_DECORRELATOR_CROSSFEED_H_

#include <cstdint>
#include <span>
#include <vector>

#include "decorrelator/hop.h"
#include "decorrelator/kernels/copy.h"
#include "dsp/random.h"
#include "dsp/samples.h"

namespace stereodecorr {

/// Adds a faint copy of the loudest channel to soft ones:
///
///     copy(t) = gain · (cos θ · x(t - a) + sin θ · x(t - b))
///
/// The angle θ keeps turning, at random and for each channel on its own. So the copy is unrelated
/// to its source and to the other copies, and a canceller cannot take it for part of another path.
/// Both lags lie behind the source's own sound, so the ear places the sum at the source.
class Crossfeed {
 public:
  /// What a full-range channel is like as a hop begins.
  struct Channel {
    int plane = 0;
    /// Frame 0 of the hop's input, in a `Samples` with two bulk delays of its past.
    const float* input = nullptr;
    float energy = 0;        ///< Of the last hop.
    float activity = 0;      ///< How well its sound hides a change, 0 to 1.
    float variety = 1;       ///< How much that sound can teach, 0 to 1.
    bool unrelated = false;  ///< Its sound is unlike that of all others.
    bool wanted = false;     ///< Whether a canceller lacks its path.
  };

  Crossfeed(const Grid& grid, int delay_frames, int channels);

  void seed(std::uint32_t seed);
  void reset();

  /// `gain` is the copy's at most. Where it is 0, any copy ends within this hop.
  void begin_hop(std::span<const Channel> channels, float gain);

  /// Whether a channel gets a copy in this hop, while its source sounds.
  bool feeding() const { return feeding_; }

  /// Adds to the hop's frames from `start` on, which lie in each plane from `first` on. Their input
  /// must be there.
  void process(int start, int count, std::span<float* const> planes, std::size_t first) const;

 private:
  struct Target {
    int plane = 0;
    float level = 0;
    float share = 0;
    float angle = 0;
    Copy ending;
    Copy beginning;
  };

  void choose_source(std::span<const Channel> channels);

  int early_lag_;
  int late_lag_;
  Samples rise_;
  std::vector<Target> targets_;
  std::size_t source_ = 0;
  bool feeding_ = false;
  Random random_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_CROSSFEED_H_
