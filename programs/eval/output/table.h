// A table, and how it looks as plain text and as HTML. Its strings may hold any bytes.

#ifndef STEREODECORR_EVAL_OUTPUT_TABLE_H_
#define STEREODECORR_EVAL_OUTPUT_TABLE_H_

#include <string>
#include <vector>

namespace stereodecorr::programs::eval {

struct Table {
  std::string title;
  std::string note;
  std::vector<std::vector<std::string>> rows;  ///< The first row and column hold the headings.
  std::size_t footer_rows = 0;
  bool numeric = true;  ///< Whether cells align right.
};

std::string to_text(const Table& table);
std::string to_html(const Table& table);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_OUTPUT_TABLE_H_
