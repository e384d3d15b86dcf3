#include "decorrelator/preset_file.h"

#include <algorithm>
#include <string_view>
#include <utility>

namespace stereodecorr::gst {
namespace {

constexpr const char* kHeaderGroup = "_presets_";
constexpr const char* kDataSubdirectory = "/gstreamer-1.0/presets";

std::string path_in(const std::string& directory, GstPreset* element) {
  return directory + "/" + G_OBJECT_TYPE_NAME(element) + ".prs";
}

// Receives and owns the error of a GLib function.
class Error {
 public:
  Error() = default;
  ~Error() { g_clear_error(&error_); }
  Error(const Error&) = delete;
  Error& operator=(const Error&) = delete;

  GError** place() { return &error_; }
  explicit operator bool() const { return error_ != nullptr; }
  const char* message() const { return error_->message; }

 private:
  GError* error_ = nullptr;
};

std::vector<std::string> take_strings(gchar** strings) {
  const Ref<gchar*> owned(strings);
  return {strings, owned ? strings + g_strv_length(strings) : strings};
}

// Whether text can stand as a group's name or a key.
bool is_storable(std::string_view text, std::string_view forbidden) {
  return !text.empty() && text.find_first_of(forbidden) == std::string_view::npos &&
         std::ranges::none_of(text, [](char c) { return g_ascii_iscntrl(c); }) &&
         g_utf8_validate_len(text.data(), text.size(), nullptr) != FALSE;
}

// GStreamer keeps names that start with an underscore for itself.
bool is_preset_name(std::string_view name) {
  return is_storable(name, "[]") && !name.starts_with('_');
}

// Some editors save with a byte-order mark or in UTF-16; GKeyFile reads neither.
std::string to_utf8(std::string_view bytes, GError** error) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    gsize size = 0;
    const Ref<gchar> text(g_convert(bytes.data(), static_cast<gssize>(bytes.size()), "UTF-8",
                                    "UTF-16", nullptr, &size, error));
    return text ? std::string(text.get(), size) : std::string();
  }
  constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
  return std::string(bytes.substr(bytes.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0));
}

}  // namespace

std::string PresetFile::user_path(GstPreset* element) {
  return path_in(std::string(g_get_user_data_dir()) + kDataSubdirectory, element);
}

std::vector<std::string> PresetFile::search_paths(GstPreset* element) {
  std::vector<std::string> paths = {user_path(element)};
  if (const gchar* directory = gst_preset_get_app_dir()) {
    paths.push_back(path_in(directory, element));
  }
  if (const gchar* list = g_getenv("GST_PRESET_PATH")) {
    for (const auto& directory : take_strings(g_strsplit(list, G_SEARCHPATH_SEPARATOR_S, -1))) {
      paths.push_back(path_in(directory, element));
    }
  }
  for (const gchar* const* data = g_get_system_data_dirs(); *data != nullptr; ++data) {
    paths.push_back(path_in(std::string(*data) + kDataSubdirectory, element));
  }
  return paths;
}

PresetFile::PresetFile(std::string path) : path_(std::move(path)), groups_(g_key_file_new()) {
  if (!g_file_test(path_.c_str(), G_FILE_TEST_EXISTS)) {
    return;
  }
  Error error;
  gchar* bytes = nullptr;
  gsize size = 0;
  if (g_file_get_contents(path_.c_str(), &bytes, &size, error.place())) {
    const Ref<gchar> owned(bytes);
    std::string text = to_utf8({bytes, size}, error.place());
    if (text.find('\n') == std::string::npos) {
      std::ranges::replace(text, '\r', '\n');  // GKeyFile takes LF and CRLF, but not CR alone.
    }
    if (text.find('\0') != std::string::npos) {
      throw PresetError("The preset file " + path_ + " is not UTF-8 text. Repair or remove it.");
    }
    if (!error) {
      g_key_file_load_from_data(groups_.get(), text.data(), text.size(), G_KEY_FILE_KEEP_COMMENTS,
                                error.place());
    }
  }
  if (error) {
    throw PresetError("Cannot read the preset file " + path_ + ": " + error.message() +
                      ". Repair or remove it.");
  }
}

bool PresetFile::has(const char* name) const {
  return is_preset_name(name) && g_key_file_has_group(groups_.get(), name) != FALSE;
}

std::vector<std::string> PresetFile::names() const {
  std::vector<std::string> names = take_strings(g_key_file_get_groups(groups_.get(), nullptr));
  std::erase_if(names, [](const std::string& name) { return !is_preset_name(name); });
  return names;
}

std::vector<std::string> PresetFile::keys(const char* name) const {
  return take_strings(g_key_file_get_keys(groups_.get(), name, nullptr, nullptr));
}

std::optional<std::string> PresetFile::get(const char* name, const std::string& key) const {
  Error error;
  Ref<gchar> value(g_key_file_get_string(groups_.get(), name, key.c_str(), error.place()));
  if (error) {
    // A value with a stray backslash or in another encoding is taken as it stands.
    const Ref<gchar> raw(g_key_file_get_value(groups_.get(), name, key.c_str(), nullptr));
    if (raw == nullptr) {
      return std::nullopt;
    }
    value.reset(g_utf8_make_valid(raw.get(), -1));
  }
  return value.get();
}

void PresetFile::set(const char* name, const std::string& key, const std::string& value) {
  if (!is_preset_name(name)) {
    throw PresetError(
        "A preset's name must be UTF-8 text without brackets or control characters, and must not "
        "be empty or start with an underscore.");
  }
  if (!is_storable(key, "[]=") || key.ends_with(' ')) {
    throw PresetError(
        "A preset's tag must be UTF-8 text without brackets, '=', control characters or a final "
        "space.");
  }
  g_key_file_set_string(groups_.get(), name, key.c_str(), value.c_str());
}

void PresetFile::remove_key(const char* name, const std::string& key) {
  g_key_file_remove_key(groups_.get(), name, key.c_str(), nullptr);
}

void PresetFile::remove(const char* name) { g_key_file_remove_group(groups_.get(), name, nullptr); }

void PresetFile::write(GstPreset* element) {
  g_key_file_set_string(groups_.get(), kHeaderGroup, "element-name", G_OBJECT_TYPE_NAME(element));
  g_key_file_set_string(groups_.get(), kHeaderGroup, "version", PACKAGE_VERSION);

  const Ref<gchar> directory(g_path_get_dirname(path_.c_str()));
  g_mkdir_with_parents(directory.get(), 0755);  // If this fails, so does saving, with the cause.
  Error error;
  if (!g_key_file_save_to_file(groups_.get(), path_.c_str(), error.place())) {
    throw PresetError("Cannot write the preset file " + path_ + ": " + error.message() + ".");
  }
}

}  // namespace stereodecorr::gst
