#include "timings.h"

#include <algorithm>
#include <chrono>
#include <limits>

namespace stereodecorr::benchmarks {

Timing Timings::add(const std::string& name, const std::function<std::unique_ptr<Player>()>& make,
                    int buffers, int instances) {
  const auto [entry, is_new] =
      microseconds_.emplace(name, std::numeric_limits<double>::quiet_NaN());
  if (is_new) {
    const auto run = [=](benchmark::State& state) {
      std::vector<std::unique_ptr<Player>> players(instances);
      std::ranges::generate(players, make);
      std::ranges::for_each(players, &Player::play);
      while (state.KeepRunningBatch(instances)) {
        for (const auto& player : players) {
          for (int i = 0; i < buffers; ++i) {
            player->play();
          }
        }
      }
    };
    benchmark::RegisterBenchmark(name.c_str(), run)
        ->Unit(benchmark::kMicrosecond)
        ->ComputeStatistics(
            "best", [](const std::vector<double>& times) { return std::ranges::min(times); });
  }
  return [&result = entry->second] { return result; };
}

void Timings::ReportRuns(const std::vector<Run>& runs) {
  for (const Run& run : runs) {
    if (run.aggregate_name == "best" || run.repetitions == 1) {
      microseconds_[run.run_name.function_name] = run.GetAdjustedCPUTime();
      ConsoleReporter::ReportRuns({run});
    }
  }
}

BufferTimes time_each_buffer(Player& player, const Stream& stream) {
  constexpr int kPasses = 50;
  std::vector<double> best_us(stream.buffer_count(), std::numeric_limits<double>::infinity());
  for (int pass = 0; pass < kPasses; ++pass) {
    for (double& best : best_us) {
      const auto start = std::chrono::steady_clock::now();
      player.play();
      const std::chrono::duration<double, std::micro> took =
          std::chrono::steady_clock::now() - start;
      best = std::min(best, took.count());
    }
  }
  std::ranges::sort(best_us);
  return {best_us[best_us.size() / 2], best_us.back()};
}

}  // namespace stereodecorr::benchmarks
