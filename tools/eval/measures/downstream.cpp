#include "measures/downstream.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr::eval {
namespace {

constexpr double kNegligiblePower = 1e-6;  // Of the strongest band's.

std::vector<PairPower> bark_band_powers(const PairSpectrum& spectrum) {
  std::vector<PairPower> bands;
  for (std::size_t k = 0; k < spectrum.bins.size(); ++k) {
    const auto band = static_cast<std::size_t>(bark(spectrum.hz(k)));
    bands.resize(band + 1);
    bands[band] += spectrum.bins[k];
  }
  return bands;
}

double power_of_sum(const PairPower& band) {
  return band.left + band.right + 2 * band.cross.real();
}

}  // namespace

double downmix_loss_db(const PairSpectrum& reference, const PairSpectrum& test) {
  const auto before = bark_band_powers(reference);
  const auto after = bark_band_powers(test);
  double strongest = 0;
  for (const PairPower& band : before) {
    strongest = std::max(strongest, band.left + band.right);
  }
  double loss_db = 0;
  for (std::size_t b = 0; b < before.size(); ++b) {
    if (power_of_sum(before[b]) > kNegligiblePower * strongest) {
      loss_db =
          std::max(loss_db, power_ratio_db(power_of_sum(before[b]), power_of_sum(after.at(b))));
    }
  }
  return loss_db;
}

double clipped_share(const Audio& audio) {
  std::ptrdiff_t clipped = 0;
  for (const Signal& channel : audio.channels) {
    clipped += std::count_if(channel.begin(), channel.end(),
                             [](float sample) { return std::abs(sample) > 1; });
  }
  const std::size_t samples = audio.frames() * audio.channels.size();
  return samples == 0 ? 0 : static_cast<double>(clipped) / static_cast<double>(samples);
}

double peak_rise_db(const Audio& reference, const Audio& test) {
  return 2 * power_ratio_db(peak(test), peak(reference));
}

}  // namespace stereodecorr::eval
