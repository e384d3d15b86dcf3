// Student's paired t-test.

#ifndef STEREODECORR_EVAL_MEASURES_T_TEST_H_
#define STEREODECORR_EVAL_MEASURES_T_TEST_H_

#include <optional>
#include <span>

namespace stereodecorr::eval {

struct TTest {
  double mean_difference = 0;
  double t = 0;  ///< Infinite if every pair differs by the same amount, other than zero.
  double p = 1;  ///< Two-sided.
};

/// Tests whether `first` minus `second` has a mean of zero. Gives nothing unless the two are of
/// one length, at least 2.
std::optional<TTest> paired_t_test(std::span<const double> first, std::span<const double> second);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_MEASURES_T_TEST_H_
