// The core on its own, without GStreamer: one tone goes into both channels, and two different
// channels come out.
//
//   g++ -std=c++20 core_only.cpp $(pkg-config --cflags --libs stereodecorr) && ./a.out

#include <stereodecorr.h>

#include <array>
#include <cmath>
#include <iostream>
#include <numbers>

int main() {
  constexpr int kRateHz = 48000;
  constexpr int kBlockFrames = 480;
  constexpr double kToneHz = 3000;

  // Make it ahead of time: only the constructor allocates.
  stereodecorr::Decorrelator decorrelator({.rate_hz = kRateHz, .channels = 2});

  std::array<float, kBlockFrames> left{};
  std::array<float, kBlockFrames> right{};
  const std::array planes = {left.data(), right.data()};
  double sum_power = 0;
  double difference_power = 0;

  for (int start = 0; start < kRateHz; start += kBlockFrames) {
    for (int i = 0; i < kBlockFrames; ++i) {
      const double phase = 2 * std::numbers::pi * kToneHz * (start + i) / kRateHz;
      left[i] = right[i] = static_cast<float>(0.25 * std::sin(phase));
    }

    // In a call, play the result and give the same samples to the echo canceller.
    decorrelator.process(planes, kBlockFrames);

    for (int i = 0; i < kBlockFrames; ++i) {
      sum_power += std::pow(left[i] + right[i], 2);
      difference_power += std::pow(left[i] - right[i], 2);
    }
  }

  std::cout << "Left minus right, against their sum: "
            << 10 * std::log10(difference_power / sum_power) << " dB\n";
  return difference_power > 0 ? 0 : 1;
}
