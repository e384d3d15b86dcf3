#include "echo/adaptive_filter.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "audio/fft.h"

namespace stereodecorr::eval {
namespace {

constexpr double kBlockSeconds = 0.05;
// The share of a bin's power estimate that outlasts a block.
constexpr double kPowerMemory = 0.8;
// Added to each bin's power, as a share of the mean. It keeps the microphone's noise from driving
// the filter where the loudspeakers are quiet.
constexpr double kRegularisation = 0.003;

// Overlap-save with a step size of 1, constrained to the filter's length after each step.
class AdaptiveFilter {
 public:
  AdaptiveFilter(const Audio& played, std::size_t taps, std::size_t block)
      : played_(played),
        taps_(taps),
        block_(block),
        fft_(std::bit_ceil(taps + block)),
        rectangle_(fft_.size(), 1),
        weights_(played.channels.size(), Spectrum(fft_.bins())),
        powers_(fft_.bins()),
        power_floor_(kRegularisation * variance(played) * static_cast<double>(fft_.size())) {}

  // Learns from the block of the microphone's signal that begins at `start`.
  void adapt(const Signal& microphone, std::size_t start) {
    const std::size_t lead = fft_.size() - block_;
    std::vector<Spectrum> inputs;
    Spectrum echo(fft_.bins());
    std::vector<double> input_powers(fft_.bins());
    for (std::size_t c = 0; c < weights_.size(); ++c) {
      const Spectrum& input = inputs.emplace_back(fft_.forward(
          played_.channels[c],
          static_cast<std::ptrdiff_t>(start) - static_cast<std::ptrdiff_t>(lead), rectangle_));
      for (std::size_t k = 0; k < echo.size(); ++k) {
        echo[k] += weights_[c][k] * input[k];
        input_powers[k] += bin_power(input[k]);
      }
    }

    Signal error = fft_.inverse(echo);
    for (std::size_t i = 0; i < error.size(); ++i) {
      error[i] = i < lead ? 0 : microphone[start + i - lead] - error[i];
    }
    Spectrum step = fft_.forward(error);
    for (std::size_t k = 0; k < step.size(); ++k) {
      // The estimate rises at once, or an onset would throw the filter off.
      powers_[k] = std::max(input_powers[k], std::lerp(input_powers[k], powers_[k], kPowerMemory));
      const double scale = powers_[k] + power_floor_;
      step[k] *= scale > 0 ? static_cast<float>(1 / scale) : 0;
    }
    for (std::size_t c = 0; c < weights_.size(); ++c) {
      update(weights_[c], inputs[c], step);
    }
  }

  double misalignment_db(const Audio& room) {
    const double bin_hz = room.rate_hz / static_cast<double>(fft_.size());
    const auto first = static_cast<std::size_t>(std::ceil(kMisalignmentLowestHz / bin_hz));
    const auto end =
        std::min(static_cast<std::size_t>(kMisalignmentHighestHz / bin_hz), fft_.bins());
    double error = 0;
    double energy = 0;
    for (std::size_t c = 0; c < weights_.size(); ++c) {
      const Spectrum path = fft_.forward(room.channels.at(c));
      for (std::size_t k = first; k < end; ++k) {
        error += bin_power(path[k] - weights_[c][k]);
        energy += bin_power(path[k]);
      }
    }
    return power_ratio_db(error, energy);
  }

 private:
  void update(Spectrum& weights, const Spectrum& input, const Spectrum& step) {
    for (std::size_t k = 0; k < weights.size(); ++k) {
      weights[k] += std::conj(input[k]) * step[k];
    }
    const Signal response = fft_.inverse(weights);
    weights = fft_.forward(std::span(response).first(taps_));
  }

  const Audio& played_;
  std::size_t taps_;
  std::size_t block_;
  Fft fft_;
  Signal rectangle_;
  std::vector<Spectrum> weights_;
  std::vector<double> powers_;
  double power_floor_;
};

}  // namespace

Curve misalignment_db(const Audio& played, const Signal& microphone, const Audio& room,
                      double step_seconds) {
  const std::size_t block = to_frames(kBlockSeconds, played.rate_hz);
  const std::size_t step = to_frames(step_seconds, played.rate_hz);
  AdaptiveFilter filter(played, room.frames(), block);
  Curve curve = {{0, 0}};
  for (std::size_t end = block; end <= microphone.size(); end += block) {
    filter.adapt(microphone, end - block);
    if (end >= curve.size() * step) {
      curve.push_back({static_cast<double>(end) / played.rate_hz, filter.misalignment_db(room)});
    }
  }
  return curve;
}

}  // namespace stereodecorr::eval
