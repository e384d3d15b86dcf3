#include "decorrelator/presets.h"

#include <stereodecorr.h>

#include <algorithm>
#include <exception>
#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "decorrelator/log.h"
#include "decorrelator/preset_file.h"
#include "decorrelator/preset_values.h"
#include "ref.h"

namespace stereodecorr::gst {
namespace {

constexpr const char* kMetaPrefix = "_meta/";

std::mutex user_file_mutex;

// GstPreset's functions cannot return a cause. An element that is in no pipeline yet, as while
// gst-launch-1.0 loads its presets, has no bus to post it on either.
void warn(GstPreset* element, const std::string& message) {
  const Ref<gchar> text(g_utf8_make_valid(message.c_str(), -1));
  const Ref<GstBus> bus(gst_element_get_bus(GST_ELEMENT(element)));
  if (bus == nullptr) {
    g_log("stereodecorr", G_LOG_LEVEL_MESSAGE, "%s", text.get());
  } else {
    GST_ELEMENT_WARNING(element, RESOURCE, SETTINGS, ("%s", text.get()), (nullptr));
  }
}

// Runs an action, and turns an exception into a warning and FALSE.
template <class Action>
gboolean attempt(GstPreset* element, const Action& action) {
  try {
    action();
    return TRUE;
  } catch (const std::exception& error) {
    warn(element, error.what());
    return FALSE;
  }
}

// Reads, changes and writes the user's file. A damaged one is never overwritten.
template <class Change>
gboolean edit_user_file(GstPreset* element, const Change& change) {
  return attempt(element, [&] {
    const std::scoped_lock lock(user_file_mutex);
    PresetFile file(PresetFile::user_path(element));
    change(file);
    file.write(element);
  });
}

// A damaged file is reported and passed over, so that it takes no other presets with it.
std::vector<PresetFile> readable_files(GstPreset* element) {
  std::vector<PresetFile> files;
  for (const std::string& path : PresetFile::search_paths(element)) {
    attempt(element, [&] { files.emplace_back(path); });
  }
  return files;
}

const PresetFile* find_file(const std::vector<PresetFile>& files, const char* name) {
  const auto file = std::ranges::find_if(files, [&](const auto& each) { return each.has(name); });
  return file == files.end() ? nullptr : &*file;
}

std::set<std::string> all_names(const std::vector<PresetFile>& files) {
  std::set<std::string> names;
  for (const Preset& preset : presets()) {
    names.emplace(preset.name);
  }
  for (const PresetFile& file : files) {
    for (const std::string& name : file.names()) {
      names.insert(name);
    }
  }
  return names;
}

void require_saved(const PresetFile& file, const std::string& name) {
  if (!file.has(name.c_str())) {
    throw PresetError(find_preset(name)
                          ? "The preset '" + name + "' is built in and cannot be changed."
                          : "There is no preset '" + name + "' in " + file.path() + ".");
  }
}

void warn_of_unknown_keys(GstPreset* element, const PresetFile& file, const char* name) {
  for (const std::string& key : file.keys(name)) {
    if (!key.starts_with(kMetaPrefix) &&
        std::ranges::find(kPresetProperties, key) == kPresetProperties.end()) {
      warn(element, "Ignoring '" + key + "' in the preset '" + name + "' in " + file.path() +
                        ": a preset sets method, tilt, noise-gain and adaptive.");
    }
  }
}

template <class Strings>
gchar** to_strv(const Strings& strings) {
  const Ref<GStrvBuilder> builder(g_strv_builder_new());
  for (const auto& text : strings) {
    g_strv_builder_add(builder.get(), std::string(text).c_str());
  }
  return g_strv_builder_end(builder.get());
}

gchar** get_preset_names(GstPreset* element) {
  gchar** names = nullptr;
  attempt(element, [&] { names = to_strv(all_names(readable_files(element))); });
  return names;
}

gchar** get_property_names(GstPreset* /*element*/) { return to_strv(kPresetProperties); }

// Files come before the built-in presets, so a later release that adds one hides no user's.
gboolean load_preset(GstPreset* element, const gchar* name) {
  return attempt(element, [&] {
    const std::vector<PresetFile> files = readable_files(element);
    if (const PresetFile* file = find_file(files, name)) {
      warn_of_unknown_keys(element, *file, name);
      apply_preset(*file, name, G_OBJECT(element));
    } else if (const std::optional<Settings> settings = find_preset(name)) {
      apply_preset(*settings, G_OBJECT(element));
    } else {
      const Ref<gchar*> names(to_strv(all_names(files)));
      const Ref<gchar> list(g_strjoinv(", ", names.get()));
      throw PresetError("There is no preset '" + std::string(name) + "'. Choose from " +
                        list.get() + ".");
    }
  });
}

gboolean save_preset(GstPreset* element, const gchar* name) {
  return edit_user_file(element,
                        [&](PresetFile& file) { record_preset(G_OBJECT(element), file, name); });
}

gboolean rename_preset(GstPreset* element, const gchar* old_name, const gchar* new_name) {
  return edit_user_file(element, [&](PresetFile& file) {
    require_saved(file, old_name);
    if (g_str_equal(old_name, new_name)) {
      return;
    }
    if (file.has(new_name)) {
      throw PresetError("There is already a preset '" + std::string(new_name) + "' in " +
                        file.path() + ".");
    }
    for (const std::string& key : file.keys(old_name)) {
      file.set(new_name, key, file.get(old_name, key).value_or(""));
    }
    file.remove(old_name);
  });
}

gboolean delete_preset(GstPreset* element, const gchar* name) {
  return edit_user_file(element, [&](PresetFile& file) {
    require_saved(file, name);
    file.remove(name);
  });
}

gboolean set_meta(GstPreset* element, const gchar* name, const gchar* tag, const gchar* value) {
  return edit_user_file(element, [&](PresetFile& file) {
    require_saved(file, name);
    const std::string key = std::string(kMetaPrefix) + tag;
    if (value == nullptr || *value == '\0') {
      file.remove_key(name, key);
    } else {
      file.set(name, key, value);
    }
  });
}

gboolean get_meta(GstPreset* element, const gchar* name, const gchar* tag, gchar** value) {
  *value = nullptr;
  return attempt(element, [&] {
    const std::vector<PresetFile> files = readable_files(element);
    if (const PresetFile* file = find_file(files, name)) {
      if (const auto text = file->get(name, std::string(kMetaPrefix) + tag)) {
        *value = g_strdup(text->c_str());
      }
    }
  });
}

}  // namespace

void init_preset_interface(gpointer table, gpointer /*data*/) {
  auto* functions = static_cast<GstPresetInterface*>(table);
  functions->get_preset_names = get_preset_names;
  functions->get_property_names = get_property_names;
  functions->load_preset = load_preset;
  functions->save_preset = save_preset;
  functions->rename_preset = rename_preset;
  functions->delete_preset = delete_preset;
  functions->set_meta = set_meta;
  functions->get_meta = get_meta;
}

}  // namespace stereodecorr::gst
