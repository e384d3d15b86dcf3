#include "decorrelator/noise_stage.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr {
namespace {

// After the last window come its tail, the interpolator's, and a hop of zeros that then stays.
constexpr int kHopsToSilence = 3;

// Leaves one window of noise in the transform.
void synthesise(Method method, Random& random, SpectralWorkspace& spectral,
                NoiseWorkspace& workspace) {
  const bool mirrored = method == Method::kMirrored;
  const NoiseShape& shape = mirrored ? workspace.mirrored : workspace.scal;
  workspace.curve.compute(spectral.spectrum.power, shape.bins, shape.max_excess_db);
  const auto& [left, right] = workspace.curve.channels;
  draw_noise({.bins = shape.bins,
              .level_db = {left.mask_db.data(), right.mask_db.data()},
              .gain = shape.gain.data(),
              .keys = {random.bits(), random.bits()},
              .oppose = mirrored ? &spectral.spectrum.cross : nullptr},
             spectral.transform);
  spectral.fft.inverse(spectral.transform);
}

// The share of its full amplitude that a channel's noise gets in this window.
float restraint(Method method, const std::array<float, 3>& energies, Activity activity) {
  const float loudest = std::max(energies[0], energies[1]);
  if (loudest == 0) {
    return 0;  // Silence must not pick up rounding errors of the other channel in its transform.
  }
  if (method == Method::kScal) {
    return 1;
  }
  const float allowed = tuning::kMaxEnergyJump * std::ranges::min(energies);
  return std::sqrt(std::min(1.0F, allowed / loudest)) *
         std::lerp(tuning::kNoiseWhenSteady, 1.0F, activity.low);
}

}  // namespace

// The scale makes a unit gain give noise of the mask's power. There is no noise at 0 Hz.
NoiseShape::NoiseShape(const tuning::Noise& noise, double bin_hz)
    : bins(std::min(PairSpectrum::kBins, whole_vectors(static_cast<int>(noise.top_hz / bin_hz)))),
      max_excess_db(noise.max_excess_db),
      gain(bins) {
  for (int k = 1; k < bins; ++k) {
    const double octaves = std::max(0.0, std::log2(k * bin_hz / noise.corner_hz));
    const double gain_db = noise.offset_db - noise.fall_db_per_octave * octaves;
    gain[k] = static_cast<float>(std::pow(10, gain_db / 20) / std::sqrt(kTransformSize));
  }
}

NoiseWorkspace::NoiseWorkspace(const Grid& grid)
    : scal(tuning::kScalNoise, grid.bin_hz),
      mirrored(tuning::kMirroredNoise, grid.bin_hz),
      curve(PairSpectrum::kBins, grid.bin_hz),
      low_noise(grid.low_hop) {}

NoiseStage::Channel::Channel(const Grid& grid)
    : tail(grid.low_hop), interpolator(grid.low_hop, grid.halvings), noise(grid.hop) {}

NoiseStage::NoiseStage(const Grid& grid) : channels_{Channel(grid), Channel(grid)} {}

void NoiseStage::reset() {
  for (Channel& channel : channels_) {
    channel.tail.clear();
    channel.interpolator.reset();
    channel.noise.clear();
  }
  hops_to_silence_ = 0;
}

void NoiseStage::begin_hop(Method method, float gain, const Analyser& analyser, Activity activity,
                           Random& random, SpectralWorkspace& spectral, NoiseWorkspace& workspace) {
  if (gain > 0) {
    synthesise(method, random, spectral, workspace);
    hops_to_silence_ = kHopsToSilence;
  } else if (hops_to_silence_ > 0) {
    --hops_to_silence_;  // The transform holds something stale, which the gain of 0 removes.
  } else {
    return;
  }
  const std::array<const float*, 2> parts = {spectral.transform.re.data(),
                                             spectral.transform.im.data()};
  for (int c = 0; c < 2; ++c) {
    Channel& channel = channels_[c];
    overlap_add(parts[c], spectral.synthesis_window.data(),
                gain * restraint(method, analyser.energies(c), activity), spectral.grid.low_hop,
                workspace.low_noise.data(), channel.tail.data());
    channel.interpolator.interpolate(workspace.low_noise.data(), channel.noise.data());
  }
}

}  // namespace stereodecorr
