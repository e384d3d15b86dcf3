// The results as tables, for the terminal and the report alike.

#ifndef STEREODECORR_EVAL_OUTPUT_TABLES_H_
#define STEREODECORR_EVAL_OUTPUT_TABLES_H_

#include <vector>

#include "output/table.h"
#include "study/results.h"

namespace stereodecorr::eval {

/// The results must hold a recording.
std::vector<Table> result_tables(const Results& results);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_OUTPUT_TABLES_H_
