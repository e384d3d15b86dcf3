// Follows the echo's delay as two clocks drift: a Kalman filter of the delay and its slope.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_CLOCK_TRACKER_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_CLOCK_TRACKER_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

/// What blocks say about a small shift of the echo against its estimate. It adds up over
/// microphones.
struct ShiftEvidence {
  /// Takes a block's spectra, the error's power, and the power that the filter expected to miss.
  void add(const Blocks& blocks, SpectrumIn estimate, SpectrumIn error, RowIn error_power,
           RowIn expected);

  double weight = 0;     ///< The inverse of the shift's variance.
  double shift = 0;      ///< In frames, times the weight.
  double followed = 0;   ///< The share of a shift that the filter follows in a block, likewise.
  bool doubted = false;  ///< A filter misses echo that it should have learned.
};

class ClockTracker {
 public:
  explicit ClockTracker(const Blocks& blocks);

  /// In frames, from the playback to the start of the filter.
  double delay() const { return delay_; }

  /// By how much of a frame the delay grows in each frame.
  double slope() const { return growth_ / blocks_.frames; }

  /// Ends a block.
  void update(const ShiftEvidence& evidence);

  /// Sets the delay, which is then known to about this many frames.
  void jump(double delay, double deviation);

  /// The clocks drift on through frames that are not heard.
  void skip(double frames) { delay_ += slope() * frames; }

  /// Allows for another clock.
  void doubt_drift();

 private:
  void grow_variances(double left, double drift_wander);
  void coast();

  Blocks blocks_;
  double delay_ = 0;
  double growth_ = 0;  // In a block.
  double delay_variance_ = 0;
  double covariance_ = 0;
  double growth_variance_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_CLOCK_TRACKER_H_
