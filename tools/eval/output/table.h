// A table, and how it looks as plain text and as HTML. Its strings may hold any bytes.

#ifndef STEREODECORR_EVAL_OUTPUT_TABLE_H_
#define STEREODECORR_EVAL_OUTPUT_TABLE_H_

#include <string>
#include <vector>

namespace stereodecorr::eval {

struct Cell {
  std::string text;
  bool starred = false;  ///< The table's note says what that means.
};

struct Row {
  std::string label;
  std::vector<Cell> cells;
};

struct Table {
  std::string title;
  std::string note;
  Row header;
  std::vector<Row> body;
  std::vector<Row> footer;
  bool numeric = true;  ///< Whether cells align right.
};

std::string to_text(const Table& table);
std::string to_html(const Table& table);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_OUTPUT_TABLE_H_
