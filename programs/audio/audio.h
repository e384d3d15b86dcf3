// Audio held in memory, and the arithmetic that every measure shares.

#ifndef STEREODECORR_AUDIO_AUDIO_H_
#define STEREODECORR_AUDIO_AUDIO_H_

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace stereodecorr::programs {

/// One channel. Full scale is 1.
using Signal = std::vector<float>;

/// Channels of equal length.
struct Audio {
  int rate_hz = 0;
  std::vector<Signal> channels;

  std::size_t frames() const { return channels.empty() ? 0 : channels.front().size(); }
  double seconds() const { return frames() == 0 ? 0 : static_cast<double>(frames()) / rate_hz; }
};

/// The number of frames nearest to a duration.
std::size_t to_frames(double seconds, int rate_hz);

/// A ratio of powers in decibels. Zero counts as a tiny power, so the result is always finite.
double power_ratio_db(double numerator, double denominator = 1);

/// Of any range of numbers; 0 if it is empty.
double mean(const auto& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / std::max<double>(values.size(), 1);
}

/// The sum of squares.
double energy(std::span<const float> signal);

/// The mean square.
double power(std::span<const float> signal);

/// The mean square about the mean: the power without any DC offset.
double variance(std::span<const float> signal);

/// The mean of the channels' variances.
double variance(const Audio& audio);

/// The index of the channel with the most variance.
std::size_t loudest_channel(const Audio& audio);

/// The largest magnitude in any channel.
double peak(const Audio& audio);

/// The gain, at most 1, that leaves the peak 6 dB below full scale.
double headroom_gain(const Audio& audio);

Audio scaled(Audio audio, double gain);

/// Adds `gain` times `part` to `sum`, as far as both reach.
void add_to(std::span<float> sum, std::span<const float> part, float gain = 1);

/// Cuts every channel, or pads it with silence.
Audio resized(Audio audio, std::size_t frames);

/// Lengthens `audio` by `more`, which has its rate and channels.
void append(Audio& audio, const Audio& more);

/// Drops the first frames.
Audio without_start(Audio audio, std::size_t frames);

/// The mean of the channels.
Signal downmix(const Audio& audio);

inline Audio on_both_channels(const Signal& mono, int rate_hz) { return {rate_hz, {mono, mono}}; }

/// Where a resampler's filter falls off, as shares of half the lower rate.
struct Transition {
  double passband_end = 0.913;
  double stopband_begin = 1;
};

/// The same sound at another rate, with no delay.
Audio resampled(Audio audio, int rate_hz, const Transition& transition = {});

Signal interleaved(const Audio& audio);

Audio deinterleaved(std::span<const float> samples, std::size_t channels, int rate_hz);

/// Interleaves the channels, rounding and saturating.
std::vector<std::int16_t> to_s16(const Audio& audio);

Audio from_s16(std::span<const std::int16_t> samples, std::size_t channels, int rate_hz);

/// Gaussian noise, the same for the same seed.
Signal white_noise(std::size_t frames, double rms, std::uint32_t seed);

}  // namespace stereodecorr::programs

#endif  // STEREODECORR_AUDIO_AUDIO_H_
