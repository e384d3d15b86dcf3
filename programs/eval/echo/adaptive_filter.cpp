#include "echo/adaptive_filter.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "measures/fft.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr double kBlockSeconds = 0.05;
// The share of a bin's power estimate that outlasts a block.
constexpr double kPowerMemory = 0.8;
// Added to each bin's power, as a share of the mean. It keeps the microphone's noise from driving
// the filter where the loudspeakers are quiet.
constexpr double kRegularisation = 0.003;

// Overlap-save, with each bin's step divided by the loudspeakers' power there.
class AdaptiveFilter {
 public:
  AdaptiveFilter(const Audio& played, std::size_t taps, std::size_t block)
      : played_(played),
        taps_(taps),
        fft_(std::bit_ceil(taps + block)),
        lead_(static_cast<std::ptrdiff_t>(fft_.size() - block)),
        inputs_(played.channels.size()),
        weights_(played.channels.size(), Spectrum(fft_.bins())),
        powers_(fft_.bins()),
        power_floor_(kRegularisation * variance(played) * static_cast<double>(fft_.size())) {}

  // Learns from the block of the microphone's signal that begins at `start`.
  void adapt(const Signal& microphone, std::size_t start) {
    const std::ptrdiff_t frame_start = static_cast<std::ptrdiff_t>(start) - lead_;
    for (std::size_t c = 0; c < inputs_.size(); ++c) {
      inputs_[c] = fft_.forward(played_.channels[c], frame_start);
    }
    Signal error = block_output(weights_);
    for (std::ptrdiff_t i = lead_; i < std::ssize(error); ++i) {
      error[i] = microphone[frame_start + i] - error[i];
    }
    const std::vector<Spectrum> change = normalised_gradient(error);

    // A full step can overshoot and diverge on a few strong tones, so it stops where this block's
    // error is least.
    const Signal effect = block_output(change);
    const double gain = std::inner_product(error.begin(), error.end(), effect.begin(), 0.0);
    const auto step = static_cast<float>(gain > 0 ? std::min(gain / energy(effect), 1.0) : 0);
    for (std::size_t c = 0; c < weights_.size(); ++c) {
      for (std::size_t k = 0; k < fft_.bins(); ++k) {
        weights_[c][k] += step * change[c][k];
      }
    }
  }

  double misalignment_db(const Audio& room) {
    const double bin_hz = room.rate_hz / static_cast<double>(fft_.size());
    const auto first = static_cast<std::size_t>(std::ceil(kMisalignmentLowestHz / bin_hz));
    const auto end =
        std::min(static_cast<std::size_t>(kMisalignmentHighestHz / bin_hz), fft_.bins());
    double error = 0;
    double path_energy = 0;
    for (std::size_t c = 0; c < weights_.size(); ++c) {
      const Spectrum path = fft_.forward(room.channels.at(c));
      for (std::size_t k = first; k < end; ++k) {
        error += bin_power(path[k] - weights_[c][k]);
        path_energy += bin_power(path[k]);
      }
    }
    return power_ratio_db(error, path_energy);
  }

 private:
  // A frame that is zero up to its last block, which holds the output of these filters.
  Signal block_output(const std::vector<Spectrum>& filters) {
    Spectrum sum(fft_.bins());
    for (std::size_t c = 0; c < inputs_.size(); ++c) {
      for (std::size_t k = 0; k < sum.size(); ++k) {
        sum[k] += filters[c][k] * inputs_[c][k];
      }
    }
    Signal output = fft_.inverse(sum);
    std::fill_n(output.begin(), lead_, 0.0F);
    return output;
  }

  std::vector<Spectrum> normalised_gradient(const Signal& error) {
    Spectrum drive = fft_.forward(error);
    for (std::size_t k = 0; k < drive.size(); ++k) {
      double latest = 0;
      for (const Spectrum& input : inputs_) {
        latest += bin_power(input[k]);
      }
      // The estimate rises at once, or an onset would throw the filter off.
      powers_[k] = std::max(latest, std::lerp(latest, powers_[k], kPowerMemory));
      const double scale = powers_[k] + power_floor_;
      drive[k] *= scale > 0 ? static_cast<float>(1 / scale) : 0;
    }
    std::vector<Spectrum> gradients = inputs_;
    for (Spectrum& gradient : gradients) {
      for (std::size_t k = 0; k < gradient.size(); ++k) {
        gradient[k] = std::conj(gradient[k]) * drive[k];
      }
      const Signal response = fft_.inverse(gradient);
      gradient = fft_.forward(std::span(response).first(taps_));
    }
    return gradients;
  }

  const Audio& played_;
  std::size_t taps_;
  Fft fft_;
  std::ptrdiff_t lead_;  // The part of a frame before its block.
  std::vector<Spectrum> inputs_;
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

}  // namespace stereodecorr::programs::eval
