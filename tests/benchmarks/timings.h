// Registers benchmarks by name, and keeps their results for the ratios.

#ifndef STEREODECORR_BENCHMARKS_TIMINGS_H_
#define STEREODECORR_BENCHMARKS_TIMINGS_H_

#include <benchmark/benchmark.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "players.h"

namespace stereodecorr::benchmarks {

/// Microseconds, known once the benchmarks have run. NaN if a filter left one of them out.
using Timing = std::function<double()>;

using MakePlayer = std::function<std::unique_ptr<Player>()>;

/// What one repetition plays. Players live on from one to the next.
struct Stretch {
  int seconds = 10;   ///< Of audio.
  int buffers = 1;    ///< In 10 ms.
  int instances = 1;  ///< Players that take turns.
};

class Timings : public benchmark::ConsoleReporter {
 public:
  Timings() : ConsoleReporter(OO_None) {}

  /// The median, over the repetitions, of a player's time for 10 ms of audio. A name that is known
  /// already is not run again.
  Timing add(const std::string& name, const MakePlayer& make, const Stretch& stretch = {});

  void ReportRuns(const std::vector<Run>& runs) override;

 private:
  std::map<std::string, double> microseconds_;
};

struct BufferTimes {
  double median_us;
  double worst_us;
};

/// Times every buffer of a new stream on its own. Each counts with its best of several passes, so
/// the worst is the most work that a buffer needs, not the operating system's longest interruption.
BufferTimes time_each_buffer(const MakePlayer& make, int buffers, int passes);

}  // namespace stereodecorr::benchmarks

#endif  // STEREODECORR_BENCHMARKS_TIMINGS_H_
