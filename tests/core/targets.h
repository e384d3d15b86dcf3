// Runs a test once for each instruction set that the build and the machine both have.

#ifndef STEREODECORR_TESTS_CORE_TARGETS_H_
#define STEREODECORR_TESTS_CORE_TARGETS_H_

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cstdint>
#include <string>

#include "dsp/samples.h"
#include "signals.h"

namespace stereodecorr::test {

class EachTarget : public ::testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

inline std::string target_name(const ::testing::TestParamInfo<std::int64_t>& info) {
  return hwy::TargetName(info.param);
}

inline Samples to_samples(std::span<const float> values) {
  Samples samples(static_cast<int>(values.size()));
  std::ranges::copy(values, samples.data());
  return samples;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument names a class.
#define FOR_EACH_TARGET(Suite)                                                                \
  class Suite : public EachTarget {};                                                         \
  INSTANTIATE_TEST_SUITE_P(, Suite, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()), \
                           target_name)
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace stereodecorr::test

#endif  // STEREODECORR_TESTS_CORE_TARGETS_H_
