// The results as whole documents.

#ifndef STEREODECORR_EVAL_OUTPUT_REPORT_H_
#define STEREODECORR_EVAL_OUTPUT_REPORT_H_

#include "study/results.h"

namespace stereodecorr::eval {

/// For people; the results must hold a recording. The page loads nothing and runs nothing.
std::string text_report(const Results& results);
std::string html_report(const Results& results);
inline constexpr std::string_view kReportMark = "<title>Channel decorrelation report</title>";

/// For scripts, also if no recording could be scored. docs/evaluation.md describes the fields.
std::string to_json(const Results& results);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_OUTPUT_REPORT_H_
