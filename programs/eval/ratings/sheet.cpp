#include "ratings/sheet.h"

#include <fmt/core.h>
#include <glib.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

namespace stereodecorr::programs::eval {
namespace {

using Cells = std::vector<std::string>;

constexpr std::string_view kSeparators = ",;\t|";
constexpr gunichar kByteOrderMark = 0xFEFF;
constexpr std::size_t kMaxBytes = 100 << 20;  // Of a million ratings and more.

std::string read_bytes(const std::string& path) {
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
    throw FileError(path, "is a folder: name the files in it");
  }
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  for (char block[4096]; file.read(block, sizeof block) || file.gcount() > 0;) {
    if (bytes.append(block, file.gcount()).size() > kMaxBytes) {
      throw FileError(path, "is too large to hold ratings");
    }
  }
  if (!file.eof()) {
    throw FileError(path, fmt::format("cannot be read: {}", std::strerror(errno)));
  }
  return bytes;
}

// Spreadsheets save UTF-8, UTF-16 with a byte order mark, or Windows' code page.
std::string read_utf8(const std::string& path, const Notify& notify) {
  std::string bytes = read_bytes(path);
  if (g_utf8_validate_len(bytes.data(), bytes.size(), nullptr) == TRUE) {
    return bytes;
  }
  const bool wide = bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
  gsize size = 0;
  const g_autofree char* text =
      g_convert(bytes.data(), std::ssize(bytes), "UTF-8", wide ? "UTF-16" : "WINDOWS-1252", nullptr,
                &size, nullptr);
  if (text == nullptr || std::strlen(text) != size) {
    throw FileError(path, "is no text that can be read: save it as CSV, in UTF-8");
  }
  if (!wide) {
    notify(path + ": is not UTF-8; reading it as Windows-1252");
  }
  return text;
}

// With one plain space between its words, and none around them.
std::string trimmed(const std::string& text) {
  std::string words;
  bool gap = false;
  for (const char* at = text.c_str(); *at != '\0'; at = g_utf8_next_char(at)) {
    const gunichar code = g_utf8_get_char(at);
    if (g_unichar_isspace(code) == TRUE || code == kByteOrderMark) {
      gap = !words.empty();
    } else {
      words.append(std::exchange(gap, false) ? 1 : 0, ' ').append(at, g_utf8_next_char(at) - at);
    }
  }
  return words;
}

// Lines may end in LF, CRLF or CR.
std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines(1);
  char before = '\0';
  for (const char byte : text) {
    if (byte != '\r' && byte != '\n') {
      lines.back() += byte;
    } else if (byte == '\r' || before != '\r') {
      lines.emplace_back();
    }
    before = byte;
  }
  return lines;
}

// By RFC 4180, but that spaces may stand around a cell. Gives nothing if a quote stays open.
std::optional<Cells> split(std::string_view line, char separator) {
  Cells cells(1);
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (quoted && line.substr(i, 2) == "\"\"") {
      cells.back() += line[++i];
    } else if (line[i] == '"' && (quoted || trimmed(cells.back()).empty())) {
      quoted = !quoted;
    } else if (line[i] == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += line[i];
    }
  }
  std::ranges::transform(cells, cells.begin(), trimmed);
  return quoted ? std::nullopt : std::optional(cells);
}

std::size_t filled(const Cells& cells) {
  return cells.size() - std::ranges::count(cells, std::string());
}

struct Header {
  char separator;
  Cells names;                  // Folded.
  bool has_short_rows = false;  // Then a row's length does not tell which cell is which.

  // Of a column that is missing, the size.
  std::size_t index(const std::string& name) const {
    return std::ranges::find(names, name) - names.begin();
  }
};

std::optional<Header> as_header(const std::string& line, const SheetColumns& columns) {
  for (const char separator : kSeparators) {
    Header header{separator, split(line, separator).value_or(Cells())};
    std::ranges::transform(header.names, header.names.begin(), folded);
    if (std::ranges::all_of(columns.required,
                            [&](auto& name) { return header.index(name) < header.names.size(); })) {
      return header;
    }
  }
  return std::nullopt;
}

bool is_digits(const std::string& cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string::npos;
}

class SheetReader {
 public:
  SheetReader(const std::string& path, const SheetColumns& columns, const Notify& notify)
      : path_(path), columns_(columns), notify_(notify), lines_(lines_of(read_utf8(path, notify))) {
    wanted_.insert(wanted_.end(), columns.optional.begin(), columns.optional.end());
  }

  std::vector<SheetRow> read(const Notify& complain) && {
    for (; line_ < lines_.size(); ++line_) {
      if (auto header = as_header(lines_[line_], columns_)) {
        take_header(std::move(*header));
      } else if (header_) {
        attempt([&] { take_row(*header_); }, complain);
      }
    }
    if (!header_) {
      line_ = 0;
      fail(fmt::format("no header, here or below, names the columns {}, {} and {}",
                       columns_.required.at(0), columns_.required.at(1), columns_.required.at(2)));
    }
    return std::move(rows_);
  }

 private:
  std::string place(std::size_t line) const { return fmt::format("{}: line {}", path_, line + 1); }

  [[noreturn]] void fail(const std::string& cause) const { throw FileError(place(line_), cause); }

  void take_header(Header header) {
    for (const std::string& name : wanted_) {
      if (std::ranges::count(header.names, name) > 1) {
        fail(fmt::format("two columns are named {}", name));
      }
    }
    for (std::size_t above = 0; !header_ && above < line_; ++above) {
      const std::size_t cells =
          filled(split(lines_[above], header.separator).value_or(Cells(1, "?")));
      // Sorting in a spreadsheet can move the header down.
      if (cells > columns_.required.size()) {
        throw FileError(place(above),
                        fmt::format("a row stands above the header, which is line {}", line_ + 1));
      }
      if (cells > 0 && !folded(lines_[above]).starts_with("sep=")) {
        notify_(place(above) + ": skipped, as it stands above the header");
      }
    }
    for (std::size_t below = line_ + 1;
         below < lines_.size() && !as_header(lines_[below], columns_); ++below) {
      const Cells cells = split(lines_[below], header.separator).value_or(Cells());
      header.has_short_rows |= filled(cells) > 0 && cells.size() < header.names.size();
    }
    header_ = std::move(header);
  }

  // A quoted cell may hold line ends, and then this takes the further lines.
  Cells next_cells(const Header& header) {
    std::string text = lines_[line_];
    std::optional<Cells> cells = split(text, header.separator);
    std::size_t last = line_;
    while (!cells) {
      if (++last == lines_.size()) {
        fail("a quotation mark is never closed");
      }
      // A stray mark must not swallow the rows up to the next one.
      if (std::ranges::count(lines_[last], header.separator) + 1 >= std::ssize(header.names)) {
        fail("a quotation mark is not closed before the next row");
      }
      cells = split(text.append("\n").append(lines_[last]), header.separator);
    }
    std::fill_n(lines_.begin() + static_cast<std::ptrdiff_t>(line_) + 1, last - line_, "");
    return *cells;
  }

  void take_row(const Header& header) {
    const Cells cells = next_cells(header);
    if (filled(cells) == 0) {
      return;
    }
    const auto has_name = [&](std::size_t c) {
      return c < header.names.size() && !header.names[c].empty();
    };
    const std::size_t after = header.index(columns_.decimal) + 1;
    if (header.separator == ',' && after < cells.size() && is_digits(cells[after - 1]) &&
        is_digits(cells[after]) &&
        (cells.size() > header.names.size() || header.has_short_rows || !has_name(after))) {
      fail(fmt::format("{0},{1} may be one number or two cells: write {0}.{1} for the number",
                       cells[after - 1], cells[after]));
    }
    for (std::size_t c = header.names.size(); c < cells.size(); ++c) {
      if (!cells[c].empty()) {
        fail(fmt::format("{} cells, where the header has {}: quote a cell that holds the separator",
                         cells.size(), header.names.size()));
      }
    }
    SheetRow row{place(line_), {}};
    for (const std::string& name : wanted_) {
      if (const std::size_t c = header.index(name); has_name(c)) {
        if (c >= cells.size()) {
          fail(fmt::format("the row ends before the column {}", name));
        }
        row.cells[name] = cells[c];
      }
    }
    rows_.push_back(std::move(row));
  }

  const std::string& path_;
  const SheetColumns& columns_;
  const Notify& notify_;
  std::vector<std::string> lines_;
  Cells wanted_ = columns_.required;
  std::size_t line_ = 0;
  std::optional<Header> header_;
  std::vector<SheetRow> rows_;
};

}  // namespace

std::vector<SheetRow> read_sheet(const std::string& path, const SheetColumns& columns,
                                 const Notify& notify, const Notify& complain) {
  return SheetReader(path, columns, notify).read(complain);
}

std::string folded(const std::string& text) {
  const g_autofree char* lower = g_utf8_casefold(trimmed(text).c_str(), -1);
  const g_autofree char* normal = g_utf8_normalize(lower, -1, G_NORMALIZE_NFC);
  return normal;
}

std::optional<double> number_in(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  const char* const last = cell.data() + cell.size();
  double value = 0;
  const auto [end, error] = std::from_chars(&cell[cell.starts_with('+') ? 1 : 0], last, value);
  return error == std::errc{} && end == last && std::isfinite(value) ? std::optional(value)
                                                                     : std::nullopt;
}

}  // namespace stereodecorr::programs::eval
