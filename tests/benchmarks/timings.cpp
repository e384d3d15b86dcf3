#include "timings.h"

#include <algorithm>
#include <chrono>
#include <limits>

namespace stereodecorr::benchmarks {

Timing Timings::add(const std::string& name, const MakePlayer& make, const Stretch& stretch) {
  const auto [entry, is_new] =
      microseconds_.emplace(name, std::numeric_limits<double>::quiet_NaN());
  if (is_new) {
    const auto players = std::make_shared<std::vector<std::unique_ptr<Player>>>();
    const auto run = [=](benchmark::State& state) {
      while (std::ssize(*players) < stretch.instances) {
        players->push_back(make());
      }
      while (state.KeepRunningBatch(stretch.instances)) {
        for (const auto& player : *players) {
          for (int i = 0; i < stretch.buffers; ++i) {
            player->play();
          }
        }
      }
    };
    auto* const registered = benchmark::RegisterBenchmark(name.c_str(), run);
    registered->Unit(benchmark::kMicrosecond)
        ->Iterations(100L * stretch.seconds * stretch.instances);
    if (stretch.instances > 1) {
      registered->Repetitions(5);  // Each takes seconds.
    }
  }
  return [&result = entry->second] { return result; };
}

void Timings::ReportRuns(const std::vector<Run>& runs) {
  for (const Run& run : runs) {
    if (run.aggregate_name == "median" || run.repetitions == 1) {
      microseconds_[run.run_name.function_name] = run.GetAdjustedCPUTime();
      ConsoleReporter::ReportRuns({run});
    }
  }
}

BufferTimes time_each_buffer(const MakePlayer& make, int buffers, int passes) {
  std::vector<double> best_us(buffers, std::numeric_limits<double>::infinity());
  for (int pass = 0; pass < passes; ++pass) {
    const std::unique_ptr<Player> player = make();
    player->play();  // It negotiates the caps, and so allocates.
    for (double& best : best_us) {
      const auto start = std::chrono::steady_clock::now();
      player->play();
      const std::chrono::duration<double, std::micro> took =
          std::chrono::steady_clock::now() - start;
      best = std::min(best, took.count());
    }
  }
  std::ranges::sort(best_us);
  return {best_us[best_us.size() / 2], best_us.back()};
}

}  // namespace stereodecorr::benchmarks
