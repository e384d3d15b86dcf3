#include "output/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "output/text.h"

namespace stereodecorr::eval {
namespace {

constexpr std::size_t kNoteColumns = 96;

std::string wrapped(const std::string& text) {
  std::istringstream words(text);
  std::string lines;
  std::size_t column = 0;
  for (std::string word; words >> word;) {
    if (column > 0) {
      const bool fits = column + 1 + character_count(word) <= kNoteColumns;
      lines += fits ? ' ' : '\n';
      column = fits ? column + 1 : 0;
    }
    lines += word;
    column += character_count(word);
  }
  return lines.empty() ? lines : lines + '\n';
}

// The label and the cells. Each cell ends in a star or a space, so that digits line up.
std::vector<std::string> fields(const Row& row) {
  std::vector<std::string> texts = {printable(row.label)};
  for (const Cell& cell : row.cells) {
    texts.push_back(printable(cell.text) + (cell.starred ? '*' : ' '));
  }
  return texts;
}

std::string html_rows(std::string_view section, const std::vector<Row>& rows) {
  const bool is_header = section == "thead";
  std::string html;
  for (const Row& row : rows) {
    html +=
        fmt::format(R"(<tr><th scope="{}">{}</th>)", is_header ? "col" : "row", escaped(row.label));
    for (const Cell& cell : row.cells) {
      html += is_header ? fmt::format(R"(<th scope="col">{}</th>)", escaped(cell.text))
                        : fmt::format("<td{}>{}</td>", cell.starred ? R"( class="starred")" : "",
                                      escaped(cell.text));
    }
    html += "</tr>\n";
  }
  return rows.empty() ? html : fmt::format("<{0}>\n{1}</{0}>\n", section, html);
}

}  // namespace

std::string to_text(const Table& table) {
  std::vector<std::vector<std::string>> rows = {fields(table.header)};
  std::transform(table.body.begin(), table.body.end(), std::back_inserter(rows), fields);
  std::transform(table.footer.begin(), table.footer.end(), std::back_inserter(rows), fields);
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths.at(i) = std::max(widths.at(i), character_count(row[i]));
    }
  }

  std::string text = printable(table.title) + '\n' + wrapped(printable(table.note)) + '\n';
  for (std::size_t r = 0; r < rows.size(); ++r) {
    std::string line;
    for (std::size_t i = 0; i < rows[r].size(); ++i) {
      const std::string padding(widths[i] - character_count(rows[r][i]), ' ');
      line += i > 0 && table.numeric ? padding + rows[r][i] : rows[r][i] + padding;
      line += i == 0 ? "  " : " ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
    if (r == 0 || (r == table.body.size() && !table.footer.empty())) {
      text += std::string(character_count(line) - 2, '-') + '\n';
    }
  }
  return text;
}

std::string to_html(const Table& table) {
  return fmt::format(
      "<section>\n<h3>{}</h3>\n<p>{}</p>\n<div class=\"scroll\"><table{}>\n{}{}{}</table></div>\n"
      "</section>\n",
      escaped(table.title), escaped(table.note), table.numeric ? R"( class="numeric")" : "",
      html_rows("thead", {table.header}), html_rows("tbody", table.body),
      html_rows("tfoot", table.footer));
}

}  // namespace stereodecorr::eval
