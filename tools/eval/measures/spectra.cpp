#include "measures/spectra.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace stereodecorr::eval {
namespace {

constexpr std::size_t kWindowSize = 1024;
constexpr int kHighestRateForWindowHz = 48000;

Spectrum centred_spectrum(Fft& fft, std::span<const float> segment, const Signal& window) {
  const auto offset = static_cast<float>(mean(segment));
  Signal frame(window.size());
  for (std::size_t i = 0; i < frame.size(); ++i) {
    frame[i] = window[i] * (segment[i] - offset);
  }
  return fft.forward(frame);
}

}  // namespace

double bark(double hz) {
  return 13 * std::atan(hz / 1316) + 3.5 * std::atan(hz * hz / (7500.0 * 7500.0));
}

PairPower PairPower::of(std::complex<float> left_bin, std::complex<float> right_bin) {
  return {bin_power(left_bin), bin_power(right_bin),
          std::complex<double>(left_bin) * std::conj(std::complex<double>(right_bin))};
}

PairPower& PairPower::operator+=(const PairPower& other) {
  left += other.left;
  right += other.right;
  cross += other.cross;
  return *this;
}

PairSpectrum welch_spectrum(const Audio& stereo) {
  const auto multiple = static_cast<unsigned>((stereo.rate_hz - 1) / kHighestRateForWindowHz + 1);
  const std::size_t size = kWindowSize * std::bit_ceil(multiple);
  const Signal window = hann_window(size, size);
  const std::span left_channel(stereo.channels.at(0));
  const std::span right_channel(stereo.channels.at(1));
  Fft fft(size);
  PairSpectrum spectrum{stereo.rate_hz / static_cast<double>(size),
                        std::vector<PairPower>(fft.bins())};
  for (std::size_t start = 0; start + size <= stereo.frames(); start += size / 2) {
    const Spectrum left = centred_spectrum(fft, left_channel.subspan(start, size), window);
    const Spectrum right = centred_spectrum(fft, right_channel.subspan(start, size), window);
    for (std::size_t k = 0; k < fft.bins(); ++k) {
      spectrum.bins[k] += PairPower::of(left[k], right[k]);
    }
  }
  return spectrum;
}

}  // namespace stereodecorr::eval
