// What a report says, in the terminal and in HTML alike. The results must hold a recording.

#ifndef STEREODECORR_EVAL_OUTPUT_CONTENTS_H_
#define STEREODECORR_EVAL_OUTPUT_CONTENTS_H_

#include "output/plot.h"
#include "output/table.h"
#include "study/results.h"

namespace stereodecorr::eval {

struct Answer {
  std::string question;
  std::string text;
};

/// Can it be heard, does it help, and which setting suits the recordings?
std::vector<Answer> answers(const Results& results);

/// The methods worth a line in a plot: all of a few, or else no decorrelation, the settings that
/// the answers speak of, and the baseline with the best grade.
std::vector<std::size_t> featured_methods(const Results& results);

/// The first table goes with the answers.
std::vector<Table> result_tables(const Results& results);

std::vector<Plot> result_plots(const Results& results);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_OUTPUT_CONTENTS_H_
