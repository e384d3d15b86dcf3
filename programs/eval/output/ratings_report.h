// What the report of a listening test says.

#ifndef STEREODECORR_EVAL_OUTPUT_RATINGS_REPORT_H_
#define STEREODECORR_EVAL_OUTPUT_RATINGS_REPORT_H_

#include "output/document.h"
#include "ratings/analysis.h"

namespace stereodecorr::programs::eval {

/// The analysis must have no errors.
Document to_document(const Analysis& analysis);

/// For scripts. docs/listening-test.md describes the fields.
std::string to_json(const Analysis& analysis);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_OUTPUT_RATINGS_REPORT_H_
