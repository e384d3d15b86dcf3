// A plot, and how it looks as SVG. Its strings may hold any bytes.

#ifndef STEREODECORR_EVAL_OUTPUT_PLOT_H_
#define STEREODECORR_EVAL_OUTPUT_PLOT_H_

#include <optional>
#include <string>

#include "measures/statistics.h"

namespace stereodecorr::programs::eval {

struct Axis {
  std::string label;
  double low = 0;
  double high = 1;
  bool logarithmic = false;
};

struct Series {
  std::string name;
  std::size_t look = 0;  ///< Its colour, with dashes or a shape. 0 is grey, and 1 black or white.
  Curve curve;           ///< Drawn as a line, or as a shape if it is one point.
};

struct Plot {
  std::string id;  ///< Lower-case letters and hyphens: a file's stem, or an anchor.
  std::string title;
  std::string caption;
  Axis x;
  Axis y;
  std::vector<Series> series;
  std::vector<double> events = {};  ///< Values of x to mark with a shaded bar.
};

/// Named values along one axis, each with its interval.
struct IntervalPlot {
  struct Row {
    std::string name;
    double value = 0;
    std::optional<Interval> interval;
  };

  std::string title;
  std::string caption;
  Axis x;
  std::vector<double> events = {};  ///< As a Plot's.
  std::vector<Row> rows = {};
};

/// A plot once it is drawn.
struct Figure {
  std::string id;  ///< As a Plot's.
  std::string caption;
  std::string svg;
};

/// An axis with round ends that covers the y of every series, or their top `max_range`.
Axis fitted_axis(std::string label, const std::vector<Series>& series, double max_range);

/// An element that stands alone or within HTML, fits a phone, and follows the reader's light or
/// dark scheme. The caption is its description, and is not drawn.
std::string to_svg(const Plot& plot);
std::string to_svg(const IntervalPlot& plot);
inline constexpr std::string_view kPlotMark = R"(class="plot" role="img")";  ///< In its first tag.

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_OUTPUT_PLOT_H_
