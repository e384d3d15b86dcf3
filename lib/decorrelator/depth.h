// How much of the user's setting is in use, and what a canceller has to say about that.

#ifndef STEREODECORR_DECORRELATOR_DEPTH_H_
#define STEREODECORR_DECORRELATOR_DEPTH_H_

namespace stereodecorr {

/// For each of the mirrored method's bands, from 0 for the plain delay to 1.
struct Depth {
  float low = 1;
  float high = 1;
};

/// One hop of the way from a depth to its target.
float faded(float depth, float target);

/// The depth that cancellers ask for. It is full while none does.
class DepthRequest {
 public:
  void set(float depth);

  /// The depth for the hop that begins.
  float next();

 private:
  float asked_ = 1;
  int hops_standing_ = 0;  // Until a lower request may replace it.
  int hops_to_lapse_ = 0;
  float depth_ = 1;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_DEPTH_H_
