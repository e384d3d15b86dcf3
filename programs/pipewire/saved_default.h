// The default device that --make-default has replaced, in a file that outlasts a crash.

#ifndef STEREODECORR_PIPEWIRE_SAVED_DEFAULT_H_
#define STEREODECORR_PIPEWIRE_SAVED_DEFAULT_H_

#include <filesystem>
#include <optional>
#include <string>

#include "graph.h"

namespace stereodecorr::programs::desktop {

/// The file holds the node's name on one line, which is empty if the user had chosen none.
class SavedDefault {
 public:
  /// In the user's folder for state.
  explicit SavedDefault(Role role);
  explicit SavedDefault(std::filesystem::path path) : path_(std::move(path)) {}

  std::optional<std::string> read() const;
  /// Throws std::filesystem::filesystem_error.
  void write(const std::string& name) const;
  void erase() const;

 private:
  std::filesystem::path path_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_SAVED_DEFAULT_H_
