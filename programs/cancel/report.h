// What the program tells of its work.

#ifndef STEREODECORR_CANCEL_REPORT_H_
#define STEREODECORR_CANCEL_REPORT_H_

#include <stereodecorr_canceller.h>

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace stereodecorr::programs::cancel {

/// The energies of a part of the microphone and of the output, before gain control.
struct Levels {
  double heard = 0;
  double left = 0;

  double removed_db() const;

  /// Sound that has lost less is all but unchanged: a near voice, noise, or echo that was missed.
  bool lost_echo() const { return removed_db() > 10; }

  void operator+=(const Levels& other) {
    heard += other.heard;
    left += other.left;
  }
};

/// To a tenth, in memory that does not grow with the count.
class Quantiles {
 public:
  void add(double value, double weight = 1);
  bool empty() const { return tenths_.empty(); }

  /// The value that this share of the weight does not surpass.
  double at(double share) const;
  double median() const { return at(0.5); }

 private:
  std::map<std::int64_t, double> tenths_;
  double weight_ = 0;
};

/// The echo removed, as the median of about a second at a time.
class Removal {
 public:
  void add(const Levels& step);

  /// None if there was too little.
  std::optional<double> db() const;

 private:
  Quantiles seconds_db_;
  Levels sum_;
  int steps_ = 0;
};

/// Times are the microphone's, in seconds.
class Report {
 public:
  /// From this time on, a sound comes `offset` later in the microphone than in the far end.
  void note_offset(double time, double offset, bool reused);

  /// Takes the canceller's figures, and whether the near end speaks, at steps of 50 ms.
  void note(const Canceller::Stats& stats, const Levels& levels, bool speaks);

  bool echo_found() const { return steps_with_echo_ > 0; }

  /// Whether the near end was heard to speak, however faintly.
  bool voice_found() const { return voice_found_; }

  /// Lines of text, if echo was found.
  std::string text() const;

 private:
  void note_voice(const Levels& levels, bool speaks);

  struct Offset {
    double time;
    double seconds;
    bool reused;
  };
  std::vector<Offset> offsets_;
  Removal removal_;
  Removal removal_without_voice_;
  std::deque<Levels> maybe_voice_;  // The last steps, in which speech may have begun unnoticed.
  Quantiles drift_ppm_;
  std::int64_t steps_with_far_end_ = 0;
  std::int64_t steps_with_echo_ = 0;
  // The canceller takes seconds to give an echo up. These steps have come since it last removed
  // any, and those were followed by its giving up.
  std::int64_t steps_in_doubt_ = 0;
  std::int64_t steps_after_echo_ = 0;
  // Of the present span of speech: all, and those in which it is most of the microphone's sound.
  std::int64_t voice_steps_ = 0;
  std::int64_t clear_voice_steps_ = 0;
  bool voice_found_ = false;
};

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_REPORT_H_
