// How one frame of one channel of the test signal differs from the reference.

#ifndef STEREODECORR_EVAL_PEAQ_COMPARISON_H_
#define STEREODECORR_EVAL_PEAQ_COMPARISON_H_

#include "measures/fft.h"
#include "peaq/adaptation.h"
#include "peaq/ear.h"

namespace stereodecorr::programs::eval::peaq {

struct FrameDifference {
  double reference_bandwidth_bins = 0;
  double test_bandwidth_bins = 0;
  double mean_noise_to_mask = 0;  ///< Over the bands, as a power ratio.
  double max_noise_to_mask = 0;
  double modulation_change = 0;  ///< Percent.
  double modulation_added = 0;   ///< Percent; modulation that was lost counts for a tenth.
  double modulation_weight = 0;  ///< How far the reference is above the internal noise.
  double noise_loudness_sone = 0;
  double error_harmonicity = 0;
};

/// For each band, how likely a listener is to notice the change in level, and by how many
/// just-noticeable steps it changed.
struct Detection {
  Pattern probability{};
  Pattern steps{};
};

/// Raises `detection` wherever this ear notices more than the ears before it.
void detect(const Percept& reference, const Percept& test, Detection& detection);

class ChannelComparison {
 public:
  ChannelComparison();

  /// Takes the next frame.
  FrameDifference compare(const Percept& reference, const Percept& test);

 private:
  double error_harmonicity(const Percept& reference, const Percept& test);

  Adaptation adaptation_;
  Pattern compressed_noise_{};
  Fft correlation_fft_;
  Fft lag_fft_;
  Signal lag_window_;
};

}  // namespace stereodecorr::programs::eval::peaq

#endif  // STEREODECORR_EVAL_PEAQ_COMPARISON_H_
