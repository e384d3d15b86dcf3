#include "study/illustrations.h"

#include <algorithm>
#include <functional>

#include "measures/coherence.h"
#include "peaq/ear.h"

namespace stereodecorr::eval {
namespace {

constexpr int kSweepRateHz = 48000;
constexpr double kSweepSeconds = 8;
constexpr double kSweepRms = 0.05;
constexpr std::size_t kExcerptFrames = 11;  // Of PEAQ's: a quarter second.
constexpr std::size_t kExcerptSamples = (kExcerptFrames + 1) * peaq::kHopSize;

struct Heard {
  peaq::BinPowers spectrum{};
  peaq::Pattern excitation{};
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
  const auto add_share = [](double sum, double value) { return sum + value / kExcerptFrames; };
  for (std::size_t frame = 0; frame < kExcerptFrames; ++frame) {
    const peaq::Percept& percept = ear.hear(signal, start + frame * peaq::kHopSize);
    std::ranges::transform(heard.spectrum, percept.spectrum, heard.spectrum.begin(), add_share);
    std::ranges::transform(heard.excitation, percept.excitation, heard.excitation.begin(),
                           add_share);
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

Curve bin_levels(const peaq::BinPowers& powers, double top_hz) {
  Curve curve;
  for (std::size_t k = 0; k < peaq::kBins; ++k) {
    const double hz = static_cast<double>(k) * peaq::kBinHz;
    if (hz >= peaq::bands().front().lower_hz && hz <= top_hz) {
      curve.push_back({hz, power_ratio_db(powers[k])});
    }
  }
  return curve;
}

// The threshold as it stands in front of the ear, where the spectra are taken.
peaq::Pattern masking_threshold(peaq::Pattern excitation) {
  for (std::size_t b = 0; b < peaq::kBands; ++b) {
    excitation[b] *= peaq::bands()[b].mask_ratio / peaq::ear_gain(peaq::bands()[b].centre_hz);
  }
  return excitation;
}

// A seed gives the same filters at any noise gain, so the difference is the noise alone.
Signal added_noise(const Method& method, const Audio& stereo, std::size_t channel) {
  Settings quiet = method.settings.value_or(Settings{});
  quiet.noise_gain = 0;
  Signal noise = process_aligned(method, stereo, 1).channels[channel];
  const Audio filtered = process_aligned(core_method({}, quiet), stereo, 1);
  std::ranges::transform(noise, filtered.channels[channel], noise.begin(), std::minus{});
  return noise;
}

}  // namespace

std::vector<TiltCurve> sweep_tilt() {
  const Audio noise = on_both_channels(
      white_noise(to_frames(kSweepSeconds, kSweepRateHz), kSweepRms, 0), kSweepRateHz);
  std::vector<TiltCurve> curves;
  for (const CoreMethod method : {CoreMethod::kMirrored, CoreMethod::kScal}) {
    for (const float tilt : {0.0F, 0.25F, 0.5F, 0.75F, 1.0F}) {
      const Method filter = core_method({}, {.method = method, .tilt = tilt, .noise_gain = 0});
      CoherenceByFrequency coherence;
      coherence.add(welch_spectrum(filter.process(noise, 1)));
      curves.push_back({method, tilt, coherence.curve()});
    }
  }
  return curves;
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
  const double top_hz = std::min(stereo.rate_hz / 2.0, peaq::bands().back().upper_hz);
  Masking masking{name,
                  static_cast<double>(start) / peaq::kRateHz,
                  bin_levels(heard.spectrum, top_hz),
                  band_levels(masking_threshold(heard.excitation), top_hz),
                  {}};
  for (const Method& method : methods) {
    if (method.settings && method.settings->noise_gain > 0) {
      const Heard noise = hear_excerpt(at_peaq_rate(added_noise(method, stereo, channel)), start);
      masking.noises[method.name] = band_levels(peaq::group_into_bands(noise.spectrum), top_hz);
    }
  }
  return masking;
}

}  // namespace stereodecorr::eval
