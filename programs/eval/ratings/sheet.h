// Reads a table from delimited text, as a program or any spreadsheet may have saved it.

#ifndef STEREODECORR_EVAL_RATINGS_SHEET_H_
#define STEREODECORR_EVAL_RATINGS_SHEET_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "audio/files.h"

namespace stereodecorr::programs::eval {

struct SheetColumns {
  std::vector<std::string> required;  ///< A line that names all of these is a header.
  std::vector<std::string> optional;
  std::string decimal;  ///< The one whose numbers may have a decimal comma.
};

struct SheetRow {
  std::string place;  ///< "FILE: line N".
  /// By the lower-case name of each wanted column that the header has. Spaces are trimmed.
  std::map<std::string, std::string> cells;
};

/// The rows that are not empty. Each header sets the separator and the columns for the rows below
/// it, so files may be joined end to end. A row that does not fit is left out, and `complain` hears
/// why. Throws FileError if the file cannot be read at all.
std::vector<SheetRow> read_sheet(const std::string& path, const SheetColumns& columns,
                                 const Notify& notify, const Notify& complain);

/// The same for all UTF-8 texts that differ only in letter case, spacing or Unicode form.
std::string folded(const std::string& text);

/// A finite number with a decimal point or a decimal comma.
std::optional<double> number_in(std::string cell);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_RATINGS_SHEET_H_
