// A plot, and how it looks as SVG. Its strings may hold any bytes.

#ifndef STEREODECORR_EVAL_OUTPUT_PLOT_H_
#define STEREODECORR_EVAL_OUTPUT_PLOT_H_

#include <cstddef>
#include <string>
#include <vector>

#include "measures/curve.h"

namespace stereodecorr::eval {

struct Axis {
  std::string label;
  double low = 0;
  double high = 1;
  bool logarithmic = false;
};

/// A line's dashes and a point's shape, so that colour is not all that tells series apart.
enum class Mark { kSolidCircle, kDashedSquare, kDottedTriangle };

struct Style {
  std::size_t colour = 0;  ///< 0 is grey; the others repeat after ten.
  Mark mark = Mark::kSolidCircle;
};

struct Series {
  std::string name;
  Style style;
  Curve curve;
};

struct Plot {
  std::string id;  ///< Lower-case letters and hyphens: a file's stem, or an anchor.
  std::string title;
  std::string caption;
  Axis x;
  Axis y;
  std::vector<Series> series;
  bool scatter = false;  ///< Draws each series as points, with a large one at their mean.
  std::vector<double> events = {};  ///< Values of x to mark with a vertical line.
};

/// An axis with round ends that covers the y of every series, or their top `max_range`.
Axis fitted_axis(std::string label, const std::vector<Series>& series, double max_range);

/// An element that stands alone or within HTML, and follows the reader's light or dark scheme.
/// The caption is its description, and is not drawn.
std::string to_svg(const Plot& plot);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_OUTPUT_PLOT_H_
