// The decorrelators that ours is compared with. Each takes two channels.

#ifndef STEREODECORR_EVAL_METHODS_BASELINES_H_
#define STEREODECORR_EVAL_METHODS_BASELINES_H_

#include <cstdint>

#include "audio/audio.h"

namespace stereodecorr::programs::eval {

/// The paper's x + α·sqrt(x² + c²), with c = 0.65σ, and α negated in the second channel.
Audio smoothed_absolute_value(Audio stereo, double alpha);

/// Ali's first-order all-pass filter, whose coefficient walks at random from sample to sample.
Audio wandering_allpass(Audio stereo, std::uint32_t seed);
inline constexpr int kWanderingAllpassDelayFrames = 1;

/// speex_decorrelate() in frames of 10 ms, at a strength of 0 to 100. It reseeds rand().
Audio speex_decorrelated(const Audio& stereo, int strength, std::uint32_t seed);
inline constexpr int kSpeexDelayFrames = 20;  ///< At every rate.

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_METHODS_BASELINES_H_
