// The canceller's switches, under the names that the element's properties have.

#ifndef STEREODECORR_CLI_SWITCHES_H_
#define STEREODECORR_CLI_SWITCHES_H_

#include <stereodecorr_canceller.h>

#include <vector>

#include "command_line.h"

namespace stereodecorr::programs::cli {

struct Switches {
  float suppression = Canceller::Settings{}.suppression;
  int tail_ms = Canceller::Format{}.tail_ms;
  bool expect_echo = false;
  bool noise_suppression = false;
  bool high_pass_filter = false;
  bool gain_control = false;
  float target_dbfs = Canceller::kDefaultTargetDbfs;
  bool voice_detection = false;

  /// Calls `use(name, value)` for each flag, and `use(name, value, least, most)` for each number.
  void visit(const auto& use) {
    use("suppression", suppression, 0.0F, 1.0F);
    use("tail", tail_ms, Canceller::kMinTailMs, Canceller::kMaxTailMs);
    use("expect-echo", expect_echo);
    use("noise-suppression", noise_suppression);
    use("high-pass-filter", high_pass_filter);
    use("gain-control", gain_control);
    use("target-level", target_dbfs, Canceller::kMinTargetDbfs, Canceller::kMaxTargetDbfs);
    use("voice-detection", voice_detection);
  }

  /// An option for each, which sets it in this object.
  std::vector<Option> options();

  /// Gives a Canceller or a Call the switches that both set alike.
  void apply(auto& core) const {
    core.set_expect_echo(expect_echo);
    core.set_noise_suppression(noise_suppression);
    core.set_high_pass_filter(high_pass_filter);
    core.set_gain_control(gain_control, target_dbfs);
  }
};

}  // namespace stereodecorr::programs::cli

#endif  // STEREODECORR_CLI_SWITCHES_H_
