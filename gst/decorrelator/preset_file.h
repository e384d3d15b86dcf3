// A file of presets, in the format and the places that GStreamer uses for them.

#ifndef STEREODECORR_GST_DECORRELATOR_PRESET_FILE_H_
#define STEREODECORR_GST_DECORRELATOR_PRESET_FILE_H_

#include <gst/gst.h>

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "ref.h"

namespace stereodecorr::gst {

/// Its text is a sentence for the user.
class PresetError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// GstPreset's own store would not do: it takes a damaged file for an empty one and overwrites it,
/// and it reads the file only once, so that one process undoes what another has saved.
class PresetFile {
 public:
  /// The file in which presets are saved.
  static std::string user_path(GstPreset* element);

  /// Every file that may hold presets, the user's first.
  static std::vector<std::string> search_paths(GstPreset* element);

  /// Reads the file; a missing one is empty. Throws PresetError if it is unreadable or damaged.
  explicit PresetFile(std::string path);

  const std::string& path() const { return path_; }
  bool has(const char* name) const;
  std::vector<std::string> names() const;
  std::vector<std::string> keys(const char* name) const;
  std::optional<std::string> get(const char* name, const std::string& key) const;

  /// These change only the copy in memory. set() throws PresetError if the format cannot hold the
  /// name or the key.
  void set(const char* name, const std::string& key, const std::string& value);
  void remove_key(const char* name, const std::string& key);
  void remove(const char* name);

  /// Replaces the file in one step, or throws PresetError and leaves it as it was.
  void write(GstPreset* element);

 private:
  std::string path_;
  Ref<GKeyFile> groups_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_DECORRELATOR_PRESET_FILE_H_
