#include "output/report.h"

namespace stereodecorr::programs::eval {

Document to_document(const Results& results) {
  Document document{
      .answers = answers(results),
      .tables = result_tables(results),
      .figures = {},
      .note =
          "The paper is J.-M. Valin, \"Channel Decorrelation for Stereo Acoustic Echo Cancellation "
          "in High-Quality Audio Communication\", arXiv:1603.03364. P1 to P3 are its settings and "
          "P4 to P6 its baselines. Grades are a model's estimate, not a listening test.",
      .errors = results.errors,
      .notices = results.notices};
  for (const Plot& plot : result_plots(results)) {
    document.figures.push_back({plot.id, plot.caption, to_svg(plot)});
  }
  return document;
}

}  // namespace stereodecorr::programs::eval
