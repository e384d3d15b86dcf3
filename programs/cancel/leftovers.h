// Finds where echo is left in the output, without asking the canceller, which does not know of an
// echo that it has missed.

#ifndef STEREODECORR_CANCEL_LEFTOVERS_H_
#define STEREODECORR_CANCEL_LEFTOVERS_H_

#include <span>
#include <string>
#include <vector>

#include "offsets.h"
#include "report.h"

namespace stereodecorr::programs::cancel {

class Leftovers {
 public:
  /// The tracks and their fingerprints must outlive it.
  Leftovers(const Track& far, const Track& microphone, const Fingerprint& played,
            const Fingerprint& heard, const std::string& output_path);

  /// Takes the output's next frames.
  void add(const Audio& cleaned, const Levels& levels);

  /// A line for a second echo and for each span, after the last frames. If the microphone is known
  /// to have echo, that includes those for which the far end's sound is missing.
  std::string text(std::span<const Stretch> stretches, bool has_echo, Progress&& progress) const;

  /// Whether all of the output is far quieter than the echo that was removed.
  bool is_nearly_silent() const;

 private:
  // Times and lags count the fingerprints' blocks.
  Levels levels(Span span) const;
  bool has_sound(Span span) const;
  bool is_untouched(Span span) const;
  Peak likeness(const Fingerprint& sound, Span span, std::int64_t lag, double reach_seconds) const;
  bool has_far_sound(Span span, std::int64_t lag) const;
  bool has_second_echo(Span span, std::int64_t lag) const;
  std::vector<Span> find_dropouts(std::span<const Stretch> stretches) const;
  bool is_in_far_gap(std::int64_t time, const Stretch& stretch) const;
  double seconds(std::int64_t blocks) const;
  std::string line(const char* name, Span span, const char* cause) const;
  std::string lines_beyond_far_end(std::span<const Stretch> stretches) const;

  const Track& far_;
  const Track& microphone_;
  const Fingerprint& played_;
  const Fingerprint& heard_;
  Fingerprint left_;
  ScratchFile levels_;      // For each block.
  double echo_energy_ = 0;  // Of the blocks from which echo was removed.
  std::int64_t echo_blocks_ = 0;
};

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_LEFTOVERS_H_
