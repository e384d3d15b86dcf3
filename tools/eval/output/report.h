// The results for people: as text, as one HTML page, and as SVG files. They must hold a recording.

#ifndef STEREODECORR_EVAL_OUTPUT_REPORT_H_
#define STEREODECORR_EVAL_OUTPUT_REPORT_H_

#include <string>

#include "study/results.h"

namespace stereodecorr::eval {

std::string text_report(const Results& results);

/// A page that loads nothing and runs nothing.
std::string html_report(const Results& results);

/// Throws FileError if a report could not go to `path`, or would replace audio there.
void check_report_path(const std::string& path);

/// These throw FileError.
void write_html_report(const std::string& path, const Results& results);
void write_plots(const std::string& folder, const Results& results);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_OUTPUT_REPORT_H_
