// The results for scripts. docs/evaluation.md describes the fields.

#ifndef STEREODECORR_EVAL_OUTPUT_JSON_H_
#define STEREODECORR_EVAL_OUTPUT_JSON_H_

#include <string>

#include "study/results.h"

namespace stereodecorr::eval {

/// One object, also if no recording could be scored.
std::string to_json(const Results& results);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_OUTPUT_JSON_H_
