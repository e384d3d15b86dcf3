#include "output/table.h"

#include <fmt/core.h>
#include <glib.h>

#include <numeric>

#include "output/text.h"

namespace stereodecorr::programs::eval {

std::string to_text(const Table& table) {
  std::vector<long> widths(table.rows.front().size());
  for (const auto& row : table.rows) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      widths.at(c) = std::max(widths.at(c), g_utf8_strlen(printable(row[c]).c_str(), -1));
    }
  }
  const std::string rule(std::reduce(widths.begin(), widths.end()) + 2 * (widths.size() - 1), '-');
  std::string text = wrapped(table.title) + wrapped(table.note) + '\n';
  for (std::size_t r = 0; r < table.rows.size(); ++r) {
    text += r == 1 || r + table.footer_rows == table.rows.size() ? rule + '\n' : "";
    for (std::size_t c = 0; c < widths.size(); ++c) {
      text += fmt::format(fmt::runtime(c > 0 && table.numeric ? "{:>{}}  " : "{:<{}}  "),
                          printable(table.rows[r].at(c)), widths[c]);
    }
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

std::string to_html(const Table& table) {
  std::string html;
  for (std::size_t r = 0; r < table.rows.size(); ++r) {
    html += r == 1 || r + table.footer_rows == table.rows.size() ? "<tr class=\"ruled\">" : "<tr>";
    for (std::size_t c = 0; c < table.rows[r].size(); ++c) {
      html +=
          fmt::format("<{0}>{1}</{0}>", r == 0 || c == 0 ? "th" : "td", escaped(table.rows[r][c]));
    }
    html += "</tr>\n";
  }
  return fmt::format(
      "<h3>{}</h3>\n<div class=\"scroll\"><table "
      "class=\"{}\">\n{}</table></div>\n<small>{}</small>\n",
      escaped(table.title), table.numeric ? "numeric" : "words", html, escaped(table.note));
}

}  // namespace stereodecorr::programs::eval
