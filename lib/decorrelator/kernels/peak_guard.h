// An all-pass filter raises the peaks of limited music. This keeps them from clipping audibly,
// with no look-ahead and no change in gain: where the output would pass full scale, it is blended
// towards the delayed input, which does not, and the blend then fades out again.

#ifndef STEREODECORR_DECORRELATOR_KERNELS_PEAK_GUARD_H_
#define STEREODECORR_DECORRELATOR_KERNELS_PEAK_GUARD_H_

namespace stereodecorr {

/// Guards one channel.
///
/// Clipping splatters into the high band, so a signal with much treble of its own hides it. The
/// ceiling is therefore full scale plus a share of the input's largest nearby second difference,
/// and loud noise is left as decorrelated as any other. Where the input, delayed or not, is beyond
/// full scale, nobody is going to clip it there, and there is no ceiling.
struct PeakGuard {
  /// The second differences reach this many lags either way.
  static constexpr int kReach = 3;

  PeakGuard(int rate_hz, int delay);

  /// Call it as each hop ends.
  void end_hop(int hop_frames);

  /// Guards `count` samples at `out`, which are the hop's frames from `start` on. `input` is frame
  /// 0 of the hop, in a `Samples` with two delays of its past. Unless `watch` is set, no new blend
  /// begins.
  void process(const float* input, bool watch, int start, int count, float* out);

  int delay_frames;  // Of the output.
  int lag_frames;
  /// The input's share at frame n of the hop is dry_share · (1 - fall · (n - since)). While it is
  /// 0, samples within the ceiling are left exactly alone.
  float fall;
  float dry_share = 0;
  int since = 0;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_KERNELS_PEAK_GUARD_H_
