// A measure as a function of frequency or time.

#ifndef STEREODECORR_EVAL_MEASURES_CURVE_H_
#define STEREODECORR_EVAL_MEASURES_CURVE_H_

#include <string>
#include <vector>

namespace stereodecorr::eval {

struct Point {
  double x = 0;
  double y = 0;
};

using Curve = std::vector<Point>;

/// Adds `share` times `curve` to `sum`, which has the same x or is empty.
inline void add_share(Curve& sum, const Curve& curve, double share) {
  sum.resize(curve.size());
  for (std::size_t i = 0; i < curve.size(); ++i) {
    sum[i] = {curve[i].x, sum[i].y + share * curve[i].y};
  }
}

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_MEASURES_CURVE_H_
