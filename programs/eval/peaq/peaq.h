// Perceptual Evaluation of Audio Quality, ITU-R BS.1387, basic version. It has not been through the
// ITU's conformance test.

#ifndef STEREODECORR_EVAL_PEAQ_PEAQ_H_
#define STEREODECORR_EVAL_PEAQ_PEAQ_H_

#include "audio/audio.h"
#include "peaq/bands.h"

namespace stereodecorr::programs::eval::peaq {

/// The model output variables, with the Recommendation's names beside them.
struct Variables {
  double reference_bandwidth_bins = 0;    ///< BandwidthRefB
  double test_bandwidth_bins = 0;         ///< BandwidthTestB
  double noise_to_mask_db = 0;            ///< TotalNMRB
  double windowed_modulation_change = 0;  ///< WinModDiff1B
  double distorted_block_steps = 0;       ///< ADBB
  double error_harmonicity = 0;           ///< EHSB
  double modulation_change = 0;           ///< AvgModDiff1B
  double modulation_added = 0;            ///< AvgModDiff2B
  double noise_loudness_sone = 0;         ///< RmsNoiseLoudB
  double detection_probability = 0;       ///< MFPDB
  double disturbed_frame_share = 0;       ///< RelDistFramesB
};

struct Grade {
  /// The objective difference grade: about 0 is imperceptible, -4 very annoying.
  double odg = 0;
  double distortion_index = 0;
};

/// The audio at the 48 kHz that PEAQ is defined for.
Audio at_model_rate(Audio audio);

/// Compares signals that are aligned in time, at 48 kHz, and alike in their number of channels.
/// The shorter counts as padded with silence. Throws std::invalid_argument if the formats are
/// wrong, or if the reference never rises above the Recommendation's threshold, about -58 dBFS.
Variables measure(const Audio& reference, const Audio& test);

/// The Recommendation's neural network.
Grade grade(const Variables& variables);

/// At the model's rate, and rounded: PEAQ finds a bandwidth from the noise floor of 16 bits.
Audio in_16_bits(const Audio& audio);

}  // namespace stereodecorr::programs::eval::peaq

#endif  // STEREODECORR_EVAL_PEAQ_PEAQ_H_
