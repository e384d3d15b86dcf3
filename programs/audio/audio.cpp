#include "audio/audio.h"

#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <stdexcept>
#include <string>

namespace stereodecorr::programs {
namespace {

constexpr float kS16FullScale = 32768;
constexpr double kTinyPower = 1e-30;

double mean_square_about(double centre, std::span<const float> signal) {
  double sum = 0;
  for (const float sample : signal) {
    sum += (sample - centre) * (sample - centre);
  }
  return signal.empty() ? 0 : sum / static_cast<double>(signal.size());
}

}  // namespace

std::size_t to_frames(double seconds, int rate_hz) {
  return static_cast<std::size_t>(std::llround(seconds * rate_hz));
}

double power_ratio_db(double numerator, double denominator) {
  return 10 * std::log10(std::max(numerator, kTinyPower) / std::max(denominator, kTinyPower));
}

double energy(std::span<const float> signal) {
  return power(signal) * static_cast<double>(signal.size());
}

double power(std::span<const float> signal) { return mean_square_about(0, signal); }

double variance(std::span<const float> signal) { return mean_square_about(mean(signal), signal); }

double variance(const Audio& audio) {
  double sum = 0;
  for (const Signal& channel : audio.channels) {
    sum += variance(channel) / static_cast<double>(audio.channels.size());
  }
  return sum;
}

std::size_t loudest_channel(const Audio& audio) {
  const auto level = [](const Signal& channel) { return variance(channel); };
  return std::ranges::max_element(audio.channels, {}, level) - audio.channels.begin();
}

double peak(const Audio& audio) {
  float largest = 0;
  for (const Signal& channel : audio.channels) {
    for (const float sample : channel) {
      largest = std::max(largest, std::abs(sample));
    }
  }
  return largest;
}

double headroom_gain(const Audio& audio) { return 0.5 / std::max(peak(audio), 0.5); }

Audio without_start(Audio audio, std::size_t frames) {
  const auto count = static_cast<std::ptrdiff_t>(std::min(frames, audio.frames()));
  for (Signal& channel : audio.channels) {
    channel.erase(channel.begin(), channel.begin() + count);
  }
  return audio;
}

void append(Audio& audio, const Audio& more) {
  for (std::size_t c = 0; c < audio.channels.size(); ++c) {
    std::ranges::copy(more.channels.at(c), std::back_inserter(audio.channels[c]));
  }
}

Audio scaled(Audio audio, double gain) {
  for (Signal& channel : audio.channels) {
    for (float& sample : channel) {
      sample = static_cast<float>(sample * gain);
    }
  }
  return audio;
}

void add_to(std::span<float> sum, std::span<const float> part, float gain) {
  for (std::size_t i = 0; i < std::min(sum.size(), part.size()); ++i) {
    sum[i] += gain * part[i];
  }
}

Audio resized(Audio audio, std::size_t frames) {
  for (Signal& channel : audio.channels) {
    channel.resize(frames);
  }
  return audio;
}

Signal downmix(const Audio& audio) {
  Signal mono(audio.frames());
  for (const Signal& channel : audio.channels) {
    add_to(mono, channel, 1.0F / static_cast<float>(audio.channels.size()));
  }
  return mono;
}

Audio resampled(Audio audio, int rate_hz, const Transition& transition) {
  soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  quality.passband_end = transition.passband_end;
  quality.stopband_begin = transition.stopband_begin;
  if (audio.rate_hz != rate_hz && audio.frames() > 0) {
    const std::size_t frames = std::max<std::size_t>(to_frames(audio.seconds(), rate_hz), 1);
    for (Signal& channel : audio.channels) {
      Signal converted(frames);
      const soxr_error_t error =
          soxr_oneshot(audio.rate_hz, rate_hz, 1, channel.data(), channel.size(), nullptr,
                       converted.data(), converted.size(), nullptr, nullptr, &quality, nullptr);
      if (error) {
        throw std::runtime_error(std::string("cannot be resampled: ") + error);
      }
      channel = std::move(converted);
    }
  }
  audio.rate_hz = rate_hz;
  return audio;
}

Signal interleaved(const Audio& audio) {
  const std::size_t channels = audio.channels.size();
  Signal samples(audio.frames() * channels);
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t i = 0; i < audio.frames(); ++i) {
      samples[i * channels + c] = audio.channels[c][i];
    }
  }
  return samples;
}

std::vector<std::int16_t> to_s16(const Audio& audio) {
  std::vector<std::int16_t> rounded;
  for (const float sample : interleaved(audio)) {
    rounded.push_back(static_cast<std::int16_t>(
        std::lrint(std::clamp(sample * kS16FullScale, -kS16FullScale, kS16FullScale - 1))));
  }
  return rounded;
}

Audio deinterleaved(std::span<const float> samples, std::size_t channels, int rate_hz) {
  Audio audio{rate_hz, std::vector(channels, Signal(samples.size() / channels))};
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t i = 0; i < audio.frames(); ++i) {
      audio.channels[c][i] = samples[i * channels + c];
    }
  }
  return audio;
}

Audio from_s16(std::span<const std::int16_t> samples, std::size_t channels, int rate_hz) {
  return scaled(deinterleaved(Signal(samples.begin(), samples.end()), channels, rate_hz),
                1 / kS16FullScale);
}

Signal white_noise(std::size_t frames, double rms, std::uint32_t seed) {
  std::mt19937 generator(seed);
  std::normal_distribution<float> normal;
  Signal noise(frames);
  std::ranges::generate(noise, [&] { return static_cast<float>(rms * normal(generator)); });
  return noise;
}

}  // namespace stereodecorr::programs
