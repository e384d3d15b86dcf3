// How the C functions check their arguments.

#ifndef STEREODECORR_C_CHECKS_H_
#define STEREODECORR_C_CHECKS_H_

#include <new>

#include "stereodecorr.h"
#include "stereodecorr_c.h"

namespace stereodecorr::c {

template <class Number>
struct Range {
  /// NaN is in none.
  constexpr bool has(Number value) const { return value >= low && value <= high; }

  Number low;
  Number high;
};

inline constexpr Range<int> kSwitch = {0, 1};
inline constexpr Range<int> kMethods = {STEREODECORR_METHOD_SCAL, STEREODECORR_METHOD_MIRRORED};
inline constexpr Range<float> kShare = {0, 1};
inline constexpr Range<float> kNoiseGains = {0, kMaxNoiseGain};
static_assert(static_cast<int>(Method::kScal) == STEREODECORR_METHOD_SCAL &&
              static_cast<int>(Method::kMirrored) == STEREODECORR_METHOD_MIRRORED);

/// Makes a handle, unless `status` says that its format is wrong.
template <class Handle>
int create(Handle** made, int status, const auto&... arguments) noexcept {
  if (made == nullptr) {
    return STEREODECORR_ERROR_NULL;
  }
  *made = nullptr;
  try {
    *made = status == STEREODECORR_OK ? new Handle(arguments...) : nullptr;
  } catch (const std::bad_alloc&) {
    return STEREODECORR_ERROR_MEMORY;
  }
  return status;
}

/// Calls `act` if there is a handle and its argument is in range.
int apply(const void* handle, bool in_range, const auto& act) noexcept {
  if (handle == nullptr || !in_range) {
    return handle == nullptr ? STEREODECORR_ERROR_NULL : STEREODECORR_ERROR_RANGE;
  }
  act();
  return STEREODECORR_OK;
}

/// Calls `act` with the preset's settings.
int apply_preset(const void* handle, const char* name, const auto& act) noexcept {
  if (handle == nullptr || name == nullptr) {
    return STEREODECORR_ERROR_NULL;
  }
  const std::optional<Settings> preset = find_preset(name);
  if (!preset) {
    return STEREODECORR_ERROR_PRESET;
  }
  act(*preset);
  return STEREODECORR_OK;
}

/// Stores what `read` returns.
template <class Value>
int get(const void* handle, Value* value, const auto& read) noexcept {
  if (handle == nullptr || value == nullptr) {
    return STEREODECORR_ERROR_NULL;
  }
  *value = static_cast<Value>(read());
  return STEREODECORR_OK;
}

}  // namespace stereodecorr::c

#endif  // STEREODECORR_C_CHECKS_H_
