#include "output/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "output/text.h"

namespace stereodecorr::programs::eval {
namespace {

// In pixels.
constexpr double kPageWidth = 440;
constexpr double kLeft = 52;
constexpr double kTop = 32;
constexpr double kWidth = 366;
constexpr double kHeight = 260;
constexpr double kLegendSample = 28;
constexpr double kLegendRow = 20;
constexpr double kCharacterWidth = 7.5;
constexpr double kIntervalRow = 38;

constexpr std::size_t kIntervalLook = 1;  // A solid line and a disc, in the colour of the text.

constexpr double kMaxTicks = 8;
// Each can be seen on white and on black. All but the first two repeat.
constexpr std::array kColours = {"#848d97", "inherit", "#17a5b5", "#9467bd", "#8f9a14", "#a0684f",
                                 "#d6409f", "#5b6ee1", "#e07800", "#2ca02c", "#1f77b4", "#d62728"};

// It has no variables, which image viewers would draw black.
constexpr std::string_view kStyleSheet = R"(<style>
.plot{font:13px system-ui,sans-serif;color:#1f2328}.plot .paper{fill:#fff}
.plot text,.plot .shape{fill:currentColor}.plot .title{font-weight:600}
.plot .grid,.plot .event{stroke:#848d97;opacity:.28}.plot .event{stroke-width:7}
.plot .line{fill:none;stroke:currentColor;stroke-width:1.8;stroke-linejoin:round}
@media (prefers-color-scheme:dark){.plot{color:#e6edf3}.plot .paper{fill:#0d1117}}
</style>
)";

// 1, 2 or 5 times a power of ten.
double tick_step(double range) {
  const double decade = std::pow(10, std::floor(std::log10(range / kMaxTicks)));
  const double least = range / kMaxTicks / decade;
  return decade * (least <= 1 ? 1 : least <= 2 ? 2 : least <= 5 ? 5 : 10);
}

// On a logarithmic axis, the powers of ten.
std::vector<double> ticks(const Axis& axis) {
  const double step = tick_step(axis.high - axis.low);
  const auto steps = [&](double value) {
    return axis.logarithmic ? std::log10(value) : value / step;
  };
  std::vector<double> values;
  for (int i = static_cast<int>(std::ceil(steps(axis.low) - 1e-6)); i <= steps(axis.high) + 1e-6;
       ++i) {
    values.push_back(axis.logarithmic ? std::pow(10, i) : i * step);
  }
  return values;
}

double share_along(const Axis& axis, double value) {
  return axis.logarithmic ? std::log(value / axis.low) / std::log(axis.high / axis.low)
                          : (value - axis.low) / (axis.high - axis.low);
}

double x_pixel(const Axis& axis, double x) { return kLeft + kWidth * share_along(axis, x); }
double y_pixel(const Plot& plot, double y) { return kTop + kHeight * (1 - share_along(plot.y, y)); }

std::string text(Point at, std::string_view anchor, std::string_view content,
                 std::string_view attributes = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", at.x, at.y,
                     anchor, attributes, escaped(content));
}

std::string vertical_line(std::string_view kind, double x, double height) {
  return fmt::format("<path class=\"{}\" d=\"M{:.1f} {}v{}\"/>\n", kind, x, kTop, height);
}

std::string horizontal_line(double y) {
  return fmt::format("<path class=\"grid\" d=\"M{} {:.1f}h{}\"/>\n", kLeft, y, kWidth);
}

// A line through `pixels`, or a shape at the last of them.
std::string drawn(const Series& series, const Curve& pixels) {
  constexpr std::array kDashes = {"2 3", "none", "8 3", "4 2", "8 3 2 3"};
  constexpr std::array kShapes = {"m0-8l7 13h-14z", "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0",
                                  "m-5-5h10v10h-10z"};
  const std::size_t look = series.look;
  const bool is_line = series.curve.size() != 1;
  std::string path;
  for (const Point& point : is_line ? pixels : Curve{pixels.back()}) {
    path += fmt::format("{}{:.1f},{:.1f}", path.empty() ? 'M' : ' ', point.x, point.y);
  }
  return fmt::format("<path class=\"{}\" style=\"color:{}\" stroke-dasharray=\"{}\" d=\"{}{}\"/>\n",
                     is_line ? "line" : "shape",
                     kColours.at(look < 2 ? look : 2 + (look - 2) % (kColours.size() - 2)),
                     kDashes.at(look % kDashes.size()), path,
                     is_line ? "" : kShapes.at(look % kShapes.size()));
}

std::string x_axis(const Axis& axis, const std::vector<double>& events, double height) {
  std::string svg;
  for (const double x : ticks(axis)) {
    svg += vertical_line("grid", x_pixel(axis, x), height) +
           text({x_pixel(axis, x), kTop + height + 18}, "middle", fmt::format("{:g}", x));
  }
  for (const double x : events) {
    svg += vertical_line("event", x_pixel(axis, x), height);
  }
  return svg + text({kLeft + kWidth / 2, kTop + height + 36}, "middle", axis.label);
}

std::string axes(const Plot& plot) {
  std::string svg = x_axis(plot.x, plot.events, kHeight);
  for (const double y : ticks(plot.y)) {
    svg += horizontal_line(y_pixel(plot, y)) +
           text({kLeft - 5, y_pixel(plot, y) + 4}, "end", fmt::format("{:g}", y));
  }
  return svg + text({-(kTop + kHeight / 2), 14}, "middle", plot.y.label,
                    R"svg( transform="rotate(-90)")svg");
}

std::string data(const Plot& plot) {
  std::string svg;
  for (const Series& series : plot.series) {
    Curve pixels;
    for (const Point& point : series.curve) {
      pixels.push_back({x_pixel(plot.x, point.x), y_pixel(plot, point.y)});
    }
    svg += drawn(series, pixels);
  }
  // An inner viewport cuts off lines that leave the axes, and has room for a shape on them.
  return fmt::format(
      R"(<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">{4}</svg>)",
      kLeft - 8, kTop - 8, kWidth + 16, kHeight + 16, svg);
}

// In rows from `at` on, which moves along to the end.
std::string legend(const Plot& plot, Point& at) {
  const double left = at.x;
  std::string svg;
  for (const Series& series : plot.series) {
    const double width =
        kLegendSample + kCharacterWidth * static_cast<double>(series.name.size() + 3);
    if (at.x > left && at.x + width > kPageWidth) {
      at = {left, at.y + kLegendRow};
    }
    svg += drawn(series, {at, {at.x + kLegendSample, at.y}}) +
           text({at.x + kLegendSample + 10, at.y + 4}, "start", series.name);
    at.x += width;
  }
  return svg;
}

std::string page(const std::string& title, const std::string& caption, double height,
                 const std::string& content) {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" {2} aria-label=\"{3}\" "
      "width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\">\n<desc>{4}</desc>\n{5}"
      "<rect class=\"paper\" width=\"{0}\" height=\"{1}\"/>\n{6}{7}</svg>\n",
      kPageWidth, height, kPlotMark, escaped(title), escaped(caption), kStyleSheet,
      text({2, 18}, "start", title, R"( class="title")"), content);
}

}  // namespace

Axis fitted_axis(std::string label, const std::vector<Series>& series, double max_range) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const Series& one : series) {
    for (const Point& point : one.curve) {
      low = std::min(low, point.y);
      high = std::max(high, point.y);
    }
  }
  high = low > high ? 1 : high;  // There are no points.
  low = std::clamp(low, high - max_range, high - 1);
  const double step = tick_step(high - low);
  return {std::move(label), step * std::floor(low / step), step * std::ceil(high / step)};
}

std::string to_svg(const Plot& plot) {
  Point pen = {8, kTop + kHeight + 56};
  const std::string names = legend(plot, pen);
  return page(plot.title, plot.caption, pen.y + kLegendRow, axes(plot) + data(plot) + names);
}

std::string to_svg(const IntervalPlot& plot) {
  const double height = kIntervalRow * static_cast<double>(plot.rows.size());
  const auto pixel = [&](double x) {
    return x_pixel(plot.x, std::clamp(x, plot.x.low, plot.x.high));
  };
  std::string svg = x_axis(plot.x, plot.events, height);
  double y = kTop;
  for (const auto& [name, value, interval] : plot.rows) {
    y += kIntervalRow;
    const auto add = [&](const Curve& pixels) {
      svg += drawn({"", kIntervalLook, pixels}, pixels);
    };
    svg += text({kLeft + 4, y - 20}, "start", name) + horizontal_line(y - 11);
    if (interval) {
      add({{pixel(interval->low), y - 11}, {pixel(interval->high), y - 11}});
    }
    add({{pixel(value), y - 11}});
  }
  return page(plot.title, plot.caption, kTop + height + 46, svg);
}

}  // namespace stereodecorr::programs::eval
