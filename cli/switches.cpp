#include "switches.h"

namespace stereodecorr::cli {
namespace {

Option flag_option(const char* name, bool& value) {
  return {name, Option::kFlag, [name, &value](std::string_view text) { value = flag(name, text); }};
}

template <class Number>
Option number_option(const char* name, Number& value, Number least, Number most) {
  return {name, Option::kValue,
          [=, &value](std::string_view text) { value = number(name, text, least, most); }};
}

}  // namespace

std::vector<Option> Switches::options() {
  return {number_option("suppression", suppression, 0.0F, 1.0F),
          number_option("tail", tail_ms, Canceller::kMinTailMs, Canceller::kMaxTailMs),
          flag_option("expect-echo", expect_echo),
          flag_option("noise-suppression", noise_suppression),
          flag_option("high-pass-filter", high_pass_filter),
          flag_option("gain-control", gain_control),
          number_option("target-level", target_dbfs, Canceller::kMinTargetDbfs,
                        Canceller::kMaxTargetDbfs),
          flag_option("voice-detection", voice_detection)};
}

}  // namespace stereodecorr::cli
