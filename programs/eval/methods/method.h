// A method is anything to be scored: the core at some setting, a baseline, or nothing at all.

#ifndef STEREODECORR_EVAL_METHODS_METHOD_H_
#define STEREODECORR_EVAL_METHODS_METHOD_H_

#include <stereodecorr.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "audio/audio.h"

namespace stereodecorr::programs::eval {

/// The core's own choice between scal and mirrored.
using CoreMethod = stereodecorr::Method;

struct Method {
  std::string name;
  std::string description;
  std::optional<Settings> settings;  ///< Of the core; a baseline has none.
  std::function<Audio(Audio stereo, std::uint32_t seed)> process;
  std::function<int(int rate_hz)> delay_frames;

  double delay_ms(int rate_hz) const { return 1000.0 * delay_frames(rate_hz) / rate_hz; }
};

/// The name of the method that changes nothing.
inline constexpr std::string_view kUnprocessed = "none";

/// "scal" or "mirrored".
std::string_view method_name(CoreMethod method);

Method core_method(std::string name, const Settings& settings, bool adaptive = true);

/// Takes "none", "P1" to "P6", "speex", "speex:STRENGTH", or a preset or method of the core with
/// any changes, as in "scal:tilt=0.5,noise-gain=2,adaptive=false". Throws std::invalid_argument.
Method parse_method(const std::string& text);

/// The same for several, without repeats. "all" stands for none, P1 to P6, speex, gentle, default
/// and strong.
std::vector<Method> parse_methods(const std::vector<std::string>& texts);

/// The method's output without its bulk delay, as long as the input.
Audio process_aligned(const Method& method, const Audio& stereo, std::uint32_t seed);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_METHODS_METHOD_H_
