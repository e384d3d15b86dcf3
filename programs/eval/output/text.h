// Text for people. Arbitrary bytes, such as file names, are made safe to show.

#ifndef STEREODECORR_EVAL_OUTPUT_TEXT_H_
#define STEREODECORR_EVAL_OUTPUT_TEXT_H_

#include <string>

namespace stereodecorr::programs::eval {

/// Valid UTF-8 without control characters: any other byte becomes \xNN.
std::string printable(std::string_view bytes);

/// The same, as text or as an attribute's value in HTML or SVG.
std::string escaped(std::string_view bytes);

/// The same, as lines that fit a terminal.
std::string wrapped(std::string_view bytes);

/// With a fixed number of decimals, and never as "-0.00".
std::string decimal(double value, int decimals);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_OUTPUT_TEXT_H_
