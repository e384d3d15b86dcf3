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

struct NamedCurve {
  std::string name;
  Curve curve;
};

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_MEASURES_CURVE_H_
