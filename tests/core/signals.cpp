#include "signals.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <kissfft.hh>
#include <map>
#include <numbers>
#include <random>

#include "decorrelator/hop.h"
#include "decorrelator/kernels/mask.h"

namespace stereodecorr::test {

// By Marsaglia's polar method. Each standard library's normal distribution gives other numbers.
Signal white_noise(std::size_t frames, unsigned seed) {
  std::mt19937 engine(seed);
  const auto symmetric = [&] { return static_cast<float>(engine()) * 0x1p-31F - 1; };
  Signal signal;
  signal.reserve(frames + 1);
  while (signal.size() < frames) {
    const float x = symmetric();
    const float y = symmetric();
    if (const float square = x * x + y * y; square > 0 && square <= 1) {
      const float factor = std::sqrt(-2 * std::log(square) / square);
      signal.push_back(y * factor * 0.1F);
      signal.push_back(x * factor * 0.1F);
    }
  }
  signal.resize(frames);
  return signal;
}

Signal sine(double hz, std::size_t frames, int rate_hz) {
  Signal signal(frames);
  for (std::size_t n = 0; n < frames; ++n) {
    const double seconds = static_cast<double>(n) / rate_hz;
    signal[n] = static_cast<float>(0.5 * std::sin(2 * std::numbers::pi * hz * seconds));
  }
  return signal;
}

Signal scaled(Signal signal, float gain) {
  for (float& sample : signal) {
    sample *= gain;
  }
  return signal;
}

Signal delayed(Signal signal, std::size_t frames) {
  signal.insert(signal.begin(), frames, 0.0F);
  signal.resize(signal.size() - frames);
  return signal;
}

Signal minus(Signal signal, const Signal& other) {
  std::ranges::transform(signal, other, signal.begin(), std::minus());
  return signal;
}

void play(Decorrelator& decorrelator, Planes& planes, std::size_t from, std::size_t to) {
  std::vector<float*> pointers;
  for (Signal& plane : planes) {
    pointers.push_back(plane.data() + from);
  }
  ASSERT_TRUE(decorrelator.process(pointers, to - from));
}

Planes processed(Planes planes, const Settings& settings, int rate_hz, std::uint32_t seed) {
  Decorrelator decorrelator({rate_hz, static_cast<int>(planes.size())}, settings, seed);
  play(decorrelator, planes, 0, planes[0].size());
  return planes;
}

Planes added_noise(const Planes& input, Settings settings, int rate_hz) {
  const Planes with = processed(input, settings, rate_hz);
  settings.noise_gain = 0;
  const Planes without = processed(input, settings, rate_hz);
  return {minus(with[0], without[0]), minus(with[1], without[1])};
}

std::span<const float> part(const Signal& signal, std::size_t from, std::size_t to) {
  return std::span(signal).subspan(from, to - from);
}

double level_db(std::span<const float> signal) {
  double energy = 1e-60;
  for (const double sample : signal) {
    energy += sample * sample;
  }
  return 10 * std::log10(energy / static_cast<double>(signal.size()));
}

double peak(std::span<const float> signal) {
  double most = 0;
  for (const double sample : signal) {
    most = std::isnan(sample) ? HUGE_VAL : std::max(most, std::abs(sample));
  }
  return most;
}

bool same_bits(const Planes& a, const Planes& b) {
  return std::ranges::equal(a, b, [](const Signal& x, const Signal& y) {
    return std::ranges::equal(std::as_bytes(std::span(x)), std::as_bytes(std::span(y)));
  });
}

std::vector<Complex> transformed(const std::vector<Complex>& values, bool inverse) {
  static std::map<std::pair<std::size_t, bool>, kissfft<double>> plans;
  std::vector<Complex> result(values.size());
  plans.try_emplace({values.size(), inverse}, values.size(), inverse)
      .first->second.transform(values.data(), result.data());
  return result;
}

namespace {

constexpr std::size_t kSegment = 1024;

std::vector<Complex> segment_spectrum(const Signal& signal, std::size_t start) {
  static const std::vector<double> window = [] {
    std::vector<double> values(kSegment);
    for (std::size_t n = 0; n < kSegment; ++n) {
      values[n] = hann_window(static_cast<double>(n) / kSegment) / std::sqrt(0.375 * kSegment);
    }
    return values;
  }();
  std::vector<Complex> values(kSegment);
  std::ranges::transform(window, part(signal, start, start + kSegment), values.begin(),
                         std::multiplies());
  return transformed(values);
}

}  // namespace

CrossSpectrum::CrossSpectrum(const Signal& left, const Signal& right, int rate_hz)
    : bin_hz(static_cast<double>(rate_hz) / kSegment),
      left_power(kSegment / 2),
      right_power(kSegment / 2),
      cross(kSegment / 2) {
  const std::size_t segments = left.size() / (kSegment / 2) - 1;
  const double share = 1 / static_cast<double>(segments);
  for (std::size_t segment = 0; segment < segments; ++segment) {
    const auto l = segment_spectrum(left, segment * kSegment / 2);
    const auto r = segment_spectrum(right, segment * kSegment / 2);
    for (std::size_t k = 0; k < cross.size(); ++k) {
      left_power[k] += share * std::norm(l[k]);
      right_power[k] += share * std::norm(r[k]);
      cross[k] += share * l[k] * std::conj(r[k]);
    }
  }
}

double CrossSpectrum::coherence(double low_hz, double high_hz) const {
  double sum = 0;
  double weights = 0;
  for (std::size_t k = 0; k < cross.size(); ++k) {
    const double hz = static_cast<double>(k) * bin_hz;
    const double weight = hz >= low_hz && hz < high_hz ? bark(hz + 1) - bark(hz) : 0;
    sum += weight * std::norm(cross[k]) / (left_power[k] * right_power[k]);
    weights += weight;
  }
  return sum / weights;
}

double CrossSpectrum::density_db(double low_hz, double high_hz) const {
  const auto first = static_cast<std::size_t>(low_hz / bin_hz);
  const auto end = static_cast<std::size_t>(high_hz / bin_hz) + 1;
  double sum = 0;
  for (std::size_t k = first; k < end; ++k) {
    sum += left_power[k];
  }
  return 10 * std::log10(sum / static_cast<double>(end - first));
}

double CrossSpectrum::worst_downmix_loss_db() const {
  std::map<int, std::pair<double, double>> bands;  // The sum's power, in phase and as it is.
  for (std::size_t k = 0; k < cross.size(); ++k) {
    auto& [in_phase, summed] = bands[static_cast<int>(bark(static_cast<double>(k) * bin_hz))];
    in_phase += 2 * (left_power[k] + right_power[k]);
    summed += left_power[k] + right_power[k] + 2 * cross[k].real();
  }
  double worst = 0;
  for (const auto& [band, powers] : bands) {
    worst = std::max(worst, 10 * std::log10(powers.first / powers.second));
  }
  return worst;
}

}  // namespace stereodecorr::test
