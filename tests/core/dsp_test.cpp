// What both halves of the core share.

#include <limits>

#include "dsp/silence.h"
#include "targets.h"

namespace stereodecorr::test {
namespace {

FOR_EACH_TARGET(Silence);

TEST_P(Silence, AnyOneSampleEndsItAndNoneOutsideCounts) {
  using Limits = std::numeric_limits<float>;
  for (int count = 0; count <= 3 * kMaxLanes + 1; ++count) {
    Signal signal(count + 2, -0.0F);
    signal.front() = signal.back() = 1;
    float* const samples = &signal[1];
    EXPECT_TRUE(is_silent(samples, count)) << count;
    for (int n = 0; n < count; ++n) {
      for (const float sound : {-Limits::min(), Limits::infinity(), Limits::quiet_NaN()}) {
        samples[n] = sound;
        EXPECT_FALSE(is_silent(samples, count)) << sound << " at " << n << " of " << count;
      }
      samples[n] = 0;
    }
  }
}

}  // namespace
}  // namespace stereodecorr::test
