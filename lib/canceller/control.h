// What the project's own hosts tell a canceller and learn from it, as one struct each way. Unlike
// the structs of the public header, these may grow.

#ifndef STEREODECORR_CANCELLER_CONTROL_H_
#define STEREODECORR_CANCELLER_CONTROL_H_

#include <cstdint>

#include "stereodecorr_canceller.h"

namespace stereodecorr::echo {

/// All that may change while a stream plays. The public header describes each.
struct Switches {
  Canceller::Settings settings;
  bool noise_suppression = false;
  bool expect_echo = false;
  bool high_pass_filter = false;
  bool gain_control = false;
  float target_dbfs = Canceller::kDefaultTargetDbfs;
  std::uint64_t lfe_channels = 0;
};

/// All that is reported to users.
struct Figures {
  Canceller::Stats stats;
  float voice_probability = 0;
  bool voice_active = false;
  float readiness = 0;
  Request request;
};

/// How well the echo fits the playback where that is placed.
struct Tracking {
  bool found = false;
  bool sounding = false;   ///< There is playback whose echo is due now.
  bool fits = false;       ///< A filter removes most of the echo, or did until a voice came.
  bool confirmed = false;  ///< Or the echo has shown itself lately, with no change since.
  bool voice = false;      ///< Something is heard that is not echo, as far as it knows.
  double delay_frames = 0;
  double drift = 0;  ///< By how much of a frame that delay shrinks in each frame.
};

struct Control {
  static void configure(Canceller& canceller, const Switches& switches);
  static Figures figures(const Canceller& canceller);
  static Tracking tracking(const Canceller& canceller);

  /// Playback whose echo is already due has been replaced, so its spectra are taken again.
  static void reread_playback(Canceller& canceller);

  /// The sound that starts now may be a few milliseconds off its place. With expect-echo, its echo
  /// is then suppressed as a first one is, until a filter fits it.
  static void doubt_delay(Canceller& canceller);
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_CONTROL_H_
