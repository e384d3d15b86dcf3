// The per-sample work of the crossfeed.

#ifndef STEREODECORR_DECORRELATOR_KERNELS_COPY_H_
#define STEREODECORR_DECORRELATOR_KERNELS_COPY_H_

namespace stereodecorr {

/// A channel's input at two lags, each with its gain.
struct Copy {
  bool silent() const { return early == 0 && late == 0; }

  const float* source = nullptr;  ///< Frame 0 of the hop, in a `Samples` that reaches both lags.
  float early = 0;
  float late = 0;
};

/// In each hop, one copy fades into the next.
struct CopyHop {
  Copy ending;
  Copy beginning;
  int early_lag;
  int late_lag;
  const float* rise;  ///< From 0 to 1, in a `Samples`.
};

/// Adds to `count` samples, which are the hop's frames from `start` on. It takes none beyond full
/// scale, or further beyond it.
void add_copy(const CopyHop& hop, int start, int count, float* out);

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_KERNELS_COPY_H_
