// The results as plots.

#ifndef STEREODECORR_EVAL_OUTPUT_PLOTS_H_
#define STEREODECORR_EVAL_OUTPUT_PLOTS_H_

#include <vector>

#include "output/plot.h"
#include "study/results.h"

namespace stereodecorr::eval {

/// The results must hold a recording.
std::vector<Plot> result_plots(const Results& results);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_OUTPUT_PLOTS_H_
