// The mirrored method's filters.

#ifndef STEREODECORR_MIRRORED_H_
#define STEREODECORR_MIRRORED_H_

#include "all_pass.h"
#include "random.h"

namespace stereodecorr {

class Mirrored {
 public:
  static int delay_frames(int rate_hz);

  explicit Mirrored(int rate_hz);

  void reset(Random& random);
  AllPassPair next(float tilt, Random& random);

 private:
  AllPass shape_;
  std::array<float, AllPass::kMaxTaps> low_{};
  float angle_ = 0;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_MIRRORED_H_
