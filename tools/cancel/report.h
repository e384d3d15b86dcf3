// What the program tells of its work.

#ifndef STEREODECORR_CANCEL_REPORT_H_
#define STEREODECORR_CANCEL_REPORT_H_

#include <stereodecorr_canceller.h>

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace stereodecorr::cancel {

/// To a tenth, in memory that does not grow with the count.
class Median {
 public:
  void add(double value);
  bool empty() const { return count_ == 0; }
  double value() const;

 private:
  std::map<std::int64_t, std::int64_t> tenths_;
  std::int64_t count_ = 0;
};

/// Times are the microphone's, in seconds.
class Report {
 public:
  /// From this time on, a sound comes `offset` later in the microphone than in the far end.
  void note_offset(double time, double offset);

  /// Takes the canceller's figures at even steps.
  void note(const Canceller::Stats& stats);

  bool echo_found() const { return !removed_db_.empty(); }

  /// Lines of text, if echo was found.
  std::string text() const;

 private:
  struct Offset {
    double time;
    double seconds;
  };
  std::vector<Offset> offsets_;
  Median removed_db_;
  Median drift_ppm_;
  std::int64_t steps_with_far_end_ = 0;
  std::int64_t steps_with_echo_ = 0;
};

}  // namespace stereodecorr::cancel

#endif  // STEREODECORR_CANCEL_REPORT_H_
