#include "decorrelator/preset_values.h"

#include <array>
#include <limits>
#include <optional>
#include <string>

namespace stereodecorr::gst {
namespace {

GParamSpec* spec_of(GObject* element, const char* property) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(element), property);
}

GEnumClass* methods_of(GObject* element) {
  return G_PARAM_SPEC_ENUM(spec_of(element, kMethodProperty))->enum_class;
}

Settings settings_of(GObject* element) {
  Settings settings;
  gint method = 0;
  g_object_get(element, kMethodProperty, &method, kTiltProperty, &settings.tilt, kNoiseGainProperty,
               &settings.noise_gain, nullptr);
  settings.method = static_cast<Method>(method);
  return settings;
}

// With the fewest digits that read back as the same float, in any locale. Before macOS 13.3,
// std::to_chars takes no floats.
std::string to_text(float number) {
  std::array<char, G_ASCII_DTOSTR_BUF_SIZE> text{};
  for (int digits = 1; digits <= std::numeric_limits<float>::max_digits10; ++digits) {
    const std::string format = "%." + std::to_string(digits) + "g";
    g_ascii_formatd(text.data(), G_ASCII_DTOSTR_BUF_SIZE, format.c_str(), number);
    if (static_cast<float>(g_ascii_strtod(text.data(), nullptr)) == number) {
      break;
    }
  }
  return text.data();
}

// Reads the values of one preset, and names the place of a bad one.
class Reader {
 public:
  Reader(const PresetFile& file, const char* name, GObject* element)
      : file_(file), name_(name), element_(element) {}

  std::optional<Method> method() const {
    const auto text = text_of(kMethodProperty);
    if (!text) {
      return std::nullopt;
    }
    std::string nicks;
    for (const GEnumValue* value = methods_of(element_)->values; value->value_nick; ++value) {
      if (g_ascii_strcasecmp(text->c_str(), value->value_nick) == 0) {
        return static_cast<Method>(value->value);
      }
      nicks += (nicks.empty() ? "" : " or ") + std::string(value->value_nick);
    }
    fail("has method '" + *text + "', which must be " + nicks);
  }

  std::optional<float> number(const char* property) const {
    const auto text = text_of(property);
    if (!text) {
      return std::nullopt;
    }
    const GParamSpecFloat* spec = G_PARAM_SPEC_FLOAT(spec_of(element_, property));
    char* end = nullptr;
    const double number = g_ascii_strtod(text->c_str(), &end);
    if (!text->empty() && *end == '\0' && number >= spec->minimum && number <= spec->maximum) {
      return static_cast<float>(number);
    }
    fail("has " + std::string(property) + " '" + *text + "', which must be a number from " +
         to_text(spec->minimum) + " to " + to_text(spec->maximum) + ", written like 0.5");
  }

  std::optional<gboolean> flag(const char* property) const {
    const auto text = text_of(property);
    GValue value = G_VALUE_INIT;  // A boolean holds nothing to free.
    g_value_init(&value, G_TYPE_BOOLEAN);
    if (text && !gst_value_deserialize(&value, text->c_str())) {
      fail("has " + std::string(property) + " '" + *text + "', which must be true or false");
    }
    return text ? std::optional(g_value_get_boolean(&value)) : std::nullopt;
  }

  [[noreturn]] void fail(const std::string& fault) const {
    throw PresetError("The preset '" + std::string(name_) + "' in " + file_.path() + " " + fault +
                      ".");
  }

 private:
  std::optional<std::string> text_of(const char* property) const {
    auto text = file_.get(name_, property);
    if (text) {
      text->erase(text->find_last_not_of(" \t\r") + 1);
    }
    return text;
  }

  const PresetFile& file_;
  const char* name_;
  GObject* element_;
};

}  // namespace

void apply_preset(const Settings& settings, GObject* element) {
  g_object_set(element, kMethodProperty, static_cast<gint>(settings.method), kTiltProperty,
               double{settings.tilt}, kNoiseGainProperty, double{settings.noise_gain}, nullptr);
}

void apply_preset(const PresetFile& file, const char* name, GObject* element) {
  const Reader reader(file, name, element);
  const auto method = reader.method();
  const auto tilt = reader.number(kTiltProperty);
  const auto noise_gain = reader.number(kNoiseGainProperty);
  const auto adaptive = reader.flag(kAdaptiveProperty);
  if (!method && !tilt && !noise_gain && !adaptive) {
    reader.fail("sets none of method, tilt, noise-gain and adaptive");
  }
  if (adaptive) {
    g_object_set(element, kAdaptiveProperty, *adaptive, nullptr);
  }
  const Settings current = settings_of(element);
  apply_preset({.method = method.value_or(current.method),
                .tilt = tilt.value_or(current.tilt),
                .noise_gain = noise_gain.value_or(current.noise_gain)},
               element);
}

void record_preset(GObject* element, PresetFile& file, const char* name) {
  const Settings settings = settings_of(element);
  file.set(name, kMethodProperty,
           g_enum_get_value(methods_of(element), static_cast<gint>(settings.method))->value_nick);
  file.set(name, kTiltProperty, to_text(settings.tilt));
  file.set(name, kNoiseGainProperty, to_text(settings.noise_gain));
  gboolean adaptive = TRUE;
  g_object_get(element, kAdaptiveProperty, &adaptive, nullptr);
  file.set(name, kAdaptiveProperty, adaptive ? "true" : "false");
}

}  // namespace stereodecorr::gst
