// Makes arbitrary bytes, such as file names, safe to show.

#ifndef STEREODECORR_EVAL_OUTPUT_TEXT_H_
#define STEREODECORR_EVAL_OUTPUT_TEXT_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace stereodecorr::eval {

/// Valid UTF-8 without control characters: any other byte becomes \xNN.
std::string printable(std::string_view bytes);

/// The same, as text or as an attribute's value in HTML or SVG.
std::string escaped(std::string_view bytes);

/// The number of characters in valid UTF-8.
std::size_t character_count(std::string_view text);

std::string joined(const std::vector<std::string>& items, std::string_view separator);

/// With a fixed number of decimals, and never as "-0.00".
std::string decimal(double value, int decimals);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_OUTPUT_TEXT_H_
