// What both halves of the core share.

#include <limits>

#include "dsp/denormal_guard.h"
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

TEST(DenormalGuard, FlushesWhileItLives) {
  if (!DenormalGuard::works()) {
    GTEST_SKIP() << "It knows no mode for this processor.";
  }
  const volatile float smallest = std::numeric_limits<float>::min();
  volatile float quarter = 1;
  {
    const DenormalGuard guard;
    quarter = smallest / 4;
  }
  EXPECT_EQ(quarter * 4, 0);
  quarter = smallest / 4;
  EXPECT_EQ(quarter * 4, smallest);
}

}  // namespace
}  // namespace stereodecorr::test
