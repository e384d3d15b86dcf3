// Running means of values and of curves, confidence intervals, and tests of significance.

#ifndef STEREODECORR_EVAL_MEASURES_STATISTICS_H_
#define STEREODECORR_EVAL_MEASURES_STATISTICS_H_

#include <optional>
#include <span>
#include <vector>

namespace stereodecorr::programs::eval {

class WeightedMean {
 public:
  void add(double value, double weight = 1) {
    sum_ += weight * value;
    weight_ += weight;
  }

  bool empty() const { return weight_ <= 0; }

  /// Zero while empty.
  double value() const { return empty() ? 0 : sum_ / weight_; }

 private:
  double sum_ = 0;
  double weight_ = 0;
};

struct Point {
  double x = 0;
  double y = 0;
};

/// A measure as a function of frequency or time.
using Curve = std::vector<Point>;

/// Adds `share` times `curve` to `sum`, which has the same x or is empty.
inline void add_share(Curve& sum, const Curve& curve, double share) {
  sum.resize(curve.size());
  for (std::size_t i = 0; i < curve.size(); ++i) {
    sum[i] = {curve[i].x, sum[i].y + share * curve[i].y};
  }
}

/// A result counts as shown if p is below this. Intervals miss the true value as often.
inline constexpr double kSignificance = 0.05;

struct Interval {
  double low = 0;
  double high = 0;
};

/// Student's. Gives nothing for fewer than two values.
std::optional<Interval> interval_of_mean(std::span<const double> values);

struct BinomialTest {
  double p = 1;       ///< Of at least as many hits from the toss of a coin.
  Interval interval;  ///< Of the chance of a hit, by Clopper and Pearson.
};

BinomialTest binomial_test(std::size_t hits, std::size_t trials);

struct TTest {
  double mean_difference = 0;
  double t = 0;  ///< Infinite if every pair differs by the same amount, other than zero.
  double p = 1;  ///< Two-sided.
};

/// Tests whether `first` minus `second` has a mean of zero. Gives nothing unless the two are of
/// one length, at least 2.
std::optional<TTest> paired_t_test(std::span<const double> first, std::span<const double> second);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_MEASURES_STATISTICS_H_
