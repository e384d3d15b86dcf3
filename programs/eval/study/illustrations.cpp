#include "study/illustrations.h"

#include "measures/coherence.h"
#include "peaq/ear.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr int kSweepRateHz = 48000;
constexpr double kSweepSeconds = 8;
constexpr double kSweepRms = 0.05;
constexpr std::size_t kExcerptFrames = 11;  // Of PEAQ's: a quarter second.
constexpr std::size_t kExcerptSamples = (kExcerptFrames + 1) * peaq::kHopSize;

struct Heard {
  peaq::Pattern spectrum{};
  peaq::Pattern threshold{};
};

std::size_t loudest_start(std::span<const float> signal) {
  std::size_t loudest = 0;
  double highest = 0;
  for (std::size_t start = 0; start + kExcerptSamples <= signal.size(); start += peaq::kHopSize) {
    if (const double level = variance(signal.subspan(start, kExcerptSamples)); level > highest) {
      highest = level;
      loudest = start;
    }
  }
  return loudest;
}

Heard hear_excerpt(const Signal& signal, std::size_t start) {
  peaq::Ear ear;
  Heard heard;
  for (std::size_t frame = 0; frame < kExcerptFrames; ++frame) {
    const peaq::Percept& percept = ear.hear(signal, start + frame * peaq::kHopSize);
    const peaq::Pattern spectrum = peaq::group_into_bands(percept.spectrum);
    for (std::size_t b = 0; b < peaq::kBands; ++b) {
      heard.spectrum[b] += spectrum[b] / kExcerptFrames;
      // The threshold as it stands in front of the ear, where the spectra are taken.
      const double mask = peaq::bands()[b].mask_ratio / peaq::ear_gain(peaq::bands()[b].centre_hz);
      heard.threshold[b] += mask * percept.excitation[b] / kExcerptFrames;
    }
  }
  return heard;
}

// Spreads each band's power evenly over its bins.
Curve band_levels(const peaq::Pattern& powers, double top_hz) {
  Curve curve;
  for (std::size_t b = 0; b < peaq::kBands && peaq::bands()[b].upper_hz <= top_hz; ++b) {
    const peaq::Band& band = peaq::bands()[b];
    const double bins = (band.upper_hz - band.lower_hz) / peaq::kBinHz;
    curve.push_back({band.centre_hz, power_ratio_db(powers[b], bins)});
  }
  return curve;
}

// A seed gives the same filters at any noise gain, so the difference is the noise alone.
Signal added_noise(const Method& method, const Audio& stereo, std::size_t channel) {
  Settings quiet = method.settings.value_or(Settings{});
  quiet.noise_gain = 0;
  Signal noise = process_aligned(method, stereo, 1).channels[channel];
  add_to(noise, process_aligned(core_method({}, quiet), stereo, 1).channels[channel], -1);
  return noise;
}

}  // namespace

Curve filter_coherence(CoreMethod method, float tilt) {
  const Signal noise = white_noise(to_frames(kSweepSeconds, kSweepRateHz), kSweepRms, 0);
  const Method filter = core_method({}, {.method = method, .tilt = tilt, .noise_gain = 0});
  CoherenceByFrequency coherence;
  coherence.add(welch_spectrum(filter.process(on_both_channels(noise, kSweepRateHz), 1)));
  return coherence.curve();
}

Masking measure_masking(const std::string& name, const Audio& stereo,
                        const std::vector<Method>& methods) {
  const auto at_peaq_rate = [&](Signal signal) {
    return resampled({stereo.rate_hz, {std::move(signal)}}, peaq::kRateHz).channels.front();
  };
  const std::size_t channel = loudest_channel(stereo);
  const Signal signal = at_peaq_rate(stereo.channels[channel]);
  const std::size_t start = loudest_start(signal);
  const Heard heard = hear_excerpt(signal, start);
  const double top_hz = stereo.rate_hz / 2.0;
  Masking masking{name,
                  static_cast<double>(start) / peaq::kRateHz,
                  band_levels(heard.spectrum, top_hz),
                  band_levels(heard.threshold, top_hz),
                  {}};
  for (const Method& method : methods) {
    Curve& curve = masking.noises.emplace_back();
    if (method.settings && method.settings->noise_gain > 0) {
      const Heard noise = hear_excerpt(at_peaq_rate(added_noise(method, stereo, channel)), start);
      curve = band_levels(noise.spectrum, top_hz);
    }
  }
  return masking;
}

}  // namespace stereodecorr::programs::eval
