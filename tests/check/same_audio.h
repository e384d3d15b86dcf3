#ifndef STEREODECORR_TESTS_CHECK_SAME_AUDIO_H_
#define STEREODECORR_TESTS_CHECK_SAME_AUDIO_H_

#include <gtest/gtest.h>

#include "audio.h"

namespace stereodecorr::check {

/// Exact equality, reporting only the first difference.
inline testing::AssertionResult same_audio(const Audio& actual, const Audio& expected) {
  if (actual.size() != expected.size() || actual[0].size() != expected[0].size()) {
    return testing::AssertionFailure() << "the numbers of channels or frames differ";
  }
  for (std::size_t c = 0; c < actual.size(); ++c) {
    for (std::size_t frame = 0; frame < actual[c].size(); ++frame) {
      if (actual[c][frame] != expected[c][frame]) {
        return testing::AssertionFailure() << "channel " << c << ", frame " << frame << ": "
                                           << actual[c][frame] << " is not " << expected[c][frame];
      }
    }
  }
  return testing::AssertionSuccess();
}

}  // namespace stereodecorr::check

#endif  // STEREODECORR_TESTS_CHECK_SAME_AUDIO_H_
