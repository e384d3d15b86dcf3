#include "measures/spectra.h"

#include <bit>
#include <cmath>

namespace stereodecorr::programs::eval {
namespace {

constexpr std::size_t kWindowSize = 1024;
constexpr int kHighestRateForWindowHz = 48000;

Spectrum centred_spectrum(Fft& fft, std::span<const float> segment, const Signal& window) {
  Signal frame(segment.size(), -static_cast<float>(mean(segment)));
  add_to(frame, segment);
  return fft.forward(frame, 0, window);
}

}  // namespace

double bark(double hz) {
  return 13 * std::atan(hz / 1316) + 3.5 * std::atan(hz * hz / (7500.0 * 7500.0));
}

void PairSpectrum::add(const Spectrum& left, const Spectrum& right) {
  for (std::size_t k = 0; k < bins.size(); ++k) {
    const auto cross = std::complex<double>(left[k]) * std::conj(std::complex<double>(right[k]));
    bins[k] = bins[k] + PairPower{bin_power(left[k]), bin_power(right[k]), cross};
  }
}

std::vector<std::size_t> PairSpectrum::bark_edges() const {
  std::vector<std::size_t> edges;
  for (std::size_t k = 0; k < bins.size(); ++k) {
    edges.resize(static_cast<std::size_t>(bark(hz(k))) + 1, k);
  }
  edges.push_back(bins.size());
  return edges;
}

PairSpectrum welch_spectrum(const Audio& stereo) {
  const auto multiple = static_cast<unsigned>((stereo.rate_hz - 1) / kHighestRateForWindowHz + 1);
  const std::size_t size = kWindowSize * std::bit_ceil(multiple);
  const Signal window = hann_window(size, size);
  Fft fft(size);
  PairSpectrum spectrum{stereo.rate_hz / static_cast<double>(size),
                        std::vector<PairPower>(fft.bins())};
  for (std::size_t start = 0; start + size <= stereo.frames(); start += size / 2) {
    spectrum.add(
        centred_spectrum(fft, std::span(stereo.channels.at(0)).subspan(start, size), window),
        centred_spectrum(fft, std::span(stereo.channels.at(1)).subspan(start, size), window));
  }
  return spectrum;
}

}  // namespace stereodecorr::programs::eval
