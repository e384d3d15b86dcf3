#include "noise_stage.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "hop.h"
#include "tuning.h"

namespace stereodecorr {
namespace {

int transform_size(int hop) {
  return std::max(Fft::kMinSize, static_cast<int>(std::bit_ceil(static_cast<unsigned>(2 * hop))));
}

int bin_count(int size, double bin_hz) {
  return std::min(size / 2, whole_vectors(static_cast<int>(tuning::mask::kTopHz / bin_hz)));
}

// The scale makes a unit gain give noise of the mask's power. There is no noise at 0 Hz.
Samples noise_gains(const tuning::Noise& noise, int bins, double bin_hz, int size) {
  Samples gains(bins);
  for (int k = 1; k < bins; ++k) {
    const double octaves = std::max(0.0, std::log2(k * bin_hz / noise.corner_hz));
    gains[k] = static_cast<float>(std::pow(10, (noise.offset_db - noise.slope_db * octaves) / 20) /
                                  std::sqrt(size));
  }
  return gains;
}

}  // namespace

NoiseWorkspace::NoiseWorkspace(int rate_hz)
    : hop(hop_frames(rate_hz)),
      fft(transform_size(hop)),
      bin_hz(static_cast<double>(rate_hz) / fft.size()),
      transform(fft.size()),
      spectrum(bin_count(fft.size(), bin_hz)),
      curve(spectrum.bins, bin_hz),
      mask_db{Samples(spectrum.bins), Samples(spectrum.bins)},
      analysis_window(2 * hop),
      synthesis_window(2 * hop),
      scal_gain(noise_gains(tuning::kScalNoise, spectrum.bins, bin_hz, fft.size())),
      mirrored_gain(noise_gains(tuning::kMirroredNoise, spectrum.bins, bin_hz, fft.size())) {
  // With a window of unit energy, white noise shows in each bin as its power per sample.
  const double hann_energy = 0.375 * 2 * hop;
  for (int n = 0; n < 2 * hop; ++n) {
    const double position = (n + 0.5) / (2 * hop);
    analysis_window[n] = static_cast<float>(hann_window(position) / std::sqrt(hann_energy));
    synthesis_window[n] = static_cast<float>(vorbis_window(position));
  }
}

NoiseStage::NoiseStage(const NoiseWorkspace& workspace)
    : channels_{Channel(workspace.hop), Channel(workspace.hop)} {}

void NoiseStage::reset() {
  for (Channel& channel : channels_) {
    for (Samples* samples : {&channel.older, &channel.newer, &channel.ready, &channel.tail}) {
      samples->clear();
    }
  }
  sounding_hops_ = 0;
}

void NoiseStage::begin_hop(Method method, float gain, Random& random, NoiseWorkspace& workspace) {
  if (gain > 0) {
    add_window(method, gain, random, workspace);
    sounding_hops_ = 2;
  } else if (sounding_hops_ > 0) {
    for (Channel& channel : channels_) {
      std::swap(channel.ready, channel.tail);
      channel.tail.clear();
    }
    --sounding_hops_;
  }
  for (Channel& channel : channels_) {
    std::swap(channel.older, channel.newer);
  }
}

void NoiseStage::add_window(Method method, float gain, Random& random, NoiseWorkspace& workspace) {
  const int hop = workspace.hop;
  const int size = workspace.fft.size();
  ComplexSamples& transform = workspace.transform;
  const std::array<Samples*, 2> parts = {&transform.re, &transform.im};

  // A silent channel must not pick up the rounding errors of the one it shares a transform with.
  std::array<float, 2> gains{};
  for (int c = 0; c < 2; ++c) {
    const float* const window = workspace.analysis_window.data();
    float* const out = parts[c]->data();
    float energy = apply_window(channels_[c].older.data(), window, hop, out);
    energy += apply_window(channels_[c].newer.data(), window + hop, hop, out + hop);
    std::fill(out + hop + hop, out + size, 0.0F);
    gains[c] = energy > 0 ? gain : 0;
  }
  workspace.fft.forward(transform);
  split_spectrum(transform, size, workspace.spectrum);
  for (int c = 0; c < 2; ++c) {
    workspace.curve.compute(workspace.spectrum.power[c].data(), workspace.mask_db[c].data());
  }

  const bool mirrored = method == Method::kMirrored;
  draw_noise({.bins = workspace.spectrum.bins,
              .level_db = {workspace.mask_db[0].data(), workspace.mask_db[1].data()},
              .gain = (mirrored ? workspace.mirrored_gain : workspace.scal_gain).data(),
              .keys = {random.bits(), random.bits()},
              .oppose = mirrored ? &workspace.spectrum.cross : nullptr},
             size, transform);
  workspace.fft.inverse(transform);
  for (int c = 0; c < 2; ++c) {
    overlap_add(parts[c]->data(), workspace.synthesis_window.data(), gains[c], hop,
                channels_[c].ready.data(), channels_[c].tail.data());
  }
}

}  // namespace stereodecorr
