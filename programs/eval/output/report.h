// What a report says, and the forms that it takes. For all but JSON, a recording must be scored.

#ifndef STEREODECORR_EVAL_OUTPUT_REPORT_H_
#define STEREODECORR_EVAL_OUTPUT_REPORT_H_

#include "output/document.h"
#include "study/results.h"

namespace stereodecorr::programs::eval {

/// Questions and their answers: can it be heard, does it help, and which setting suits?
std::vector<std::pair<std::string, std::string>> answers(const Results& results);

/// The methods worth a line in a plot: all of a few, or else no decorrelation, the settings that
/// the answers speak of, and the baseline with the best grade.
std::vector<std::size_t> featured_methods(const Results& results);

/// The first table goes with the answers.
std::vector<Table> result_tables(const Results& results);

std::vector<Plot> result_plots(const Results& results);

/// All of that, for people.
Document to_document(const Results& results);

/// For scripts. docs/evaluation.md describes the fields.
std::string to_json(const Results& results);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_OUTPUT_REPORT_H_
