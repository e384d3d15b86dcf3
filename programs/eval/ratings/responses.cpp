#include "ratings/responses.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "ratings/sheet.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr int kFormatVersion = 1;  // As listening/page/results.js writes it.

[[noreturn]] void refuse(const SheetRow& row, const std::string& cause) {
  throw FileError(row.place, cause);
}

// The page puts an apostrophe before a text that a spreadsheet would take for something else.
std::string cell(const SheetRow& row, const std::string& column) {
  const auto found = row.cells.find(column);
  return found == row.cells.end() ? ""
                                  : found->second.substr(found->second.starts_with('\'') ? 1 : 0);
}

std::string name_in(const SheetRow& row, const std::string& column) {
  std::string name = cell(row, column);
  if (name.empty()) {
    refuse(row, fmt::format("the {} is missing", column));
  }
  return name;
}

// As --method spells it.
std::string method_in(const SheetRow& row) {
  std::string method = folded(name_in(row, "method"));
  if (method.starts_with('p') && method.substr(0, method.find(':')).size() == 2 &&
      std::isdigit(static_cast<unsigned char>(method[1])) != 0) {
    method[0] = 'P';
  }
  return method;
}

std::string playback_in(const SheetRow& row) {
  std::string word = folded(cell(row, "playback"));
  if (!word.empty() && word != "loudspeakers" && word != "headphones") {
    refuse(row, fmt::format("the playback must be loudspeakers, headphones or empty, not '{}'",
                            cell(row, "playback")));
  }
  return word;
}

double rating_in(const SheetRow& row) {
  const auto rating = number_in(cell(row, "rating"));
  if (!rating || *rating < 0 || *rating > 100) {
    refuse(row,
           fmt::format("the rating must be a number from 0 to 100, not '{}'", cell(row, "rating")));
  }
  return *rating;
}

bool is_correct(const SheetRow& row) {
  const std::string word = folded(cell(row, "correct"));
  const bool right = number_in(word) == 1 || word == "true" || word == "yes";
  if (!right && number_in(word) != 0 && word != "false" && word != "no") {
    refuse(row, fmt::format("correct must be 1 or 0, not '{}'", cell(row, "correct")));
  }
  return right;
}

void check_kind(const SheetRow& row) {
  if (const std::string version = cell(row, "version");
      !version.empty() && number_in(version) != kFormatVersion) {
    refuse(row, fmt::format("the format's version is '{}', and this program reads {}", version,
                            kFormatVersion));
  }
  if (cell(row, "rating").empty() == cell(row, "correct").empty()) {
    refuse(row, cell(row, "rating").empty()
                    ? "the rating is missing: fill it in, or delete the row"
                    : "a row holds a rating or a forced choice's 'correct', not both");
  }
}

class Joiner {
 public:
  void add(const SheetRow& row) {
    check_kind(row);
    const std::string name = name_in(row, "listener");
    const std::string recording = name_in(row, "recording");
    const std::string method = method_in(row);
    const std::string playback = playback_in(row);
    const auto& [first_playback, first_place] =
        playbacks_.try_emplace(folded(name), playback, row.place).first->second;
    if (first_playback.empty() != playback.empty()) {
      refuse(row, fmt::format("{}'s playback is {} here, but not in {}", name,
                              playback.empty() ? "missing" : "given", first_place));
    }
    Listener& listener =
        listeners_.try_emplace({folded(name), playback}, Listener{name, playback}).first->second;
    const auto require_first = [&](const std::string& trial, const std::string& what) {
      const auto [earlier, is_new] = places_.try_emplace(
          {folded(name), playback, folded(recording), method, trial}, row.place);
      if (!is_new) {
        refuse(row, fmt::format("{} has {} already, in {}. Remove one, or rename a listener if "
                                "they are two people",
                                name, what, earlier->second));
      }
    };

    if (cell(row, "correct").empty()) {
      require_first("", fmt::format("rated {} for {}", method, recording));
      listener.ratings[folded(recording)][method] = rating_in(row);
      return;
    }
    if (const std::string trial = cell(row, "trial"); !trial.empty()) {
      const auto number = number_in(trial);
      require_first(number ? std::to_string(*number) : trial, "answered trial " + trial);
    }
    Hits& hits = listener.forced_choices[method];
    hits = {hits.right + (is_correct(row) ? 1 : 0), hits.trials + 1};
  }

  std::vector<Listener> listeners() const {
    std::vector<Listener> all;
    all.reserve(listeners_.size());
    for (const auto& [key, listener] : listeners_) {
      all.push_back(listener);
    }
    return all;
  }

 private:
  std::map<std::array<std::string, 2>, Listener> listeners_;
  std::map<std::string, std::pair<std::string, std::string>> playbacks_;
  std::map<std::array<std::string, 5>, std::string> places_;
};

}  // namespace

std::vector<Listener> read_responses(const std::vector<std::string>& paths, const Notify& notify,
                                     const Notify& complain) {
  const SheetColumns columns = {.required = {"listener", "recording", "method"},
                                .optional = {"rating", "correct", "playback", "trial", "version"},
                                .decimal = "rating"};
  Joiner joiner;
  using Content = std::vector<decltype(SheetRow::cells)>;
  std::map<Content, std::string> contents;
  const auto read = [&](const std::string& path) {
    bool has_faults = false;
    const std::vector<SheetRow> rows = read_sheet(path, columns, notify, [&](auto& error) {
      has_faults = true;
      complain(error);
    });
    if (rows.empty() && !has_faults) {
      throw FileError(path, "has a header, but no rows");
    }
    // Forced choices may repeat, so no single row need show that a file came twice.
    Content content(rows.size());
    std::ranges::transform(rows, content.begin(), &SheetRow::cells);
    if (const auto [first, is_new] = contents.try_emplace(content, path);
        !is_new && !rows.empty()) {
      refuse(rows.front(),
             fmt::format("from here on it repeats {}: give each file once", first->second));
    }
    for (const SheetRow& row : rows) {
      if (!row.cells.contains("rating") && !row.cells.contains("correct")) {
        refuse(row, "the header above names no column rating");
      }
      attempt([&] { joiner.add(row); }, complain);
    }
  };
  for (const std::string& path : paths) {
    attempt([&] { read(path); }, complain);
  }
  return joiner.listeners();
}

}  // namespace stereodecorr::programs::eval
