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

class Timings : public benchmark::ConsoleReporter {
 public:
  Timings() : ConsoleReporter(OO_None) {}

  /// The best time, of all repetitions, that one player takes for `buffers` buffers, with
  /// `instances` players taking turns. A name that is known already is not run again.
  Timing add(const std::string& name, const std::function<std::unique_ptr<Player>()>& make,
             int buffers = 1, int instances = 1);

  void ReportRuns(const std::vector<Run>& runs) override;

 private:
  std::map<std::string, double> microseconds_;
};

struct BufferTimes {
  double median_us;
  double worst_us;
};

/// Times every buffer of the stream on its own. Each counts with its best of several passes, so
/// the worst is the most work that a buffer needs, not the operating system's longest interruption.
BufferTimes time_each_buffer(Player& player, const Stream& stream);

}  // namespace stereodecorr::benchmarks

#endif  // STEREODECORR_BENCHMARKS_TIMINGS_H_
