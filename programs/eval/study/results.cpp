#include "study/results.h"

#include <algorithm>

namespace stereodecorr::programs::eval {

std::optional<std::size_t> Results::find(std::string_view name) const {
  const auto found = std::ranges::find(methods, name, &Method::name);
  return found == methods.end() ? std::nullopt : std::optional(found - methods.begin());
}

std::vector<double> Results::column(std::size_t method, Measure measure) const {
  std::vector<double> values(recordings.size());
  std::ranges::transform(recordings, values.begin(),
                         [&](const auto& each) { return each.scores.at(method).*measure; });
  return values;
}

Scores Results::mean_scores(std::size_t method) const {
  Scores means;
  for (const NamedMeasure& named : kMeasures) {
    means.*named.measure = mean(column(method, named.measure));
  }
  return means;
}

Scores Results::worst_scores(std::size_t method) const {
  Scores worst;
  for (const NamedMeasure& named : kMeasures) {
    const std::vector<double> values = column(method, named.measure);
    worst.*named.measure =
        named.measure == &Scores::odg ? std::ranges::min(values) : std::ranges::max(values);
  }
  return worst;
}

std::optional<TTest> Results::t_test(std::size_t first, std::size_t second, Measure measure) const {
  return paired_t_test(column(first, measure), column(second, measure));
}

}  // namespace stereodecorr::programs::eval
