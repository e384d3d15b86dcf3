// The fine structure of a sound's spectrum up to 4 kHz: where its partials are, and how they start
// and move. An echo keeps it, however its level, colour and phase have changed.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_FINE_STRUCTURE_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_FINE_STRUCTURE_H_

#include <array>
#include <vector>

#include "canceller/blocks.h"
#include "canceller/kernels/network.h"

namespace stereodecorr::echo {

class FineStructure {
 public:
  /// The sound is resampled to about this rate, in which a frame of 32 ms resolves a low voice.
  static constexpr int kRateHz = 8000;
  static constexpr int kSize = 256;
  static constexpr int kBins = kSize / 2;
  using Row = std::array<float, kBins>;

  struct Frame {
    Row detail;  ///< The logarithm of each bin's power, less the mean of its neighbours'.
    Row change;  ///< What is new in that, with a mean square below 1.
  };

  /// Of the channels' powers together.
  FineStructure(const Blocks& blocks, int channels);

  void reset();

  /// Takes a block of one channel...
  void add(int channel, const float* block);
  /// ...and, once all have come, the frame that ends with them.
  const Frame& analyse();

  /// Of that frame.
  const Frame& frame() const { return frame_; }
  const Row& power() const { return power_; }

 private:
  void find_detail();
  void find_change();

  Blocks blocks_;
  int channels_;
  int taps_;
  std::vector<Window> outputs_;  // The resampled samples of a block.
  Samples low_pass_;             // For each fraction of a sample.
  Rows inputs_;                  // Each channel's block, after the end of the one before.
  Rows frames_;
  Samples window_;
  Samples scratch_;
  RealFft fft_;
  Spectrum spectrum_;

  float level_ = 0;  // The highest of late.
  Row power_{};
  Row recent_detail_{};
  std::vector<Row> earlier_changes_;
  int oldest_ = 0;
  Frame frame_{};
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_FINE_STRUCTURE_H_
