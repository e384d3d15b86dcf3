#ifndef STEREODECORR_DSP_SILENCE_H_
#define STEREODECORR_DSP_SILENCE_H_

namespace stereodecorr {

/// Whether all samples are zero; NaN is not. It reads none beyond `count`, and stops at the first
/// vector with any sound, so asking costs little.
bool is_silent(const float* samples, int count);

}  // namespace stereodecorr

#endif  // STEREODECORR_DSP_SILENCE_H_
