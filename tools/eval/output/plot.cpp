#include "output/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "measures/weighted_mean.h"
#include "output/text.h"

namespace stereodecorr::eval {
namespace {

// In pixels.
constexpr double kLeft = 64;
constexpr double kTop = 40;
constexpr double kWidth = 600;
constexpr double kHeight = 320;
constexpr double kBottomMargin = 52;
constexpr double kLegendLeft = kLeft + kWidth + 22;
constexpr double kLegendSample = 28;
constexpr double kLegendRow = 21;
constexpr double kCharacterWidth = 8;
constexpr double kMinLegendText = 100;

constexpr std::size_t kColours = 10;
constexpr double kMaxTicks = 8;

constexpr std::string_view kStyleSheet = R"(<style>
.plot{font:13px system-ui,sans-serif;--paper:#fff;--ink:#1f2328;--grid:#dfe3e8;--c0:#57606a;
--c1:#0b69c7;--c2:#0f9488;--c3:#7c3aed;--c4:#92600a;--c5:#d6409f;--c6:#6b8e12;--c7:#111;
--c8:#1a9a3c;--c9:#d1242f;--c10:#e07800}
@media (prefers-color-scheme:dark){.plot{--paper:#0d1117;--ink:#e6edf3;--grid:#2b323b;
--c0:#9da7b1;--c1:#58a6ff;--c2:#2dd4bf;--c3:#b794ff;--c4:#d2a86a;--c5:#f78fd0;--c6:#bfdc5a;
--c7:#fff;--c8:#4ade6b;--c9:#ff6b66;--c10:#ffb02e}}
.plot text{fill:var(--ink)}.plot .title{font-size:15px;font-weight:600}
.plot .paper{fill:var(--paper)}.plot .grid{stroke:var(--grid)}
.plot .frame{fill:none;stroke:var(--c0)}.plot .event{stroke:var(--c0);stroke-dasharray:3 3}
.plot polyline{fill:none;stroke:currentColor;stroke-width:1.8;stroke-linejoin:round}
.plot .point{fill:currentColor;opacity:.55}.plot .mean{fill:currentColor;stroke:var(--paper)}
</style>
)";

// 1, 2 or 5 times a power of ten.
double tick_step(double range) {
  const double decade = std::pow(10, std::floor(std::log10(range / kMaxTicks)));
  for (const double multiple : {1, 2, 5}) {
    if (range <= kMaxTicks * multiple * decade) {
      return multiple * decade;
    }
  }
  return 10 * decade;
}

std::vector<double> ticks(const Axis& axis) {
  std::vector<double> values;
  const double step = tick_step(axis.high - axis.low);
  if (axis.logarithmic) {
    for (auto decade = static_cast<int>(std::log10(axis.low)); decade <= std::log10(axis.high);
         ++decade) {
      for (const double multiple : {1, 2, 5}) {
        values.push_back(multiple * std::pow(10, decade));
      }
    }
  } else {
    for (auto i = std::lround(axis.low / step); i <= std::lround(axis.high / step); ++i) {
      values.push_back(static_cast<double>(i) * step);
    }
  }
  const double slack = 1e-6 * step;
  std::erase_if(values, [&](double v) { return v < axis.low - slack || v > axis.high + slack; });
  return values;
}

double share_along(const Axis& axis, double value) {
  return axis.logarithmic ? std::log(value / axis.low) / std::log(axis.high / axis.low)
                          : (value - axis.low) / (axis.high - axis.low);
}

Point to_pixels(const Plot& plot, Point point) {
  return {kLeft + kWidth * share_along(plot.x, point.x),
          kTop + kHeight * (1 - share_along(plot.y, point.y))};
}

std::string text(Point at, std::string_view anchor, std::string_view content,
                 std::string_view attributes = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", at.x, at.y,
                     anchor, attributes, escaped(content));
}

std::string vertical_line(std::string_view kind, double x) {
  return fmt::format("<path class=\"{}\" d=\"M{:.1f} {}v{}\"/>\n", kind, x, kTop, kHeight);
}

std::string line(const Curve& pixels, Mark mark) {
  constexpr std::array kDashes = {"none", "8 3", "2 3"};
  std::string points;
  for (const Point& point : pixels) {
    points += fmt::format("{:.1f},{:.1f} ", point.x, point.y);
  }
  return fmt::format("<polyline stroke-dasharray=\"{}\" points=\"{}\"/>\n",
                     kDashes.at(static_cast<std::size_t>(mark)), points);
}

std::string marker(Point at, Mark mark, bool is_mean) {
  constexpr std::array kShapes = {"M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0", "M-.9-.9h1.8v1.8h-1.8z",
                                  "M0-1.25L1.15.85h-2.3z"};
  return fmt::format(
      "<path class=\"{}\" transform=\"translate({:.1f} {:.1f}) scale({})\" stroke-width=\".2\" "
      "d=\"{}\"/>\n",
      is_mean ? "mean" : "point", at.x, at.y, is_mean ? 7 : 3,
      kShapes.at(static_cast<std::size_t>(mark)));
}

std::string coloured(const Series& series, const std::string& shapes) {
  const std::size_t colour =
      series.style.colour == 0 ? 0 : (series.style.colour - 1) % kColours + 1;
  return fmt::format("<g style=\"color:var(--c{})\"><title>{}</title>\n{}</g>\n", colour,
                     escaped(series.name), shapes);
}

std::string axes(const Plot& plot) {
  std::string svg;
  for (const double value : ticks(plot.x)) {
    const double x = to_pixels(plot, {value, plot.y.low}).x;
    svg += vertical_line("grid", x) +
           text({x, kTop + kHeight + 18}, "middle", fmt::format("{:g}", value));
  }
  for (const double value : ticks(plot.y)) {
    const double y = to_pixels(plot, {plot.x.low, value}).y;
    svg += fmt::format("<path class=\"grid\" d=\"M{} {:.1f}h{}\"/>\n", kLeft, y, kWidth) +
           text({kLeft - 7, y + 4}, "end", fmt::format("{:g}", value));
  }
  for (const double value : plot.events) {
    svg += vertical_line("event", to_pixels(plot, {value, plot.y.low}).x);
  }
  return svg +
         fmt::format("<path class=\"frame\" d=\"M{} {}h{}v{}H{}z\"/>\n", kLeft, kTop, kWidth,
                     kHeight, kLeft) +
         text({kLeft + kWidth / 2, kTop + kHeight + 40}, "middle", plot.x.label) +
         text({-(kTop + kHeight / 2), 20}, "middle", plot.y.label,
              R"svg( transform="rotate(-90)")svg");
}

std::string data(const Plot& plot) {
  std::string svg;
  std::string means;  // Drawn last, over the points of every series.
  for (const Series& series : plot.series) {
    Curve pixels;
    std::string points;
    WeightedMean x;
    WeightedMean y;
    for (const Point& point : series.curve) {
      pixels.push_back(to_pixels(plot, point));
      points += marker(pixels.back(), series.style.mark, false);
      x.add(pixels.back().x);
      y.add(pixels.back().y);
    }
    svg += coloured(series, plot.scatter ? points : line(pixels, series.style.mark));
    if (plot.scatter) {
      means += coloured(series, marker({x.value(), y.value()}, series.style.mark, true));
    }
  }
  if (plot.scatter) {
    return svg + means;
  }
  // An inner viewport cuts off lines that leave the frame.
  return fmt::format(
      "<svg x=\"{0}\" y=\"{1}\" width=\"{2}\" height=\"{3}\" viewBox=\"{0} {1} {2} "
      "{3}\">\n{4}</svg>\n",
      kLeft, kTop - 1, kWidth, kHeight + 2, svg);
}

std::string legend(const Plot& plot) {
  std::string svg;
  double y = kTop + kLegendRow / 2;
  for (const Series& series : plot.series) {
    const Mark mark = series.style.mark;
    svg +=
        coloured(series, plot.scatter
                             ? marker({kLegendLeft + kLegendSample / 2, y}, mark, true)
                             : line({{kLegendLeft, y}, {kLegendLeft + kLegendSample, y}}, mark)) +
        text({kLegendLeft + kLegendSample + 6, y + 4}, "start", series.name);
    y += kLegendRow;
  }
  return svg;
}

}  // namespace

Axis fitted_axis(std::string label, const std::vector<Series>& series, double max_range) {
  std::vector<double> values;
  for (const Series& one : series) {
    for (const Point& point : one.curve) {
      values.push_back(point.y);
    }
  }
  if (values.empty()) {
    return {std::move(label)};
  }
  const double high = *std::max_element(values.begin(), values.end());
  const double low =
      std::clamp(*std::min_element(values.begin(), values.end()), high - max_range, high - 1);
  const double step = tick_step(high - low);
  return {std::move(label), step * std::floor(low / step), step * std::ceil(high / step)};
}

std::string to_svg(const Plot& plot) {
  double legend_text = kMinLegendText;
  for (const Series& series : plot.series) {
    const auto characters = static_cast<double>(character_count(printable(series.name)));
    legend_text = std::max(legend_text, kCharacterWidth * characters);
  }
  const double width = kLegendLeft + kLegendSample + legend_text + 12;
  const double height = kTop + std::max(kHeight + kBottomMargin,
                                        kLegendRow * static_cast<double>(plot.series.size() + 1));
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"plot\" role=\"img\" aria-label=\"{2}\" "
      "width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\">\n<desc>{3}</desc>\n{4}"
      "<rect class=\"paper\" width=\"{0}\" height=\"{1}\"/>\n{5}{6}{7}{8}</svg>\n",
      width, height, escaped(plot.title), escaped(plot.caption), kStyleSheet,
      text({kLeft, 24}, "start", plot.title, R"( class="title")"), axes(plot), data(plot),
      legend(plot));
}

}  // namespace stereodecorr::eval
