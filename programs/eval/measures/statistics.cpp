#include "measures/statistics.h"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "audio/audio.h"

namespace stereodecorr::programs::eval {

std::optional<Interval> interval_of_mean(std::span<const double> values) {
  if (values.size() < 2) {
    return std::nullopt;
  }
  const auto count = static_cast<double>(values.size());
  const double centre = mean(values);
  double squares = 0;
  for (const double value : values) {
    squares += std::pow(value - centre, 2);
  }
  const double margin = quantile(boost::math::students_t(count - 1), 1 - kSignificance / 2) *
                        std::sqrt(squares / (count - 1) / count);
  return Interval{centre - margin, centre + margin};
}

BinomialTest binomial_test(std::size_t hits, std::size_t trials) {
  const auto right = static_cast<double>(hits);
  const auto wrong = static_cast<double>(trials - hits);
  const auto least_share = [](double these, double others) {
    return these == 0 ? 0 : boost::math::ibeta_inv(these, others + 1, kSignificance / 2);
  };
  return {hits == 0 ? 1 : boost::math::ibeta(right, wrong + 1, 0.5),
          {least_share(right, wrong), 1 - least_share(wrong, right)}};
}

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
