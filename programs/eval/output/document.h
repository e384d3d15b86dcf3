// A report for people, and how it looks as plain text and as HTML. Its strings may hold any bytes.

#ifndef STEREODECORR_EVAL_OUTPUT_DOCUMENT_H_
#define STEREODECORR_EVAL_OUTPUT_DOCUMENT_H_

#include <string>
#include <utility>
#include <vector>

#include "output/plot.h"
#include "output/table.h"

namespace stereodecorr::programs::eval {

struct Document {
  std::vector<std::pair<std::string, std::string>> answers;  ///< Each after its question.
  std::vector<Table> tables;  ///< At least one. The first goes with the answers.
  std::vector<Figure> figures;
  std::string note;
  std::vector<std::string> errors;
  std::vector<std::string> notices;
};

/// Without the figures, errors and notices.
std::string to_text(const Document& document);

/// The page loads nothing and runs nothing.
std::string to_html(const Document& document);
inline constexpr std::string_view kReportMark = "<title>Channel decorrelation report</title>";

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_OUTPUT_DOCUMENT_H_
