// A system is anything to be scored: the core at some setting, a baseline, or nothing at all.

#ifndef STEREODECORR_EVAL_SYSTEMS_SYSTEM_H_
#define STEREODECORR_EVAL_SYSTEMS_SYSTEM_H_

#include <stereodecorr.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "audio/audio.h"

namespace stereodecorr::eval {

struct System {
  std::string name;
  std::string description;
  std::optional<Settings> settings;  ///< Of the core; a baseline has none.
  std::function<Audio(Audio stereo, std::uint32_t seed)> process;
  std::function<int(int rate_hz)> delay_frames;
};

/// The name of the system that changes nothing.
inline constexpr std::string_view kUnprocessed = "none";

/// "scal" or "mirrored".
std::string_view method_name(Method method);

System core_system(std::string name, const Settings& settings);

/// Takes "none", "P1" to "P6", "speex", "speex:STRENGTH", or a preset or method of the core with
/// any changes, as in "scal:tilt=0.5,noise-gain=2". Throws std::invalid_argument.
System parse_system(const std::string& text);

/// The same for several, without repeats. "all" stands for none, P1 to P6, speex, gentle, default
/// and strong.
std::vector<System> parse_systems(const std::vector<std::string>& texts);

/// The system's output without its bulk delay, as long as the input.
Audio process_aligned(const System& system, const Audio& stereo, std::uint32_t seed);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_SYSTEMS_SYSTEM_H_
