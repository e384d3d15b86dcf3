// Reads and writes PipeWire's parameters and dictionaries.

#ifndef STEREODECORR_PIPEWIRE_POD_H_
#define STEREODECORR_PIPEWIRE_POD_H_

#include <spa/pod/builder.h>
#include <spa/pod/iter.h>
#include <spa/utils/dict.h>

#include <array>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>

namespace stereodecorr::programs::desktop {

/// What it builds lives as long as it does.
struct Builder : spa_pod_builder {
  Builder() : spa_pod_builder{} { spa_pod_builder_init(this, bytes.data(), bytes.size()); }

  alignas(8) std::array<std::byte, 1024> bytes{};
};

/// Null if the object is null, or has no such field.
inline const spa_pod* field_of(const spa_pod* object, std::uint32_t key) {
  const spa_pod_prop* const field =
      object != nullptr ? spa_pod_find_prop(object, nullptr, key) : nullptr;
  return field != nullptr ? &field->value : nullptr;
}

/// `read` is one of spa_pod_get_bool() and its like. Of a choice, this is the preferred value.
template <class Value>
std::optional<Value> value_of(const spa_pod* pod, int (*read)(const spa_pod*, Value*)) {
  std::uint32_t count = 0;
  std::uint32_t choice = 0;
  Value value{};
  return pod != nullptr && read(spa_pod_get_values(pod, &count, &choice), &value) >= 0
             ? std::optional(value)
             : std::nullopt;
}

/// Empty or 0 if there is no such key.
inline std::string text_of(const spa_dict& properties, const char* key) {
  const char* const value = spa_dict_lookup(&properties, key);
  return value != nullptr ? value : "";
}

template <class Number = std::uint32_t>
Number number_of(const spa_dict& properties, const char* key) {
  return static_cast<Number>(std::strtoull(text_of(properties, key).c_str(), nullptr, 10));
}

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_POD_H_
