#include "measures/statistics.h"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "audio/audio.h"

namespace stereodecorr::programs::eval {

std::optional<TTest> paired_t_test(std::span<const double> first, std::span<const double> second) {
  if (first.size() != second.size() || first.size() < 2) {
    return std::nullopt;
  }
  const auto pairs = static_cast<double>(first.size());
  const double difference = mean(first) - mean(second);
  double squares = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    squares += std::pow(first[i] - second[i] - difference, 2);
  }
  if (difference == 0 || squares == 0) {
    return difference == 0 ? TTest{} : TTest{difference, std::copysign(HUGE_VAL, difference), 0};
  }
  const double t = difference / std::sqrt(squares / (pairs - 1) / pairs);
  return TTest{difference, t, 2 * cdf(boost::math::students_t(pairs - 1), -std::abs(t))};
}

}  // namespace stereodecorr::programs::eval
