// Runs PEAQ's frames and averages them into the model output variables.

#include "peaq/peaq.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "measures/statistics.h"
#include "peaq/comparison.h"

namespace stereodecorr::programs::eval::peaq {
namespace {

// The Recommendation's thresholds, on its scale of 16-bit samples.
constexpr double kStep = 1.0 / 32768;
constexpr std::size_t kOnsetSamples = 5;
constexpr double kOnsetSum = 200 * kStep;
constexpr double kMinHopEnergy = 8000 * kStep * kStep;

constexpr std::size_t kSettlingFrames = 24;  // 0.5 s, for the filters that start from rest.
constexpr double kAudibleSone = 0.1;
constexpr std::size_t kFramesAfterAudible = 3;  // 50 ms.
constexpr std::size_t kModulationWindowFrames = 4;
constexpr double kMinBandwidthBins = 346;  // 8.1 kHz.
constexpr double kDisturbedDb = 1.5;

using Frames = std::span<const FrameDifference>;

// What is judged with both ears at once.
struct BinauralFrame {
  double detection_probability = 0;
  double detection_steps = 0;
  bool energetic = false;
};

struct History {
  std::vector<std::vector<FrameDifference>> channels;
  std::vector<BinauralFrame> binaural;
  std::size_t inaudible_frames = 0;  // At the start.
};

std::span<const float> excerpt(std::span<const float> signal, std::size_t start, std::size_t size) {
  signal = signal.subspan(std::min(start, signal.size()));
  return signal.first(std::min(size, signal.size()));
}

// Whether a few samples in a row, in any channel, stand out from silence.
bool frame_has_data(const Audio& audio, std::size_t frame) {
  for (const Signal& channel : audio.channels) {
    const auto samples = excerpt(channel, frame * kHopSize, kFrameSize);
    double sum = 0;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      sum += std::abs(samples[i]) - (i < kOnsetSamples ? 0 : std::abs(samples[i - kOnsetSamples]));
      if (sum >= kOnsetSum) {
        return true;
      }
    }
  }
  return false;
}

bool newest_hop_has_energy(const Signal& channel, std::size_t frame) {
  return energy(excerpt(channel, (frame + 1) * kHopSize, kHopSize)) >= kMinHopEnergy;
}

History compare_frames(const Audio& reference, const Audio& test, std::size_t frames) {
  const std::size_t channels = reference.channels.size();
  std::vector<Ear> reference_ears(channels);
  std::vector<Ear> test_ears(channels);
  std::vector<ChannelComparison> comparisons(channels);
  History history;
  history.channels.resize(channels);
  bool audible = false;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    Detection detection;
    BinauralFrame& binaural = history.binaural.emplace_back();
    for (std::size_t c = 0; c < channels; ++c) {
      const Percept& before = reference_ears[c].hear(reference.channels[c], frame * kHopSize);
      const Percept& after = test_ears[c].hear(test.channels[c], frame * kHopSize);
      history.channels[c].push_back(comparisons[c].compare(before, after));
      detect(before, after, detection);
      audible = audible || (loudness_sone(before.excitation) > kAudibleSone &&
                            loudness_sone(after.excitation) > kAudibleSone);
      binaural.energetic = binaural.energetic ||
                           newest_hop_has_energy(reference.channels[c], frame) ||
                           newest_hop_has_energy(test.channels[c], frame);
    }
    for (std::size_t b = 0; b < kBands; ++b) {
      binaural.detection_probability +=
          (1 - binaural.detection_probability) * detection.probability[b];
      binaural.detection_steps += detection.steps[b];
    }
    history.inaudible_frames += audible ? 0 : 1;
  }
  return history;
}

template <typename Value, typename Weight = double (*)(const FrameDifference&)>
double mean_over(
    Frames frames, Value value, Weight weight = [](const auto&) { return 1.0; }) {
  WeightedMean result;
  for (const FrameDifference& frame : frames) {
    result.add(std::invoke(value, frame), std::invoke(weight, frame));
  }
  return result.value();
}

// Only frames with a wide reference count. The Recommendation is silent on a signal that has none;
// here its bandwidths are then equal, at the lowest value that counts.
double mean_bandwidth_bins(Frames frames, double FrameDifference::*bandwidth) {
  const auto wide = [](const auto& f) { return f.reference_bandwidth_bins > kMinBandwidthBins; };
  return std::ranges::any_of(frames, wide) ? mean_over(frames, bandwidth, wide)
                                           : kMinBandwidthBins + 1;
}

double windowed_modulation_change(Frames frames) {
  WeightedMean result;
  for (std::size_t i = 0; i + kModulationWindowFrames <= frames.size(); ++i) {
    const double root = mean_over(frames.subspan(i, kModulationWindowFrames),
                                  [](const auto& f) { return std::sqrt(f.modulation_change); });
    result.add(std::pow(root, 4));
  }
  return std::sqrt(result.value());
}

// Adds one channel's share to the variables that are averaged over the channels.
void add_channel(const History& history, Frames all, std::size_t first, Variables& result) {
  const auto from = [&](std::size_t start) {
    return all.subspan(std::min(std::max(first, start), all.size()));
  };
  const Frames data = from(0);
  const Frames settled = from(kSettlingFrames);
  const Frames audible =
      from(std::max(kSettlingFrames, history.inaudible_frames + kFramesAfterAudible));
  const auto add = [&](double& variable, double value) {
    variable += value / static_cast<double>(history.channels.size());
  };
  using Frame = FrameDifference;
  add(result.reference_bandwidth_bins, mean_bandwidth_bins(data, &Frame::reference_bandwidth_bins));
  add(result.test_bandwidth_bins, mean_bandwidth_bins(data, &Frame::test_bandwidth_bins));
  add(result.noise_to_mask_db, power_ratio_db(mean_over(data, &Frame::mean_noise_to_mask)));
  add(result.disturbed_frame_share, mean_over(data, [](const Frame& frame) {
        return power_ratio_db(frame.max_noise_to_mask) > kDisturbedDb ? 1.0 : 0.0;
      }));
  add(result.windowed_modulation_change, windowed_modulation_change(settled));
  const auto weight = &Frame::modulation_weight;
  add(result.modulation_change, mean_over(settled, &Frame::modulation_change, weight));
  add(result.modulation_added, mean_over(settled, &Frame::modulation_added, weight));
  add(result.noise_loudness_sone, std::sqrt(mean_over(audible, [](const Frame& frame) {
        return frame.noise_loudness_sone * frame.noise_loudness_sone;
      })));
  add(result.error_harmonicity, 1000 * mean_over(data, &Frame::error_harmonicity, [&](auto& frame) {
                                  return history.binaural[&frame - all.data()].energetic;
                                }));
}

void add_detection(std::span<const BinauralFrame> frames, Variables& result) {
  double probability = 0;
  WeightedMean steps;
  for (const BinauralFrame& frame : frames) {
    probability = smoothed(probability, frame.detection_probability, 0.9);
    result.detection_probability = std::max(result.detection_probability, probability);
    if (frame.detection_probability > 0.5) {
      steps.add(frame.detection_steps);
    }
  }
  if (!steps.empty()) {
    result.distorted_block_steps = steps.value() > 0 ? std::log10(steps.value()) : -0.5;
  }
}

}  // namespace

Audio at_model_rate(Audio audio) {
  // Bandwidths are measured against what is left above 21.6 kHz, so a 44.1 kHz signal's grade
  // depends on this filter. A gentle one like GStreamer's keeps grades comparable with GstPEAQ's.
  return resampled(std::move(audio), kRateHz, {.passband_end = 0.83, .stopband_begin = 1.05});
}

Variables measure(const Audio& reference, const Audio& test) {
  if (reference.rate_hz != kRateHz || test.rate_hz != kRateHz ||
      reference.channels.size() != test.channels.size()) {
    throw std::invalid_argument("PEAQ needs two signals at 48 kHz with the same channels");
  }
  // Silence before and after the reference's data is left out of every average.
  std::size_t first = 0;
  std::size_t end = std::max<std::size_t>(reference.frames() / kHopSize, 1);
  while (first < end && !frame_has_data(reference, first)) {
    ++first;
  }
  if (first == end) {
    throw std::invalid_argument("silent: too quiet for PEAQ, which starts at -58 dBFS");
  }
  while (!frame_has_data(reference, end - 1)) {
    --end;
  }

  const History history = compare_frames(reference, test, end);
  Variables result;
  for (const auto& channel : history.channels) {
    add_channel(history, channel, first, result);
  }
  add_detection(std::span(history.binaural).subspan(first), result);
  return result;
}

Audio in_16_bits(const Audio& audio) {
  return from_s16(to_s16(at_model_rate(audio)), audio.channels.size(), kRateHz);
}

}  // namespace stereodecorr::programs::eval::peaq
