// Every constant that shapes the sound, in seconds, hertz and decibels.

#ifndef STEREODECORR_TUNING_H_
#define STEREODECORR_TUNING_H_

namespace stereodecorr::tuning {

/// Both stages start a window this often.
inline constexpr double kHopSeconds = 0.010;
inline constexpr double kFadeHann = 0;

namespace scal {

/// One sample at the paper's rate: the unit of its z^-1, and of a step in order.
inline constexpr double kSampleSeconds = 1.0 / 44100;
/// The range of the order N that reproduces the paper's results.
inline constexpr double kMinOrderSeconds = 5 * kSampleSeconds;
inline constexpr double kMaxOrderSeconds = 10 * kSampleSeconds;
/// The paper's ε: how far the poles stay from the unit circle.
inline constexpr float kStabilityMargin = 0.02F;
/// The paper's r_max: the largest step of α from one window to the next.
inline constexpr float kMaxDepthStep = 0.6F;

}  // namespace scal

namespace mirrored {

inline constexpr double kDelaySeconds = 0.001;
inline constexpr double kTapRateHz = 24000;
inline constexpr double kHalfSpanSeconds = 0.00058;
inline constexpr double kCornerHz = 1500;
inline constexpr double kDepth = 0.5;
inline constexpr double kTurnHz = 3;

}  // namespace mirrored

namespace mask {

/// Noise stops here. Above, the filter decorrelates on its own and the noise would be 34 dB down.
inline constexpr double kTopHz = 8000;
/// Each line is fitted this far to either side...
inline constexpr double kFitRadiusBark = 0.5;
/// ...but at least past the main lobe that the analysis window gives a tone.
inline constexpr double kMinFitRadiusHz = 135;
/// A bin weighs in the first fit by the square of its level above this.
inline constexpr float kFloorDb = -140;

}  // namespace mask

struct Noise {
  float offset_db;
  float corner_hz;
  float slope_db;
  bool mirrored;
};

inline constexpr Noise kScalNoise = {-20, 1500, 6, false};
inline constexpr Noise kMirroredNoise = {-23, 1500, 6, true};

}  // namespace stereodecorr::tuning

#endif  // STEREODECORR_TUNING_H_
